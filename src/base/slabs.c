#include "base/slabs.h"

#include "base/system.h"

#include <string.h>

// Small jobs stay small, and the slabs of others lie on huge pages.
static const size_t SLAB_KB[] = {256, 768, 2 << 10, 4 << 10, 8 << 10, 16 << 10};

void slab_store_begin(slab_store *store, size_t item_bytes)
{
    *store = (slab_store){.item_bytes = item_bytes};
    pthread_mutex_init(&store->lock, NULL);
}

void slab_store_end(slab_store *store)
{
    array_free_items(&store->slabs);
    pthread_mutex_destroy(&store->lock);
}

static bool add_slab(slab_store *store)
{
    size_t count = store->slabs.count;
    size_t bytes = SLAB_KB[count < COUNT_OF(SLAB_KB) ? count : COUNT_OF(SLAB_KB) - 1] << 10;
    char *slab = system_alloc_large(bytes);
    if (!slab || !array_push(&store->slabs, slab)) {
        free(slab);
        return false;
    }
    store->used_bytes = 0;
    store->slab_bytes = bytes;
    return true;
}

void *slab_store_take(slab_store *store)
{
    pthread_mutex_lock(&store->lock);
    void *item = store->spare;
    if (item) {
        memcpy(&store->spare, item, sizeof store->spare);
    } else if (store->used_bytes + store->item_bytes <= store->slab_bytes || add_slab(store)) {
        item = store->slabs.items[store->slabs.count - 1] + store->used_bytes;
        store->used_bytes += store->item_bytes;
    }
    pthread_mutex_unlock(&store->lock);
    return item;
}

void slab_store_give(slab_store *store, void *item)
{
    pthread_mutex_lock(&store->lock);
    memcpy(item, &store->spare, sizeof store->spare);
    store->spare = item;
    pthread_mutex_unlock(&store->lock);
}
