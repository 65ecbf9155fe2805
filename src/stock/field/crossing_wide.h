// Where straight lines pass through a stroke. Depth is concave along a line, so Newton's steps from
// outside never pass the surface.
#pragma once

#include "stock/field/depth_wide.h"
#include "stock/lanes_wide.h"

// A line has reached a sweep when it is this many voxels from it.
#define TOUCH 5e-3F
// A line that nears a sweep more slowly, in voxels a millimetre, runs beside it.
#define LEAST_RATE 1e-5F

// Lines in the tool's frame: where they start and travel at no height, and what a millimetre adds.
typedef struct moving_lines {
    wide3 start, step, start_per_mm, step_per_mm;
} moving_lines;

KERNEL wide dot3(wide3 a, wide3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

// A section lies within its radius of its axis above a ball's centre, or else above its bottom.
// Whether a line comes that near the axis halfway through the sweep, give or take its travel.
KERNEL wide_mask passes_near(const stroke *path, const moving_lines *lines, wide low_mm,
                             wide high_mm)
{
    wide3 at = travelled(lines->start, lines->step, splat(0.5F));
    wide3 way = travelled(lines->start_per_mm, lines->step_per_mm, splat(0.5F));
    at.z -= path->under.flat == 0 && path->under.side_down == 0 ? path->under.corner : 0;
    wide nearing = -(at.x * way.x + at.y * way.y);
    wide nearest_mm[] = {nearing / (way.x * way.x + way.y * way.y + TINY),
                         (nearing - at.z * way.z) / length2(way)};
    wide gap2 = splat(INFINITY);
#pragma GCC unroll 2
    for (int k = 0; k < 2; k++) {
        wide3 gap = travelled(at, way, wide_lesser(wide_greater(nearest_mm[k], low_mm), high_mm));
        gap.z = wide_lesser(gap.z, splat(0));
        gap2 = wide_lesser(gap2, length2(gap));
    }
    wide travel =
        wide_sqrt(wide_greater(length2(travelled(lines->step, lines->step_per_mm, low_mm)),
                               length2(travelled(lines->step, lines->step_per_mm, high_mm))));
    wide reach = path->radius + TOUCH + 0.5F * travel;
    return gap2 < reach * reach;
}

// Most other lines are shown to miss by the one tangent at their top. For the rest it may show a
// closer bottom.
KERNEL wide_mask may_meet(const stroke *path, const moving_lines *lines, wide *low_mm, wide high_mm)
{
    wide3 start = travelled(lines->start, lines->start_per_mm, high_mm);
    wide3 step = travelled(lines->step, lines->step_per_mm, high_mm);
    station near = station_at(path, start, step, nearest_moment(start, step));
    wide first = near.depth - near.rate * near.fraction;
    wide last = first + near.rate;
    wide first_rate = dot3(near.gradient, lines->start_per_mm);
    wide last_rate = first_rate + dot3(near.gradient, lines->step_per_mm);
    wide drop_mm = *low_mm - high_mm;
    wide_mask is_near = wide_greater(wide_greater(first, first + first_rate * drop_mm),
                                     wide_greater(last, last + last_rate * drop_mm)) > -TOUCH;
    wide_mask sinks = wide_lesser(first_rate, last_rate) > LEAST_RATE;
    wide under_mm = wide_greater(first / wide_greater(first_rate, splat(LEAST_RATE)),
                                 last / wide_greater(last_rate, splat(LEAST_RATE)));
    *low_mm = pick(sinks, wide_greater(*low_mm, high_mm - under_mm), *low_mm);
    return is_near;
}

// A point's depth in a sweep, its gradient in the tool's frame, and the moment when it is deepest.
typedef struct deepest_point {
    wide depth, moment;
    wide3 gradient;
} deepest_point;

KERNEL deepest_point deepest_in_ball(const stroke *path, wide3 start, wide3 step)
{
    wide moment = deepest_moment(path, STROKE_BALL_TURNING, start, step);
    wide3 gap = from_ball(path, travelled(start, step, moment));
    wide distance = wide_sqrt(length2(gap) + TINY);
    wide inwards = -1 / distance;
    return (deepest_point){
        path->radius - distance, moment, {gap.x * inwards, gap.y * inwards, gap.z * inwards}};
}

// The depth is a bound from above, which is close near the surface.
KERNEL deepest_point deepest_in_any(const stroke *path, wide3 start, wide3 step, wide_mask open)
{
    bracket around = close_in(path, start, step, pick(open, splat(-FIELD_BAND), splat(INFINITY)),
                              -TOUCH, DEPTH_TOLERANCE);
    roof over = roof_over(around);
    return (deepest_point){
        over.depth,
        pick(around.low.depth > around.high.depth, around.low.fraction, around.high.fraction),
        over.slope};
}

// Moves `*at_mm` towards `end_mm`, which is up if `way` is 1 and down if it is -1, until it is in
// the sweep. Returns the lanes that get there.
static wide_mask enter(const stroke *path, const moving_lines *lines, wide_mask open, float way,
                       wide *at_mm, wide end_mm)
{
    wide_mask reached = {0};
    for (int round = 0; round < MOST_STEPS && mask_bits(open); round++) {
        wide3 start = travelled(lines->start, lines->start_per_mm, *at_mm);
        wide3 step = travelled(lines->step, lines->step_per_mm, *at_mm);
        deepest_point over = is_ball(path->kind) ? deepest_in_ball(path, start, step)
                                                 : deepest_in_any(path, start, step, open);
        wide rate = way * dot3(over.gradient,
                               travelled(lines->start_per_mm, lines->step_per_mm, over.moment));
        reached |= open & (over.depth > -TOUCH);
        open &= ~reached & (rate > LEAST_RATE);
        *at_mm =
            pick(open, *at_mm - way * over.depth / wide_greater(rate, splat(LEAST_RATE)), *at_mm);
        open &= way * (end_mm - *at_mm) > 0;
    }
    return reached;
}

static unsigned cross_lines(const stroke *path, float foot[3][LANES], const float way[3],
                            unsigned lanes, float low_mm[LANES], float high_mm[LANES])
{
    wide3 per_mm[2];
    for (int k = 0; k < 2; k++) {
        const float(*rows)[4] = k ? path->step : path->start;
        per_mm[k] = (wide3){splat(rows[0][0] * way[0] + rows[0][1] * way[1] + rows[0][2] * way[2]),
                            splat(rows[1][0] * way[0] + rows[1][1] * way[1] + rows[1][2] * way[2]),
                            splat(rows[2][0] * way[0] + rows[2][1] * way[1] + rows[2][2] * way[2])};
    }
    unsigned met = 0;
    for (int k = 0; k < LANES; k += WIDTH) {
        wide3 at = {load(foot[0] + k), load(foot[1] + k), load(foot[2] + k)};
        moving_lines lines = {rows_times(path->start, at), rows_times(path->step, at), per_mm[0],
                              per_mm[1]};
        wide low = load(low_mm + k);
        wide high = load(high_mm + k);
        wide_mask open = bits_mask(lanes >> k) & passes_near(path, &lines, low, high);
        if (mask_bits(open)) {
            open &= may_meet(path, &lines, &low, high);
        }
        if (mask_bits(open)) {
            open = enter(path, &lines, open, -1, &high, low);
            met |= mask_bits(enter(path, &lines, open, 1, &low, high)) << k;
            store(low_mm + k, low);
            store(high_mm + k, high);
        }
    }
    return met;
}
