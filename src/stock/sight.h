// The stock as a tool sees it: in the tool's frame, on lines along its axis. Heights in these rays
// are measured from the top of the sight's bounds.
#pragma once

#include "shape/pose.h"
#include "stock/ray.h"
#include "stock/stock.h"

typedef struct stock_sight {
    const stock *work;
    basis frame;
    box3 bounds; // Around the blank, in that frame.
    bool is_tilted;
} stock_sight;

// Only a model that takes tilt can be seen along another axis than UPRIGHT.
stock_sight sight_along(const stock *work, vec3 axis);

// Where a height on the line through `plan_mm` is on the part.
static inline vec3 sight_on_part_mm(const stock_sight *sight, vec3 plan_mm, double height_mm)
{
    return basis_out_of(&sight->frame, v3(plan_mm.x, plan_mm.y, sight->bounds.high.z + height_mm));
}

// The stock as it is now. An upright line is the nearest of the grid, and a tilted one leaves out
// layers that are thinner than both a cell and 0.1 mm.
void sight_ray(const stock_sight *sight, vec3 plan_mm, ray *out);

// The same, but only sure to be right from a height down to so many crossings, where a start in
// material counts as one. That is much quicker on a tilted line.
void sight_ray_below(const stock_sight *sight, vec3 plan_mm, double height_mm, int crossings,
                     ray *out);

bool sight_has_material(const stock_sight *sight, vec3 plan_mm, double height_mm);

// Points of the stock as it is now, asked about in order along a line. Most answers on a field are
// known from an earlier one.
typedef struct sight_walk {
    const stock_sight *sight;
    vec3 plan_mm;
    double height_mm;
    vec3 way; // A unit vector in the sight's frame.
    double known_to_mm;
    bool is_solid;
} sight_walk;

bool sight_walk_has_material(sight_walk *walk, double along_mm);

// A ray before any cut.
void sight_blank_ray(const stock_sight *sight, vec3 plan_mm, ray *out);
