// Adds slices to the phases of a tooth's period. Windows of angle are taken eight at a time and
// summed by lane, so the bits are the same at either width.
#pragma once

#include "physics/slices.h"

enum { GROUP = 8, VECTORS_IN_GROUP = GROUP / WIDTH, GROUPS_AT_ONCE = 80 };

static const float STEPS[GROUP] = {0, 1, 2, 3, 4, 5, 6, 7};

// Groups of windows, each of one slice.
typedef struct group_list {
    int count;
    const slice *cuts[GROUPS_AT_ONCE];
    float low_rad[GROUPS_AT_ONCE];  // Where its first window begins.
    uint8_t phases[GROUPS_AT_ONCE]; // Of that window.
} group_list;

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

KERNEL void add_to_sums(force_integrator *sums, const group_list *groups, const chip_window *chips)
{
    window_sums own[VECTORS_IN_GROUP];
    for (int half = 0; half < VECTORS_IN_GROUP; half++) {
        window_sums sum = {0};
        for (int i = 0; i < groups->count; i++) {
            const slice *cut = groups->cuts[i];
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
static void add_groups(force_integrator *restrict sums, const group_list *groups,
                       force_shape *restrict out)
{
    const int count = groups->count;
    const float phase_rad = sums->phase_rad;
    chip_window chips[GROUPS_AT_ONCE * VECTORS_IN_GROUP];
    for (int i = 0; i < count; i++) {
#pragma GCC unroll 2
        for (int k = 0; k < GROUP; k += WIDTH) {
            place_chip(groups->cuts[i], groups->low_rad[i] + load(STEPS + k) * phase_rad, phase_rad,
                       &chips[i * VECTORS_IN_GROUP + k / WIDTH]);
        }
    }
    for (int i = 0; i < count; i++) {
#pragma GCC unroll 2
        for (int half = 0; half < VECTORS_IN_GROUP; half++) {
            chip_window *chip = &chips[i * VECTORS_IN_GROUP + half];
            chip->turn = wide_turn_of(chip->middle_rad);
            set_chip_share(groups->cuts[i], chip);
        }
    }
    set_shears(sums, chips, count * VECTORS_IN_GROUP);
    for (int i = 0; i < count; i++) {
        const slice *cut = groups->cuts[i];
        const size_t phase = groups->phases[i];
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
    add_to_sums(sums, groups, chips);
}

// Lists up to GROUP groups. It costs less to write too many than to guess wrongly where a loop
// ends.
KERNEL void list_groups(group_list *groups, const slice *cut, float start_rad, float group_rad,
                        int first, int end)
{
    enum { IN_PERIOD = PHASES / GROUP };
    static const uint8_t phases[] = {0, 8, 16, 24, 32, 40, 0, 8, 16, 24, 32, 40, 0};
    _Static_assert(sizeof phases == IN_PERIOD + GROUP - 1, "from any group of a period");
    const int at = groups->count;
#pragma GCC unroll 8
    for (int k = 0; k < GROUP; k++) {
        groups->cuts[at + k] = cut;
    }
#pragma GCC unroll 2
    for (int k = 0; k < GROUP; k += WIDTH) {
        store(groups->low_rad + at + k, start_rad + ((float)first + load(STEPS + k)) * group_rad);
    }
    memcpy(groups->phases + at, phases + (unsigned)first % IN_PERIOD, GROUP);
    groups->count = at + (end - first < GROUP ? end - first : GROUP);
}

KERNEL void add_slices_to_phases(force_integrator *sums, const slice *cuts, int count)
{
    const float group_rad = GROUP * sums->phase_rad;
    const float per_rad = 1 / group_rad;
    const float first_rad = sums->out->size.first_rad;
    const float pitch_rad = sums->pitch_rad;
    group_list groups;
    groups.count = 0;
    for (const slice *cut = cuts; cut < cuts + count; cut++) {
        float start_rad = first_rad - cut->lag_rad;
        if (cut->from_rad - start_rad > MOST_PERIODS * pitch_rad) {
            start_rad = cut->from_rad - fmodf(cut->from_rad - start_rad, pitch_rad);
        }
        int next = (int)greater_float((cut->from_rad - start_rad) * per_rad, 0);
        int end = (int)((cut->to_rad - start_rad) * per_rad - 5e-5F) + 1;
        for (; next < end; next += GROUP) {
            if (groups.count > GROUPS_AT_ONCE - GROUP) {
                add_groups(sums, &groups, sums->out);
                groups.count = 0;
            }
            list_groups(&groups, cut, start_rad, group_rad, next, end);
        }
    }
    add_groups(sums, &groups, sums->out);
}

// Between a slice and some heights of a wall. `own` holds the integrals from the slice.
KERNEL wide probe_compliance_mm_n(const wall_probe *probe, int first, float slice_mm, beam_quad own)
{
    wide height_mm = load(probe->height_mm + first);
    wide_mask is_higher = height_mm > slice_mm;
    wide of_one = pick(is_higher, load(probe->of_one + first), splat(own.of_one[0]));
    wide of_height = pick(is_higher, load(probe->of_height + first), splat(own.of_height[0]));
    wide of_square = pick(is_higher, load(probe->of_square + first), splat(own.of_square[0]));
    return of_square - (height_mm + slice_mm) * of_height + height_mm * slice_mm * of_one;
}

// Adds a slice, on every flute, to the movement at the instants when a wall is made.
KERNEL void add_slice_to_wall(const force_integrator *sums, const slice *cut, int side)
{
    const cutter *tool = sums->cut->tool;
    const wall_probe *probe = &sums->probes[side];
    force_shape *out = sums->out;
    float width_rad = greater_float(cut->rise_mm * (float)tool->lag_rad_mm, 1e-3F);
    float compliance_mm_n = wall_compliance_mm_n(sums, side);
    beam_quad integrals = beam_quad_from(&tool->rod, quad_of(cut->height_mm));
    for (int i = 0; i < WALL_HEIGHTS; i += WIDTH) {
        wide low_rad = load(probe->spindle_rad + i) - cut->lag_rad - width_rad / 2;
        wide flutes_past = (low_rad - (cut->from_rad - width_rad)) / sums->pitch_rad;
        low_rad -= wide_round(flutes_past - 0.5F) * sums->pitch_rad;
        wide along_y = probe_compliance_mm_n(probe, i, cut->height_mm, integrals) + compliance_mm_n;
        float *shear_mm = out->shear.wall_mm[side] + i;
        float *edge_mm = out->edge.wall_mm[side] + i;
        for (int flute = 0; flute <= tool->flutes && mask_bits(low_rad < cut->to_rad); flute++) {
            chip_window chip;
            chip_within(cut, low_rad, width_rad, &chip);
            set_shears(sums, &chip, 1);
            force_lanes force = shear_force(cut, &chip);
            store(shear_mm, load(shear_mm) + (force.y * along_y + force.x * out->frame_mm_n[1]));
            if (out->has_edge) {
                force = edge_force(cut, &chip);
                store(edge_mm, load(edge_mm) + (force.y * along_y + force.x * out->frame_mm_n[1]));
            }
            low_rad += sums->pitch_rad;
        }
    }
}

KERNEL void add_slices(force_integrator *sums, const slice *cuts, int count)
{
    add_slices_to_phases(sums, cuts, count);
    for (int side = 0; side < 2; side++) {
        for (int i = 0; sums->out->has_wall[side] && i < count; i++) {
            add_slice_to_wall(sums, &cuts[i], side);
        }
    }
}
