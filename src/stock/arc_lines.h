// Sixteen lines spread round a tool's axis.
#pragma once

#include "stock/lanes_wide.h"
#include "stock/model.h"

// Angles are those of a contact, from the left of the unit vector `ahead`.
typedef struct line_arc {
    float radius_mm, ahead_x, ahead_y;
    double first_rad, step_rad;
} line_arc;

// Sixteen points of a level ring.
typedef struct ring_arc {
    line_arc lines;
    float z_mm;
} ring_arc;

// Points that each have their own ring, round the same axis.
typedef struct ring_points {
    float angle_rad[LANES], radius_mm[LANES], z_mm[LANES];
    float ahead_x, ahead_y;
    unsigned lanes; // Those that are asked about. The others repeat one of them.
} ring_points;

// `half` is half the angle from straight ahead. The series is good to 3e-7 of the radius within
// half a turn of that.
KERNEL void store_lines(wide half, wide radius_mm, float ahead_x, float ahead_y, points *out, int k)
{
    wide square = half * half;
    wide fourth = square * square;
    wide sine = half * ((1 - square * (1 / 6.0F)) +
                        fourth * ((1 / 120.0F - square * (1 / 5040.0F)) +
                                  fourth * (1 / 362880.0F - square * (1 / 39916800.0F))));
    wide cosine =
        (1 - square * 0.5F) + fourth * ((1 / 24.0F - square * (1 / 720.0F)) +
                                        fourth * ((1 / 40320.0F - square * (1 / 3628800.0F)) +
                                                  fourth * (1 / 479001600.0F)));
    wide forwards_mm = (cosine - sine) * (cosine + sine) * radius_mm;
    wide right_mm = sine * cosine * (2 * radius_mm);
    store(out->x_mm + k, forwards_mm * ahead_x + right_mm * ahead_y);
    store(out->y_mm + k, forwards_mm * ahead_y - right_mm * ahead_x);
}

KERNEL void arc_lines(const line_arc *arc, points *out)
{
    static const float steps[LANES] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    float first_half_rad = (float)(arc->first_rad / 2 - M_PI / 4);
    float half_step_rad = (float)(arc->step_rad / 2);
    FOR_EACH_VECTOR(k)
    {
        store_lines(first_half_rad + load(steps + k) * half_step_rad, splat(arc->radius_mm),
                    arc->ahead_x, arc->ahead_y, out, k);
    }
}

KERNEL void ring_point_lines(const ring_points *at, points *restrict out)
{
    FOR_EACH_VECTOR(k)
    {
        store_lines(load(at->angle_rad + k) * 0.5F - (float)(M_PI / 4), load(at->radius_mm + k),
                    at->ahead_x, at->ahead_y, out, k);
    }
}
