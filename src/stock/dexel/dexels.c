// The dexel model: laying out its grid, and sharing out segments among regions and threads.
#include "stock/dexel/kernels.h"

#include <string.h>

// Past this, merely walking the grid takes minutes.
static const double MOST_CELLS = 4e9;

// The grid is set off by odd amounts, so that no wall at a round coordinate lies on a ray.
static const double MARGIN_CELLS[2] = {1.1381966, 1.1127017};

// An observer keeps notes on each visit until the batch ends, so its visits count for more.
enum { WATCHED_WEIGHT = 32 };

static double cells_along(box3 bounds, int axis, double resolution_mm)
{
    return ceil(box3_size(bounds).at[axis] / resolution_mm + MARGIN_CELLS[axis]) + 1;
}

static double needed_bytes(const workload *load, double resolution_mm, double wall_share)
{
    const double region_cells = REGION_CELLS * REGION_CELLS;
    const double cut_cell_bytes = (double)sizeof(tile) / (TILE_CELLS * TILE_CELLS);
    // Fine rays, their table and the mesh while it is built, for a wall one cell long.
    const double wall_cell_bytes = 2 * sizeof(bundle) + sizeof(fine_cells) / 3.0 + 200;
    const double mesh_cell_bytes = 2;
    double cells =
        cells_along(load->bounds, 0, resolution_mm) * cells_along(load->bounds, 1, resolution_mm);
    double swath_mm = load->widest_mm + TILE_CELLS * resolution_mm;
    double cut_cells = lesser(cells, load->path_mm * swath_mm / (resolution_mm * resolution_mm));
    double wall_cells = lesser(cells / 16, load->path_mm * wall_share / resolution_mm);
    return cells > MOST_CELLS ? INFINITY
                              : cells * (sizeof(region) / region_cells + mesh_cell_bytes) +
                                    cut_cells * cut_cell_bytes + wall_cells * wall_cell_bytes;
}

static double cost_mm2(const workload *load)
{
    return box3_size(load->bounds).x * box3_size(load->bounds).y;
}

static void place_rays(dexels *grid, float cell_mm)
{
    for (int block = 0; block < REGION_CELLS / BLOCK_CELLS; block++) {
        int first = block * BLOCK_CELLS - REGION_CELLS / 2;
        for (int lane = 0; lane < LANES; lane++) {
            cell at = child_corner((cell){first, first}, lane, 1);
            grid->columns_mm[block][lane] = ((float)at.i + 0.5F) * cell_mm;
            grid->rows_mm[block][lane] = ((float)at.j + 0.5F) * cell_mm;
        }
    }
}

static bool begin(stock *work, kerf_error *error)
{
    double columns = cells_along(work->bounds, 0, work->cell_mm);
    double rows = cells_along(work->bounds, 1, work->cell_mm);
    if (!(columns * rows <= MOST_CELLS && greater(columns, rows) < 1 << 23)) {
        return fail(error, KERF_TOO_LARGE,
                    "a grid of %.0f by %.0f cells is too large; use a coarser resolution", columns,
                    rows);
    }
    const int across[2] = {(int)ceil(columns / REGION_CELLS), (int)ceil(rows / REGION_CELLS)};
    work->dexels = calloc(1, sizeof(dexels) + (size_t)across[0] * across[1] * sizeof(region));
    if (!work->dexels) {
        return fail_memory(error);
    }
    slab_store_begin(&work->dexels->tile_store, sizeof(tile));
    place_rays(work->dexels, (float)work->cell_mm);
    for (int axis = 0; axis < 2; axis++) {
        work->origin_mm.at[axis] = work->bounds.low.at[axis] - MARGIN_CELLS[axis] * work->cell_mm;
        work->cells[axis] = (int)(axis ? rows : columns);
        work->dexels->regions_across[axis] = across[axis];
    }
    work->removed_unit_mm = REMOVED_UNIT_MM;
    return true;
}

static void end(stock *work)
{
    if (!work->dexels) {
        return;
    }
    for (size_t k = 0; k < region_count(work); k++) {
        region *area = &work->dexels->regions[k];
        for (int index = 0; index < LANES; index++) {
            tile_free(area->tiles[index]);
        }
        array_free(&area->segment_ids);
    }
    array_free(&work->dexels->busy_regions);
    slab_store_end(&work->dexels->tile_store);
    free(work->dexels);
}

static bool queue_visit(stock *work, size_t index, segment_id cut_by)
{
    region *area = &work->dexels->regions[index];
    if (area->segment_ids.count == area->segments_cut &&
        !array_push(&work->dexels->busy_regions, (uint32_t)index)) {
        return false;
    }
    work->queued_visits += cut_by & WATCHED ? WATCHED_WEIGHT : 1;
    return array_push(&area->segment_ids, cut_by);
}

// Queues a segment in each region that comes within `reach_mm` of its path.
static bool queue_visits(stock *work, const segment *next, double reach_mm, segment_id cut_by)
{
    double per_mm = 1 / (REGION_CELLS * work->cell_mm);
    vec3 from = v3_scale(v3_sub(next->from_mm, work->origin_mm), per_mm);
    vec3 to = v3_scale(v3_sub(next->to_mm, work->origin_mm), per_mm);
    double reach = reach_mm * per_mm;
    const int *across = work->dexels->regions_across;
    int end_row = (int)clamp(greater(from.y, to.y) + reach + 1, 0, across[1]);
    for (int row = (int)clamp(lesser(from.y, to.y) - reach, 0, across[1]); row < end_row; row++) {
        double left = from.x;
        double right = to.x;
        if (fabs(to.y - from.y) > 1) { // Only the stretch that passes this row matters.
            left = from.x + (to.x - from.x) * clamp((row - reach - from.y) / (to.y - from.y), 0, 1);
            right = from.x +
                    (to.x - from.x) * clamp((row + 1 + reach - from.y) / (to.y - from.y), 0, 1);
        }
        int end_column = (int)clamp(greater(left, right) + reach + 1, 0, across[0]);
        for (int column = (int)clamp(lesser(left, right) - reach, 0, across[0]);
             column < end_column; column++) {
            if (!queue_visit(work, (size_t)row * across[0] + column, cut_by)) {
                return false;
            }
        }
    }
    return true;
}

static bool add_posed(stock *work, const posed_segment *posed, double watch_mm, kerf_error *error)
{
    const segment *next = &posed->path;
    if (next->tool == NO_TOOL) {
        vec3 gap = v3_max(v3_sub(work->bounds.low, v3_max(next->from_mm, next->to_mm)),
                          v3_sub(v3_min(next->from_mm, next->to_mm), work->bounds.high));
        if (watch_mm <= 0 || greater(gap.x, gap.y) >= watch_mm) {
            return true;
        }
    }
    if (!stock_record(work, next, error)) {
        return false;
    }
    bool cuts = next->tool != NO_TOOL && lesser(next->from_mm.z, next->to_mm.z) < work->origin_mm.z;
    double reach_mm = greater(cuts ? work->tools.items[next->tool].radius_mm : 0, watch_mm);
    segment_id entry = (segment_id)work->segments.count | (watch_mm > 0 ? WATCHED : 0);
    return reach_mm == 0 || queue_visits(work, next, reach_mm, entry) || fail_memory(error);
}

typedef struct batch {
    stock *work;
    spare_rays *spares; // For each worker.
    atomic_bool failed;
} batch;

// A helix would otherwise give fine rays to the front of every chord, and take them away at the
// next.
static void find_recut(cut *task, const segment *own)
{
    enum { CHORDS_AHEAD = 6 };
    const stock *work = task->view.work;
    const segment *later = own;
    while (later < own + CHORDS_AHEAD && later + 1 < work->segments.items + work->segments.count &&
           later[1].move == own->move && later[1].tool == own->tool &&
           later[1].to_mm.z < later->to_mm.z - LEAST_SPAN_MM) {
        later++;
    }
    bool recuts = later > own && own->to_mm.z < own->from_mm.z && !task->body->undercuts;
    task->recut_x_mm = (float)(later->to_mm.x - task->view.centre_mm.x);
    task->recut_y_mm = (float)(later->to_mm.y - task->view.centre_mm.y);
    task->recut_radius_mm = recuts ? task->body->flat_mm : 0;
}

static void add_removed(stock *work, segment_id cut_by, const float removed_mm[LANES])
{
    float quarters[4];
    for (int k = 0; k < 4; k++) {
        quarters[k] =
            (removed_mm[k] + removed_mm[k + 4]) + (removed_mm[k + 8] + removed_mm[k + 12]);
    }
    float sum_mm = (quarters[0] + quarters[2]) + (quarters[1] + quarters[3]);
    assert(cut_by <= work->removed.count);
    if (sum_mm > 0) {
        // Integers add to the same total in any order.
        atomic_fetch_add_explicit(&work->removed.items[cut_by - 1],
                                  (int64_t)(sum_mm / REMOVED_UNIT_MM), memory_order_relaxed);
    }
}

static inline bool runs_on(const segment *last, const segment *next)
{
    return last->tool == next->tool && last->to_mm.x == next->from_mm.x &&
           last->to_mm.y == next->from_mm.y && last->to_mm.z == next->from_mm.z;
}

static const segment *begin_segment(cut *task, segment_id cut_by)
{
    const stock *work = task->view.work;
    const segment *next = &work->segments.items[cut_by - 1];
    task->cut_by = cut_by;
    task->body = next->tool == NO_TOOL ? NULL : &work->tools.items[next->tool];
    task->runs_on = cut_by > 1 && runs_on(next - 1, next);
    return next;
}

// `removed_mm` is what a chain has already removed for it, or NULL.
static void cut_segment(stock *work, cut *task, segment_id cut_by, const float *removed_mm)
{
    static const float nothing[LANES];
    const segment *next = begin_segment(task, cut_by);
    if (task->body) {
        task->path = cut_path(task, next);
        find_recut(task, next);
        memcpy(task->removed_mm, removed_mm ? removed_mm : nothing, sizeof task->removed_mm);
        work->kernel->cut_region(task);
        add_removed(work, cut_by, task->removed_mm);
    }
}

// How many of the region's next segments could make a chain.
static int count_links(const cut *task, const segment *first)
{
    if (!task->body || !task->runs_on || !is_plain_ball(task->body)) {
        return 1;
    }
    const segment_id *entries = task->view.area->segment_ids.items + task->view.segments_done;
    size_t most = task->view.area->segment_ids.count - task->view.segments_done;
    size_t count = 1;
    while (count < most && count < LANES && (entries[count] & ~WATCHED) == task->cut_by + count &&
           runs_on(&first[count - 1], &first[count])) {
        count++;
    }
    return (int)count;
}

// Cuts the region's next segment. Unless it goes `alone`, so do those of its chain that come before
// a watched one. The chain's plan outlasts that, since what is shown is only read.
static void cut_next_segments(stock *work, cut *task, chain *run, bool alone)
{
    const segment_id *entries = task->view.area->segment_ids.items + task->view.segments_done;
    segment_id cut_by = entries[0] & ~WATCHED;
    if (run->done == run->count) {
        run->done = 0;
        run->count = count_links(task, begin_segment(task, cut_by));
        run->is_planned = run->count > 1 && work->kernel->plan_chain(task, run);
    }
    int first = run->done;
    int count = 1;
    while (!alone && first + count < run->count && !(entries[count] & WATCHED)) {
        count++;
    }
    unsigned touching = run->is_planned ? run->touching & ((1U << count) - 1) << first : 0;
    if (touching) {
        work->kernel->cut_links(task, run, touching);
    }
    if (run->is_planned && !run->left_tiles) {
        while (touching) {
            int j = next_lane(&touching);
            add_removed(work, cut_by + (segment_id)(j - first), run->removed_mm[j]);
        }
    } else {
        task->rest_of = run->is_planned ? run : NULL;
        for (int j = 0; j < count && !task->view.failed; j++) {
            cut_segment(work, task, cut_by + (segment_id)j,
                        touching ? run->removed_mm[first + j] : NULL);
        }
    }
    run->done += count;
    task->view.segments_done += (size_t)count;
}

// A watched segment is shown before it cuts. If it descends and was searched, it is shown again
// after, since the shank and holder then meet what the flutes leave.
static void cut_queued_segments(void *context, size_t busy_index, int worker)
{
    batch *all = context;
    stock *work = all->work;
    size_t index = work->dexels->busy_regions.items[busy_index];
    region *area = &work->dexels->regions[index];
    cell corner = region_corner(work, index);
    vec3 centre_mm =
        grid_point_mm(work, corner.i + 0.5 * REGION_CELLS, corner.j + 0.5 * REGION_CELLS);
    probe scratch = {0};
    cut task = {.view = {work, area, corner, centre_mm, area->segments_cut, .scratch = &scratch},
                .spares = all->spares[worker]};
    region_view *view = &task.view;
    const basis upright = {v3(1, 0, 0), v3(0, 1, 0), UPRIGHT};
    stock_view seen = {work, .path.frames = {upright, upright}, .worker = worker, .region = view};
    if (!area->open) {
        region_open(work, area, corner);
    }
    chain run;
    run.count = run.done = 0;
    while (view->segments_done < area->segment_ids.count && !view->failed) {
        segment_id entry = area->segment_ids.items[view->segments_done];
        view->searched = false;
        if (entry & WATCHED) {
            seen.segment_index = (entry & ~WATCHED) - 1;
            seen.next = &work->segments.items[seen.segment_index];
            seen.path.tips_mm[0] = seen.next->from_mm;
            seen.path.tips_mm[1] = seen.next->to_mm;
            seen.after_cut = false;
            work->look(work->look_context, &seen);
        }
        bool is_shown_again = view->searched && seen.next->to_mm.z < seen.next->from_mm.z;
        cut_next_segments(work, &task, &run, is_shown_again);
        if (is_shown_again) {
            seen.after_cut = true;
            work->look(work->look_context, &seen);
        }
    }
    area->segments_cut = area->segment_ids.count;
    if (view->failed || scratch.failed) {
        atomic_store(&all->failed, true);
    }
    probe_free(&scratch);
    all->spares[worker] = task.spares;
}

void forget_volumes_around(stock *work, cell corner)
{
    for (int k = 0; k < 9; k++) {
        region *area = region_at(work, (cell){corner.i + (k % 3 - 1) * REGION_CELLS,
                                              corner.j + (k / 3 - 1) * REGION_CELLS});
        if (area) {
            area->measured = false;
        }
    }
}

static bool cut_queue(stock *work)
{
    batch all = {work, calloc((size_t)pool_size(work->threads), sizeof *all.spares), false};
    dexels *grid = work->dexels;
    if (!all.spares ||
        !stock_save_places(work, grid->busy_regions.items, grid->busy_regions.count)) {
        free(all.spares);
        return false;
    }
    pool_run(work->threads, grid->busy_regions.count, cut_queued_segments, &all);
    for (int worker = 0; worker < pool_size(work->threads); worker++) {
        spare_rays_free(&all.spares[worker]);
    }
    free(all.spares);
    for (size_t i = 0; i < grid->busy_regions.count; i++) {
        forget_volumes_around(work, region_corner(work, grid->busy_regions.items[i]));
    }
    grid->busy_regions.count = 0;
    return !all.failed;
}

static void ray_near(const stock *work, vec3 point_mm, ray *out)
{
    grid_read_ray(work, grid_cell_of(work, point_mm), out);
}

static segment_id top_segment_id(const stock *work, cell at)
{
    const tile *patch = tile_at(work, at);
    return patch ? patch->blocks[child_index(at, BLOCK_CELLS)].top.segment_ids[child_index(at, 1)]
                 : 0;
}

const stock_model dexel_model = {
    .name = "dexel",
    .most_batch_moves = SIZE_MAX,
    .needed_bytes = needed_bytes,
    .cost_mm2 = cost_mm2,
    .ops = &(const stock_ops){begin, end, add_posed, cut_queue, dexel_overlap, dexel_lift_mm,
                              dexel_removed_mm3, dexel_mesh, dexel_loose_islands, ray_near,
                              top_segment_id, dexel_find_piece, dexel_snapshot, &dexel_undo,
                              dexel_chunk_grid, dexel_mesh_chunks},
};
