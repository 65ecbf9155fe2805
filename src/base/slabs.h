// Memory for many items of one size, in slabs that are freed all at once. Items whose size is a
// multiple of a cache line lie on whole lines.
#pragma once

#include "base/array.h"

#include <pthread.h>

// Any thread may take from it and give to it.
typedef struct slab_store {
    pthread_mutex_t lock;
    size_t item_bytes;
    ARRAY(char *) slabs;
    size_t used_bytes, slab_bytes; // Of the last slab.
    void *spare;                   // A chain of the items that were given back.
} slab_store;

// An item is no smaller than a pointer, and no larger than 256 kB.
void slab_store_begin(slab_store *store, size_t item_bytes);

// Frees every item that was ever taken.
void slab_store_end(slab_store *store);

// Its bytes are not set. NULL if memory ran out.
void *slab_store_take(slab_store *store);
void slab_store_give(slab_store *store, void *item);
