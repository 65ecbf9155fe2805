// What the stock does alike in both models, and the calls that it hands to its model.
#include "base/isa.h"
#include "base/system.h"
#include "stock/dexel/kernels.h"

enum { BATCH_VISITS = 1 << 18 };

stock *stock_new(const stock_model *model, const solid *blank, double resolution_mm, pool *threads,
                 kerf_error *error)
{
    static const kernels *const by_isa[] = {&kernels_baseline,
                                            ON_X86(&kernels_avx2, &kernels_avx512)};
    isa instructions = ISA_BASELINE;
    stock *work = malloc(sizeof *work);
    if (!(work || fail_memory(error)) || !isa_choose(&instructions, error)) {
        free(work);
        return NULL;
    }
    box3 bounds = solid_bounds(blank);
    *work = (stock){
        .model = model,
        .blank = blank,
        .blank_is_box = solid_is_box(blank),
        .bounds = bounds,
        .origin_mm = v3(0, 0, bounds.high.z),
        .cell_mm = resolution_mm,
        .floor_mm = (float)(bounds.low.z - bounds.high.z),
        .kernel = by_isa[instructions],
        .threads = threads,
    };
    if (!model->ops->begin(work, error)) {
        stock_free(work);
        return NULL;
    }
    return work;
}

void stock_free(stock *work)
{
    if (work) {
        stock_free_marks(work);
        work->model->ops->end(work);
        array_free(&work->segments);
        array_free(&work->removed);
        array_free(&work->tools);
        free(work->kept_tilts);
    }
    free(work);
}

void stock_set_observer(stock *work, stock_observer *look, void *context)
{
    work->look = look;
    work->look_context = context;
}

bool stock_add_tool(stock *work, const tool_body *body, kerf_error *error)
{
    return array_push(&work->tools, *body) || fail_memory(error);
}

void stock_expect_segments(stock *work, size_t count)
{
    assert(!work->segments.items);
    if (count > 0 && array_reserve(&work->removed, count)) {
        work->segments.items = system_alloc_large(count * sizeof(segment));
        work->segments.capacity = work->segments.items ? count : 0;
    }
}

bool stock_record(stock *work, const segment *next, kerf_error *error)
{
    if (work->segments.count >= INT32_MAX) {
        return fail(error, KERF_TOO_LARGE, "the program has too many moves; split it");
    }
    if (work->segments.count == work->segments.capacity) {
        pool_finish_behind(work->threads);
    }
    return array_push(&work->segments, *next) || fail_memory(error);
}

bool stock_add(stock *work, const segment *next, kerf_error *error)
{
    return stock_add_posed(work, &(posed_segment){*next, UPRIGHT, UPRIGHT, false}, UNWATCHED,
                           error);
}

bool stock_add_posed(stock *work, const posed_segment *next, double watch_mm, kerf_error *error)
{
    assert(next->path.tool == NO_TOOL || next->path.tool < work->tools.count);
    assert(work->model->takes_tilt || (next->from_axis.z == 1 && next->to_axis.z == 1));
    assert(watch_mm == UNWATCHED || work->look);
    return work->model->ops->add_posed(work, next, watch_mm, error);
}

bool stock_batch_is_full(const stock *work)
{
    return work->queued_visits >= BATCH_VISITS;
}

bool stock_cut(stock *work, kerf_error *error)
{
    if (!array_reserve(&work->removed, work->segments.count)) {
        return fail_memory(error);
    }
    for (; work->removed.count < work->segments.count; work->removed.count++) {
        atomic_init(&work->removed.items[work->removed.count], 0);
    }
    bool ok = work->model->ops->cut(work);
    work->queued_visits = 0;
    return ok || fail_memory(error);
}

const solid *stock_blank(const stock *work)
{
    return work->blank;
}

bool stock_find_piece(const stock *work, piece_test *test, void *context)
{
    return work->model->ops->find_piece(work, test, context);
}

size_t stock_segment_count(const stock *work)
{
    return work->segments.count;
}

const segment *stock_segment(const stock *work, size_t index)
{
    assert(index < work->segments.count);
    return &work->segments.items[index];
}

double stock_segment_removed_mm3(const stock *work, size_t index)
{
    assert(index < work->removed.count);
    int64_t units = atomic_load_explicit(&work->removed.items[index], memory_order_relaxed);
    return (double)units * work->removed_unit_mm * work->cell_mm * work->cell_mm;
}

bool stock_removed_mm3(stock *work, double *out, kerf_error *error)
{
    assert(work->queued_visits == 0);
    return work->model->ops->removed_mm3(work, out) || fail_memory(error);
}

kerf_mesh *stock_mesh(const stock *work, progress watcher, kerf_error *error)
{
    assert(work->queued_visits == 0);
    return work->model->ops->mesh(work, watcher, error);
}

bool stock_loose_islands(const stock *work, const solid *const *fixtures, size_t fixture_count,
                         double tolerance_mm, island_list *out)
{
    return work->model->ops->loose_islands(work, fixtures, fixture_count, tolerance_mm, out);
}

bool view_overlap(stock_view *view, const overlap_query *query, overlap *out)
{
    return view->work->model->ops->overlap(view, query, out);
}

double view_lift_mm(stock_view *view, const overlap_query *query, int count, double known_mm,
                    double *tested_mm)
{
    return view->work->model->ops->lift_mm(view, query, count, known_mm, tested_mm);
}

void view_snapshot(stock_view *view, const tool_body *body, const sample *place,
                   uint32_t sample_index, snapshots *by_worker)
{
    view->work->model->ops->snapshot(view, body, place, sample_index, by_worker);
}
