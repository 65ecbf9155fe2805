// A ball's short segments are cut in chains, which must change nothing.
#include "base/array.h"
#include "stock/bench.h"
#include "support/files.h"
#include "support/isa.h"

enum { ROWS = 14, STEPS = 70 };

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

static workbench cut_rows(const raster *path, bool one_by_one)
{
    solid *blank = path->is_round ? solid_cylinder(2, 11, -1.9, 0, v3(0, 0, 0), NULL)
                                  : solid_box((box3){v3(-6, -6, -1.9), v3(6, 6, 0)}, NULL);
    workbench bench = bench_new(blank, 0.1, 1);
    bench_tool(&bench, round_tool(2 * path->radius_mm, path->radius_mm));
    for (int k = 1; k < ROWS * (STEPS + 1); k++) {
        segment next = {tip_on_row(path, k - 1), tip_on_row(path, k), (uint32_t)k};
        cr_assert(stock_add(bench.work, &next, NULL) &&
                  (!one_by_one || stock_cut(bench.work, NULL)));
    }
    cr_assert(stock_cut(bench.work, NULL));
    return bench;
}

TestEachIsa(chains, give_the_bits_of_single_segments)
{
    (void)tried;
    for (size_t n = 0; n < COUNT_OF(RASTERS); n++) {
        workbench chained = cut_rows(&RASTERS[n], false);
        workbench single = cut_rows(&RASTERS[n], true);
        size_t differing = 0;
        double sum_mm3 = 0;
        for (size_t k = 0; k < stock_segment_count(single.work); k++) {
            differing += stock_segment_removed_mm3(chained.work, k) !=
                         stock_segment_removed_mm3(single.work, k);
            sum_mm3 += stock_segment_removed_mm3(chained.work, k);
        }
        cr_expect_eq(differing, 0, "raster %zu", n);
        cr_expect_gt(bench_removed_mm3(&single), 10);
        cr_expect_eq(bench_removed_mm3(&chained), bench_removed_mm3(&single), "raster %zu", n);
        assert_within(sum_mm3, bench_removed_mm3(&chained), 0.002, "raster %zu", n);
        bench_free(&chained);
        bench_free(&single);
    }
}
