#include "stock/overview.h"

#include "stock/dexel/grid.h"
#include "stock/dexel/mesher/mesher.h"
#include "stock/field/field.h"

// A mesh's size and time follow the cells that are not level. One with fine rays counts for
// several.
enum { FINE_CELL_WEIGHT = 4 };
static const double MANY_CELLS = 12e6, WANTED_CELLS = 1.2e6, MOST_COARSENING = 4;

double stock_overview_cell_mm(const stock *work)
{
    double count = 0;
    for (size_t k = 0; work->dexels && k < region_count(work) * LANES; k++) {
        const tile *patch = work->dexels->regions[k / LANES].tiles[k % LANES];
        for (unsigned left = patch ? patch->sloped_blocks | patch->refined_blocks : 0; left;) {
            int block = next_lane(&left);
            count += __builtin_popcount(patch->sloped[block] & ~patch->refined[block]) +
                     FINE_CELL_WEIGHT * __builtin_popcount(patch->refined[block]);
        }
    }
    return work->cell_mm * (count > MANY_CELLS
                                ? lesser(round(2 * sqrt(count / WANTED_CELLS)) / 2, MOST_COARSENING)
                                : 1);
}

// Dexels with the same blank, and the segments queued.
static stock *queue_on_dexels(const stock *work, double cell_mm, kerf_error *error)
{
    stock *again = stock_new(&dexel_model, work->blank, cell_mm, work->threads, error);
    bool ok = again != NULL;
    for (size_t k = 0; ok && k < work->tools.count; k++) {
        ok = stock_add_tool(again, &work->tools.items[k], error);
    }
    for (size_t k = 0; ok && k < work->segments.count; k++) {
        ok = stock_add(again, &work->segments.items[k], error);
    }
    if (!ok) {
        stock_free(again);
        return NULL;
    }
    return again;
}

kerf_mesh *stock_overview_mesh(const stock *work, double cell_mm, progress watcher,
                               kerf_error *error)
{
    stock *coarse = queue_on_dexels(work, cell_mm, error);
    return coarse ? dexel_rough_mesh(coarse, watcher, error) : NULL;
}

kerf_mesh *stock_sharp_mesh(const stock *work, progress watcher, kerf_error *error)
{
    return work->field ? field_sharp_mesh(work, watcher, error) : stock_mesh(work, watcher, error);
}

bool stock_mesh_is_sharp(const stock *work)
{
    return !work->field || field_mesh_is_sharp(work);
}
