// Divides all patches into cells, then meshes them on all threads and joins them in a fixed order.
#include "stock/field/cutter.h"

#include "stock/field/mesh_parts.h"
#include "stock/surface/join.h"

// How far the mesh may lie from the true surface, by the estimates of its steps.
static const double TOLERANCE_VOXELS = 0.075;

// The share of the time that dividing takes, roughly.
static const double DIVIDING_SHARE = 0.3;

typedef struct meshing {
    const field *grid;
    mesh_detail detail;
    cell_forest forest;
    size_t count;
    bool *is_wanted;      // Those that need a tree; NULL for all.
    ARRAY(size_t) filled; // The patches that have surface in them.
    surface *parts;       // For each of those,
    seam_names *seams;    // as are these, if the parts are to be joined.
    patch_mesher *by_worker;
    float tolerance_mm;
    progress watcher;
    atomic_bool cancelled, failed;
} meshing;

// If a voxel counts as `steps`.
static node patch_corner(const meshing *all, size_t index, int steps)
{
    const int *across = all->forest.across;
    int side = PATCH_SIDE * steps;
    size_t row = index / (size_t)across[0];
    return (node){(int)(index % (size_t)across[0]) * side, (int)(row % (size_t)across[1]) * side,
                  (int)(row / (size_t)across[1]) * side};
}

// NULL if the work is to stop.
static patch_mesher *mesher_of(meshing *all, int worker, double fraction)
{
    if (worker == 0 && !all->cancelled &&
        !progress_report(all->watcher, "meshing", fraction, NULL)) {
        all->cancelled = true;
    }
    patch_mesher *work = &all->by_worker[worker];
    work->grid = all->grid;
    work->forest = &all->forest;
    work->steps = all->detail.steps;
    if (!work->reader && !(work->reader = reader_new(all->grid, &all->detail))) {
        all->failed = true;
    }
    return all->cancelled || all->failed ? NULL : work;
}

static void divide_patch(void *context, size_t index, int worker)
{
    meshing *all = context;
    patch_mesher *work =
        mesher_of(all, worker, DIVIDING_SHARE * (double)index / (double)all->count);
    if (work && (!all->is_wanted || all->is_wanted[index]) &&
        !cells_divide(work->reader, patch_corner(all, index, 1), &all->forest.trees[index])) {
        all->failed = true;
    }
}

// A face is outlined as finely as the cube beyond it is divided.
static void outline_face(patch_mesher *work, branch beyond, node low, int side, int face)
{
    int axis_bit = 1 << face / 2;
    if (beyond.entry < 0) {
        outline_square(work, low, side, face,
                       cell_inside(beyond.entry) >> (face & 1 ? 0 : axis_bit));
    }
    for (int child = 0; beyond.entry > 0 && child < 8; child++) {
        if (!(child & axis_bit)) {
            outline_face(work, branch_child(beyond, face & 1 ? child : child | axis_bit),
                         node_corner(low, side / 2, child), side / 2, face);
        }
    }
}

static void mesh_cell(patch_mesher *work, int32_t entry, const branch beyond[6], node low, int side)
{
    unsigned inside =
        side < work->steps ? fine_corners_inside(work, low, side, UINT8_MAX) : cell_inside(entry);
    if (side < work->steps && (inside == 0 || inside == UINT8_MAX)) {
        return;
    }
    for (int face = 0; face < 6; face++) {
        node square = node_step(low, face / 2, (face & 1) * side);
        if (beyond[face].entry > 0) {
            outline_face(work, beyond[face], square, side, face);
        } else if (beyond[face].entry < 0) {
            outline_square(work, square, side, face, inside >> ((face & 1) << face / 2));
        }
    }
    fill_cell(work, low, side, cell_flatness(entry));
}

// `beyond` has what lies across each face.
static void mesh_cube(patch_mesher *work, branch own, const branch beyond[6], node low, int side)
{
    if (own.entry < 0 && !work->mesh.failed) {
        mesh_cell(work, own.entry, beyond, low, side);
    }
    for (int child = 0; own.entry > 0 && child < 8; child++) {
        branch inner = branch_child(own, child);
        if (inner.entry == EMPTY_CELL) {
            continue;
        }
        branch around[6];
        for (int face = 0; face < 6; face++) {
            bool leaves = (child >> face / 2 & 1) == (face & 1);
            around[face] = branch_child(leaves ? beyond[face] : own, child ^ 1 << face / 2);
        }
        mesh_cube(work, inner, around, node_corner(low, side / 2, child), side / 2);
    }
}

static void mesh_patch(void *context, size_t part, int worker)
{
    meshing *all = context;
    double share = (double)part / (double)all->filled.count;
    patch_mesher *work = mesher_of(all, worker, DIVIDING_SHARE + (1 - DIVIDING_SHARE) * share);
    if (!work) {
        all->parts[part].failed = true;
        return;
    }
    node corner = patch_corner(all, all->filled.items[part], work->steps);
    int side = PATCH_SIDE * work->steps;
    branch beyond[6];
    for (int face = 0; face < 6; face++) {
        beyond[face] =
            forest_patch(&all->forest, node_step(corner, face / 2, face & 1 ? side : -side), side);
    }
    outline_begin_patch(work, corner);
    mesh_cube(work, forest_patch(&all->forest, corner, side), beyond, corner, side);
    work->mesh.failed |= all->seams && !array_copy(&all->seams[part], &work->seams);
    surface_decimate(&work->mesh, all->tolerance_mm, KEEP_SEAMS);
    surface_move(&work->mesh, &all->parts[part]);
}

static void seam_key(const void *context, size_t part, uint32_t seam, uint32_t key[3])
{
    const meshing *all = context;
    outline_seam_key(patch_corner(all, all->filled.items[part], all->detail.steps),
                     all->seams[part].items[seam - 1], key);
}

static bool mesh_patches(meshing *all)
{
    pool *threads = all->grid->work->threads;
    pool_run(threads, all->count, divide_patch, all);
    for (size_t index = 0; index < all->count; index++) {
        if (all->forest.trees[index].count && !array_push(&all->filled, index)) {
            return false;
        }
    }
    if (all->failed || all->cancelled ||
        !(all->seams = calloc(all->filled.count + 1, sizeof *all->seams)) ||
        !(all->parts = calloc(all->filled.count + 1, sizeof *all->parts))) {
        return false;
    }
    pool_run(threads, all->filled.count, mesh_patch, all);
    return true;
}

static void free_scratch(meshing *all)
{
    for (size_t index = 0; all->forest.trees && index < all->count; index++) {
        free(all->forest.trees[index].items);
    }
    for (int worker = 0; all->by_worker && worker < pool_size(all->grid->work->threads); worker++) {
        patch_mesher *work = &all->by_worker[worker];
        free(work->reader);
        surface_free(&work->mesh);
        array_free(&work->seams);
        array_free(&work->points);
        array_free(&work->runs);
        array_free(&work->starts);
        array_free(&work->loop);
        array_free(&work->touches);
    }
    free(all->forest.trees);
    free(all->by_worker);
    array_free(&all->detail.thin);
}

// In a closed mesh each edge is met once each way, so these terms cancel.
static bool is_closed(const kerf_mesh *mesh)
{
    uint64_t sum = 0;
    for (size_t t = 0; t < mesh->triangle_count; t++) {
        for (int k = 0; k < 3; k++) {
            uint64_t from = mesh->triangles[t][k] + 1;
            uint64_t to = mesh->triangles[t][(k + 1) % 3] + 1;
            sum += from * to * (from * from - to * to);
        }
    }
    return sum == 0;
}

// A patch's faces are outlined as its neighbours are divided, so a cut reaches those too.
chunk_grid field_chunk_grid(const stock *work)
{
    const field *grid = work->field;
    double side_mm = PATCH_SIDE * grid->voxel_mm;
    chunk_grid out = {grid->origin_mm, v3(side_mm, side_mm, side_mm),
                      .margin_mm = side_mm + 4 * grid->voxel_mm};
    for (int axis = 0; axis < 3; axis++) {
        out.across[axis] = (grid->nodes[axis] + PATCH_SIDE - 1) / PATCH_SIDE;
    }
    return out;
}

static bool begin_meshing(const stock *work, meshing *all)
{
    chunk_grid patches = field_chunk_grid(work);
    all->grid = work->field;
    all->tolerance_mm = (float)(TOLERANCE_VOXELS * all->detail.strictness * all->grid->voxel_mm);
    all->count = 1;
    for (int axis = 0; axis < 3; axis++) {
        all->forest.across[axis] = patches.across[axis];
        all->count *= (size_t)all->forest.across[axis];
    }
    all->forest.trees = calloc(all->count, sizeof *all->forest.trees);
    all->by_worker = calloc((size_t)pool_size(work->threads), sizeof *all->by_worker);
    return all->forest.trees && all->by_worker;
}

static void want_with_neighbours(meshing *all, size_t index)
{
    size_t stride = 1;
    for (int axis = 0; axis < 3; stride *= (size_t)all->forest.across[axis++]) {
        size_t place = index / stride % (size_t)all->forest.across[axis];
        all->is_wanted[place > 0 ? index - stride : index] = true;
        all->is_wanted[place + 1 < (size_t)all->forest.across[axis] ? index + stride : index] =
            true;
    }
    all->is_wanted[index] = true;
}

bool field_mesh_chunks(const stock *work, const uint32_t *numbers, size_t count, surface *out)
{
    meshing all = {.detail = PLAIN_DETAIL, .parts = out};
    bool ok = begin_meshing(work, &all) && (all.is_wanted = calloc(all.count, sizeof(bool)));
    for (size_t k = 0; ok && k < count; k++) {
        want_with_neighbours(&all, numbers[k]);
        ok = array_push(&all.filled, numbers[k]);
    }
    if (ok) {
        pool_run(work->threads, all.count, divide_patch, &all);
        pool_run(work->threads, count, mesh_patch, &all);
    }
    free_scratch(&all);
    free(all.is_wanted);
    array_free(&all.filled);
    return ok && !all.failed;
}

static kerf_mesh *mesh_in_detail(const stock *work, mesh_detail detail, progress watcher,
                                 kerf_error *error)
{
    meshing all = {.detail = detail, .watcher = watcher};
    bool ok = begin_meshing(work, &all) &&
              (detail.steps == 1 || thin_cuts_find(work->field, &all.detail.thin)) &&
              mesh_patches(&all);
    free_scratch(&all);
    kerf_mesh *mesh =
        ok ? surfaces_join(all.parts, all.filled.count, seam_key, &all, all.tolerance_mm) : NULL;
    for (size_t part = 0; all.seams && part < all.filled.count; part++) {
        array_free(&all.seams[part]);
    }
    free(all.seams);
    free(all.parts);
    array_free(&all.filled);
    if (!mesh) {
        (void)(all.cancelled ? fail(error, KERF_CANCELLED, "cancelled") : fail_memory(error));
    } else if (!is_closed(mesh)) {
        error_set(error, KERF_BAD_VALUE,
                  "the solid's distance changes faster than a point moves, so its surface cannot "
                  "be followed; scale the distance function down");
        kerf_mesh_free(mesh);
        return NULL;
    }
    return mesh;
}

kerf_mesh *field_mesh(const stock *work, progress watcher, kerf_error *error)
{
    return mesh_in_detail(work, PLAIN_DETAIL, watcher, error);
}

kerf_mesh *field_sharp_mesh(const stock *work, progress watcher, kerf_error *error)
{
    return mesh_in_detail(work, detail_sharp(work->field), watcher, error);
}

bool field_mesh_is_sharp(const stock *work)
{
    mesh_detail detail = detail_sharp(work->field);
    return detail.steps == 1 && detail.strictness == 1;
}
