// Notes the blocks of one zone that a tool's front passes through.
#pragma once

#include "stock/field/cube_wide.h"
#include "stock/field/cutter.h"
#include "stock/field/scene.h"

typedef uint32_t wide_whole __attribute__((vector_size(WIDE_BYTES)));

// The cubes of a zone, down to its bricks.
enum { ZONE_CUBES = FIRST_BRICK_CUBE + ZONE_BRICKS };

// Blocks wait to be read until there are this many.
enum { MOST_OPEN_BLOCKS = 128 };

enum { LISTED_SEGMENTS = 128 };

// NOLINTBEGIN(portability-simd-intrinsics): each has a portable twin.
KERNEL wide_whole whole_greater(wide_whole a, wide_whole b)
{
#if WIDE_BYTES == 32
    return (wide_whole)_mm256_max_epu32((__m256i)a, (__m256i)b);
#else
    return (wide_whole)pick(a > b, (wide)a, (wide)b);
#endif
}
// NOLINTEND(portability-simd-intrinsics)

// The greatest lane of `a` in lane 0, and of `b` in lane 1.
KERNEL wide_whole both_greatest(wide_whole a, wide_whole b)
{
#if WIDE_BYTES == 32
    a = whole_greater(__builtin_shufflevector(a, b, 0, 8, 1, 9, 4, 12, 5, 13),
                      __builtin_shufflevector(a, b, 2, 10, 3, 11, 6, 14, 7, 15));
    a = whole_greater(a, __builtin_shufflevector(a, a, 4, 5, 6, 7, 0, 1, 2, 3));
    return whole_greater(a, __builtin_shufflevector(a, a, 2, 3, 0, 1, 6, 7, 4, 5));
#else
    a = whole_greater(__builtin_shufflevector(a, b, 0, 4, 1, 5),
                      __builtin_shufflevector(a, b, 2, 6, 3, 7));
    return whole_greater(a, __builtin_shufflevector(a, a, 2, 3, 0, 1));
#endif
}

// A block whose nodes may name more segments, strictly between two.
typedef struct open_block {
    const segment_id *ids;
    uint64_t *word;
    segment_id after, before;
} open_block;

// The zone is searched a level at a time. The work on one cube then waits for no other's, and
// hardly any branch depends on it.
typedef struct front_search {
    zone_shot *shot;
    float offsets[3][8];          // From a cube's centre to its children's, which are a node apart.
    float centres[3][ZONE_CUBES]; // Both are in the section's frame.
    uint16_t near[ZONE_CUBES + 1]; // The numbers of the cubes that the front passes through.
    int near_count;
    open_block open[MOST_OPEN_BLOCKS + 8];
    int open_count;
    segment_id listed[LISTED_SEGMENTS]; // By their ids, which saves most repeats.
} front_search;

// What the test of cubes of one size needs, in every lane.
typedef struct front_test {
    wide offsets[3][8 / WIDTH]; // From a parent's centre.
    // To the farthest point whose nearest node is in a cube: any way, ahead, and along the axis.
    wide reach, reach_ahead, reach_up;
    wide ahead_x, ahead_y, across[3][2];
    wide radius, side_from, graze; // Inside `side_from`, only the ends can cut.
    wide ends_under, ends_over;
    // A plain section is open, and has no cone. It is all within its corner's radius of a core, and
    // these bound the distance from that.
    bool is_plain, is_round;
    wide flat, corner, inner, inner2, outer;
} front_test;

KERNEL void begin_test(const front_search *search, int side, front_test *out)
{
    const zone_shot *shot = search->shot;
    const stroke *tool = shot->tool;
    const tool_front *front = shot->front;
    float reach = cube_reach(side + 1);
    float half = 0.5F * (float)side + 0.01F;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        for (int first = 0; first < 8; first += WIDTH) {
            out->offsets[axis][first / WIDTH] = load(search->offsets[axis] + first) * (float)side;
        }
        out->across[axis][0] = splat(half * front->axes[0][axis]);
        out->across[axis][1] = splat(half * front->axes[1][axis]);
    }
    out->reach = splat(reach + 0.1F);
    out->reach_ahead = splat(half * front->ahead_spread);
    out->reach_up = splat(half * front->height_spread);
    out->ahead_x = splat(front->ahead_x);
    out->ahead_y = splat(front->ahead_y);
    out->radius = splat(tool->radius);
    out->side_from =
        splat(front->run > 0 ? lesser_float(tool->under.flat, tool->radius - 1) - reach : INFINITY);
    out->graze = splat(greater_float(front->graze - 0.1F, 0));
    bool has_ends = front->cuts_ends || tool->height < INFINITY;
    out->ends_under = splat(has_ends ? tool->wall_from + reach : -INFINITY);
    out->ends_over = splat(tool->wall_to - reach);
    out->is_plain = tool->under.side_down == 0 && tool->height == INFINITY;
    out->is_round = out->is_plain && tool->under.corner > reach;
    out->flat = splat(tool->under.flat);
    out->corner = splat(tool->under.corner);
    out->inner = out->corner - out->reach;
    out->inner2 = out->inner * wide_abs(out->inner);
    out->outer = out->corner + out->reach;
}

// The cubes that the section's surface passes through, or comes within `graze` of.
KERNEL wide_mask is_at_surface(const stroke *tool, const front_test *test, wide radius, wide height,
                               wide graze)
{
    if (test->is_plain) {
        wide out = wide_greater(radius - test->flat, splat(0));
        wide down = wide_greater(test->corner - height, splat(0));
        wide gap2 = out * out + down * down;
        return (gap2 < (test->outer + graze) * (test->outer + graze)) & (gap2 > test->inner2) &
               (wide_greater(radius - test->flat, test->corner - height) >
                wide_lesser(test->inner, splat(0)));
    }
    wide depth = wide_lesser(cap_slope(&tool->under, radius, height).depth, test->radius - radius);
    if (tool->height < INFINITY) {
        depth = wide_lesser(depth, cap_slope(&tool->over, radius, tool->height - height).depth);
    }
    return wide_greater(depth, -graze - depth) < test->reach;
}

// The cubes at these centres that the front passes through.
KERNEL wide_mask is_at_front(const zone_shot *shot, const front_test *test, wide3 at)
{
    wide radius = wide_sqrt(at.x * at.x + at.y * at.y);
    wide ahead = at.x * test->ahead_x + at.y * test->ahead_y;
    wide_mask wanted = ((ahead + test->reach_ahead > 0) & (radius > test->side_from)) |
                       (at.z < test->ends_under) | (at.z > test->ends_over);
    if (test->is_round) {
        // A round end's normals come from the nearest point of a disc, and must face the feed.
        wide outwards = wide_greater(radius - test->flat, splat(0));
        wide downwards = wide_greater(test->corner - at.z, splat(0));
        wanted &= ahead * shot->front->run * outwards +
                      (test->reach - downwards * shot->front->rise) * radius >=
                  0;
    }
    wide_mask is_beside = wide_abs(ahead) < test->reach_ahead;
    wide graze = (wide)((wide_mask)test->graze & is_beside);
    if (shot->front->only_grazes) {
        wanted &= is_beside;
    }
    // Half the width of a cube along the radius, times the radius.
    wide spread = wide_abs(at.x * test->across[0][0] + at.y * test->across[0][1]) +
                  wide_abs(at.x * test->across[1][0] + at.y * test->across[1][1]) +
                  wide_abs(at.x * test->across[2][0] + at.y * test->across[2][1]);
    wanted &= (at.z + test->reach_up > -0.1F) &
              (radius * (radius - (test->radius + 0.1F + graze)) <= spread);
    return wanted & is_at_surface(shot->tool, test, radius, at.z, graze);
}

KERNEL wide3 centres_in(const front_search *search, const front_test *test, int number, int first)
{
    return (wide3){search->centres[0][number] + test->offsets[0][first / WIDTH],
                   search->centres[1][number] + test->offsets[1][first / WIDTH],
                   search->centres[2][number] + test->offsets[2][first / WIDTH]};
}

// On the lattice. Each digit of a cube's place in its level, in base 8, is a child's number.
KERNEL node corner_of_cube(const zone_shot *shot, int place, int side)
{
    int offsets[3];
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        int bits = place >> axis;
        offsets[axis] = ((bits & 1) | (bits >> 2 & 2) | (bits >> 4 & 4)) * side;
    }
    return node_add(shot->corner, (node){offsets[0], offsets[1], offsets[2]});
}

// Lists the children at the front of the listed cubes from `first` on, which make up one level.
KERNEL void search_level(front_search *search, int first, int side, int first_number)
{
    const zone_shot *shot = search->shot;
    front_test test;
    begin_test(search, side / 2, &test);
    int count = search->near_count;
    for (int k = first, end = count; k < end; k++) {
        int number = search->near[k];
        unsigned near = 0;
        for (int child = 0; child < 8; child += WIDTH) {
            wide3 at = centres_in(search, &test, number, child);
            store(&search->centres[0][8 * number + 1 + child], at.x);
            store(&search->centres[1][8 * number + 1 + child], at.y);
            store(&search->centres[2][8 * number + 1 + child], at.z);
            near |= mask_bits(is_at_front(shot, &test, at)) << child;
        }
        const cube *parent = &shot->area->cubes[number];
        if (!parent->classified && near) {
            zone_classified_cube(shot->grid, shot->area, number,
                                 corner_of_cube(shot, number - first_number, side), side);
        }
        near &= ~(unsigned)parent->air;
#pragma GCC unroll 8
        for (int child = 0; child < 8; child++) {
            search->near[count] = (uint16_t)(8 * number + 1 + child);
            count += (int)(near >> child & 1);
        }
    }
    search->near_count = count;
}

KERNEL uint64_t list_segment(front_search *search, segment_id cut_by, segment_id **next)
{
    segment_id *listed = &search->listed[cut_by % LISTED_SEGMENTS];
    if (*listed != cut_by) {
        *listed = *(*next)++ = cut_by;
    }
    return UINT64_C(1) << cut_by % SEGMENT_BITS;
}

// Narrows an open block's range to the first and the last of the segments in it. Differences wrap
// round, which puts the ids that are outside the range at the far end; if there is none inside, it
// finds the bounds again, or 0.
KERNEL void read_block(open_block *read)
{
    wide_whole after = (wide_whole){0} + read->after;
    wide_whole before = (wide_whole){0} + read->before;
    wide_whole earliest = after - (wide_whole)load(read->ids);
    wide_whole latest = (wide_whole)load(read->ids) - before;
#pragma GCC unroll 16
    for (int k = WIDTH; k < BLOCK_NODES; k += WIDTH) {
        wide_whole ids = (wide_whole)load(read->ids + k);
        earliest = whole_greater(earliest, after - ids);
        latest = whole_greater(latest, ids - before);
    }
    wide_whole found = both_greatest(earliest, latest);
    read->after -= found[0];
    read->before += found[1];
}

// Lists the segments that may hold points of the open blocks.
static void read_blocks(front_search *search)
{
    snapshots *into = search->shot->into;
    for (int count = search->open_count; count > 0;) {
        if (!array_reserve(&into->extras, into->extras.count + 2 * (size_t)count)) {
            into->failed = true;
            break;
        }
        for (int k = 0; k < count; k++) {
            read_block(&search->open[k]);
        }
        segment_id *next = into->extras.items + into->extras.count;
        int left = 0;
        segment_id last_cut_by = search->shot->last_cut_by;
        for (int k = 0; k < count; k++) {
            const open_block *read = &search->open[k];
            segment_id first = read->after;
            segment_id last = read->before;
            // The last one cut stands in for none, as it is listed anyway.
            *read->word |= list_segment(search, first ? first : last_cut_by, &next) |
                           list_segment(search, last ? last : last_cut_by, &next);
            search->open[left] = *read;
            left += last > first + 1;
        }
        into->extras.count = (size_t)(next - into->extras.items);
        count = left;
    }
    search->open_count = 0;
}

// NULL for an untouched one.
KERNEL const brick *brick_of_cube(const zone *area, unsigned number)
{
    return area->bricks ? area->bricks[number - FIRST_BRICK_CUBE] : NULL;
}

// Finds the blocks at the front of the listed bricks from `first` on. Returns a height above all.
KERNEL float search_bricks(const front_search *search, int first, uint8_t blocks[ZONE_BRICKS])
{
    const zone_shot *shot = search->shot;
    front_test test;
    begin_test(search, BRICK_SIDE / 2, &test);
    const float *leasts[ZONE_BRICKS];
    for (int k = first; k < search->near_count; k++) {
        const brick *cells = brick_of_cube(shot->area, search->near[k]);
        leasts[k - first] = (cells ? cells : &shot->grid->cutter->deep)->least;
        __builtin_prefetch(leasts[k - first]);
    }
    wide peak = splat(-INFINITY);
    for (int k = first; k < search->near_count; k++) {
        const float *least = leasts[k - first];
        unsigned near = 0;
        for (int block = 0; block < 8; block += WIDTH) {
            wide3 at = centres_in(search, &test, search->near[k], block);
            wide_mask is_near =
                is_at_front(shot, &test, at) & (load(least + block) <= cube_reach(2));
            peak = pick(is_near, wide_greater(peak, at.z), peak);
            near |= mask_bits(is_near) << block;
        }
        blocks[k - first] = (uint8_t)near;
    }
    return test.reach_up[0] - lane_least(-peak);
}

// There is room for it among the snapshots' bricks.
KERNEL void note_brick(front_search *search, unsigned number, unsigned blocks, float peak)
{
    const zone_shot *shot = search->shot;
    const brick *cells = brick_of_cube(shot->area, number);
    node at = corner_of_cube(shot, (int)number - FIRST_BRICK_CUBE, BRICK_SIDE);
    snapshot_brick *noted = &shot->into->bricks.items[shot->into->bricks.count++];
    noted->at[0] = at.i;
    noted->at[1] = at.j;
    noted->at[2] = at.k;
    noted->peak = peak;
    noted->is_deep = shot->area->cubes[(number - 1) / 8].deep >> (number - 1) % 8 & 1;
    memset(noted->blocks, 0, sizeof noted->blocks);
    segment_id last_cut_by = shot->last_cut_by;
    open_block *open = search->open + search->open_count;
    while (blocks) {
        int block = next_lane(&blocks);
        noted->blocks[block] = UINT64_C(1) << last_cut_by % SEGMENT_BITS;
        if (cells) {
            const segment_id *ids = cells->segment_ids + (ptrdiff_t)block * BLOCK_NODES;
#pragma GCC unroll 4
            for (int k = 0; k < BLOCK_NODES; k += LAYER_NODES) {
                __builtin_prefetch(ids + k);
            }
            *open++ = (open_block){ids, &noted->blocks[block], 0, last_cut_by};
        }
    }
    search->open_count = (int)(open - search->open);
}

static void note_zone(zone_shot *shot)
{
    front_search search;
    search.shot = shot;
    for (int axis = 0; axis < 3; axis++) {
        const float *row = shot->front->axes[axis];
        search.centres[axis][0] = shot->middle[axis];
        for (int first = 0; first < 8; first += WIDTH) {
            store(search.offsets[axis] + first, (load(CHILD_X + first) - 0.5F) * row[0] +
                                                    (load(CHILD_Y + first) - 0.5F) * row[1] +
                                                    (load(CHILD_Z + first) - 0.5F) * row[2]);
        }
    }
    search.near[0] = 0;
    search.near_count = 1;
    search.open_count = 0;
    int first = 0;
    for (int side = ZONE_SIDE, first_number = 0; side > BRICK_SIDE;
         side /= 2, first_number = 8 * first_number + 1) {
        int end = search.near_count;
        search_level(&search, first, side, first_number);
        if (search.near_count == end) {
            return;
        }
        first = end;
    }
    snapshots *into = shot->into;
    if (!array_reserve(&into->bricks, into->bricks.count + (size_t)(search.near_count - first))) {
        into->failed = true;
        return;
    }
    uint8_t blocks[ZONE_BRICKS];
    float peak = search_bricks(&search, first, blocks);
    memset(search.listed, 0, sizeof search.listed);
    search.listed[shot->last_cut_by % LISTED_SEGMENTS] = shot->last_cut_by;
    for (int k = first; k < search.near_count; k++) {
        if (blocks[k - first]) {
            note_brick(&search, search.near[k], blocks[k - first], peak);
        }
        if (search.open_count >= MOST_OPEN_BLOCKS) {
            read_blocks(&search);
        }
    }
    read_blocks(&search);
}
