// All the vector code of the dexels. Each kernels_*.c includes this once, with its own flags.
#pragma once

#include "stock/dexel/chain_wide.h"
#include "stock/dexel/probe_wide.h"
#include "stock/dexel/scene_wide.h"

static void section_span(const tool_section *part, const sweep *path, const points *lines,
                         float low_mm[LANES], float high_mm[LANES])
{
    sweep mirrored = sweep_mirrored(path);
    FOR_EACH_VECTOR(k)
    {
        station line = station_of(path, lines, k);
        store(low_mm + k, cap_underside(&part->under, path, &line) + part->bottom_mm);
        store(high_mm + k, part->top_mm < INFINITY
                               ? part->top_mm - cap_underside(&part->over, &mirrored, &line)
                               : splat(INFINITY));
    }
}

static void section_bound(const tool_section *part, const sweep *path, const points *lines,
                          float margin_mm, float low_mm[LANES])
{
    FOR_EACH_VECTOR(k)
    {
        station line = station_of(path, lines, k);
        wide gap = wide_greater(wide_sqrt(line.distance2) - margin_mm, splat(0));
        store(low_mm + k,
              tip_floor(path, &line, part->under.radius_mm + margin_mm) + section_floor(part, gap));
    }
}

#define THESE_KERNELS                                                                              \
    {                                                                                              \
        cut_region, plan_chain, cut_links, add_cells, undersides, box_tops, section_span,          \
            section_bound, blocks_in_the_way, place_arcs, place_points, place_lines, find_owners,  \
            clear_held                                                                             \
    }
