// The volume that has been cut from a field.
//
// Each node counts a share of material that falls across the voxel around the surface, which is
// exact for a plane at any angle. Two things are corrected here.
//
// Where two surfaces meet with nothing between them, as when a cut ends just at the blank's
// underside, the distance dips to 0 in air. Such a node has no neighbour in material, and its share
// is given back.
//
// Along a crease the shares err by about a tenth of a voxel's face, which matters where the cuts
// are as fine as the voxels. There the voxels on creases are cut again on a finer lattice, and
// so are those by a thin cut, of which the nodes may show nothing.
#include "stock/field/block_nodes.h"
#include "stock/field/cutter.h"
#include "stock/field/thin_cuts.h"

// Cuts are fine if they take less than this many voxels for each brick that they leave.
enum { FINE_CUT_VOXELS = 256 };

// Of more voxels on creases than this, an evenly spread sample stands for all.
enum { MOST_RECUT = 1 << 14 };

// A scratch takes less than this many, and is cut again more finely still if it is short.
enum { SCRATCH_VOXELS = 16, MOST_SCRATCH_BRICKS = 2 * MOST_RECUT, MOST_PARTS = 4 };

// A second difference of the distance above this marks a crease.
#define CREASE_VOXELS 0.02F

// Some nodes and their neighbours within the block.
static uint64_t with_neighbours(uint64_t nodes)
{
    const uint64_t low_x = block_face(0, false), low_y = block_face(1, false);
    return nodes | (nodes << 1 & ~low_x) | (nodes & ~low_x) >> 1 | (nodes << 4 & ~low_y) |
           (nodes & ~low_y) >> 4 | nodes << 16 | nodes >> 16;
}

static bool leaves_brick(node at, node next)
{
    return ((next.i ^ at.i) | (next.j ^ at.j) | (next.k ^ at.k)) & BRICK_SIDE;
}

// `cells` is the brick of `at`, or NULL if it has none.
static float neighbour_distance(const field *grid, const brick *cells, node at, node next)
{
    return !cells || leaves_brick(at, next) ? field_node(grid, next, NULL)
                                            : cells->distance[brick_index(next)];
}

static bool borders_material(const field *grid, const brick *cells, node at)
{
    for (int outside = 0; outside < 2; outside++) { // The brick's own nodes are quicker to read.
        for (int way = 0; way < 6; way++) {
            node next = node_step(at, 2 - way / 2, way & 1 ? 1 : -1);
            if (leaves_brick(at, next) == outside &&
                neighbour_distance(grid, cells, at, next) < 0) {
                return true;
            }
        }
    }
    return false;
}

static int32_t material_share(double distance)
{
    return (int32_t)((0.5 - clamp(distance, -0.5, 0.5)) * FULL_NODE);
}

typedef struct tally tally;
typedef int64_t brick_measure(const tally *sum, const brick *cells, node corner);

struct tally {
    const field *grid;
    brick_measure *measure;
    uint32_t stride; // One voxel on a crease in this many is cut again.
    int parts;       // Along each side of it, each of which is cut as a brick.
    thin_cuts thin;
    node_list by_thin;
    _Atomic int64_t total, bricks;
};

// A node just outside the blank may lie in a brick that no cut has changed, and yet have lost all
// the material beside it. Its share is given back by the first cut node that it borders.
static int32_t film_beyond(const field *grid, node cut, node at)
{
    float own = field_node(grid, at, NULL);
    bool is_film = own >= 0 && own < 0.5F;
    bool is_claimed = false;
    for (int way = 0; is_film && way < 6; way++) {
        node next = node_step(at, way / 2, way & 1 ? 1 : -1);
        uint32_t cut_by = 0;
        float distance = field_node(grid, next, &cut_by);
        is_film = distance >= 0;
        if (!is_claimed && cut_by && distance < 1) {
            is_claimed = true;
            is_film &= next.i == cut.i && next.j == cut.j && next.k == cut.k;
        }
    }
    return is_film ? material_share(own) : 0;
}

static int64_t film_beyond_face(const field *grid, const brick *cells, node corner, int axis,
                                bool high)
{
    int64_t film = 0;
    for (int block = 0; block < 8; block++) {
        if ((block >> axis & 1) != high || cells->least[block] >= 1) {
            continue;
        }
        uint64_t left = block_face(axis, high) & block_nodes_under(cells, block, 1) &
                        ~block_nodes_under(cells, block, 0);
        for (; left; left &= left - 1) {
            node at = block_node(cube_child(corner, BRICK_SIDE, block), __builtin_ctzll(left));
            if (cells->segment_ids[brick_index(at)]) {
                film += film_beyond(grid, at, node_step(at, axis, high ? 1 : -1));
            }
        }
    }
    return film;
}

static int64_t film_in_brick(const tally *sum, const brick *cells, node corner)
{
    uint64_t material[8];
    for (int block = 0; block < 8; block++) {
        material[block] = cells->least[block] < 0 ? block_nodes_under(cells, block, 0) : 0;
    }
    int64_t film = 0;
    for (int block = 0; block < 8; block++) {
        uint64_t left = cells->least[block] < 0.5F ? block_nodes_under(cells, block, 0.5F) &
                                                         ~with_neighbours(material[block])
                                                   : 0;
        for (int axis = 0; axis < 3; axis++) { // Neighbours in the brick's other blocks.
            bool high = block >> axis & 1;
            uint64_t facing = material[block ^ 1 << axis] & block_face(axis, high);
            left &= ~(high ? facing >> (3 << 2 * axis) : facing << (3 << 2 * axis));
        }
        for (; left; left &= left - 1) {
            node at = block_node(cube_child(corner, BRICK_SIDE, block), __builtin_ctzll(left));
            film += borders_material(sum->grid, cells, at)
                        ? 0
                        : material_share(cells->distance[brick_index(at)]);
        }
    }
    for (int way = 0; way < 6; way++) {
        node next = node_step(corner, way / 2, way & 1 ? BRICK_SIDE : -BRICK_SIDE);
        if (field_cube(sum->grid, next, BRICK_SIDE, NULL) == CUBE_UNTOUCHED) {
            film += film_beyond_face(sum->grid, cells, corner, way / 2, way & 1);
        }
    }
    return film;
}

// A film, with no material at any node around it, is no crease.
static bool is_on_crease(const field *grid, const brick *cells, node at)
{
    float own = cells->distance[brick_index(at)];
    bool bends = false;
    for (int axis = 0; !bends && axis < 3; axis++) {
        bends = fabsf(neighbour_distance(grid, cells, at, node_step(at, axis, -1)) - 2 * own +
                      neighbour_distance(grid, cells, at, node_step(at, axis, 1))) > CREASE_VOXELS;
    }
    for (int k = 0; bends && k < NODES_AROUND; k++) {
        if (neighbour_distance(grid, cells, at, node_around(at, k)) < 0) {
            return true;
        }
    }
    return false;
}

static int64_t cut_as_brick(const field *grid, const segment_id_set *cuts, vec3 corner_mm,
                            double fine_mm)
{
    brick fine;
    brick_from_solid(grid->work->blank, corner_mm, fine_mm, &fine);
    int64_t taken = 0;
    for (int k = 1; k < cuts->count; k++) {
        const tool_body *body = segment_body(grid, cuts->segment_ids[k] - 1);
        tilted_sweep path = field_sweep(grid, cuts->segment_ids[k] - 1);
        for (int part = 0; part < body->section_count; part++) {
            stroke own;
            stroke_make(&path, &body->sections[part], corner_mm, fine_mm, &own);
            cube_bounds over = {.cells = &fine};
            grid->cutter->kernels->bound_cubes(&own, BRICK_SIDE, &over, 1);
            taken += grid->cutter->kernels->cut_bricks(&own, 1, &over, 1);
        }
    }
    return taken;
}

// What the segments around a node took from its voxel, less what its share says they took.
static int64_t recut_voxel(const tally *sum, const brick *cells, node at)
{
    const field *grid = sum->grid;
    vec3 centre_mm = field_point_mm(grid, at.i, at.j, at.k);
    segment_id_set cuts;
    cuts.segment_ids[0] = 0; // The blank comes first.
    cuts.count = 1 + field_segments_near(grid, centre_mm, cuts.segment_ids + 1);
    for (int k = 0; sum->thin.count > 0 && k < NODES_AROUND; k++) {
        (void)segment_id_set_add_node(&cuts, grid, &sum->thin, node_around(at, k));
    }
    if (cuts.count == 1) {
        return 0;
    }
    int parts = sum->parts;
    double fine_mm = grid->voxel_mm / (BRICK_SIDE * parts);
    int64_t taken = 0;
    for (int k = 0; k < parts * parts * parts; k++) {
        node part = {k % parts, k / parts % parts, k / parts / parts};
        double middle = (BRICK_SIDE * parts - 1) / 2.0;
        vec3 back =
            v3_sub(v3(middle, middle, middle), v3_scale(v3(part.i, part.j, part.k), BRICK_SIDE));
        taken += cut_as_brick(grid, &cuts, v3_sub(centre_mm, v3_scale(back, fine_mm)), fine_mm);
    }
    double blank = field_surface_distance_mm(grid, 0, centre_mm, NULL) / grid->voxel_mm;
    float distance = neighbour_distance(grid, cells, at, at);
    int32_t left = distance < 0 || borders_material(grid, cells, at) ? material_share(distance) : 0;
    return taken / ((int64_t)BRICK_NODES * parts * parts * parts) - (material_share(blank) - left);
}

static bool is_chosen(node at, uint32_t stride)
{
    uint32_t hash =
        (uint32_t)at.i * 0x9e3779b1U + (uint32_t)at.j * 0x85ebca77U + (uint32_t)at.k * 0xc2b2ae3dU;
    return ((hash ^ hash >> 15) * 0x2c1b3c6dU >> 8) % stride == 0;
}

// With no stride yet, it counts the voxels on creases.
static int64_t creases_in_brick(const tally *sum, const brick *cells, node corner)
{
    int64_t total = 0;
    for (int block = 0; block < 8; block++) {
        for (uint64_t left = block_nodes_under(cells, block, cube_reach(2)) &
                             ~block_nodes_under(cells, block, -cube_reach(2));
             left; left &= left - 1) {
            int k = __builtin_ctzll(left);
            node at = block_node(cube_child(corner, BRICK_SIDE, block), k);
            if ((!sum->stride || is_chosen(at, sum->stride)) &&
                is_on_crease(sum->grid, cells, at)) {
                total += sum->stride ? sum->stride * recut_voxel(sum, cells, at) : 1;
            }
        }
    }
    return total;
}

// Whether it is near the surface, and left out by creases_in_brick.
static bool is_missed(const void *context, node at)
{
    const tally *sum = context;
    if (!is_chosen(at, sum->stride)) {
        return false;
    }
    const brick *cells = NULL;
    (void)field_cube(sum->grid, at, BRICK_SIDE, &cells);
    float distance = neighbour_distance(sum->grid, cells, at, at);
    return distance < cube_reach(2) && distance >= -cube_reach(2) &&
           !(cells && is_on_crease(sum->grid, cells, at));
}

static void recut_by_thin_cut(void *context, size_t index, int worker)
{
    (void)worker;
    tally *sum = context;
    atomic_fetch_add(&sum->total, sum->stride * recut_voxel(sum, NULL, sum->by_thin.items[index]));
}

static void measure_row(void *context, size_t row, int worker)
{
    (void)worker;
    tally *sum = context;
    const field *grid = sum->grid;
    size_t per_row = (size_t)grid->zones_across[0];
    int64_t total = 0;
    int64_t bricks = 0;
    for (size_t index = row * per_row; index < (row + 1) * per_row; index++) {
        const zone *area = grid->zones[index];
        for (int k = 0; area && area->bricks && k < ZONE_BRICKS; k++) {
            if (area->bricks[k]) {
                node corner = cube_child(zone_corner(grid, index), ZONE_SIDE, k >> 6);
                corner = cube_child(cube_child(corner, 32, k >> 3 & 7), 16, k & 7);
                total += sum->measure(sum, area->bricks[k], corner);
                bricks++;
            }
        }
    }
    atomic_fetch_add(&sum->total, total);
    atomic_fetch_add(&sum->bricks, bricks);
}

static int64_t measure_bricks(tally *sum, brick_measure *measure)
{
    const field *grid = sum->grid;
    sum->measure = measure;
    sum->total = 0;
    sum->bricks = 0;
    pool_run(grid->work->threads, (size_t)grid->zones_across[1] * (size_t)grid->zones_across[2],
             measure_row, sum);
    return sum->total;
}

static bool recut_fine_cuts(tally *sum, int64_t *taken)
{
    int64_t creases = measure_bricks(sum, creases_in_brick);
    bool ok = thin_cuts_find(sum->grid, &sum->thin);
    sum->stride = (uint32_t)(greater((double)creases, (double)sum->thin.count) / MOST_RECUT + 1);
    ok = ok && thin_cuts_list_nodes(&sum->thin, is_missed, sum, &sum->by_thin);
    bool is_scratch = sum->thin.count > 0 && *taken <= sum->bricks * SCRATCH_VOXELS * FULL_NODE;
    int64_t bricks = creases + (int64_t)sum->by_thin.count;
    for (sum->parts = 1;
         is_scratch && sum->parts < MOST_PARTS && (bricks *= 8) <= MOST_SCRATCH_BRICKS;) {
        sum->parts *= 2;
    }
    if (ok) {
        (void)measure_bricks(sum, creases_in_brick);
        pool_run(sum->grid->work->threads, sum->by_thin.count, recut_by_thin_cut, sum);
        *taken += sum->total;
    }
    array_free(&sum->thin);
    array_free(&sum->by_thin);
    return ok;
}

bool field_removed_mm3(stock *work, double *out)
{
    tally sum = {.grid = work->field};
    int64_t taken = measure_bricks(&sum, film_in_brick);
    for (size_t k = 0; k < work->removed.count; k++) {
        taken += atomic_load_explicit(&work->removed.items[k], memory_order_relaxed);
    }
    if (taken <= sum.bricks * FINE_CUT_VOXELS * FULL_NODE && !recut_fine_cuts(&sum, &taken)) {
        return false;
    }
    *out = greater((double)taken / FULL_NODE, 0) * pow(work->field->voxel_mm, 3);
    return true;
}
