// Cuts queued segments out of a field. Threads own zones and take their segments in order.
#include "base/vector.h"
#include "stock/field/cutter.h"

#include <string.h>

_Static_assert(LISTED_CUBES <= 32, "each listed brick has a bit");

// Fewer visits than this take less time than waking the other threads.
enum { MOST_SPARES = 256, FEW_VISITS = 8 };

bool field_queue_visit(field *grid, size_t zone_index, uint32_t visit)
{
    if (!grid->zones[zone_index] && !(grid->zones[zone_index] = calloc(1, sizeof(zone)))) {
        return false;
    }
    zone *area = grid->zones[zone_index];
    size_t waiting = area->visits.count;
    if (waiting > 0 && area->visits.items[waiting - 1] == visit) {
        return true;
    }
    grid->work->queued_visits++;
    return (waiting > 0 || array_push(&grid->cutter->busy_zones, (uint32_t)zone_index)) &&
           array_push(&area->visits, visit);
}

static bool queue_segment(void *context, size_t index)
{
    field *grid = context;
    return field_queue_visit(grid, index, (uint32_t)grid->tilts.count - 1);
}

// Queues the stock's last segment.
static bool queue_last(field *grid, const tilted_sweep *path, queued_segment plan)
{
    const tool_body *body = segment_body(grid, grid->tilts.count - 1);
    bool ok = array_push(&grid->cutter->queued, plan);
    grid->cutter->last = plan;
    for (int k = 0; ok && plan.before.new_depth_mm > 0 && k < body->section_count; k++) {
        ok = field_each_zone_near(grid, path, &body->sections[k], queue_segment, grid);
    }
    return ok;
}

bool field_cut_front(field *grid)
{
    queued_segment whole = grid->cutter->last;
    whole.leaves_front = false;
    tilted_sweep path = field_sweep(grid, grid->tilts.count - 1);
    return queue_last(grid, &path, whole) && stock_cut(grid->work, NULL);
}

// The observer is shown the whole field at once, before the segment is queued.
bool field_add_posed(stock *work, const posed_segment *next, double watch_mm, kerf_error *error)
{
    field *grid = work->field;
    bool cuts = next->path.tool != NO_TOOL;
    stock_view view = {work, &next->path, .segment_index = work->segments.count,
                       .path = field_sweep_of(next)};
    retrace before = {.new_depth_mm = INFINITY};
    if (cuts) {
        before = field_find_retrace(grid, &view.path, next->path.tool);
        view.is_retraced = before.new_depth_mm <= 0;
    }
    if (watch_mm != UNWATCHED) {
        work->look(work->look_context, &view);
    }
    if (view.failed || !cuts) {
        return !view.failed || fail_memory(error);
    }
    if (!stock_record(work, &next->path, error)) {
        return false;
    }
    queued_segment plan = {before, .leaves_front = next->goes_on && !view.is_retraced,
                           .takes_front = grid->cutter->last.leaves_front};
    if (!field_add_sweep(grid, next, &view.path) || !queue_last(grid, &view.path, plan)) {
        return fail_memory(error);
    }
    // They are cut while their sweeps are still in the processor's cache.
    return grid->cutter->queued.count < RECENT_SWEEPS || stock_cut(work, error);
}

// One tool section of one segment in one zone.
typedef struct zone_cut {
    const field *grid;
    const field_kernels *kernels;
    zone *area;
    node corner;
    cutting_scratch *scratch;
    stroke path;
    uint32_t cut_by;
    int64_t taken;
    bool failed;
} zone_cut;

cube *zone_classified_cube(const field *grid, zone *area, int number, node corner, int side)
{
    cube *parent = &area->cubes[number];
    if (parent->classified) {
        return parent;
    }
    parent->classified = true;
    if (number > 0 && area->cubes[(number - 1) / 8].deep >> (number - 1) % 8 & 1) {
        parent->deep = UINT8_MAX;
        return parent;
    }
    float far = cube_reach(side / 2) + FIELD_BAND;
    for (int child = 0; child < 8; child++) {
        float distance = blank_at_centre(grid, cube_child(corner, side, child), side / 2, far + 1);
        parent->air |= (uint8_t)((distance >= far) << child);
        parent->deep |= (uint8_t)((distance <= -far) << child);
    }
    return parent;
}

static cube *classified_cube(zone_cut *task, int number, node corner, int side)
{
    cube *parent = &task->area->cubes[number];
    return parent->classified ? parent
                              : zone_classified_cube(task->grid, task->area, number,
                                                     node_add(task->corner, corner), side);
}

static const brick *untouched_brick(const zone_cut *task, node corner, bool is_deep)
{
    return is_deep ? &task->grid->cutter->deep
                   : brick_kept_from_blank(task->grid, node_add(task->corner, corner),
                                           &task->scratch->faces[corner.k / BRICK_SIDE % 2]);
}

static brick *new_brick(zone_cut *task, int number, node corner, bool is_deep)
{
    zone *area = task->area;
    if (!area->bricks && !(area->bricks = calloc(ZONE_BRICKS, sizeof(brick *)))) {
        return NULL;
    }
    brick *cells = task->scratch->spares.count
                       ? task->scratch->spares.items[--task->scratch->spares.count]
                       : slab_store_take(&task->grid->cutter->store);
    if (cells) {
        *cells = *untouched_brick(task, corner, is_deep);
    }
    return area->bricks[number - FIRST_BRICK_CUBE] = cells;
}

static void drop_brick(zone_cut *task, int number)
{
    brick **slot = &task->area->bricks[number - FIRST_BRICK_CUBE];
    if (task->scratch->spares.count >= MOST_SPARES || !array_push(&task->scratch->spares, *slot)) {
        slab_store_give(&task->grid->cutter->store, *slot);
    }
    *slot = NULL;
}

// Takes all the material of a child that is not air.
static void swallow(zone_cut *task, int parent_number, int child, node corner, int side)
{
    const cube *parent = &task->area->cubes[parent_number];
    int number = 8 * parent_number + 1 + child;
    bool is_cut = parent->cut >> child & 1;
    if (!is_cut && parent->deep >> child & 1) {
        task->taken += (int64_t)side * side * side * FULL_NODE;
    } else if (side > BRICK_SIDE) {
        unsigned left = (uint8_t)~classified_cube(task, number, corner, side)->air;
        while (left) {
            int inner = next_lane(&left);
            swallow(task, number, inner, cube_child(corner, side, inner), side / 2);
        }
    } else if (is_cut) {
        task->taken += brick_material(task->area->bricks[number - FIRST_BRICK_CUBE]);
        drop_brick(task, number);
    } else {
        task->taken += brick_material(untouched_brick(task, corner, false));
    }
}

static bool has_a_segment(const brick *cells)
{
    static const uint32_t none[BRICK_NODES];
    return memcmp(cells->segment_ids, none, sizeof none) != 0;
}

// Tells the cubes above one that it has been cut, or is all air.
static void mark_cut(zone *area, int number, bool is_air)
{
    for (; number > 0; number = (number - 1) / 8) {
        cube *parent = &area->cubes[(number - 1) / 8];
        int child = (number - 1) % 8;
        parent->air |= (uint8_t)(is_air << child);
        parent->cut = (uint8_t)((parent->cut | 1 << child) & ~parent->air);
        is_air = parent->air == UINT8_MAX;
    }
    area->is_cut = true;
}

static bool is_all_air(const brick *cells)
{
    quad least[2];
    memcpy(least, cells->least, sizeof least);
    least[0] = quad_lesser(least[0], least[1]);
    return lesser_float(lesser_float(least[0][0], least[0][1]),
                        lesser_float(least[0][2], least[0][3])) >= ALL_AIR;
}

static void cut_listed_bricks(zone_cut *task, cube_list *list)
{
    zone *area = task->area;
    for (int k = 0; k < list->count; k++) {
        list->cubes[k].cells = zone_fetch_brick(area, list->numbers[k]);
    }
    task->kernels->bound_cubes(&task->path, BRICK_SIDE, list->cubes, list->count);
    unsigned made = 0;
    for (int k = 0; k < list->count; k++) {
        cube_bounds *over = &list->cubes[k];
        if (!over->cells && over->reached) {
            int number = list->numbers[k];
            bool is_deep = area->cubes[(number - 1) / 8].deep >> (number - 1) % 8 & 1;
            over->cells = new_brick(task, number, over->corner, is_deep);
            task->failed |= !over->cells;
            made |= (unsigned)(over->cells != NULL) << k;
        }
    }
    task->taken += task->kernels->cut_bricks(&task->path, task->cut_by, list->cubes, list->count);
    unsigned emptied = 0;
    for (int k = 0; k < list->count; k++) {
        emptied |= (unsigned)(list->cubes[k].cells && is_all_air(list->cubes[k].cells)) << k;
    }
    for (unsigned left = made | emptied; left;) {
        int k = next_lane(&left);
        bool is_air = emptied >> k & 1;
        bool is_kept = !is_air && has_a_segment(list->cubes[k].cells);
        if (!is_kept) {
            drop_brick(task, list->numbers[k]);
        }
        if (is_kept || is_air) {
            mark_cut(area, list->numbers[k], is_air);
        }
    }
}

// Cuts the listed cubes of one level, and empties the list. The zone is level 0.
static void cut_level(zone_cut *task, int level)
{
    cube_list *list = &task->scratch->levels[level];
    int side = ZONE_SIDE >> level;
    if (side == BRICK_SIDE) {
        cut_listed_bricks(task, list);
        list->count = 0;
        return;
    }
    task->kernels->bound_cubes(&task->path, side, list->cubes, list->count);
    cube_list *next = list + 1;
    for (int k = 0; k < list->count; k++) {
        const cube_bounds *over = &list->cubes[k];
        if (!over->reached) {
            continue;
        }
        int number = list->numbers[k];
        const cube *parent = classified_cube(task, number, over->corner, side);
        if (parent->air == UINT8_MAX) {
            mark_cut(task->area, number, true);
        }
        for (unsigned left = over->reached & over->inside & ~parent->air; left;) {
            int child = next_lane(&left);
            swallow(task, number, child, cube_child(over->corner, side, child), side / 2);
            mark_cut(task->area, 8 * number + 1 + child, true);
        }
        for (unsigned left = over->reached & ~parent->air; left;) {
            int child = next_lane(&left);
            next->numbers[next->count] = 8 * number + 1 + child;
            next->cubes[next->count].corner = cube_child(over->corner, side, child);
            if (++next->count == LISTED_CUBES) {
                cut_level(task, level + 1);
            }
        }
    }
    list->count = 0;
    if (next->count > 0) {
        cut_level(task, level + 1);
    }
}

typedef struct batch {
    field *grid;
    atomic_bool failed;
} batch;

static void cut_segment(zone_cut *task, uint32_t segment_index)
{
    const field *grid = task->grid;
    const tool_body *body = segment_body(grid, segment_index);
    size_t from_last = grid->tilts.count - segment_index;
    queued_segment plan = grid->cutter->queued.items[grid->cutter->queued.count - from_last];
    tilted_sweep path = field_sweep(grid, segment_index);
    vec3 corner_mm = field_point_mm(grid, task->corner.i, task->corner.j, task->corner.k);
    task->cut_by = segment_index + 1;
    task->taken = 0;
    for (int k = 0; k < body->section_count; k++) {
        stroke *own = &task->path;
        stroke_make(&path, &body->sections[k], corner_mm, grid->voxel_mm, own);
        own->runs_on = plan.before.runs_on;
        own->swept_from = own->wall_from + (float)(plan.before.new_depth_mm / grid->voxel_mm);
        own->leaves_front = plan.leaves_front;
        if (plan.takes_front) {
            tilted_sweep before = field_sweep(grid, segment_index - 1);
            stroke_take_front(&before, &path, corner_mm, grid->voxel_mm, own);
        }
        task->scratch->levels[0].count = 1; // The zone itself, whose number and corner are 0.
        cut_level(task, 0);
    }
    if (task->taken > 0) {
        atomic_fetch_add_explicit(&grid->work->removed.items[segment_index], task->taken,
                                  memory_order_relaxed);
    }
}

static void cut_zone(void *context, size_t busy_index, int worker)
{
    batch *all = context;
    const field *grid = all->grid;
    size_t index = grid->cutter->busy_zones.items[busy_index];
    zone *area = grid->zones[index];
    zone_cut task = {.grid = grid,
                     .kernels = grid->cutter->kernels,
                     .area = area,
                     .corner = zone_corner(grid, index),
                     .scratch = &grid->cutter->scratch[worker]};
    for (size_t k = 0; k < area->visits.count && area->cubes[0].air != UINT8_MAX; k++) {
        uint32_t visit = area->visits.items[k];
        if (visit & SNAPSHOT_VISIT) {
            zone_take_snapshot(grid, index, &grid->cutter->requests.items[visit & ~SNAPSHOT_VISIT],
                               &grid->cutter->shots[worker]);
        } else {
            cut_segment(&task, visit);
        }
    }
    array_free(&area->visits);
    if (area->cubes[0].cut == 0) {
        free(area->bricks);
        area->bricks = NULL;
    }
    if (task.failed) {
        atomic_store(&all->failed, true);
    }
}

bool field_cut(stock *work)
{
    field *grid = work->field;
    struct field_cutter *cutter = grid->cutter;
    batch all = {.grid = grid};
    if (!stock_save_places(work, cutter->busy_zones.items, cutter->busy_zones.count)) {
        return false;
    }
    if (grid->work->queued_visits >= FEW_VISITS) {
        pool_run(grid->work->threads, cutter->busy_zones.count, cut_zone, &all);
    } else {
        for (size_t k = 0; k < cutter->busy_zones.count; k++) {
            cut_zone(&all, k, 0);
        }
    }
    cutter->busy_zones.count = cutter->queued.count = cutter->requests.count = 0;
    return !all.failed;
}
