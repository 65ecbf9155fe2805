#include "program/versions.h"

#include "base/search.h"

#include <string.h>

static bool same_bits(const void *a, const void *b, size_t size)
{
    return memcmp(a, b, size) == 0;
}

#define same_value(a, b) same_bits(&(a), &(b), sizeof(a))

// A run of members that has no padding in it, so that one which is added there is compared too.
#define same_members(type, a, b, first, last)                                                      \
    same_bits((const char *)(a) + offsetof(type, first),                                           \
              (const char *)(b) + offsetof(type, first),                                           \
              offsetof(type, last) + sizeof((a)->last) - offsetof(type, first))

static bool same_tool(const program_tool *one, const program_tool *other)
{
    const tool_spec *a = &one->spec;
    const tool_spec *b = &other->spec;
    return one->number == other->number && one->guessed == other->guessed &&
           one->may_cut == other->may_cut && a->shape == b->shape &&
           same_members(tool_spec, a, b, diameter_mm, has_usual_angle) &&
           same_members(tool_spec, a, b, center_cutting, left_hand) &&
           strcmp(a->substrate, b->substrate) == 0 && strcmp(a->coating, b->coating) == 0 &&
           strcmp(a->spiral, b->spiral) == 0 && strcmp(a->name, b->name) == 0 &&
           a->profile_count == b->profile_count && a->holder_count == b->holder_count &&
           same_bits(a->profile, b->profile, (size_t)a->profile_count * sizeof *a->profile) &&
           same_bits(a->holder, b->holder, (size_t)a->holder_count * sizeof *a->holder);
}

static bool same_chain(const chain *a, const chain *b)
{
    bool same = a->count == b->count && a->assumed == b->assumed;
    for (int k = 0; same && k < a->count; k++) {
        same = same_members(joint, &a->joints[k], &b->joints[k], letter, carries_head) &&
               same_members(joint, &a->joints[k], &b->joints[k], axis, winds);
    }
    return same;
}

static bool same_throughout(const kerf_program *a, const kerf_program *b)
{
    bool same = a->tools.count == b->tools.count && a->files.count == b->files.count &&
                a->first_moves.count == b->first_moves.count &&
                same_value(a->start_mm, b->start_mm) && a->start_flags == b->start_flags &&
                a->multi_axis == b->multi_axis && same_chain(&a->joints, &b->joints) &&
                a->guesses.stock_is_guessed == b->guesses.stock_is_guessed;
    for (size_t k = 0; same && k < a->tools.count; k++) {
        same = same_tool(&a->tools.items[k], &b->tools.items[k]);
    }
    for (size_t k = 0; same && k < a->files.count; k++) {
        same = strcmp(a->files.items[k], b->files.items[k]) == 0;
    }
    return same;
}

static bool same_setting(const kerf_program *a, const kerf_program *b, uint32_t index)
{
    uint32_t operation = a->settings.items[index].operation;
    return same_members(move_setting, &a->settings.items[index], &b->settings.items[index], file,
                        on_part) &&
           (operation == 0 ||
            strcmp(a->operations.items[operation - 1], b->operations.items[operation - 1]) == 0);
}

static bool same_move(const kerf_program *a, const kerf_program *b, size_t index)
{
    const move *next = &a->moves.items[index];
    if (!same_members(move, next, &b->moves.items[index], to_mm, left_out) ||
        (next->detail &&
         !same_value(a->details.items[next->detail - 1], b->details.items[next->detail - 1])) ||
        (a->multi_axis &&
         !same_value(a->part_lengths_mm.items[index], b->part_lengths_mm.items[index]))) {
        return false;
    }
    return (index > 0 && next[-1].setting == next->setting) ||
           (same_setting(a, b, next->setting) &&
            same_chain(program_joints_at(a, index), program_joints_at(b, index)));
}

size_t program_shared_moves(const kerf_program *a, const kerf_program *b)
{
    if (!same_throughout(a, b)) {
        return 0;
    }
    size_t most = smaller(a->moves.count, b->moves.count);
    for (size_t k = 0; k < a->first_moves.count; k++) {
        if (a->first_moves.items[k] != b->first_moves.items[k]) {
            most = smaller(most, smaller(a->first_moves.items[k], b->first_moves.items[k]));
        }
    }
    size_t count = 0;
    while (count < most && same_move(a, b, count)) {
        count++;
    }
    return count;
}
