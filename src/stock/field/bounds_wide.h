// Bounds on a stroke over whole cubes and blocks, which spare most nodes from being read.
#pragma once

#include "stock/field/cube_wide.h"

// A cut must be this many voxels deep to count, so that rounding never takes a surface from its
// segment.
#define LEAST_CUT 1e-3F

// Travel that climbs by less than this share of its run is level.
#define LEVEL_SLOPE 1e-6F

// How far a plane rises in a step of one node along each axis, at most.
KERNEL wide steepness(wide3 slope)
{
    return wide_abs(slope.x) + wide_abs(slope.y) + wide_abs(slope.z);
}

// From the centre of a cube of nodes to its faces, with a little for rounding.
KERNEL float half_width(int side)
{
    return 0.505F * (float)(side - 1);
}

// How fast a point nears the axis, or a ball's centre, times its distance from there.
KERNEL wide nearing(const stroke *path, stroke_kind kind, wide3 at, wide3 step)
{
    wide across = at.x * step.x + at.y * step.y;
    return is_ball(kind) ? -(across + wide_lesser(at.z - path->under.corner, splat(0)) * step.z)
                         : -across;
}

// By how much that can differ from its value at the centre, in a cube that the sweep reaches.
KERNEL wide nearing_spread(const stroke *path, stroke_kind kind, wide3 step, float bend, int side)
{
    const float(*rows)[4] = path->start;
    wide3 across = {step.x * rows[0][0] + step.y * rows[1][0],
                    step.x * rows[0][1] + step.y * rows[1][1],
                    step.x * rows[0][2] + step.y * rows[1][2]};
    wide steepest = steepness(across);
    if (is_ball(kind)) {
        wide3 axis = {splat(rows[2][0]), splat(rows[2][1]), splat(rows[2][2])};
        steepest = wide_greater(steepest, steepness(travelled(across, axis, step.z)));
    }
    float reach = cube_reach(side);
    return steepest * (half_width(side) + reach * bend) +
           0.5F * reach * bend * (path->radius + FIELD_BAND + 2 * reach);
}

// What holds for all the nodes of a cube.
typedef struct trend {
    wide_mask on_wall;  // Only the cylinder counts.
    wide_mask is_ahead; // They are deepest at the end.
    wide_mask is_left;  // To earlier segments, which have cut them, or to the next.
} trend;

// Depth grows as a point nears the axis, and in an open tool section as it rises.
KERNEL trend trend_of(const stroke *path, stroke_kind kind, wide3 at, wide3 start, wide3 step,
                      int side)
{
    const float reach = cube_reach(side);
    wide3 end = {start.x + step.x, start.y + step.y, start.z + step.z};
    wide_mask on_wall = (wide_lesser(start.z, end.z) - reach > path->wall_from) &
                        (wide_greater(start.z, end.z) + reach < path->wall_to);
    wide spread = nearing_spread(path, kind, step, path->bend, side);
    wide_mask is_ahead = nearing(path, kind, end, step) > spread;
    wide_mask is_behind = nearing(path, kind, start, step) < -spread;
    if (!is_ball(kind)) {
        wide slack = path->climb_spread * half_width(side) -
                     LEVEL_SLOPE * (wide_abs(step.x) + wide_abs(step.y));
        wide_mask never_sinks = step.z >= slack;
        wide_mask never_rises = step.z <= -slack;
        if (path->height < INFINITY) {
            never_sinks = never_rises = never_sinks & never_rises;
        }
        is_ahead &= on_wall | never_sinks;
        is_behind &= on_wall | never_rises;
    }
    if (path->takes_front) {
        wide3 before = rows_times(path->step_before, at);
        is_behind &= nearing(path, kind, start, before) <
                     -nearing_spread(path, kind, before, path->bend_before, side);
    }
    wide_mask is_left = start.z - reach >= path->swept_from;
    if (path->runs_on) {
        is_left |= is_behind;
    }
    if (path->leaves_front) {
        is_left |= is_ahead;
    }
    return (trend){on_wall, is_ahead, is_left};
}

// The tangent at the moment nearest to the axis is low enough where the travel is nearly level,
// where little is left of the climb, and where even it stays out of the band.
KERNEL roof searched_roof(const stroke *path, wide3 start, wide3 step, station near, int side)
{
    roof own = {near.depth - near.rate * near.fraction + wide_greater(near.rate, splat(0)),
                near.gradient, near.depth};
    float floor = -cube_reach(side) - FIELD_BAND;
    float tolerance = side > 4 ? CUBE_TOLERANCE : DEPTH_TOLERANCE;
    wide_mask is_steep = (wide_abs(step.z) > 0.25F * (float)side) &
                         (own.depth > wide_greater(near.depth + tolerance, splat(floor)));
    if (mask_bits(is_steep)) {
        roof closer = roof_over(close_in(path, start, step, splat(floor), INFINITY, tolerance));
        own =
            (roof){pick(is_steep, closer.depth, own.depth),
                   pick3(is_steep, closer.slope, own.slope), pick(is_steep, closer.sure, own.sure)};
    }
    return own;
}

// Over cubes of `side` nodes, given their centres.
KERNEL roof stroke_roof(const stroke *path, stroke_kind kind, wide3 start, wide3 step, wide moment,
                        int side)
{
    if (is_ball(kind)) {
        wide3 gap = from_ball(path, travelled(start, step, moment));
        wide distance2 = length2(gap) + TINY;
        wide distance = wide_sqrt(distance2);
        wide inwards = -1 / distance2 * distance; // The root and the quotient overlap in time.
        return (roof){path->radius - distance,
                      {gap.x * inwards, gap.y * inwards, gap.z * inwards},
                      path->radius - distance};
    }
    station near = station_at(path, start, step, moment);
    return kind == STROKE_ANY ? searched_roof(path, start, step, near, side)
                              : (roof){near.depth, near.gradient, near.depth};
}

KERNEL wide3 load_rows(const float rows[3][8], int first)
{
    return (wide3){load_children(rows[0] + first), load_children(rows[1] + first),
                   load_children(rows[2] + first)};
}

KERNEL void store_rows(float rows[3][8], int first, wide3 values)
{
    store_children(rows[0] + first, values.x);
    store_children(rows[1] + first, values.y);
    store_children(rows[2] + first, values.z);
}

// Sets the bits of the children from `first` on, and keeps those before.
KERNEL void set_bits(uint8_t *bits, int first, wide_mask mask)
{
    *bits = (uint8_t)((first ? *bits : 0) | mask_bits(mask) << first);
}

KERNEL void place_children(const stroke *restrict path, stroke_kind kind, int side,
                           cube_bounds *restrict out, int first)
{
    wide3 at = child_centres(out->corner, side, first);
    wide3 start = rows_times(path->start, at);
    wide3 step = travel_of(path, kind, at);
    store_rows(out->start, first, start);
    store_rows(out->step, first, step);
    store_children(out->moment + first, deepest_moment(path, kind, start, step));
}

// Until the roofs are known, `most` only tells which children are left.
KERNEL void find_trends(const stroke *restrict path, stroke_kind kind, int side,
                        cube_bounds *restrict out, int first)
{
    wide3 start = load_rows(out->start, first);
    wide3 step = load_rows(out->step, first);
    trend nodes =
        trend_of(path, kind, child_centres(out->corner, side, first), start, step, side / 2);
    store_children(out->most + first, pick(nodes.is_left, splat(-INFINITY), splat(0)));
    if (side > BRICK_SIDE) {
        return;
    }
    const float reach = cube_reach(4);
    wide3 end = {start.x + step.x, start.y + step.y, start.z + step.z};
    set_bits(&out->ahead, first, nodes.is_ahead);
    set_bits(&out->on_wall, first, nodes.on_wall);
    wide_mask under_ball = wide_greater(start.z, end.z) + reach < path->under.corner;
    set_bits(&out->under_ball, first, kind == STROKE_BALL_TURNING ? under_ball : (wide_mask){0});
    float within = greater_float(path->floor_within - reach, 0);
    wide_mask on_floor = wide_greater(start.x * start.x + start.y * start.y,
                                      end.x * end.x + end.y * end.y) < within * within;
    set_bits(&out->on_floor, first, kind == STROKE_ANY ? on_floor : (wide_mask){0});
}

KERNEL void find_roofs(const stroke *restrict path, stroke_kind kind, int side,
                       cube_bounds *restrict out, int first)
{
    roof over = stroke_roof(path, kind, load_rows(out->start, first), load_rows(out->step, first),
                            load_children(out->moment + first), side / 2);
    store_children(out->roof[0] + first, kind == STROKE_ANY
                                             ? over.depth
                                             : over.depth + path->bend * cube_reach(side / 2));
    store_rows(out->roof + 1, first, over.slope);
    set_bits(&out->inside, first, over.sure >= cube_reach(side / 2) + FIELD_BAND);
}

// From the tool's frame to the lattice's axes.
KERNEL wide3 by_lattice(const float rows[3][4], wide3 slope)
{
    return (wide3){slope.x * rows[0][0] + slope.y * rows[1][0] + slope.z * rows[2][0],
                   slope.x * rows[0][1] + slope.y * rows[1][1] + slope.z * rows[2][1],
                   slope.x * rows[0][2] + slope.y * rows[1][2] + slope.z * rows[2][2]};
}

KERNEL void find_reached(const stroke *restrict path, stroke_kind kind, int side,
                         cube_bounds *restrict out, int first)
{
    const float half = 0.25F * (float)side - 0.5F;
    wide3 own = load_rows(out->roof + 1, first);
    wide3 slope = by_lattice(path->start, own);
    wide depth = load_children(out->roof[0] + first);
    if (kind == STROKE_ANY) {
        // In a turn, the tangent is one plane at the start and another at the end. The roof is the
        // higher, raised by as much as the other can rise through it.
        wide3 step = load_rows(out->step, first);
        wide3 change = by_lattice(path->step, own);
        wide rate = own.x * step.x + own.y * step.y + own.z * step.z;
        slope = pick3(rate > 0, travelled(slope, change, splat(1)), slope);
        depth += wide_greater(half * steepness(change) - wide_abs(rate), splat(0));
        store_children(out->roof[0] + first, depth);
    }
    wide most = load_children(out->most + first) + depth + steepness(slope) * half;
    store_rows(out->roof + 1, first, slope);
    store_children(out->most + first, most);
    set_bits(&out->reached, first, most > LEAST_CUT - FIELD_BAND);
}

KERNEL void bound_cubes_as(const stroke *restrict path, stroke_kind kind, int side,
                           cube_bounds *restrict cubes, int count)
{
    for (int first = 0; first < 8; first += WIDTH) {
        for (int k = 0; k < count; k++) {
            place_children(path, kind, side, &cubes[k], first);
        }
        for (int k = 0; k < count; k++) {
            find_roofs(path, kind, side, &cubes[k], first);
            find_trends(path, kind, side, &cubes[k], first);
        }
        for (int k = 0; k < count; k++) {
            find_reached(path, kind, side, &cubes[k], first);
        }
    }
}

static void bound_cubes(const stroke *path, int side, cube_bounds *cubes, int count)
{
    FOR_KIND(path, bound_cubes_as, side, cubes, count);
}

// Most blocks near a tool are on a floor or a wall that it has already made. There the upper bound
// on its depths lies under the lower bound on their distances, and no node need be read.
KERNEL wide excess_under(wide depth, wide3 slope, const brick *cells, int first)
{
    wide3 floor = load_rows(cells->floor + 1, first);
    wide3 lean = {slope.x - floor.x, slope.y - floor.y, slope.z - floor.z};
    return wide_lesser(depth + 1.5F * steepness(slope) - load_children(cells->least + first),
                       depth - load_children(cells->floor[0] + first) + 1.5F * steepness(lean));
}

KERNEL wide excess_over(const cube_bounds *over, const brick *cells, int first)
{
    return excess_under(load_children(over->roof[0] + first), load_rows(over->roof + 1, first),
                        cells, first);
}

static bool brick_may_exceed(const cube_bounds *parent, int child, const brick *cells, float excess,
                             float most)
{
    const float(*plane)[8] = parent->roof;
    const wide3 slope = {splat(plane[1][child]), splat(plane[2][child]), splat(plane[3][child])};
    uint8_t blocks = 0;
    for (int first = 0; first < 8; first += WIDTH) {
        wide depth = plane[0][child] + (4 * load(CHILD_X + first) - 2) * slope.x +
                     (4 * load(CHILD_Y + first) - 2) * slope.y +
                     (4 * load(CHILD_Z + first) - 2) * slope.z;
        set_bits(&blocks, first,
                 (excess_under(depth, slope, cells, first) > excess) &
                     (load_children(cells->least + first) < most));
    }
    return blocks != 0;
}

static void block_excesses(const cube_bounds *over, const brick *cells, float excesses[8])
{
    for (int first = 0; first < 8; first += WIDTH) {
        store_children(excesses + first, excess_over(over, cells, first));
    }
}

static float roof_excess(const cube_bounds *over, const brick *cells, int block, float least,
                         float most)
{
    const float(*roofs)[8] = over->roof;
    const float *distance = cells->distance + (ptrdiff_t)block * BLOCK_NODES;
    wide lack = splat(INFINITY);
    for (int first = 0; first < LAYER_NODES; first += WIDTH) {
        wide plane = (load(NODE_X + first) - 1.5F) * roofs[1][block] +
                     (load(NODE_Y + first) - 1.5F) * roofs[2][block] - 1.5F * roofs[3][block];
#pragma GCC unroll 4
        for (int at = first; at < first + BLOCK_NODES; at += LAYER_NODES) {
            wide own = load(distance + at);
            lack =
                pick(own < most, wide_lesser(lack, wide_greater(own, splat(least)) - plane), lack);
            plane += roofs[3][block];
        }
    }
    return roofs[0][block] - lane_least(lack);
}
