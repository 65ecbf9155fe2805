// The peaks of a load over the phases of a tooth's period. The bits are the same at either width.
#pragma once

#include "physics/load.h"
#include "physics/phases.h"

KERNEL float largest(wide values)
{
    return -lane_least(-values);
}

// Each step of the tool is weakest at its top. Steps that lie within the cut carry only part of it.
KERNEL wide stress_squared(const beam *rod, const phase_lanes *phase, wide torque_squared,
                           float cut_top_mm)
{
    wide most = {0};
    for (const beam_step *step = rod->steps; step < rod->steps + rod->count; step++) {
        float top_mm = (float)step->top_mm;
        float per_nmm = (float)step->stress_per_nmm;
        if (top_mm >= 0.8F * cut_top_mm || step == rod->steps + rod->count - 1) {
            wide x_mpa = (phase->x_n * top_mm - phase->moment_x_nmm) * per_nmm;
            wide y_mpa = (phase->y_n * top_mm - phase->moment_y_nmm) * per_nmm;
            // The shear stress is 16 T / pi d^3, and counts three times in the square.
            wide twist = torque_squared * (0.75F * per_nmm * per_nmm);
            most = wide_greater(most, x_mpa * x_mpa + y_mpa * y_mpa + twist);
        }
    }
    return most;
}

// The torque follows the sideways force of one tooth, and is at least its mean, as on a drill.
KERNEL void set_peaks(const cutter *tool, const force_shape *shape, float scale, cut_load *out)
{
    const float *compliance = shape->frame_mm_n;
    float mean_nmm = 1000 * out->torque_nm;
    float arm_squared_mm2 =
        mean_nmm * mean_nmm /
        greater_float(out->tangential_n * out->tangential_n + out->radial_n * out->radial_n,
                      1e-12F);
    wide force = {0};
    wide movement = {0};
    wide stress = {0};
    for (size_t i = 0; i < PHASES; i += WIDTH) {
        phase_lanes at = phase_at(shape, i, scale);
        wide x_mm = at.tip_x_mm + at.x_n * compliance[0] + at.y_n * compliance[1];
        wide y_mm = at.tip_y_mm + at.x_n * compliance[1] + at.y_n * compliance[2];
        wide sideways = at.x_n * at.x_n + at.y_n * at.y_n;
        wide torque = wide_greater(sideways * arm_squared_mm2, splat(mean_nmm * mean_nmm));
        force = wide_greater(force, sideways + at.z_n * at.z_n);
        movement = wide_greater(movement, x_mm * x_mm + y_mm * y_mm);
        stress = wide_greater(stress, stress_squared(&tool->rod, &at, torque, shape->size.high_mm));
    }
    out->peak_n = sqrtf(largest(force));
    out->deflection_mm = sqrtf(largest(movement));
    out->stress_mpa = sqrtf(largest(stress));
}
