// A stock's sweeps as they are now, for other threads to read while more are added.
#include "stock/field/cutter.h"

typedef struct frozen_stock {
    stock work;
    field grid;
} frozen_stock;

stock *stock_freeze(const stock *work)
{
    frozen_stock *copy = malloc(sizeof *copy);
    if (!copy) {
        return NULL;
    }
    copy->work = *work;
    copy->work.dexels = NULL;
    if (work->field) {
        copy->work.field = &copy->grid;
        copy->grid = *work->field;
        copy->grid.work = &copy->work;
        copy->grid.zones = NULL;
        copy->grid.unsafe_sweeps = pool_size(work->threads) > 1 ? SWEEPS_AHEAD : 0;
        copy->grid.cutter->frozen_at = work->segments.count;
    }
    return &copy->work;
}
