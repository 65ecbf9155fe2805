#include "stock/field/brick_store.h"

#include "base/system.h"

// Slabs double in size, since large ones can lie on huge pages.
enum { CACHE_LINE_BYTES = 64, FIRST_SLAB_BRICKS = 256, MOST_DOUBLINGS = 5 };

_Static_assert(sizeof(brick) % CACHE_LINE_BYTES == 0, "a brick fills whole cache lines");

typedef union spare_brick {
    brick cells;
    union spare_brick *next;
} spare_brick;

void brick_store_begin(brick_store *store)
{
    *store = (brick_store){.unused = 0};
    pthread_mutex_init(&store->lock, NULL);
}

void brick_store_end(brick_store *store)
{
    array_free_items(&store->slabs);
    pthread_mutex_destroy(&store->lock);
}

static bool add_slab(brick_store *store)
{
    size_t doublings = store->slabs.count < MOST_DOUBLINGS ? store->slabs.count : MOST_DOUBLINGS;
    size_t count = (size_t)FIRST_SLAB_BRICKS << doublings;
    brick *slab = aligned_alloc(CACHE_LINE_BYTES, count * sizeof *slab);
    if (!slab || !array_push(&store->slabs, slab)) {
        free(slab);
        return false;
    }
    system_prefer_huge_pages(slab, count * sizeof *slab);
    store->unused = count;
    return true;
}

brick *brick_store_take(brick_store *store)
{
    brick *cells = NULL;
    pthread_mutex_lock(&store->lock);
    if (store->spare) {
        cells = &store->spare->cells;
        store->spare = store->spare->next;
    } else if (store->unused > 0 || add_slab(store)) {
        cells = &store->slabs.items[store->slabs.count - 1][--store->unused];
    }
    pthread_mutex_unlock(&store->lock);
    return cells;
}

void brick_store_give(brick_store *store, brick *cells)
{
    spare_brick *given = (spare_brick *)cells;
    pthread_mutex_lock(&store->lock);
    given->next = store->spare;
    store->spare = given;
    pthread_mutex_unlock(&store->lock);
}
