// The depth of several points at once in a tool section's sweep. It is shape/pose.c in single
// precision.
#pragma once

#include "base/wide.h"
#include "stock/field/stroke.h"

// The search ends when no moment can be deeper than the best by this many voxels.
#define DEPTH_TOLERANCE 5e-4F
// For the bound on a cube that is larger than a block, this is close enough.
#define CUBE_TOLERANCE 0.25F
#define TINY 1e-12F
enum { MOST_STEPS = 24 };

// Expands a call for each kind, so that the kind is a constant inside it.
#define FOR_KIND(path, call, ...)                                                                  \
    ((path)->kind == STROKE_BALL            ? call(path, STROKE_BALL, __VA_ARGS__)                 \
     : (path)->kind == STROKE_LEVEL_UPRIGHT ? call(path, STROKE_LEVEL_UPRIGHT, __VA_ARGS__)        \
     : (path)->kind == STROKE_LEVEL         ? call(path, STROKE_LEVEL, __VA_ARGS__)                \
     : (path)->kind == STROKE_BALL_TURNING  ? call(path, STROKE_BALL_TURNING, __VA_ARGS__)         \
                                            : call(path, STROKE_ANY, __VA_ARGS__))

typedef struct wide3 {
    wide x, y, z;
} wide3;

KERNEL wide row_times(const float row[4], wide3 at)
{
    return (at.x * row[0] + at.y * row[1]) + (at.z * row[2] + row[3]);
}

KERNEL wide3 rows_times(const float rows[3][4], wide3 at)
{
    return (wide3){row_times(rows[0], at), row_times(rows[1], at), row_times(rows[2], at)};
}

KERNEL wide3 travelled(wide3 start, wide3 step, wide fraction)
{
    return (wide3){start.x + step.x * fraction, start.y + step.y * fraction,
                   start.z + step.z * fraction};
}

typedef struct wide_slope {
    wide depth, by_radius, by_height;
} wide_slope;

KERNEL wide_slope cap_slope(const stroke_cap *end, wide radius, wide height)
{
    wide out = radius - end->flat;
    wide down = end->corner - height;
    wide side = out * end->side_out + down * end->side_down;
    wide edge2 = out * out + down * down + TINY;
    wide edge = wide_sqrt(edge2);
    wide_mask at_edge = (out > 0) & (down * end->side_out > out * end->side_down);
    wide_mask at_face = down > side;
    wide per_edge = 1 / edge2 * edge; // The root and the quotient overlap in time.
    return (wide_slope){
        end->corner - pick(at_edge, edge, wide_greater(down, side)),
        pick(at_edge, -out * per_edge, pick(at_face, splat(0), splat(-end->side_out))),
        pick(at_edge, down * per_edge, pick(at_face, splat(1), splat(end->side_down))),
    };
}

KERNEL wide_slope shallower(wide_slope a, wide_slope b)
{
    wide_mask second = b.depth < a.depth;
    return (wide_slope){wide_lesser(a.depth, b.depth), pick(second, b.by_radius, a.by_radius),
                        pick(second, b.by_height, a.by_height)};
}

// A moment of the sweep, the depth then, its gradient in the tool's frame, and how fast it grows.
typedef struct station {
    wide fraction, depth, rate;
    wide3 gradient;
} station;

KERNEL station station_at(const stroke *path, wide3 start, wide3 step, wide fraction)
{
    wide3 at = travelled(start, step, fraction);
    wide radius = wide_sqrt(at.x * at.x + at.y * at.y + TINY);
    wide_slope least = shallower(cap_slope(&path->under, radius, at.z),
                                 (wide_slope){path->radius - radius, splat(-1), splat(0)});
    if (path->height < INFINITY) {
        wide_slope over = cap_slope(&path->over, radius, path->height - at.z);
        over.by_height = -over.by_height;
        least = shallower(least, over);
    }
    wide outwards = least.by_radius * (1 / radius);
    wide3 gradient = {at.x * outwards, at.y * outwards, least.by_height};
    return (station){fraction, least.depth,
                     gradient.x * step.x + gradient.y * step.y + gradient.z * step.z, gradient};
}

KERNEL wide3 pick3(wide_mask mask, wide3 yes, wide3 no)
{
    return (wide3){pick(mask, yes.x, no.x), pick(mask, yes.y, no.y), pick(mask, yes.z, no.z)};
}

KERNEL station pick_station(wide_mask mask, station yes, station no)
{
    return (station){pick(mask, yes.fraction, no.fraction), pick(mask, yes.depth, no.depth),
                     pick(mask, yes.rate, no.rate), pick3(mask, yes.gradient, no.gradient)};
}

// The deepest moment lies between these two.
typedef struct bracket {
    station low, high;
    wide best;
} bracket;

// The moment at which a point is nearest to the axis, where each travels its own way.
KERNEL wide nearest_moment(wide3 start, wide3 step)
{
    wide run2 = step.x * step.x + step.y * step.y + TINY;
    return wide_clamp(-(start.x * step.x + start.y * step.y) / run2, 0, 1);
}

// Beside a wall a point is deepest at that moment, and over a floor at one end.
KERNEL bracket first_bracket(const stroke *path, wide3 start, wide3 step)
{
    station near = station_at(path, start, step, nearest_moment(start, step));
    wide_mask deepens = near.rate > 0;
    station far = station_at(path, start, step, pick(deepens, splat(1), splat(0)));
    return (bracket){pick_station(deepens, near, far), pick_station(deepens, far, near),
                     wide_greater(near.depth, far.depth)};
}

// How long after the bracket's start its two tangents cross.
KERNEL wide crossing(bracket around)
{
    station low = around.low;
    station high = around.high;
    return (high.depth - low.depth - high.rate * (high.fraction - low.fraction)) /
           wide_greater(low.rate - high.rate, splat(TINY));
}

// Whether a moment within the bracket may be deeper in a way that matters.
KERNEL wide_mask is_open(bracket around, wide floor, float ceiling, float tolerance)
{
    return (around.low.rate > 0) & (around.high.rate < 0) & (around.best < ceiling) &
           (around.low.depth + around.low.rate * crossing(around) >
            wide_greater(around.best + tolerance, floor));
}

// A lane that is done stays as it is, so its result does not depend on the others.
KERNEL bracket close_in(const stroke *path, wide3 start, wide3 step, wide floor, float ceiling,
                        float tolerance)
{
    bracket around = first_bracket(path, start, step);
    for (int round = 0; round < MOST_STEPS; round++) {
        wide_mask open = is_open(around, floor, ceiling, tolerance);
        if (!mask_bits(open)) {
            break;
        }
        // Tangents find a corner at once, but on a smooth curve they cross near the middle. There
        // the rate falls evenly, which shows the peak.
        wide width = around.high.fraction - around.low.fraction;
        wide ahead = wide_lesser(wide_greater(crossing(around), splat(0)), width);
        if (round % 2 == 0) {
            wide even = width * around.low.rate /
                        wide_greater(around.low.rate - around.high.rate, splat(TINY));
            ahead = pick(wide_abs(ahead - 0.5F * width) < 0.2F * width, even, ahead);
        }
        wide fraction = around.low.fraction + ahead;
        station middle = station_at(path, start, step, fraction);
        around.best = pick(open, wide_greater(around.best, middle.depth), around.best);
        around.low = pick_station(open & (middle.rate > 0), middle, around.low);
        around.high = pick_station(open & (middle.rate <= 0), middle, around.high);
    }
    return around;
}

KERNEL wide length2(wide3 a)
{
    return a.x * a.x + a.y * a.y + a.z * a.z;
}

KERNEL bool is_ball(stroke_kind kind)
{
    return kind == STROKE_BALL || kind == STROKE_BALL_TURNING;
}

KERNEL bool may_turn(stroke_kind kind)
{
    return kind != STROKE_LEVEL && kind != STROKE_LEVEL_UPRIGHT && kind != STROKE_BALL;
}

KERNEL wide3 travel_of(const stroke *path, stroke_kind kind, wide3 at)
{
    return may_turn(kind)
               ? rows_times(path->step, at)
               : (wide3){splat(path->step[0][3]), splat(path->step[1][3]), splat(path->step[2][3])};
}

KERNEL wide nearest_to_axis(const stroke *path, wide3 start, wide3 step)
{
    return wide_clamp(-(start.x * step.x + start.y * step.y) * path->per_run2, 0, 1);
}

// The point at that moment, where each travels its own way.
KERNEL wide3 nearest_in_turn(wide3 start, wide3 step)
{
    return travelled(start, step, nearest_moment(start, step));
}

KERNEL wide cap_depth(const stroke_cap *end, wide radius, wide height)
{
    wide out = radius - end->flat;
    wide down = end->corner - height;
    wide sharp = wide_greater(down, out * end->side_out + down * end->side_down);
    wide_mask at_edge = (out > 0) & (down * end->side_out > out * end->side_down);
    if (mask_bits(at_edge)) {
        sharp = pick(at_edge, wide_sqrt(out * out + down * down), sharp);
    }
    return end->corner - sharp;
}

// The depth at a distance from the axis and a height.
KERNEL wide level_depth(const stroke *path, wide radius, wide height)
{
    wide depth = wide_lesser(cap_depth(&path->under, radius, height), path->radius - radius);
    return path->height < INFINITY
               ? wide_lesser(depth, cap_depth(&path->over, radius, path->height - height))
               : depth;
}

// When a point is nearest to a ball's centre.
KERNEL wide moment_under_ball(const stroke *path, stroke_kind kind, wide3 start, wide3 step)
{
    wide nearing = -(start.x * step.x + start.y * step.y + (start.z - path->under.corner) * step.z);
    return wide_clamp(
        may_turn(kind) ? nearing / (length2(step) + TINY) : nearing * path->per_length2, 0, 1);
}

// For STROKE_ANY, it is only where the search starts.
KERNEL wide deepest_moment(const stroke *path, stroke_kind kind, wide3 start, wide3 step)
{
    if (kind == STROKE_UNDER_BALL) {
        return moment_under_ball(path, kind, start, step);
    }
    wide beside = may_turn(kind) ? nearest_moment(start, step) : nearest_to_axis(path, start, step);
    return is_ball(kind) ? pick(start.z + step.z * beside >= path->under.corner, beside,
                                moment_under_ball(path, kind, start, step))
                         : beside;
}

// From the nearest point of the axis above a ball's centre.
KERNEL wide3 from_ball(const stroke *path, wide3 at)
{
    return (wide3){at.x, at.y, wide_lesser(at.z - path->under.corner, splat(0))};
}

// Of a point in the tool's frame.
KERNEL wide depth_at(const stroke *path, stroke_kind kind, wide3 at)
{
    if (is_ball(kind) || kind == STROKE_BALL_AT_END || kind == STROKE_UNDER_BALL) {
        return path->radius - wide_sqrt(length2(from_ball(path, at)));
    }
    wide radius = wide_sqrt(at.x * at.x + at.y * at.y);
    return kind == STROKE_WALL || kind == STROKE_WALL_AT_END ? path->radius - radius
                                                             : level_depth(path, radius, at.z);
}

// Of points that start and travel so in the tool's frame. Where the true depth is below `floor` or
// above `ceiling`, the result only says so.
KERNEL wide stroke_depth(const stroke *path, stroke_kind kind, wide3 start, wide3 step, wide floor,
                         float ceiling)
{
    return kind == STROKE_ANY
               ? close_in(path, start, step, floor, ceiling, DEPTH_TOLERANCE).best
               : depth_at(path, kind,
                          travelled(start, step, deepest_moment(path, kind, start, step)));
}

// A plane that the depth is nowhere above, in the tool's frame. A convex tool section sweeps a
// convex space, so any tangent is one.
typedef struct roof {
    wide depth;
    wide3 slope;
    wide sure; // The depth at the point itself is at least this.
} roof;

KERNEL wide blend(wide a, wide b, wide share)
{
    return a + (b - a) * share;
}

// The blend of the bracket's two tangents that is level in time.
KERNEL roof roof_over(bracket around)
{
    station low = around.low;
    station high = around.high;
    wide share = wide_clamp(low.rate / wide_greater(low.rate - high.rate, splat(TINY)), 0, 1);
    wide at_start =
        blend(low.depth - low.rate * low.fraction, high.depth - high.rate * high.fraction, share);
    return (roof){at_start + wide_greater(blend(low.rate, high.rate, share), splat(0)),
                  {blend(low.gradient.x, high.gradient.x, share),
                   blend(low.gradient.y, high.gradient.y, share),
                   blend(low.gradient.z, high.gradient.z, share)},
                  around.best};
}
