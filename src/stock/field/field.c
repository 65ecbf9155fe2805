// The field model: laying out its lattice, and reading its nodes.
#include "base/isa.h"
#include "stock/field/cutter.h"
#include "stock/field/readers.h"
#include "stock/field/share_wide.h"

#include <string.h>

// Past this, merely walking the list of zones takes seconds.
static const double MOST_ZONES = 1 << 26, MOST_NODES_ACROSS = 1 << 20;

// The lattice is set off by odd amounts, so that no face at a round coordinate lies on its nodes.
static const double MARGIN_VOXELS[3] = {2.3819660, 2.4142136, 2.4494897};

// The plane leans as the distances do at the node that is nearest to the surface.
static void lean_floor(brick *cells, int block)
{
    const float *distance = cells->distance + (ptrdiff_t)block * BLOCK_NODES;
    wide nearest = splat(FIELD_BAND);
    for (int first = 0; first < BLOCK_NODES; first += WIDTH) {
        nearest = wide_lesser(nearest, wide_abs(load(distance + first)));
    }
    float least = lane_least(nearest);
    uint64_t nodes = 0;
    for (int first = 0; first < BLOCK_NODES; first += WIDTH) {
        nodes |= (uint64_t)mask_bits(wide_abs(load(distance + first)) <= least) << first;
    }
    int at = __builtin_ctzll(nodes | UINT64_C(1) << (BLOCK_NODES - 1));
    float slope[3];
    for (int axis = 0; axis < 3; axis++) {
        int low = (at >> 2 * axis & 3) < 3 ? at : at - (1 << 2 * axis);
        slope[axis] = distance[low + (1 << 2 * axis)] - distance[low];
        cells->floor[1 + axis][block] = slope[axis];
    }
    const quad along_x = (quad){-1.5F, -0.5F, 0.5F, 1.5F} * slope[0];
    quad floor = quad_of(2 * FIELD_BAND + 1);
#pragma GCC unroll 16
    for (int row = 0; row < BLOCK_NODES / 4; row++) {
        quad own;
        memcpy(&own, distance + (ptrdiff_t)4 * row, sizeof own);
        quad plane = along_x +
                     (((float)(row & 3) - 1.5F) * slope[1] + ((float)(row >> 2) - 1.5F) * slope[2]);
        floor = quad_lesser(floor, quad_choose(own < ALL_AIR, own - plane, quad_of(INFINITY)));
    }
    cells->floor[0][block] =
        lesser_float(lesser_float(floor[0], floor[1]), lesser_float(floor[2], floor[3]));
}

// A block's floor is level with its least distance, unless the surface passes through it.
static void brick_set_bounds(brick *cells)
{
    memset(cells->floor, 0, sizeof cells->floor);
    for (int block = 0; block < 8; block++) {
        const float *distance = cells->distance + (ptrdiff_t)block * BLOCK_NODES;
        wide least = load(distance);
        wide most = least;
        wide_share air = air_at(least);
        for (int first = WIDTH; first < BLOCK_NODES; first += WIDTH) {
            least = wide_lesser(least, load(distance + first));
            most = wide_greater(most, load(distance + first));
            air += air_at(load(distance + first));
        }
        cells->material[block] = block_material(air);
        cells->floor[0][block] = cells->least[block] = lane_least(least);
        if (cells->least[block] < ALL_AIR && lane_least(-most) < 1) {
            lean_floor(cells, block);
        }
    }
}

static bool begin(stock *work, kerf_error *error)
{
    static const field_kernels *const by_isa[] = {
        &field_kernels_baseline, ON_X86(&field_kernels_avx2, &field_kernels_avx512)};
    static const scene_kernels *const scenes_by_isa[] = {
        &scene_kernels_baseline, ON_X86(&scene_kernels_avx2, &scene_kernels_avx2)};
    isa instructions = ISA_BASELINE;
    if (!isa_choose(&instructions, error)) {
        return false;
    }
    field made = {.work = work, .voxel_mm = work->cell_mm};
    double zone_count = 1;
    for (int axis = 0; axis < 3; axis++) {
        double nodes =
            ceil(box3_size(work->bounds).at[axis] / made.voxel_mm + MARGIN_VOXELS[axis]) + 3;
        zone_count *= ceil(nodes / ZONE_SIDE);
        if (!(zone_count <= MOST_ZONES && nodes <= MOST_NODES_ACROSS)) {
            return fail(error, KERF_TOO_LARGE,
                        "voxels of %g mm are too many for this stock; use a coarser resolution",
                        made.voxel_mm);
        }
        made.origin_mm.at[axis] = work->bounds.low.at[axis] - MARGIN_VOXELS[axis] * made.voxel_mm;
        made.nodes[axis] = (int)nodes;
        made.zones_across[axis] = (int)ceil(nodes / ZONE_SIDE);
    }
    field *grid = malloc(sizeof *grid);
    made.zones = calloc((size_t)zone_count, sizeof(zone *));
    made.cutter = calloc(1, sizeof *made.cutter);
    cutting_scratch *scratch = calloc((size_t)pool_size(work->threads), sizeof *scratch);
    if (!grid || !made.zones || !made.cutter || !scratch) {
        free(grid);
        free(made.zones);
        free(made.cutter);
        free(scratch);
        return fail_memory(error);
    }
    made.cutter->kernels = by_isa[instructions];
    made.cutter->scenes = scenes_by_isa[instructions];
    made.cutter->scratch = scratch;
    slab_store_begin(&made.cutter->store, sizeof(brick));
    made.cutter->caster.work = work;
    for (int k = 0; k < BRICK_NODES; k++) {
        made.cutter->deep.distance[k] = -FIELD_BAND;
    }
    brick_set_bounds(&made.cutter->deep);
    *grid = made;
    work->field = grid;
    work->removed_unit_mm = work->cell_mm / FULL_NODE;
    // In plan, each column of nodes stands in a cell.
    work->origin_mm = field_point_mm(grid, -0.5, -0.5, 0);
    work->origin_mm.z = work->bounds.high.z;
    memcpy(work->cells, grid->nodes, sizeof work->cells);
    return true;
}

_Static_assert(sizeof(brick) % 64 == 0, "a brick fills whole cache lines");

void zone_free(zone *area, slab_store *store)
{
    for (int k = 0; store && area->bricks && k < ZONE_BRICKS; k++) {
        if (area->bricks[k]) {
            slab_store_give(store, area->bricks[k]);
        }
    }
    free(area->bricks);
    array_free(&area->visits);
    free(area);
}

static void end(stock *work)
{
    field *grid = work->field;
    if (!grid) {
        return;
    }
    size_t count = zone_index(grid, (const int[]){0, 0, grid->zones_across[2]});
    for (size_t index = 0; index < count; index++) {
        if (grid->zones[index]) {
            zone_free(grid->zones[index], NULL);
        }
    }
    for (int worker = 0; worker < pool_size(grid->work->threads); worker++) {
        array_free(&grid->cutter->scratch[worker].spares);
    }
    free(grid->cutter->scratch);
    slab_store_end(&grid->cutter->store);
    free(grid->cutter->blanks);
    caster_free(&grid->cutter->caster);
    array_free(&grid->cutter->busy_zones);
    array_free(&grid->cutter->queued);
    array_free(&grid->cutter->requests);
    array_free(&grid->cutter->outlines);
    free(grid->cutter);
    array_free(&grid->tilts);
    free(grid->zones);
    free(grid);
}

float blank_at_centre(const field *grid, node corner, int side, float most)
{
    double middle = 0.5 * (side - 1);
    vec3 centre_mm = field_point_mm(grid, corner.i + middle, corner.j + middle, corner.k + middle);
    return (
        float)(solid_near_distance_mm(grid->work->blank, centre_mm, most * grid->voxel_mm, NULL) /
               grid->voxel_mm);
}

void brick_from_blank(const field *grid, node corner, brick *out)
{
    brick_from_solid(grid->work->blank, field_point_mm(grid, corner.i, corner.j, corner.k),
                     grid->voxel_mm, out);
}

// Bricks that are clear of a box's two faces across an axis are alike all along it.
static node first_alike(const field *grid, node corner)
{
    if (!grid->work->blank_is_box) {
        return corner;
    }
    vec3 high = field_in_voxels(grid, grid->work->bounds.high);
    int at[3] = {corner.i, corner.j, corner.k};
    for (int axis = 0; axis < 3; axis++) {
        bool is_clear = at[axis] > 0 && at[axis] + BRICK_SIDE + FIELD_BAND < high.at[axis];
        at[axis] = is_clear ? BRICK_SIDE : at[axis];
    }
    return (node){at[0], at[1], at[2]};
}

const brick *brick_kept_from_blank(const field *grid, node corner, kept_blank *kept)
{
    corner = first_alike(grid, corner);
    if (!kept->is_used || memcmp(&kept->corner, &corner, sizeof corner) != 0) {
        kept->is_used = true;
        kept->corner = corner;
        brick_from_blank(grid, corner, &kept->cells);
    }
    return &kept->cells;
}

void brick_from_solid(const solid *body, vec3 corner_mm, double voxel_mm, brick *out)
{
    float rows[BRICK_NODES];
    solid_sample_cube(body, corner_mm, voxel_mm, FIELD_BAND, rows);
    for (int block = 0; block < 8; block++) {
        node low = cube_child((node){0}, BRICK_SIDE, block);
        const float *from = rows + (low.k * 64 + low.j * 8 + low.i);
        float *to = out->distance + (ptrdiff_t)block * BLOCK_NODES;
#pragma GCC unroll 16
        for (ptrdiff_t row = 0; row < 16; row++) {
            memcpy(to + 4 * row, from + (row >> 2) * 64 + (row & 3) * 8, 4 * sizeof(float));
        }
    }
    memset(out->segment_ids, 0, sizeof out->segment_ids);
    brick_set_bounds(out);
}

cube_state field_cube(const field *grid, node at, int side, const brick **found)
{
    const int place[3] = {at.i >> 6, at.j >> 6, at.k >> 6};
    if ((unsigned)place[0] >= (unsigned)grid->zones_across[0] ||
        (unsigned)place[1] >= (unsigned)grid->zones_across[1] ||
        (unsigned)place[2] >= (unsigned)grid->zones_across[2]) {
        return CUBE_AIR;
    }
    const zone *area = grid->zones[zone_index(grid, place)];
    if (!area) {
        return CUBE_UNTOUCHED;
    }
    if (side == ZONE_SIDE) {
        return area->cubes[0].air == UINT8_MAX ? CUBE_AIR
               : area->is_cut                  ? CUBE_CUT
                                               : CUBE_UNTOUCHED;
    }
    int number = 0;
    for (int shift = 5; 1 << shift >= side; shift--) {
        int child = (at.i >> shift & 1) | (at.j >> shift & 1) << 1 | (at.k >> shift & 1) << 2;
        if (!(area->cubes[number].cut >> child & 1)) {
            return area->cubes[number].air >> child & 1 ? CUBE_AIR : CUBE_UNTOUCHED;
        }
        number = 8 * number + 1 + child;
    }
    if (found && side == BRICK_SIDE) {
        *found = area->bricks[number - FIRST_BRICK_CUBE];
    }
    return CUBE_CUT;
}

float field_node(const field *grid, node at, uint32_t *cut_by)
{
    const brick *cells = NULL;
    cube_state state = field_cube(grid, at, BRICK_SIDE, &cells);
    if (cut_by) {
        *cut_by = cells ? cells->segment_ids[brick_index(at)] : 0;
    }
    if (state != CUBE_UNTOUCHED) {
        return cells ? cells->distance[brick_index(at)] : FIELD_BAND;
    }
    double distance_mm = solid_near_distance_mm(
        grid->work->blank, field_point_mm(grid, at.i, at.j, at.k), 2 * grid->voxel_mm, NULL);
    return (float)clamp(distance_mm / grid->voxel_mm, -FIELD_BAND, FIELD_BAND);
}

static segment_id top_segment_id(const stock *work, cell at)
{
    ray line;
    field_read_ray(work, grid_point_mm(work, at.i + 0.5, at.j + 0.5), &line);
    return line.count > 0 ? line.segment_ids[line.count - 1] : 0;
}

// For a square of surface one voxel wide: its bricks and mesh, and the dexels that take as long.
static const double FACE_BYTES = 160, FACE_COST = 8;

// Time and memory follow the faces that the tools leave.
static double cost_mm2(const workload *load)
{
    vec3 size = box3_size(load->bounds);
    double outside_mm2 = 2 * (size.x * size.y + size.y * size.z + size.z * size.x);
    double swept_mm2 = load->widest_mm > 0 ? 4 * load->path_mm * load->widest_mm : INFINITY;
    return FACE_COST * lesser(outside_mm2, swept_mm2);
}

static double needed_bytes(const workload *load, double resolution_mm, double wall_share)
{
    return FACE_BYTES * wall_share * cost_mm2(load) / FACE_COST / (resolution_mm * resolution_mm);
}

const stock_model field_model = {
    .name = "field",
    .takes_tilt = true,
    .loses_thin_walls = true,
    .most_batch_moves = 4096, // Queries empty its queue, which may therefore never fill.
    .needed_bytes = needed_bytes,
    .cost_mm2 = cost_mm2,
    .ops = &(const stock_ops){begin, end, field_add_posed, field_cut, field_overlap, field_lift_mm,
                              field_removed_mm3, field_mesh, field_loose_islands, field_read_ray,
                              top_segment_id, field_find_piece, field_snapshot, &field_undo,
                              field_chunk_grid, field_mesh_chunks},
};
