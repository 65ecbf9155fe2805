// Results that were dear to work out, kept under a hash of all that they depend on.
#pragma once

#include "base/array.h"

#include <stdint.h>

// A zeroed one is empty. Threads may search it together while none adds to it.
typedef struct memo {
    struct memo_slot *slots;
    size_t slot_count, count;
    ARRAY(char) results;
} memo;

// Goes on from `hash`, which starts at a number of the caller's own. There must be no padding among
// the bytes.
uint64_t memo_hash(uint64_t hash, const void *bytes, size_t size);

// In both, `known` may be NULL. The first is false if it has no such result, and the second if
// memory ran out.
bool memo_find(const memo *known, uint64_t hash, void *result, size_t size);
bool memo_keep(memo *known, uint64_t hash, const void *result, size_t size);

void memo_free(memo *known);
