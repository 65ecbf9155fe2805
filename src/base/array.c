#include "base/array.h"

#include "base/system.h"

#include <stdint.h>
#include <string.h>

bool array_grow(void *items, size_t *capacity, size_t needed, size_t item_size)
{
    size_t room = *capacity + *capacity / 2 + 8;
    if (room < needed) {
        room = needed;
    }
    void *old = NULL;
    memcpy(&old, items, sizeof old);
    void *grown = reallocarray(old, room, item_size);
    if (!grown) {
        return false;
    }
    memcpy(items, &grown, sizeof grown);
    *capacity = room;
    return true;
}

// Once it is past SMALL_BYTES it leaps to LEAP_BYTES, of which only what is written takes memory.
// That needs addresses to spare, which WebAssembly has not.
bool array_grow_large(void *items, size_t *capacity, size_t needed, size_t item_size)
{
    enum { SMALL_BYTES = 512 << 10, LEAP_BYTES = 32 << 20 };
    bool leaps = sizeof(size_t) > sizeof(uint32_t) && needed > SMALL_BYTES / item_size &&
                 needed <= LEAP_BYTES / item_size;
    void *grown = leaps ? system_alloc_large(LEAP_BYTES) : NULL;
    if (!grown) {
        if (!array_grow(items, capacity, needed, item_size)) {
            return false;
        }
        memcpy(&grown, items, sizeof grown);
        system_prefer_huge_pages(grown, *capacity * item_size);
        return true;
    }
    void *old = NULL;
    memcpy(&old, items, sizeof old);
    if (old) {
        memcpy(grown, old, *capacity * item_size);
    }
    free(old);
    memcpy(items, &grown, sizeof grown);
    *capacity = LEAP_BYTES / item_size;
    return true;
}
