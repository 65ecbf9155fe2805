// Adds slices to the phases of a tooth's period. Windows of angle are taken eight at a time and
// summed by lane, so the bits are the same at either width.
#pragma once

#include "physics/slices.h"

enum {
    GROUP = 8,
    VECTORS_IN_GROUP = GROUP / WIDTH,
    GROUPS_AT_ONCE = 80,
    LISTED_AT_ONCE = PHASES / GROUP
};

// Of the groups of two periods.
static const uint32_t FIRST_PHASES[] = {0, 8, 16, 24, 32, 40, 0, 8, 16, 24, 32, 40};
_Static_assert(COUNT_OF(FIRST_PHASES) == 2 * LISTED_AT_ONCE, "one for each group");

// A group of windows of one slice.
typedef struct window_group {
    const slice *cut;
    float low_rad;  // Where its first window begins.
    uint32_t phase; // Of that window.
} window_group;

// As those of force_integrator.
typedef struct window_sums {
    wide contact_mm, chip_mm, chip_squared_mm, area_mm2, shear_mm, shear_mm2, rubbing_mm,
        rubbing_mm2;
} window_sums;

KERNEL void add_to_table(phase_table *table, size_t phase, force_lanes force, float height_mm,
                         float tip_mm_n)
{
    phase_lanes sum = phases_at(table, phase);
    add_force(&sum, force, height_mm, tip_mm_n);
    phases_store(table, phase, &sum);
}

// Adds the two halves of a group.
KERNEL quad folded(wide first, wide last)
{
    return __builtin_shufflevector(first, first, 0, 1, 2, 3) +
           __builtin_shufflevector(last, last, WIDTH - 4, WIDTH - 3, WIDTH - 2, WIDTH - 1);
}

KERNEL void add_to_sums(force_integrator *sums, const window_group *groups, int count,
                        const chip_window *chips)
{
    window_sums own[VECTORS_IN_GROUP];
    for (int half = 0; half < VECTORS_IN_GROUP; half++) {
        window_sums sum = {0};
        for (int i = 0; i < count; i++) {
            const slice *cut = groups[i].cut;
            const chip_window *chip = &chips[i * VECTORS_IN_GROUP + half];
            wide chip_mm = chip->contact_mm * chip->chip_share;
            wide rubbing_mm = chip->contact_mm * cut->rubbing_share;
            sum.contact_mm += chip->contact_mm;
            sum.chip_mm += chip_mm;
            sum.chip_squared_mm += chip_mm * chip->chip_share;
            sum.area_mm2 += chip_mm * cut->radius_mm;
            sum.shear_mm += chip->shear_mm;
            sum.shear_mm2 += chip->shear_mm * cut->radius_mm;
            sum.rubbing_mm += rubbing_mm;
            sum.rubbing_mm2 += rubbing_mm * cut->radius_mm;
        }
        own[half] = sum;
    }
    const window_sums *last = &own[VECTORS_IN_GROUP - 1];
    sums->contact_mm += folded(own->contact_mm, last->contact_mm);
    sums->chip_mm += folded(own->chip_mm, last->chip_mm);
    sums->chip_squared_mm += folded(own->chip_squared_mm, last->chip_squared_mm);
    sums->area_mm2 += folded(own->area_mm2, last->area_mm2);
    sums->shear_mm += folded(own->shear_mm, last->shear_mm);
    sums->shear_mm2 += folded(own->shear_mm2, last->shear_mm2);
    sums->rubbing_mm += folded(own->rubbing_mm, last->rubbing_mm);
    sums->rubbing_mm2 += folded(own->rubbing_mm2, last->rubbing_mm2);
}

// Each stage runs over the groups of many slices, so that the processor overlaps them.
static void add_groups(force_integrator *restrict sums, const window_group *groups, int count,
                       force_shape *restrict out)
{
    static const float steps[GROUP] = {0, 1, 2, 3, 4, 5, 6, 7};
    const float phase_rad = sums->phase_rad;
    chip_window chips[GROUPS_AT_ONCE * VECTORS_IN_GROUP];
    for (int i = 0; i < count; i++) {
#pragma GCC unroll 2
        for (int k = 0; k < GROUP; k += WIDTH) {
            place_chip(groups[i].cut, groups[i].low_rad + load(steps + k) * phase_rad, phase_rad,
                       &chips[i * VECTORS_IN_GROUP + k / WIDTH]);
        }
    }
    for (int i = 0; i < count; i++) {
#pragma GCC unroll 2
        for (int half = 0; half < VECTORS_IN_GROUP; half++) {
            chip_window *chip = &chips[i * VECTORS_IN_GROUP + half];
            chip->turn = wide_turn_of(chip->middle_rad);
            set_chip_share(groups[i].cut, chip);
        }
    }
    set_shears(sums, chips, count * VECTORS_IN_GROUP);
    for (int i = 0; i < count; i++) {
        const slice *cut = groups[i].cut;
        const size_t phase = groups[i].phase;
#pragma GCC unroll 2
        for (int k = 0; k < GROUP; k += WIDTH) {
            const chip_window *chip = &chips[i * VECTORS_IN_GROUP + k / WIDTH];
            const float height_mm = cut->height_mm;
            const float tip_mm_n = cut->tip_mm_n;
            add_to_table(&out->shear.phases, phase + k, shear_force(cut, chip), height_mm,
                         tip_mm_n);
            if (out->has_edge) {
                add_to_table(&out->edge.phases, phase + k, edge_force(cut, chip), height_mm,
                             tip_mm_n);
            }
        }
    }
    add_to_sums(sums, groups, count, chips);
}

KERNEL void add_slices_to_phases(force_integrator *sums, const slice *cuts, int count,
                                 force_shape *out)
{
    float group_rad = GROUP * sums->phase_rad;
    window_group groups[GROUPS_AT_ONCE];
    int listed = 0;
    for (const slice *cut = cuts; cut < cuts + count; cut++) {
        float start_rad = out->size.first_rad - cut->lag_rad;
        if (cut->from_rad - start_rad > MOST_PERIODS * sums->pitch_rad) {
            start_rad = cut->from_rad - fmodf(cut->from_rad - start_rad, sums->pitch_rad);
        }
        int next = (int)greater_float((cut->from_rad - start_rad) / group_rad, 0);
        int end = (int)((cut->to_rad - start_rad) / group_rad - 5e-5F) + 1;
        const uint32_t *phases = FIRST_PHASES + (uint32_t)next % LISTED_AT_ONCE;
        // A period is listed at a time: too many cost less than a wrong guess at where the loop
        // ends.
        for (; next < end; next += LISTED_AT_ONCE) {
            if (listed > GROUPS_AT_ONCE - LISTED_AT_ONCE) {
                add_groups(sums, groups, listed, out);
                listed = 0;
            }
            float low_rad = start_rad + (float)next * group_rad;
#pragma GCC unroll 8
            for (int k = 0; k < LISTED_AT_ONCE; k++) {
                groups[listed + k] = (window_group){cut, low_rad + (float)k * group_rad, phases[k]};
            }
            listed += end - next < LISTED_AT_ONCE ? end - next : LISTED_AT_ONCE;
        }
    }
    add_groups(sums, groups, listed, out);
}
