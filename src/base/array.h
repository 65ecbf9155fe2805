// Growable arrays. A zeroed one is empty.
#pragma once

#include <stdbool.h>
#include <stdlib.h>

#define ARRAY(type)                                                                                \
    struct {                                                                                       \
        type *items; /* NOLINT(bugprone-macro-parentheses) */                                      \
        size_t count, capacity;                                                                    \
    }

#define COUNT_OF(fixed) (sizeof(fixed) / sizeof((fixed)[0]))

// `items` is the address of the array's pointer. On failure the array is unchanged.
bool array_grow(void *items, size_t *capacity, size_t needed, size_t item_size);

// The same for a list that a long job takes to many megabytes. It is spared most copies, and most
// faults of new pages.
bool array_grow_large(void *items, size_t *capacity, size_t needed, size_t item_size);

// These take the array's address, evaluate it more than once, and are false if memory ran out.
#define array_reserve(array, needed)                                                               \
    ((needed) <= (array)->capacity ||                                                              \
     array_grow(&(array)->items, &(array)->capacity, (needed), sizeof *(array)->items))
#define array_reserve_large(array, needed)                                                         \
    ((needed) <= (array)->capacity ||                                                              \
     array_grow_large(&(array)->items, &(array)->capacity, (needed), sizeof *(array)->items))
#define array_push(array, ...)                                                                     \
    (array_reserve(array, (array)->count + 1) &&                                                   \
     ((array)->items[(array)->count] = (__VA_ARGS__), ++(array)->count))

#define array_free(array)                                                                          \
    (free((array)->items), (array)->items = NULL, (array)->count = (array)->capacity = 0)

// qsort, but defined for an empty array too.
#define array_sort(array, compare)                                                                 \
    ((array)->count > 1 ? qsort((array)->items, (array)->count, sizeof *(array)->items, compare)   \
                        : (void)0)

// For qsort: -1, 0 or 1 as `a` is below, level with or above `b`. COMPARE_THEN gives `tie` for 0.
#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))
#define COMPARE_THEN(a, b, tie) ((a) != (b) ? COMPARE(a, b) : (tie))

// array_free, for an array of pointers from malloc.
#define array_free_items(array)                                                                    \
    do {                                                                                           \
        for (size_t freed = 0; freed < (array)->count; freed++) {                                  \
            free((array)->items[freed]);                                                           \
        }                                                                                          \
        array_free(array);                                                                         \
    } while (0)

// Makes one array equal to another of the same type. False if memory ran out.
#define array_copy(to, from)                                                                       \
    (array_reserve(to, (from)->count) &&                                                           \
     (((to)->count = (from)->count) == 0 ||                                                        \
      __builtin_memcpy((to)->items, (from)->items, (from)->count * sizeof *(to)->items)))
