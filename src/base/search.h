// Indices: the smaller of two, and binary search of a sorted list.
#pragma once

#include <stddef.h>

static inline size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

// Raises `low` to the first index at which `is_before`, an expression in the index `middle`, is
// false, or to `end` if there is none.
#define LOWER_BOUND(low, end, is_before)                                                           \
    for (size_t search_end = (end); (low) < search_end;) {                                         \
        size_t middle = (low) + (search_end - (low)) / 2;                                          \
        (is_before) ? ((low) = middle + 1) : (search_end = middle);                                \
    }
