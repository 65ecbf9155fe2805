// The loads of a cut at one feed and speed: a force_shape scaled by the feed per tooth, with the
// deflection and stress of beam.h. Feed marks of pitch p from a radius R are R - sqrt(R^2 - p^2 /
// 4) high, and Ra is 0.2566 of that.
//
// With a total runout e, the tooth that stands out most takes a chip thicker by up to e sin(pi /
// N), but never more than all N teeth would (Kline and DeVor). That raises the peaks and leaves the
// means. The tool's stress is von Mises's, from bending and torsion.
#pragma once

#include "physics/force.h"

// All zero for a tool in air.
typedef struct cut_load {
    float axial_mm, radial_mm, arc_rad;
    float chip_mm, removal_mm3_s;
    float mean_n[3]; // On the tool, in its own frame, which is the part's if it is upright.
    float tangential_n, radial_n, peak_n;
    float torque_nm, power_w;
    float deflection_mm, stress_mpa;
    float wall_error_mm[2]; // Left and right; positive where material is left.
    float work_deflection_mm;
    float work_stress_share;   // Of the strength of a thin feature.
    float sliver_stress_share; // The same for a sliver, which has no other results.
    float roughness_um;
    float edge_rise_k, surface_rise_k; // If the cut went on and on.
    float work_heat_w;
    float recut_rise_k;  // What chips that are trapped in a slot add to the edge's.
    float packing_share; // Above 1 the chips pack.
    float wear_per_s;    // The share of the tool's life.
} cut_load;

// Costs a small part of what making the shape does. `rpm` must be above 0.
cut_load load_at(const cut_setup *cut, const force_shape *shape, double feed_mm_s, double rpm);

// For load_at: sets the peaks of force, deflection and stress, once the means are set.
void load_set_peaks_baseline(const cutter *tool, const force_shape *shape, float scale,
                             cut_load *out);
void load_set_peaks_avx2(const cutter *tool, const force_shape *shape, float scale, cut_load *out);

// What the spindle can give at a speed; INFINITY if the machine does not say.
double available_power_w(const machine *frame, double rpm);

// The marks that a radius leaves at a pitch.
double mark_height_mm(double radius_mm, double pitch_mm);
double mark_ra_um(double radius_mm, double pitch_mm);
