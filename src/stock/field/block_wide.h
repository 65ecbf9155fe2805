// A stroke's depths at the nodes of blocks.
#pragma once

#include "stock/field/bounds_wide.h"

// How a block's nodes lie from its centre in the tool's frame: at the start, in their travel, and
// at the end. They are alike for all the blocks of a stroke.
typedef struct node_offsets {
    float start[3][BLOCK_NODES], step[3][BLOCK_NODES], end[3][BLOCK_NODES];
} node_offsets;

// From a block's centre to some nodes of its lowest layer, along a row.
KERNEL wide layer_offsets(const float row[3], int first)
{
    return (load(NODE_X + first) - 1.5F) * row[0] + (load(NODE_Y + first) - 1.5F) * row[1] -
           1.5F * row[2];
}

KERNEL void find_offsets(const stroke *restrict path, node_offsets *restrict out)
{
    for (int row = 0; row < 3; row++) {
        for (int first = 0; first < LAYER_NODES; first += WIDTH) {
            wide start = layer_offsets(path->start[row], first);
            wide step = layer_offsets(path->step[row], first);
#pragma GCC unroll 4
            for (int k = 0; k < 4; k++) {
                int at = first + k * LAYER_NODES;
                store(out->start[row] + at, start);
                store(out->step[row] + at, step);
                store(out->end[row] + at, start + step);
                start += path->start[row][2];
                step += path->step[row][2];
            }
        }
    }
}

// Points in the tool's frame, as stroke_depth wants them.
typedef struct column {
    wide3 start, step;
} column;

KERNEL column centre_of(const cube_bounds *over, int block)
{
    return (column){
        {splat(over->start[0][block]), splat(over->start[1][block]), splat(over->start[2][block])},
        {splat(over->step[0][block]), splat(over->step[1][block]), splat(over->step[2][block])}};
}

KERNEL wide3 offset_by(wide3 centre, const float offsets[3][BLOCK_NODES], int at)
{
    return (wide3){centre.x + load(offsets[0] + at), centre.y + load(offsets[1] + at),
                   centre.z + load(offsets[2] + at)};
}

KERNEL column nodes_at(const node_offsets *offsets, stroke_kind kind, column centre, int at)
{
    return (column){offset_by(centre.start, offsets->start, at),
                    may_turn(kind) ? offset_by(centre.step, offsets->step, at) : centre.step};
}

KERNEL bool is_at_end(stroke_kind kind)
{
    return kind == STROKE_WALL_AT_END || kind == STROKE_BALL_AT_END || kind == STROKE_CAP_AT_END;
}

// For any kind but STROKE_ANY.
KERNEL void find_depths(const stroke *restrict path, stroke_kind kind,
                        const node_offsets *restrict offsets, column centre, float *restrict depths)
{
    if (kind == STROKE_LEVEL_UPRIGHT) {
        for (int first = 0; first < LAYER_NODES; first += WIDTH) {
            column nodes = nodes_at(offsets, kind, centre, first);
            wide3 near =
                travelled(nodes.start, nodes.step, nearest_to_axis(path, nodes.start, nodes.step));
            wide radius = wide_sqrt(near.x * near.x + near.y * near.y);
            for (int at = first; at < BLOCK_NODES; at += LAYER_NODES) {
                store(depths + at,
                      level_depth(path, radius, centre.start.z + load(offsets->start[2] + at)));
            }
        }
        return;
    }
    bool has_moments = !is_at_end(kind) && kind != STROKE_INSIDE && kind != STROKE_FLOOR;
    for (int at = 0; has_moments && at < BLOCK_NODES; at += WIDTH) {
        column nodes = nodes_at(offsets, kind, centre, at);
        store(depths + at, deepest_moment(path, kind, nodes.start, nodes.step));
    }
    wide3 end = travelled(centre.start, centre.step, splat(1));
#pragma GCC unroll 2
    for (int at = 0; at < BLOCK_NODES; at += WIDTH) {
        column nodes = nodes_at(offsets, kind, centre, at);
        store(depths + at,
              has_moments
                  ? depth_at(path, kind, travelled(nodes.start, nodes.step, load(depths + at)))
              : is_at_end(kind)      ? depth_at(path, kind, offset_by(end, offsets->end, at))
              : kind == STROKE_FLOOR ? nodes.start.z + wide_greater(nodes.step.z, splat(0))
                                     : splat(FIELD_BAND));
    }
}

// Near a flat tool's edge, most points are deepest on its wall or on its flat. Returns the others.
// `in_wall` is the depth in the cylinder at `moment`, when they are nearest to the axis.
KERNEL wide_mask try_flat_faces(const stroke *path, column nodes, wide moment, wide in_wall,
                                wide floor, float ceiling, wide *depth)
{
    wide near_z = nodes.start.z + nodes.step.z * moment;
    wide3 high = travelled(nodes.start, nodes.step, pick(nodes.step.z > 0, splat(1), splat(0)));
    wide within = path->radius - wide_clamp(high.z, 0, path->radius);
    wide_mask is_exact = (near_z >= wide_greater(in_wall, splat(0))) |
                         (high.x * high.x + high.y * high.y < within * within);
    // A point that is both beside the wall and under the flat is as far as the edge at least.
    wide beside = wide_lesser(in_wall, splat(0));
    wide under = wide_lesser(high.z, splat(0));
    wide_mask is_far = beside * beside + under * under > floor * floor;
    wide most = wide_lesser(in_wall, high.z);
    *depth = pick(is_far, wide_lesser(most, floor), most);
    return ~is_exact & (*depth > floor) & (wide_lesser(in_wall, near_z) < ceiling);
}

KERNEL wide_mask try_first_bracket(const stroke *path, column nodes, wide floor, float ceiling,
                                   wide *depth)
{
    bracket around = first_bracket(path, nodes.start, nodes.step);
    *depth = around.best;
    return is_open(around, floor, ceiling, DEPTH_TOLERANCE);
}

enum { SEARCHED_BLOCKS = 16 };

// Few nodes need a search, mostly those at the tool's edge. They are gathered from several blocks
// to fill vectors.
typedef struct node_search {
    float depths[SEARCHED_BLOCKS * BLOCK_NODES];
    int blocks, count;
    // Each node's index in `depths`, in ten bits, and then its block's corner, in three times six.
    int32_t nodes[SEARCHED_BLOCKS * BLOCK_NODES + WIDTH];
    float floors[SEARCHED_BLOCKS * BLOCK_NODES + WIDTH];
} node_search;

// Adds a block. Where a true depth is below the node's floor or above `ceiling`, the result will
// only say so.
static void search_block(const stroke *restrict path, const node_offsets *restrict offsets,
                         const cube_bounds *over, int block, const float *floors, float ceiling,
                         node_search *restrict search)
{
    bool is_flat =
        path->under.corner == 0 && path->under.side_down == 0 && path->height == INFINITY;
    column centre = centre_of(over, block);
    int first = search->blocks++ * BLOCK_NODES;
    float *depths = search->depths + first;
    float moments[BLOCK_NODES];
    for (int at = 0; is_flat && at < BLOCK_NODES; at += WIDTH) {
        column nodes = nodes_at(offsets, STROKE_ANY, centre, at);
        store(moments + at, nearest_moment(nodes.start, nodes.step));
    }
    for (int at = 0; is_flat && at < BLOCK_NODES; at += WIDTH) {
        column nodes = nodes_at(offsets, STROKE_ANY, centre, at);
        store(depths + at,
              depth_at(path, STROKE_WALL, travelled(nodes.start, nodes.step, load(moments + at))));
    }
    uint64_t open = 0;
    for (int at = 0; at < BLOCK_NODES; at += WIDTH) {
        column nodes = nodes_at(offsets, STROKE_ANY, centre, at);
        wide floor = load(floors + at);
        wide depth;
        wide_mask lanes = is_flat ? try_flat_faces(path, nodes, load(moments + at),
                                                   load(depths + at), floor, ceiling, &depth)
                                  : try_first_bracket(path, nodes, floor, ceiling, &depth);
        open |= (uint64_t)mask_bits(lanes) << at;
        store(depths + at, depth);
    }
    node low = cube_child(over->corner, BRICK_SIDE, block);
    int32_t common = first | low.i << 10 | low.j << 16 | low.k << 22;
    int count = search->count;
    for (; open; open &= open - 1, count++) {
        int at = __builtin_ctzll(open);
        search->nodes[count] = common | at;
        search->floors[count] = floors[at];
    }
    search->count = count;
}

static void finish_search(const stroke *restrict path, float ceiling, node_search *restrict search)
{
    store(search->nodes + search->count, splat(0));
    store(search->floors + search->count, splat(INFINITY));
    for (int first = 0; first < search->count; first += WIDTH) {
        wide_mask bits = (wide_mask)load(search->nodes + first);
        wide3 at = {__builtin_convertvector((bits >> 10 & 63) + (bits & 3), wide),
                    __builtin_convertvector((bits >> 16 & 63) + (bits >> 2 & 3), wide),
                    __builtin_convertvector((bits >> 22) + (bits >> 4 & 3), wide)};
        wide found =
            stroke_depth(path, STROKE_ANY, rows_times(path->start, at), rows_times(path->step, at),
                         load(search->floors + first), ceiling);
        for (int lane = 0; lane < WIDTH && first + lane < search->count; lane++) {
            search->depths[search->nodes[first + lane] & 1023] = found[lane];
        }
    }
}

KERNEL void depths_of_block(const stroke *path, stroke_kind kind, const node_offsets *offsets,
                            const cube_bounds *over, int block, float *depths)
{
    if (kind != STROKE_ANY) {
        find_depths(path, kind, offsets, centre_of(over, block), depths);
        return;
    }
    float floors[BLOCK_NODES];
    for (int first = 0; first < BLOCK_NODES; first += WIDTH) {
        store(floors + first, splat(-FIELD_BAND));
    }
    node_search search;
    search.blocks = search.count = 0;
    search_block(path, offsets, over, block, floors, INFINITY, &search);
    finish_search(path, INFINITY, &search);
    memcpy(depths, search.depths, BLOCK_NODES * sizeof *depths);
}

static void block_depths(const stroke *path, const cube_bounds *over, int block,
                         float depths[BLOCK_NODES])
{
    node_offsets offsets;
    find_offsets(path, &offsets);
    FOR_KIND(path, depths_of_block, &offsets, over, block, depths);
}
