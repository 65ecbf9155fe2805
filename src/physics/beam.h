// The tool as a stepped, round Euler-Bernoulli cantilever. Heights count from its tip. A newton at
// the height a moves the point x by the integral of (s - x)(s - a) / E I(s) from the higher of the
// two to the holder, with I = pi d^4 / 64. The bending stress is 32 M / pi d^3. A zeroed beam is
// empty.
#pragma once

#include "base/vector.h"

enum { BEAM_MAX_STEPS = 12 };

// The integrals of 1, s and s squared over E I(s), from some height to the root.
typedef struct beam_integrals {
    double of_one, of_height, of_square;
} beam_integrals;

typedef struct beam_step {
    double top_mm;
    double per_rigidity;   // 1 / E I
    double stress_per_nmm; // In MPa.
    beam_integrals from_its_top;
} beam_step;

typedef struct beam {
    int count;
    beam_step steps[BEAM_MAX_STEPS];
} beam;

// Lengthens the beam at its root, up to `top_mm`. Does nothing if it is that long already.
void beam_extend(beam *rod, double top_mm, double diameter_mm, double modulus_mpa);

beam_integrals beam_integrals_from(const beam *rod, double height_mm);

// The same for four heights at once, in single precision.
typedef struct beam_quad {
    quad of_one, of_height, of_square;
} beam_quad;

KERNEL beam_quad beam_quad_from(const beam *rod, quad height_mm)
{
    beam_quad out = {0};
    quad low_mm = height_mm;
    for (const beam_step *step = rod->steps; step < rod->steps + rod->count; step++) {
        quad high_mm = quad_greater(low_mm, quad_of((float)step->top_mm));
        quad turn_per_nmm = (high_mm - low_mm) * (float)step->per_rigidity;
        out.of_one += turn_per_nmm;
        out.of_height += turn_per_nmm * (high_mm + low_mm) * 0.5F;
        out.of_square +=
            turn_per_nmm * (high_mm * (high_mm + low_mm) + low_mm * low_mm) * (1.0F / 3);
        low_mm = high_mm;
    }
    return out;
}

// How far a newton at one height moves the point at another.
double beam_compliance_mm_n(const beam *rod, double point_mm, double force_mm);
