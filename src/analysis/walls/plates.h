// Classical plate theory, as the estimate and the screen of a feature share it, with D = E t³ / (12
// (1 - nu²)). A wall is a cantilever strip of width w, loaded at the height a: u = F * integral of
// x² / (D w) dx over that height, and the stress is 6 F x / (w t²). A floor is a round plate of
// radius a, clamped at its rim and loaded at its centre: u = F a² / (16 pi D), and the stress is F
// (1 + nu) (0.485 ln(a / t) + 0.52) / t².
#pragma once

#include "analysis/walls/feature.h"

// Anything thinner is a burr, which comes away with the chips.
static const double THINNEST_WALL_MM = 0.15;

// A floor ends where the stock is this many times as thick.
static const double FLOOR_EDGE = 2.5;

// An end mill presses with its corners. On a skin or a tab that is narrower than this many times
// its flat end, those are beside the rim.
static const double WIDEST_SKIN = 1.5;

// A force on the edge of a long wall is carried by a width of this many times its height.
static const double CARRYING_WIDTH = 1.98;

enum { SPOKES = 8 };

// The top of the highest material under a height, or the blank's floor.
static inline double top_below_mm(const ray *line, double z_mm, double floor_mm)
{
    return greater(ray_highest_within_mm(line, -INFINITY, (float)z_mm), floor_mm);
}

static inline double plate_stiffness(double thickness_mm, double poisson)
{
    return thickness_mm * thickness_mm * thickness_mm / (12 * (1 - poisson * poisson));
}

static inline vec3 spoke(const wall_load *load, int index, double length_mm)
{
    static const double cosines[SPOKES] = {1,  M_SQRT1_2,  0, -M_SQRT1_2,
                                           -1, -M_SQRT1_2, 0, M_SQRT1_2};
    vec3 left = v3(-load->along.y, load->along.x, 0);
    vec3 way = v3_add(v3_scale(load->along, cosines[index]),
                      v3_scale(left, cosines[(index + 6) % SPOKES]));
    return v3_add(load->at_mm, v3_scale(way, length_mm));
}

// Stock at this height holds the floor.
static inline double rim_height_mm(const feature *plate)
{
    return plate->root_mm + FLOOR_EDGE * plate->thickness_mm;
}

// A round plate with a clamped rim, fitted to the narrowest way across. A free edge counts as far.
static inline void bend_floor(const double reach_mm[SPOKES], double poisson, feature *plate)
{
    double least_mm = INFINITY;
    for (int k = 0; k < SPOKES / 2; k++) {
        double across_mm = reach_mm[k] + reach_mm[k + SPOKES / 2];
        least_mm = lesser(least_mm, reach_mm[k] * reach_mm[k + SPOKES / 2] / across_mm);
        plate->height_mm = k ? lesser(plate->height_mm, across_mm) : across_mm;
    }
    double thickness_mm = plate->thickness_mm;
    plate->doubt = 2;
    plate->response = (elastic_response){
        .movement_mm = least_mm * least_mm / (4 * M_PI * plate_stiffness(thickness_mm, poisson)),
        .stress_mpa = (1 + poisson) *
                      (0.485 * log(greater(2 * least_mm / thickness_mm, 1)) + 0.52) /
                      (thickness_mm * thickness_mm),
        .stress_axis = v3(0, 1, 0),
        .moving_mm3 = 0.13 * M_PI * 4 * least_mm * least_mm * thickness_mm,
    };
}
