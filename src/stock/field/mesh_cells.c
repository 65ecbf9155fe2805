// Divides a patch until the surface in each cell is flat, or the cell is one voxel. A voxel with
// a hollow in it is divided further (mesh_fine.c).
#include "base/wide.h"
#include "stock/field/mesh_parts.h"

#include <string.h>

// A row has room for vectors to be read past its last node.
enum { SPAN = BRICK_SIDE + 1, ROW = 12, ROWS = SPAN * SPAN };

// Nodes this near the surface must lie as a plane would have them.
#define NEAR_VOXELS 1.0F

// Nodes this near it have no neighbour that is clamped.
#define SLOPE_VOXELS (FIELD_BAND - 1.01F)

// The distances at the corners of a brick's voxels, with X running fastest.
typedef struct samples {
    float distance[ROWS * ROW + 2 * WIDTH];
    uint16_t inside[ROWS], near[ROWS]; // A bit for each node of a row.
} samples;

static const int STRIDES[3] = {1, ROW, ROW *SPAN};

static const float COLUMNS[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

typedef struct divider {
    const field *grid;
    node_reader *reader;
    const mesh_detail *detail;
    cell_builder cells;
    node corner;   // Of the brick at hand,
    samples nodes; // and its nodes.
} divider;

int32_t cells_add_children(cell_builder *cells, const int32_t children[8])
{
    int32_t any = 0;
    for (int child = 0; child < 8; child++) {
        any |= children[child];
    }
    cell_tree *tree = cells->tree;
    size_t first = tree->count ? tree->count : 1; // The root comes first.
    cells->failed |= any && !array_reserve(tree, first + 8);
    if (!any || cells->failed) {
        return EMPTY_CELL;
    }
    memcpy(tree->items + first, children, 8 * sizeof *children);
    tree->count = first + 8;
    return (int32_t)first;
}

// ---- Within a brick

static void gather(node_reader *reader, node corner, samples *out)
{
    const brick *bricks[8];
    for (int n = 0; n < 8; n++) {
        bricks[n] = reader_brick(reader, node_corner(corner, BRICK_SIDE, n));
    }
    for (int k = 0; k < SPAN; k++) {
        for (int j = 0; j < SPAN; j++) {
            const brick *const *pair = &bricks[(j >> 3) * 2 + (k >> 3) * 4];
            int first = brick_index((node){0, j, k});
            float *row = &out->distance[(ptrdiff_t)(k * SPAN + j) * ROW];
            memcpy(row, pair[0]->distance + first, 4 * sizeof *row);
            memcpy(row + 4, pair[0]->distance + first + BLOCK_NODES, 4 * sizeof *row);
            memcpy(row + 8, pair[1]->distance + first, 4 * sizeof *row);
            unsigned inside = 0;
            unsigned near = 0;
#pragma GCC unroll 3
            for (int i = 0; i < SPAN; i += WIDTH) {
                inside |= mask_bits(load(row + i) < 0) << i;
                near |= mask_bits(wide_abs(load(row + i)) <= SLOPE_VOXELS) << i;
            }
            out->inside[k * SPAN + j] = (uint16_t)inside;
            out->near[k * SPAN + j] = (uint16_t)near;
        }
    }
}

static const float *sample_at(const samples *all, node at)
{
    return &all->distance[(at.k * SPAN + at.j) * ROW + at.i];
}

static unsigned corners_inside(const samples *all, node low, int side)
{
    unsigned inside = 0;
#pragma GCC unroll 4
    for (int pair = 0; pair < 4; pair++) {
        unsigned row =
            all->inside[(low.k + pair / 2 * side) * SPAN + low.j + pair % 2 * side] >> low.i;
        inside |= ((row & 1) | (row >> side & 1) << 1) << 2 * pair;
    }
    return inside;
}

static bool has_surface(const samples *all, node low, int side)
{
    unsigned mask = ((2U << side) - 1) << low.i;
    unsigned some = 0;
    unsigned every = mask;
    for (int k = low.k; k <= low.k + side; k++) {
        for (int j = low.j; j <= low.j + side; j++) {
            some |= all->inside[k * SPAN + j];
            every &= all->inside[k * SPAN + j];
        }
    }
    return (some & mask) && every != mask;
}

static bool has_near_node(const samples *all, node low, int side)
{
    unsigned some = 0;
    for (int k = low.k; k <= low.k + side; k++) {
        for (int j = low.j; j <= low.j + side; j++) {
            some |= all->near[k * SPAN + j];
        }
    }
    return some >> low.i & ((2U << side) - 1);
}

// The mean rise along each axis between nodes that are not clamped.
static void mean_slope(const samples *all, node low, int side, float slope[3])
{
    float sums[3] = {0};
    int counts[3] = {0};
    unsigned wanted = (2U << side) - 1;
    for (int k = 0; k <= side; k++) {
        for (int j = 0; j <= side; j++) {
            unsigned near = all->near[(low.k + k) * SPAN + low.j + j] >> low.i & wanted;
            const float *row = sample_at(all, (node){low.i, low.j + j, low.k + k});
            while (near) {
                const int place[3] = {next_lane(&near), j, k};
                const float *at = row + place[0];
#pragma GCC unroll 3
                for (int axis = 0; axis < 3; axis++) {
                    ptrdiff_t before = place[axis] > 0;
                    ptrdiff_t after = place[axis] < side;
                    sums[axis] += at[after * STRIDES[axis]] - at[-before * STRIDES[axis]];
                    counts[axis] += (int)(before + after);
                }
            }
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        slope[axis] = counts[axis] ? sums[axis] / (float)counts[axis] : 0;
    }
}

// How far the nodes are from agreeing on one plane. Each bounds the plane's height, and one that is
// far on one side bounds it one way only.
static float flatness_of(const samples *all, node low, int side)
{
    const wide none = splat(INFINITY);
    float slope[3];
    mean_slope(all, low, side, slope);
    wide at_least = -none;
    wide at_most = none;
    float gap = 0;
    for (int i = 0; i <= side && gap <= FLAT_VOXELS; i += WIDTH) {
        wide_mask is_beyond = load(COLUMNS) > (float)(side - i);
        wide start = (wide)((wide_mask)((load(COLUMNS) + (float)i) * slope[0]) | is_beyond);
        for (int k = 0; k <= side; k++) {
            const float *row = sample_at(all, (node){low.i + i, low.j, low.k + k});
            wide plane = start + slope[2] * (float)k;
            for (int j = 0; j <= side; j++, row += ROW) {
                wide distance = load(row);
                wide height = wide_clamp(distance, -NEAR_VOXELS, NEAR_VOXELS) - plane;
                // All bits set make a NaN, which is passed over.
                at_least =
                    wide_greater((wide)((wide_mask)height | (distance < -NEAR_VOXELS)), at_least);
                at_most =
                    wide_lesser((wide)((wide_mask)height | (distance > NEAR_VOXELS)), at_most);
                plane += slope[1];
            }
        }
        gap = -lane_least(-at_least) - lane_least(at_most);
    }
    return gap > 0 ? gap : 0;
}

static bool crosses_edges_once(const float *first, int side)
{
    for (int edge = 0; edge < 12; edge++) {
        int axis = edge / 4;
        const float *at = &first[(ptrdiff_t)side * ((edge & 1) * STRIDES[(axis + 1) % 3] +
                                                    (edge >> 1 & 1) * STRIDES[(axis + 2) % 3])];
        int crossings = 0;
        for (int step = 0; step < side; step++, at += STRIDES[axis]) {
            crossings += (at[0] < 0) != (at[STRIDES[axis]] < 0);
        }
        if (crossings > 1) {
            return false;
        }
    }
    return true;
}

// `has_thin_cuts` is false if the cube is known to have none.
static int32_t divide_samples(divider *work, node low, int side, bool has_thin_cuts)
{
    const samples *all = &work->nodes;
    node in_field = node_add(work->corner, low);
    has_thin_cuts = has_thin_cuts && thin_cuts_pass(&work->detail->thin, in_field, side);
    // A hollow can reach into a cube between its nodes.
    bool may_be_hollow =
        has_thin_cuts || (work->detail->steps > 1 && has_near_node(all, low, side));
    if (side == 1) {
        int32_t entry =
            may_be_hollow ? fine_divide_voxel(work->reader, &work->cells, in_field) : FINE_CELL;
        unsigned inside = corners_inside(all, low, 1);
        return entry != FINE_CELL                   ? entry
               : inside == 0 || inside == UINT8_MAX ? EMPTY_CELL
                                                    : cell_entry(0, inside);
    }
    bool is_crossed = has_surface(all, low, side);
    if (!is_crossed && !may_be_hollow) {
        return EMPTY_CELL;
    }
    float flatness = has_thin_cuts ? INFINITY : flatness_of(all, low, side);
    if (flatness <= FLAT_VOXELS * work->detail->strictness &&
        crosses_edges_once(sample_at(all, low), side)) {
        return is_crossed ? cell_entry(flatness, corners_inside(all, low, side)) : EMPTY_CELL;
    }
    int32_t children[8];
    for (int child = 0; child < 8; child++) {
        children[child] =
            divide_samples(work, node_corner(low, side / 2, child), side / 2, has_thin_cuts);
    }
    return cells_add_children(&work->cells, children);
}

// ---- From the blank

// A bit for each state among the cubes that hold the nodes from `low` to `reach` further on.
static unsigned states_within(const field *grid, node low, int side, int reach)
{
    int step = side < ZONE_SIDE ? side : ZONE_SIDE;
    unsigned states = 0;
    for (int k = 0; k <= reach; k += step) {
        for (int j = 0; j <= reach; j += step) {
            for (int i = 0; i <= reach; i += step) {
                states |=
                    1U << field_cube(grid, (node){low.i + i, low.j + j, low.k + k}, step, NULL);
            }
        }
    }
    return states;
}

static bool blank_crosses_edges_once(node_reader *reader, node low, int side, unsigned *inside)
{
    double corners[8];
    for (int corner = 0; corner < 8; corner++) {
        corners[corner] = reader_lone_distance(reader, node_corner(low, side, corner));
        *inside |= (unsigned)(corners[corner] < 0) << corner;
    }
    for (int edge = 0; edge < 24; edge++) {
        int corner = edge / 3;
        int axis = edge % 3;
        double distance = corners[corner];
        double last = corners[corner | 1 << axis];
        int crossings = 0;
        for (int along = 0; !(corner >> axis & 1) && along < side;) {
            // What is left is too short to turn in, or is sure of its sign.
            along += (int)clamp(fabs(distance), 1, side);
            double next = along >= side - (int)clamp(fabs(last) - 1, 0, side)
                              ? (along = side, last)
                              : reader_lone_distance(
                                    reader, node_step(node_corner(low, side, corner), axis, along));
            crossings += (next < 0) != (distance < 0);
            distance = next;
        }
        if (crossings > 1) {
            return false;
        }
    }
    return true;
}

static int32_t divide(divider *work, node low, int side)
{
    const field *grid = work->grid;
    // The band is wider than a voxel's diagonal, so the surface never leaves a cube of air.
    unsigned own = states_within(grid, low, side, side - 1);
    if (own == 1U << CUBE_AIR) {
        return EMPTY_CELL;
    }
    if (!(own >> CUBE_CUT & 1) && !thin_cuts_pass(&work->detail->thin, low, side)) {
        double most = FLAT_VOXELS * work->detail->strictness;
        box3 cell_mm = {lattice_point_mm(grid, node_point(low)),
                        lattice_point_mm(grid, node_point(node_corner(low, side, 7)))};
        const solid *blank = grid->work->blank;
        double distance = solid_near_distance_mm(blank, v3_mix(cell_mm.low, cell_mm.high, 0.5),
                                                 (side + 2) * grid->voxel_mm, NULL) /
                          grid->voxel_mm;
        if (fabs(distance) > 0.8661 * side + (distance < 0 ? FIELD_BAND : 0.1)) {
            return EMPTY_CELL;
        }
        double flatness =
            states_within(grid, low, side, side) >> CUBE_CUT & 1
                ? INFINITY
                : solid_flatness_mm(blank, cell_mm, most * grid->voxel_mm) / grid->voxel_mm;
        unsigned inside = 0;
        if (flatness <= most && blank_crosses_edges_once(work->reader, low, side, &inside)) {
            return cell_entry(flatness, inside);
        }
    }
    if (side == BRICK_SIDE) {
        work->corner = low;
        gather(work->reader, low, &work->nodes);
        return divide_samples(work, (node){0}, side, work->detail->thin.count > 0);
    }
    int32_t children[8];
    for (int child = 0; child < 8; child++) {
        children[child] = divide(work, node_corner(low, side / 2, child), side / 2);
    }
    return cells_add_children(&work->cells, children);
}

bool cells_divide(node_reader *reader, node corner, cell_tree *tree)
{
    divider work = {.grid = reader_grid(reader),
                    .reader = reader,
                    .detail = reader_detail(reader),
                    .cells = {.tree = tree}};
    int32_t root = divide(&work, corner, PATCH_SIDE);
    if (root != EMPTY_CELL && tree->count == 0) {
        return array_push(tree, root);
    }
    if (root != EMPTY_CELL) {
        tree->items[0] = root;
    }
    return !work.cells.failed;
}

branch forest_patch(const cell_forest *forest, node at, int side)
{
    const int *across = forest->across;
    const int place[3] = {at.i / side, at.j / side, at.k / side};
    if ((at.i | at.j | at.k) < 0 || place[0] >= across[0] || place[1] >= across[1] ||
        place[2] >= across[2]) {
        return (branch){NULL, EMPTY_CELL};
    }
    const cell_tree *tree =
        &forest->trees[((size_t)place[2] * across[1] + place[1]) * across[0] + place[0]];
    return (branch){tree->items, tree->count ? tree->items[0] : EMPTY_CELL};
}
