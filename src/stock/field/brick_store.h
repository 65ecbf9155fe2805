// Memory for bricks. They lie on whole cache lines, in slabs that are freed all at once.
#pragma once

#include "stock/field/field.h"

#include <pthread.h>

// Any thread may take from it and give to it.
typedef struct brick_store {
    pthread_mutex_t lock;
    ARRAY(brick *) slabs;
    size_t unused;            // Bricks at the start of the last slab.
    union spare_brick *spare; // A chain of those that were given back.
} brick_store;

void brick_store_begin(brick_store *store);

// Frees every brick that was ever taken.
void brick_store_end(brick_store *store);

// Its numbers are not set. NULL if memory ran out.
brick *brick_store_take(brick_store *store);
void brick_store_give(brick_store *store, brick *cells);
