// The force on one axial slice of the cutting edge; see force.h for the model.
#pragma once

#include "physics/grain.h"
#include "physics/phases.h"

#define LANES ((quad){0, 1, 2, 3})
// A mill's flat end is ground hollow, so all of it rubs only in a ramp this steep (10 degrees).
#define FULLY_RUBBING_SINK 0.17F
#define LEAST_CHIP_SHARE 1e-7F

enum { MOST_PERIODS = 64 };

// The instants at which the heights of a wall are made.
typedef struct wall_probe {
    float height_mm[WALL_LANES], spindle_rad[WALL_LANES];
    // The beam's integrals from there.
    float of_one[WALL_LANES], of_height[WALL_LANES], of_square[WALL_LANES];
} wall_probe;

typedef struct force_integrator {
    const cut_setup *cut;
    force_shape *out;
    float level, sink; // The feed's direction: across the axis, and down it.
    float exponent, shear_n_mm, radial_ratio, axial_ratio, edge_n_mm[3];
    float pitch_rad, phase_rad;
    float lag_step_mm, longest_slice_mm;
    wall_probe *probes;         // For each side that has a wall.
    const float *grain_factors; // NULL without a grain.
    // Sums over slices and phases, of length in contact times 1, chip, and so on.
    quad contact_mm, chip_mm, chip_squared_mm, area_mm2, shear_mm, shear_mm2, rubbing_mm,
        rubbing_mm2;
} force_integrator;

// The force on the tool for a unit of cut: against the edge's motion, towards the axis and along
// it.
typedef struct unit_force {
    float tangential, inward, upward;
} unit_force;

typedef struct slice {
    float length_mm, radius_mm, height_mm, lag_rad;
    float edge_mm; // The length of cutting edge, which a lead angle makes more than length_mm.
    float rise_mm;
    float rubbing_share; // Of the edge forces.
    float from_rad, to_rad;
    float winding;               // -1 where the flutes cut downwards.
    float chip_ahead, chip_down; // The chip is the first times the angle's sine, plus the second.
    unit_force shear, edge;
    float tip_mm_n; // How far the tip moves for each newton on the slice.
} slice;

// A slice at several angles.
typedef struct chip_window {
    wide_turn turn;
    wide middle_rad, contact_mm, chip_share, shear_mm;
} chip_window;

typedef struct force_lanes {
    wide x, y, z;
} force_lanes;

KERNEL wide grain_factors_at(const float *factors, wide angle_rad)
{
    wide steps = angle_rad * (float)(GRAIN_STEPS / M_PI) + 16 * GRAIN_STEPS;
    wide out;
    for (int lane = 0; lane < WIDTH; lane++) {
        int whole = (int)steps[lane];
        const float *pair = &factors[(unsigned)whole % GRAIN_STEPS];
        out[lane] = pair[0] + (steps[lane] - (float)whole) * (pair[1] - pair[0]);
    }
    return out;
}

// The slice's part of some windows of angle, each `width_rad` wide.
KERNEL void place_chip(const slice *cut, wide low_rad, float width_rad, chip_window *out)
{
    wide from_rad = wide_greater(low_rad, splat(cut->from_rad));
    wide to_rad = wide_lesser(low_rad + width_rad, splat(cut->to_rad));
    out->middle_rad = (from_rad + to_rad) * 0.5F;
    out->contact_mm = wide_greater(to_rad - from_rad, splat(0)) * (1 / width_rad) * cut->edge_mm;
}

// The mean chip, once it is placed and its turn is known.
KERNEL void set_chip_share(const slice *cut, chip_window *chip)
{
    wide share = cut->chip_ahead * chip->turn.sine + cut->chip_down;
    chip->chip_share = wide_greater(share, splat(LEAST_CHIP_SHARE));
    chip->contact_mm = pick(share > LEAST_CHIP_SHARE, chip->contact_mm, splat(0));
}

// All of that at once. set_shears completes it.
KERNEL void chip_within(const slice *cut, wide low_rad, float width_rad, chip_window *out)
{
    place_chip(cut, low_rad, width_rad, out);
    out->turn = wide_turn_of(out->middle_rad);
    set_chip_share(cut, out);
}

// Loops of their own, so that the processor overlaps several of these long polynomials.
KERNEL void set_shears(const force_integrator *sums, chip_window *chips, int count)
{
    const float exponent = sums->exponent;
    for (int i = 0; i < count; i++) {
        chips[i].shear_mm = wide_log_two(chips[i].chip_share) * exponent;
    }
    for (int i = 0; i < count; i++) {
        chips[i].shear_mm = chips[i].contact_mm * wide_two_to(chips[i].shear_mm);
    }
    for (int i = 0; sums->grain_factors && i < count; i++) {
        chips[i].shear_mm *= grain_factors_at(sums->grain_factors, chips[i].middle_rad);
    }
}

KERNEL force_lanes force_on_tool(unit_force unit, wide_turn turn, wide amount)
{
    wide sine = amount * turn.sine;
    wide cosine = amount * turn.cosine;
    return (force_lanes){-(unit.tangential * cosine + unit.inward * sine),
                         unit.tangential * sine - unit.inward * cosine, amount * unit.upward};
}

KERNEL force_lanes shear_force(const slice *cut, const chip_window *chip)
{
    return force_on_tool(cut->shear, chip->turn, chip->shear_mm);
}

KERNEL force_lanes edge_force(const slice *cut, const chip_window *chip)
{
    return force_on_tool(cut->edge, chip->turn, chip->contact_mm);
}

KERNEL void add_force(phase_lanes *sum, force_lanes force, float height_mm, float tip_mm_n)
{
    sum->x_n += force.x;
    sum->y_n += force.y;
    sum->z_n += force.z;
    sum->tip_x_mm += force.x * tip_mm_n;
    sum->tip_y_mm += force.y * tip_mm_n;
    sum->moment_x_nmm += force.x * height_mm;
    sum->moment_y_nmm += force.y * height_mm;
}

KERNEL quad tip_mm_n_at(beam_quad integrals, quad height_mm)
{
    return integrals.of_square - height_mm * integrals.of_height;
}

// Makes four slices, of which those past the count of `parts` repeat the last.
void slices_make(const force_integrator *sums, const contact_quad *parts, slice out[4]);

// The compliance of the machine and the work, across a wall.
static inline float wall_compliance_mm_n(const force_integrator *sums, int side)
{
    const thin_support *support = sums->out->support;
    bool gives = support && !support->is_sliver && support->side == (side ^ sums->cut->reversed);
    return sums->out->frame_mm_n[2] + (gives ? (float)(1 / support->stiffness_n_mm) : 0);
}

enum { SLICES_AT_ONCE = 16 };

// Adds up to SLICES_AT_ONCE slices to the phases, the walls and the sums. Both give the same bits.
void slices_add_baseline(force_integrator *sums, const slice *cuts, int count);
void slices_add_avx2(force_integrator *sums, const slice *cuts, int count);

// Adds up to `count` slices of a straight stretch at once: `first` and those that follow it.
// Returns how many; 0 unless they are enough, and each trails its neighbour by just one phase.
int slices_add_run(force_integrator *sums, const edge_stretch *stretch, contact first, int count);
