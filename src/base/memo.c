#include "base/memo.h"

#include <string.h>

struct memo_slot {
    uint64_t hash;
    size_t end; // Of its result; 0 if it is free.
};

static uint64_t mixed(uint64_t hash, uint64_t word)
{
    hash = (hash ^ word) * 0x9E3779B97F4A7C15U;
    hash = (hash ^ hash >> 32) * 0xD6E8FEB86659FD93U;
    return hash ^ hash >> 29;
}

uint64_t memo_hash(uint64_t hash, const void *bytes, size_t size)
{
    const char *next = bytes;
    uint64_t word = 0;
    for (; size >= sizeof word; size -= sizeof word, next += sizeof word) {
        memcpy(&word, next, sizeof word);
        hash = mixed(hash, word);
    }
    for (word = 1; size > 0; size--) {
        word = word << 8 | (uint8_t)*next++;
    }
    return mixed(hash, word);
}

static struct memo_slot *slot_of(const memo *known, uint64_t hash)
{
    for (size_t at = (size_t)hash;; at++) {
        struct memo_slot *slot = &known->slots[at & (known->slot_count - 1)];
        if (slot->end == 0 || slot->hash == hash) {
            return slot;
        }
    }
}

bool memo_find(const memo *known, uint64_t hash, void *result, size_t size)
{
    size_t end = known && known->count > 0 ? slot_of(known, hash)->end : 0;
    if (end == 0 || end < size) {
        return false;
    }
    memcpy(result, known->results.items + end - size, size);
    return true;
}

static bool make_room(memo *known)
{
    if (2 * known->count < known->slot_count) {
        return true;
    }
    memo larger = *known;
    larger.slot_count = known->slot_count > 0 ? 4 * known->slot_count : 256;
    larger.slots = calloc(larger.slot_count, sizeof *larger.slots);
    if (!larger.slots) {
        return false;
    }
    for (size_t k = 0; k < known->slot_count; k++) {
        if (known->slots[k].end > 0) {
            *slot_of(&larger, known->slots[k].hash) = known->slots[k];
        }
    }
    free(known->slots);
    *known = larger;
    return true;
}

bool memo_keep(memo *known, uint64_t hash, const void *result, size_t size)
{
    if (!known) {
        return true;
    }
    if (!make_room(known) || !array_reserve(&known->results, known->results.count + size)) {
        return false;
    }
    struct memo_slot *slot = slot_of(known, hash);
    if (slot->end == 0) {
        memcpy(known->results.items + known->results.count, result, size);
        known->results.count += size;
        *slot = (struct memo_slot){hash, known->results.count};
        known->count++;
    }
    return true;
}

void memo_free(memo *known)
{
    free(known->slots);
    array_free(&known->results);
    *known = (memo){0};
}
