// Makes slices, and has the fast path for a straight, helical edge. Slices that lag one another by
// exactly one phase pass through the same windows of angle, so each window's force is computed once
// and shifted for each.
#include "physics/slices.h"

#include <string.h>

enum { FEWEST_SLICES = 4, MOST_SLICES = 128, MOST_WINDOWS = 256, MARGIN = 8 };

// One slice's force in each window, from index MARGIN on, with none before and after.
typedef struct force_table {
    float x[MOST_WINDOWS + 2 * MARGIN], y[MOST_WINDOWS + 2 * MARGIN], z[MOST_WINDOWS + 2 * MARGIN];
} force_table;

// Slices are listed from the one that trails most. While it is in window w, slice k is in w + k.
typedef struct run {
    int count, windows;
    slice trailing;
    int first_phase; // At which the trailing slice is in the first window.
    float first_rad; // Where that window begins.
    float radii_mm;  // The sum over the slices.
    // The compliance between a slice and a lower point is tip_mm_n less the point's height times
    // turn_per_n.
    float height_mm[MOST_SLICES + 4], tip_mm_n[MOST_SLICES + 4], turn_per_n[MOST_SLICES + 4];
    force_table parts[2]; // Shear and edge.
} run;

// As unit_force, for four slices.
typedef struct unit_quad {
    quad tangential, inward, upward;
} unit_quad;

KERNEL unit_quad unit_forces_at(const edge_quad *at, quad tangential, quad radial, quad axial)
{
    return (unit_quad){tangential, radial * at->sine + axial * at->cosine,
                       radial * at->cosine - axial * at->sine};
}

KERNEL unit_force unit_force_in(unit_quad four, int lane)
{
    return (unit_force){four.tangential[lane], four.inward[lane], four.upward[lane]};
}

void slices_make(const force_integrator *sums, const contact_quad *parts, slice out[4])
{
    const cutter *tool = sums->cut->tool;
    edge_quad at = stretch_points(parts->stretch, (parts->from_mm + parts->to_mm) / 2);
    quad length_mm = parts->to_mm - parts->from_mm;
    quad rise_mm = length_mm * quad_greater(at.sine, -at.sine);
    quad edge_mm = length_mm * cutter_apply_lead(tool, &at);
    quad rubbing = quad_choose(
        at.sine == 0, quad_of(lesser_float(sums->sink / FULLY_RUBBING_SINK, 1)), quad_of(1));
    quad sense = quad_choose(at.height_mm < (float)tool->down_cut_from_mm, quad_of(1), quad_of(-1));
    quad lag_rad = cutter_lag_rad(tool, at.height_mm);
    quad chip_ahead = sums->level * at.sine;
    quad chip_down = sums->sink * at.cosine;
    unit_quad shear = unit_forces_at(&at, quad_of(sums->shear_n_mm),
                                     quad_of(sums->shear_n_mm * sums->radial_ratio),
                                     sums->shear_n_mm * sums->axial_ratio * sense);
    unit_quad edge = unit_forces_at(&at, sums->edge_n_mm[0] * rubbing, sums->edge_n_mm[1] * rubbing,
                                    sums->edge_n_mm[2] * rubbing * sense);
    quad tip_mm_n = tip_mm_n_at(beam_quad_from(&tool->rod, at.height_mm), at.height_mm);
    const quad from_rad = parts->from_rad;
    const quad to_rad = parts->to_rad;
#pragma GCC unroll 4
    for (int lane = 0; lane < 4; lane++) {
        out[lane] = (slice){.length_mm = length_mm[lane],
                            .edge_mm = edge_mm[lane],
                            .rise_mm = rise_mm[lane],
                            .rubbing_share = rubbing[lane],
                            .radius_mm = at.radius_mm[lane],
                            .height_mm = at.height_mm[lane],
                            .lag_rad = lag_rad[lane],
                            .from_rad = from_rad[lane],
                            .to_rad = to_rad[lane],
                            .winding = sense[lane],
                            .chip_ahead = chip_ahead[lane],
                            .chip_down = chip_down[lane],
                            .shear = unit_force_in(shear, lane),
                            .edge = unit_force_in(edge, lane),
                            .tip_mm_n = tip_mm_n[lane]};
    }
}

static slice slice_of(const force_integrator *sums, const edge_stretch *stretch, contact part)
{
    contact_quad only = contact_quad_of(stretch, &part, 1);
    slice four[4];
    slices_make(sums, &only, four);
    return four[0];
}

static void store_force(force_table *table, int index, force_lanes force)
{
    memcpy(table->x + index, &force.x, sizeof force.x);
    memcpy(table->y + index, &force.y, sizeof force.y);
    memcpy(table->z + index, &force.z, sizeof force.z);
}

static void list_slices(const force_integrator *sums, const edge_stretch *stretch, run *all)
{
    const slice *trailing = &all->trailing;
    for (int k = 0; k < all->count; k += 4) {
        quad ahead = (float)(all->count - 1 - k) - LANES;
        quad along_mm = trailing->winding * trailing->length_mm * quad_greater(ahead, quad_of(0));
        quad height_mm = trailing->height_mm + along_mm * (float)stretch->start.sine;
        beam_quad integrals = beam_quad_from(&sums->cut->tool->rod, height_mm);
        store(all->height_mm + k, height_mm);
        store(all->tip_mm_n + k, tip_mm_n_at(integrals, height_mm));
        store(all->turn_per_n + k, integrals.of_height - height_mm * integrals.of_one);
    }
    store(all->height_mm + all->count, quad_of(0));
    store(all->tip_mm_n + all->count, quad_of(0));
    store(all->turn_per_n + all->count, quad_of(0));
    float middle_mm = trailing->winding * trailing->length_mm * (float)(all->count - 1) / 2;
    all->radii_mm =
        (float)all->count * (trailing->radius_mm + middle_mm * (float)stretch->start.cosine);
}

// Also adds to the totals, which do not depend on the phase.
static void fill_tables(force_integrator *sums, run *all)
{
    const slice *cut = &all->trailing;
    int quads = (all->windows + 3) / 4;
    chip_window chips[MOST_WINDOWS / 4];
    for (int i = 0; i < quads; i++) {
        chip_within(cut, all->first_rad + ((float)(4 * i) + LANES) * sums->phase_rad,
                    sums->phase_rad, &chips[i]);
    }
    set_shears(sums, chips, quads);
    float count = (float)all->count;
    for (int i = 0; i < quads; i++) {
        const chip_window *chip = &chips[i];
        store_force(&all->parts[0], MARGIN + 4 * i, shear_force(cut, chip));
        store_force(&all->parts[1], MARGIN + 4 * i, edge_force(cut, chip));
        quad chip_mm = chip->contact_mm * chip->chip_share;
        sums->contact_mm += chip->contact_mm * count;
        sums->rubbing_mm += chip->contact_mm * count;
        sums->rubbing_mm2 += chip->contact_mm * all->radii_mm;
        sums->chip_mm += chip_mm * count;
        sums->chip_squared_mm += chip_mm * chip->chip_share * count;
        sums->area_mm2 += chip_mm * all->radii_mm;
        sums->shear_mm += chip->shear_mm * count;
        sums->shear_mm2 += chip->shear_mm * all->radii_mm;
    }
    for (int index = 0; index < MARGIN; index += 4) {
        for (int part = 0; part < 2; part++) {
            store_force(&all->parts[part], index, (force_lanes){0});
            store_force(&all->parts[part], MARGIN + 4 * quads + index, (force_lanes){0});
        }
    }
}

// Each quad of phases gathers from all the slices that are in material then.
static void add_to_phases(const run *all, const force_table *table, force_part *out)
{
    int first = all->first_phase > 0 ? all->first_phase / 4 : 0;
    for (int index = first; 4 * index < all->first_phase + all->count - 1 + all->windows; index++) {
        int window = 4 * index - all->first_phase - (all->count - 1);
        int end = all->windows - window < all->count ? all->windows - window : all->count;
        size_t phase = 4 * (size_t)index % PHASES;
        phase_lanes sum = phases_at(&out->phases, phase);
        for (int k = window < -3 ? -3 - window : 0; k < end; k++) {
            int at = MARGIN + window + k;
            add_force(&sum,
                      (force_lanes){load(table->x + at), load(table->y + at), load(table->z + at)},
                      all->height_mm[k], all->tip_mm_n[k]);
        }
        phases_store(&out->phases, phase, &sum);
    }
}

// The share of each window's force that lies beyond an angle, all measured in windows. The first
// and the last are only partly in material.
static quad share_beyond(quad window, float offset, float from, float to)
{
    quad low = quad_greater(window, quad_of(from));
    quad high = quad_lesser(window + 1, quad_of(to));
    quad share = (high - (window + offset)) / quad_greater(high - low, quad_of(1e-6F));
    return quad_lesser(quad_greater(share, quad_of(0)), quad_of(1));
}

// Adds one flute to the movement at one height of a wall. At that instant the first slice begins at
// `place`, counted in windows, so each slice lies across two of them.
static void add_flute_to_wall(const force_integrator *sums, const run *all, int side, int height,
                              float place)
{
    const wall_probe *probe = &sums->probes[side];
    float probe_mm = probe->height_mm[height];
    float tip_mm_n = probe->of_square[height] - probe_mm * probe->of_height[height];
    float turn_per_n = probe->of_height[height] - probe_mm * probe->of_one[height];
    float compliance_mm_n = wall_compliance_mm_n(sums, side);
    float from = (all->trailing.from_rad - all->first_rad) / sums->phase_rad;
    float to = (all->trailing.to_rad - all->first_rad) / sums->phase_rad;
    int window = (int)(place + (MOST_SLICES + 2)) - (MOST_SLICES + 2);
    float offset = place - (float)window;
    int end = all->windows - window < all->count ? all->windows - window : all->count;
    quad moved_mm[2] = {0};
    for (int k = window < -1 ? -1 - window : 0; k < end; k += 4) {
        quad height_mm = load(all->height_mm + k);
        quad along_y = compliance_mm_n +
                       quad_choose(probe_mm > height_mm, tip_mm_n - height_mm * turn_per_n,
                                   load(all->tip_mm_n + k) - probe_mm * load(all->turn_per_n + k));
        quad_mask exists = (float)k + LANES < (float)end;
        quad own = (float)(window + k) + LANES;
        quad early = quad_choose(exists, share_beyond(own, offset, from, to), quad_of(0));
        quad late = quad_choose(exists, 1 - share_beyond(own + 1, offset, from, to), quad_of(0));
        for (int part = 0; part <= sums->out->has_edge; part++) {
            const float *x = all->parts[part].x + MARGIN + window + k;
            const float *y = all->parts[part].y + MARGIN + window + k;
            moved_mm[part] += (load(y) * early + load(y + 1) * late) * along_y +
                              (load(x) * early + load(x + 1) * late) * sums->out->frame_mm_n[1];
        }
    }
    sums->out->shear.wall_mm[side][height] += quad_sum(moved_mm[0]);
    if (sums->out->has_edge) {
        sums->out->edge.wall_mm[side][height] += quad_sum(moved_mm[1]);
    }
}

static void add_to_wall(const force_integrator *sums, const run *all, int side)
{
    float pitch = sums->pitch_rad / sums->phase_rad;
    float count = (float)all->count;
    for (int i = 0; i < WALL_HEIGHTS; i += 4) {
        quad low_rad =
            load(sums->probes[side].spindle_rad + i) - all->trailing.lag_rad - all->first_rad;
        quad places = low_rad / sums->phase_rad - 0.5F - (count - 1);
        places -= quad_round((places + count) / pitch - 0.5F) * pitch;
        for (int lane = 0; lane < 4; lane++) {
            for (int flute = 0; places[lane] + (float)flute * pitch < (float)all->windows;
                 flute++) {
                add_flute_to_wall(sums, all, side, i + lane, places[lane] + (float)flute * pitch);
            }
        }
    }
}

int slices_add_run(force_integrator *sums, const edge_stretch *stretch, contact first, int count)
{
    const cutter *tool = sums->cut->tool;
    float step_mm = first.to_mm - first.from_mm;
    float rise_mm = step_mm * (float)stretch->start.sine;
    count = count < MOST_SLICES ? count : MOST_SLICES;
    if (count < FEWEST_SLICES || sums->phase_rad < 1e-3F ||
        !(fabs(rise_mm * tool->lag_rad_mm - sums->phase_rad) < 1e-3 * sums->phase_rad)) {
        return 0;
    }
    run all;
    all.trailing = slice_of(sums, stretch, first);
    if (all.trailing.winding > 0) {
        count = (int)lesser(count, (tool->down_cut_from_mm - all.trailing.height_mm) / rise_mm);
    } else {
        first.from_mm += (float)(count - 1) * step_mm;
        first.to_mm = first.from_mm + step_mm;
        all.trailing = slice_of(sums, stretch, first);
    }
    float start_rad = sums->out->size.first_rad - all.trailing.lag_rad;
    float windows = (first.to_rad - first.from_rad) / sums->phase_rad + 2;
    if (count < FEWEST_SLICES || windows > MOST_WINDOWS ||
        !(fabsf(first.from_rad - start_rad) < MOST_PERIODS * sums->pitch_rad)) {
        return 0;
    }
    all.count = count;
    all.windows = (int)windows;
    all.first_phase = (int)floorf((first.from_rad - start_rad) / sums->phase_rad);
    all.first_rad = start_rad + (float)all.first_phase * sums->phase_rad;
    list_slices(sums, stretch, &all);
    fill_tables(sums, &all);
    add_to_phases(&all, &all.parts[0], &sums->out->shear);
    if (sums->out->has_edge) {
        add_to_phases(&all, &all.parts[1], &sums->out->edge);
    }
    for (int side = 0; side < 2; side++) {
        if (sums->out->has_wall[side]) {
            add_to_wall(sums, &all, side);
        }
    }
    return count;
}
