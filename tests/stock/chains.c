// A ball's short segments are cut in chains, which must change nothing.
#include "base/array.h"
#include "stock/bench.h"
#include "stock/view.h"
#include "support/files.h"
#include "support/isa.h"

enum { ROWS = 14, STEPS = 70, SEGMENTS = ROWS * (STEPS + 1) - 1, WATCH_EVERY = 11 };

// Rows over a wavy surface, which run off the blank.
typedef struct raster {
    double ux, uy;    // The way that they run.
    double wander_mm; // How far they stray from that.
    double depth_mm;  // Deep ones leave walls in places, or go through the floor.
    double wave_mm;
    double radius_mm;
    bool is_round; // The blank.
} raster;

static const raster RASTERS[] = {
    {1, 0, 0, 0.5, 0, 1.5, false},           {0, -1, 0, 0.7, 0.4, 2, false},
    {0.825, 0.565, 0.3, 0.65, 0.2, 2, true}, {0.362, 0.932, 0.6, 0.8, 0.4, 1.5, false},
    {-1, 0, 0, 0.95, 0.6, 2, true},          {-0.737, 0.675, 0.3, 1.1, 0.8, 1.5, false},
};

static vec3 tip_on_row(const raster *path, int k)
{
    int row = k / (STEPS + 1);
    int step = k % (STEPS + 1);
    double along_mm = 0.17 * (row % 2 ? STEPS - step : step) - 6.5;
    double across_mm = 0.3 * row - 2 + path->wander_mm * sin(along_mm / 2);
    return v3(along_mm * path->ux - across_mm * path->uy,
              along_mm * path->uy + across_mm * path->ux,
              path->wave_mm * sin(along_mm / 1.7 + row / 5.0) - path->depth_mm);
}

// How deep the tool is about to go, on the segments that are watched.
typedef struct watcher {
    tool_body body;
    double depths_mm[SEGMENTS];
} watcher;

static void note_depth(void *context, stock_view *view)
{
    watcher *seen = context;
    overlap_query query = {&view->path, seen->body.sections, seen->body.sections};
    overlap found;
    if (view_overlap(view, &query, &found)) {
        double *deepest_mm = &seen->depths_mm[view->segment_index];
        *deepest_mm = greater(*deepest_mm, found.depth_mm);
    }
}

static workbench cut_rows(const raster *path, bool one_by_one, watcher *seen)
{
    solid *blank = path->is_round ? solid_cylinder(2, 11, -1.9, 0, v3(0, 0, 0), NULL)
                                  : solid_box((box3){v3(-6, -6, -1.9), v3(6, 6, 0)}, NULL);
    workbench bench = bench_new(blank, 0.1, 1);
    tool_spec ball = round_tool(2 * path->radius_mm, path->radius_mm);
    bench_tool(&bench, ball);
    *seen = (watcher){0};
    tool_body_make(&ball, &seen->body);
    stock_set_observer(bench.work, note_depth, seen);
    for (int k = 1; k <= SEGMENTS; k++) {
        posed_segment next = {
            {tip_on_row(path, k - 1), tip_on_row(path, k), (uint32_t)k}, UPRIGHT, UPRIGHT};
        cr_assert(stock_add_posed(bench.work, &next, k % WATCH_EVERY ? UNWATCHED : path->radius_mm,
                                  NULL) &&
                  (!one_by_one || stock_cut(bench.work, NULL)));
    }
    cr_assert(stock_cut(bench.work, NULL));
    return bench;
}

TestEachIsa(chains, give_the_bits_of_single_segments)
{
    (void)tried;
    for (size_t n = 0; n < COUNT_OF(RASTERS); n++) {
        watcher seen[2];
        workbench chained = cut_rows(&RASTERS[n], false, &seen[0]);
        workbench single = cut_rows(&RASTERS[n], true, &seen[1]);
        size_t differing = 0;
        size_t met = 0;
        double sum_mm3 = 0;
        for (size_t k = 0; k < stock_segment_count(single.work); k++) {
            differing += stock_segment_removed_mm3(chained.work, k) !=
                         stock_segment_removed_mm3(single.work, k);
            differing += seen[0].depths_mm[k] != seen[1].depths_mm[k];
            met += seen[0].depths_mm[k] > 0;
            sum_mm3 += stock_segment_removed_mm3(chained.work, k);
        }
        cr_expect_eq(differing, 0, "raster %zu", n);
        cr_expect_gt(met, SEGMENTS / WATCH_EVERY / 2);
        cr_expect_gt(bench_removed_mm3(&single), 10);
        cr_expect_eq(bench_removed_mm3(&chained), bench_removed_mm3(&single), "raster %zu", n);
        assert_within(sum_mm3, bench_removed_mm3(&chained), 0.002, "raster %zu", n);
        bench_free(&chained);
        bench_free(&single);
    }
}
