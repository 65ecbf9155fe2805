// The nodes' shares of material, which add up to the volume.
#pragma once

#include "base/wide.h"
#include "stock/field/stroke.h"

typedef uint32_t wide_share __attribute__((vector_size(WIDE_BYTES)));

// A float near this counts in units of 1 / FULL_NODE.
#define SHARE_BIAS 192.0F

// The share of a node that is air, less a half, plus the bits of the bias. Sums wrap round.
KERNEL wide_share air_at(wide distance)
{
    return (wide_share)(wide_clamp(distance, -0.5F, 0.5F) + SHARE_BIAS);
}

// A block's material, given those shares summed by lane.
KERNEL int32_t block_material(wide_share air)
{
    uint32_t sum = 0;
    for (int lane = 0; lane < WIDTH; lane++) {
        sum += air[lane];
    }
    // Not from air_at: Clang 14 never ends compiling that for WebAssembly.
    const float all_air = SHARE_BIAS + 0.5F;
    uint32_t bits = 0;
    memcpy(&bits, &all_air, sizeof bits);
    return (int32_t)(BLOCK_NODES * bits - sum);
}
