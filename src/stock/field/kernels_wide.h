// The field's kernels, for the vectors that this file is compiled for.
#pragma once

#include "stock/field/block_wide.h"
#include "stock/field/share_wide.h"

// Returns the material that it took. The block's new floor leans as the stroke's roof does. Ahead
// of the tool, where the next segment is likely to cut again, a level floor will do.
KERNEL int32_t cut_block(const cube_bounds *over, int block, bool leans, uint32_t cut_by,
                         const float *restrict depths)
{
    brick *cells = over->cells;
    wide segment_ids = (wide)((wide_mask){0} + (int32_t)cut_by);
    wide least = splat(FIELD_BAND);
    wide floor = splat(2 * FIELD_BAND + 1);
    wide_share air = {0};
    float *distance = cells->distance + (ptrdiff_t)block * BLOCK_NODES;
    const float slope[3] = {over->roof[1][block], over->roof[2][block], over->roof[3][block]};
#pragma GCC unroll 2
    for (int first = 0; first < LAYER_NODES; first += WIDTH) {
        wide plane = layer_offsets(slope, first);
#pragma GCC unroll 4
        for (int k = 0; k < 4; k++) {
            int at = first + k * LAYER_NODES;
            char *made_by = (char *)(distance + at) + offsetof(brick, segment_ids);
            wide before = load(distance + at);
            wide depth = wide_lesser(load(depths + at), splat(FIELD_BAND));
            wide_mask cuts = depth > before + LEAST_CUT;
            wide after = pick(cuts, depth, before);
            store(distance + at, after);
            store(made_by, pick(cuts, segment_ids, load(made_by)));
            air += air_at(after);
            least = wide_lesser(least, after);
            // All bits set make a NaN, which is never the lesser.
            floor = wide_lesser((wide)((wide_mask)(after - plane) | (after >= ALL_AIR)), floor);
            plane += slope[2];
        }
    }
    int32_t before = cells->material[block];
    cells->material[block] = block_material(air);
    cells->least[block] = lane_least(least);
    cells->floor[0][block] = leans ? lane_least(floor) : cells->least[block];
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        cells->floor[1 + axis][block] = leans ? slope[axis] : 0;
    }
    return before - cells->material[block];
}

typedef struct bricks_cut {
    const stroke *path;
    uint32_t cut_by;
    const cube_bounds *bricks;
    int count;
    // A bit for each block of each brick.
    uint8_t uncut[LISTED_CUBES], inside[LISTED_CUBES], ahead[LISTED_CUBES], on_wall[LISTED_CUBES],
        on_floor[LISTED_CUBES], under_ball[LISTED_CUBES];
    const node_offsets *offsets;
    int64_t taken;
} bricks_cut;

// Those of one brick's blocks that a kind's formula holds for.
KERNEL uint8_t blocks_served(const bricks_cut *task, stroke_kind kind, int k)
{
    switch (kind) {
    case STROKE_INSIDE:
        return task->inside[k];
    case STROKE_WALL_AT_END:
        return task->ahead[k] & task->on_wall[k];
    case STROKE_BALL_AT_END:
    case STROKE_CAP_AT_END:
        return task->ahead[k];
    case STROKE_WALL:
        return task->on_wall[k];
    case STROKE_UNDER_BALL:
        return task->under_ball[k];
    case STROKE_FLOOR:
        return task->on_floor[k];
    default:
        return UINT8_MAX;
    }
}

// Most blocks were last read too long ago to be near at hand.
KERNEL void fetch_block(const cube_bounds *bricks, int listed)
{
    const brick *cells = bricks[listed / 8].cells;
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) {
        __builtin_prefetch(cells->distance + listed % 8 * BLOCK_NODES + k * LAYER_NODES);
        __builtin_prefetch(cells->segment_ids + listed % 8 * BLOCK_NODES + k * LAYER_NODES);
    }
}

// Lists the uncut ones, each as eight times its brick and its own number. Returns their count.
KERNEL int take_blocks(bricks_cut *task, stroke_kind kind, uint8_t out[8 * LISTED_CUBES])
{
    uint8_t served[LISTED_CUBES];
    for (int k = 0; k < LISTED_CUBES; k++) {
        served[k] = task->uncut[k] & blocks_served(task, kind, k);
        task->uncut[k] &= (uint8_t)~served[k];
    }
    int count = 0;
    for (int first = 0; first < task->count; first += 8) {
        uint64_t bits = 0;
#pragma GCC unroll 8
        for (int k = 0; k < 8; k++) {
            bits |= (uint64_t)(served + first)[k] << 8 * k;
        }
        for (; bits; bits &= bits - 1) {
            out[count++] = (uint8_t)(8 * first + __builtin_ctzll(bits));
        }
    }
    return count;
}

// A block is cut after the next one's depths are begun, so that nothing waits for a root.
KERNEL void cut_blocks_as(bricks_cut *task, stroke_kind kind)
{
    uint8_t blocks[8 * LISTED_CUBES];
    int count = take_blocks(task, kind, blocks);
    const cube_bounds *bricks = task->bricks;
    float depths[2][BLOCK_NODES];
    int64_t taken = 0;
    for (int k = 0; k <= count; k++) {
        if (k < count) {
            fetch_block(bricks, blocks[k]);
            find_depths(task->path, kind, task->offsets,
                        centre_of(&bricks[blocks[k] / 8], blocks[k] % 8), depths[k & 1]);
        }
        if (k > 0) {
            taken += cut_block(&bricks[blocks[k - 1] / 8], blocks[k - 1] % 8,
                               !is_at_end(kind) && kind != STROKE_INSIDE, task->cut_by,
                               depths[(k - 1) & 1]);
        }
    }
    task->taken += taken;
}

static void cut_blocks_by_search(bricks_cut *task)
{
    uint8_t blocks[8 * LISTED_CUBES];
    int count = take_blocks(task, STROKE_ANY, blocks);
    node_search search;
    for (int first = 0; first < count; first += SEARCHED_BLOCKS) {
        search.blocks = search.count = 0;
        for (int k = first; k < count && k < first + SEARCHED_BLOCKS; k++) {
            const cube_bounds *over = &task->bricks[blocks[k] / 8];
            fetch_block(task->bricks, blocks[k]);
            search_block(task->path, task->offsets, over, blocks[k] % 8,
                         over->cells->distance + (ptrdiff_t)(blocks[k] % 8) * BLOCK_NODES,
                         FIELD_BAND, &search);
        }
        finish_search(task->path, FIELD_BAND, &search);
        for (int k = 0; k < search.blocks; k++) {
            task->taken +=
                cut_block(&task->bricks[blocks[first + k] / 8], blocks[first + k] % 8, true,
                          task->cut_by, search.depths + (ptrdiff_t)k * BLOCK_NODES);
        }
    }
}

// The shortest formulas come first.
KERNEL void cut_blocks(const stroke *path, stroke_kind kind, bricks_cut *task)
{
    (void)path;
    cut_blocks_as(task, STROKE_INSIDE);
    if (kind != STROKE_LEVEL_UPRIGHT) {
        cut_blocks_as(task, STROKE_WALL_AT_END);
    }
    if (is_ball(kind)) {
        cut_blocks_as(task, STROKE_BALL_AT_END);
    }
    if (may_turn(kind)) {
        cut_blocks_as(task, STROKE_WALL);
    }
    if (kind == STROKE_BALL_TURNING) {
        cut_blocks_as(task, STROKE_UNDER_BALL);
    }
    if (kind == STROKE_ANY) {
        cut_blocks_as(task, STROKE_FLOOR);
        cut_blocks_as(task, STROKE_CAP_AT_END);
        cut_blocks_by_search(task);
    } else {
        cut_blocks_as(task, kind);
    }
}

KERNEL uint8_t blocks_that_may_change(const cube_bounds *over)
{
    uint8_t bits = 0;
    for (int first = 0; over->cells && first < 8; first += WIDTH) {
        set_bits(&bits, first,
                 (excess_over(over, over->cells, first) > LEAST_CUT) &
                     (load_children(over->cells->least + first) < ALL_AIR));
    }
    return bits & over->reached;
}

static int64_t cut_bricks(const stroke *path, uint32_t cut_by, const cube_bounds *bricks, int count)
{
    node_offsets offsets;
    bricks_cut task = {path, cut_by, bricks, count, .offsets = &offsets};
    unsigned any = 0;
    for (int k = 0; k < count; k++) {
        const cube_bounds *over = &bricks[k];
        any |= task.uncut[k] = blocks_that_may_change(over);
        task.inside[k] = over->inside;
        task.ahead[k] = over->ahead;
        task.on_wall[k] = over->on_wall;
        task.on_floor[k] = over->on_floor;
        task.under_ball[k] = over->under_ball;
    }
    if (any) {
        find_offsets(path, &offsets);
        FOR_KIND(path, cut_blocks, &task);
    }
    return task.taken;
}

#define THESE_KERNELS                                                                              \
    {                                                                                              \
        bound_cubes, cut_bricks, brick_may_exceed, block_excesses, roof_excess, block_depths       \
    }
