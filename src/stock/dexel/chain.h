// Sets of a region's blocks, and the plan by which a chain of a ball's segments cuts them.
#pragma once

#include "stock/dexel/grid.h"

enum { REGION_BLOCKS = LANES * LANES, TILES_IN_WORD = 4, SET_WORDS = LANES / TILES_IN_WORD };

// Blocks are numbered through the region, tile by tile. This has a bit for each.
typedef struct block_set {
    uint64_t words[SET_WORDS];
} block_set;

static inline void add_blocks(block_set *set, int index, unsigned blocks)
{
    set->words[index / TILES_IN_WORD] |= (uint64_t)blocks << index % TILES_IN_WORD * LANES;
}

static inline unsigned blocks_of_tile(const block_set *set, int index)
{
    return set->words[index / TILES_IN_WORD] >> index % TILES_IN_WORD * LANES & ALL_LANES;
}

static inline int list_blocks(const block_set *set, uint8_t numbers[REGION_BLOCKS])
{
    int count = 0;
    for (int word = 0; word < SET_WORDS; word++) {
        for (uint64_t left = set->words[word]; left; left &= left - 1) {
            numbers[count++] = (uint8_t)(word * 64 + __builtin_ctzll(left));
        }
    }
    return count;
}

// Up to LANES segments as seen from the region, each of which runs on from the one before. Each has
// a lane, with the fields of a sweep whose first_mm is 0, and the lane after it has its end.
typedef struct links {
    _Alignas(64) float ux[LANES];
    float uy[LANES], last_mm[LANES], slope[LANES], sine[LANES];
    float centre_mm[LANES]; // The height of the ball's centre at z_mm.
    segment_id cut_by[LANES];
    float x_mm[LANES + 1], y_mm[LANES + 1], z_mm[LANES + 1];
} links;

typedef struct met_block {
    layer *top;
    const float *x_mm, *y_mm; // Of its rays. Every vector of them has the same X.
    unsigned number;
    unsigned links; // Those that may cut it.
} met_block;

// A block's rays in the frame of a row: along it from the region's centre, and how much of the ball
// is over them, with the square of that.
typedef struct block_in_row {
    _Alignas(64) float along_mm[LANES];
    float to_rim2[LANES], to_rim_mm[LANES];
} block_in_row;

// Some links, and the blocks in which they can only lower the tops of coarse rays.
typedef struct ball_plan {
    links each;
    // Most rasters run along X or Y. All the links of such a row are equally far from a ray, to the
    // bit. These two are set only for a row.
    block_in_row in_row[REGION_BLOCKS];
    float starts_mm[LANES];
    met_block met[REGION_BLOCKS];
    int block_count;
    bool is_row;
} ball_plan;

// Up to LANES short segments of a ball that run on from each other in much the same direction.
typedef struct chain {
    ball_plan plan;
    float removed_mm[LANES][LANES]; // For each segment, as cut.removed_mm.
    // The blocks with fine rays, through which the segments must still be cut one by one.
    block_set left_blocks;
    unsigned left_tiles;
    unsigned
        touching; // The segments that may remove something by the plan. If none, no sum is set.
    int count, done;
    bool is_planned; // Otherwise its segments are cut one by one.
} chain;
