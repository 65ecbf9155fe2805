// Neighbouring phases of a tooth's period, side by side in a vector. That is a quad, unless the
// file allows more first.
#pragma once

#ifndef WIDE_MOST_BYTES
#define WIDE_MOST_BYTES 16
#endif

#include "base/wide.h"
#include "physics/force.h"

#include <stddef.h>

DEFINE_POLYNOMIALS(wide)

// Some columns of a phase_table.
typedef struct phase_lanes {
    wide x_n, y_n, z_n, tip_x_mm, tip_y_mm, moment_x_nmm, moment_y_nmm;
} phase_lanes;

// Columns are reached from one address, or the compiler keeps one for each and runs out of
// registers.
KERNEL phase_lanes phases_at(const phase_table *table, size_t first)
{
    const char *at = (const char *)table + first * sizeof(float);
    return (phase_lanes){load(at + offsetof(phase_table, x_n)),
                         load(at + offsetof(phase_table, y_n)),
                         load(at + offsetof(phase_table, z_n)),
                         load(at + offsetof(phase_table, tip_x_mm)),
                         load(at + offsetof(phase_table, tip_y_mm)),
                         load(at + offsetof(phase_table, moment_x_nmm)),
                         load(at + offsetof(phase_table, moment_y_nmm))};
}

// Shear and edge together, where the feed per tooth scales the first by `scale`.
KERNEL phase_lanes phase_at(const force_shape *shape, size_t first, float scale)
{
    static const phase_table none;
    phase_lanes shear = phases_at(&shape->shear.phases, first);
    phase_lanes edge = phases_at(shape->has_edge ? &shape->edge.phases : &none, first);
    return (phase_lanes){shear.x_n * scale + edge.x_n,
                         shear.y_n * scale + edge.y_n,
                         shear.z_n * scale + edge.z_n,
                         shear.tip_x_mm * scale + edge.tip_x_mm,
                         shear.tip_y_mm * scale + edge.tip_y_mm,
                         shear.moment_x_nmm * scale + edge.moment_x_nmm,
                         shear.moment_y_nmm * scale + edge.moment_y_nmm};
}

KERNEL void phases_store(phase_table *table, size_t first, const phase_lanes *loads)
{
    char *at = (char *)table + first * sizeof(float);
    store(at + offsetof(phase_table, x_n), loads->x_n);
    store(at + offsetof(phase_table, y_n), loads->y_n);
    store(at + offsetof(phase_table, z_n), loads->z_n);
    store(at + offsetof(phase_table, tip_x_mm), loads->tip_x_mm);
    store(at + offsetof(phase_table, tip_y_mm), loads->tip_y_mm);
    store(at + offsetof(phase_table, moment_x_nmm), loads->moment_x_nmm);
    store(at + offsetof(phase_table, moment_y_nmm), loads->moment_y_nmm);
}
