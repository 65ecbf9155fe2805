// The inner loops of probes.
#pragma once

#include "stock/dexel/kernels.h"
#include "stock/dexel/sweep_wide.h"

KERNEL void add_ids(probe *local, const segment_id segment_ids[LANES], unsigned lanes)
{
    // Cells side by side mostly have the same segments.
    size_t count = local->cutters.count;
    const probe_cutter *cutters = local->cutters.items;
    lanes &= ~(lanes_with_id(segment_ids, 0) |
               lanes_with_id(segment_ids, count > 0 ? cutters[count - 1].cut_by : 0) |
               lanes_with_id(segment_ids, count > 1 ? cutters[count - 2].cut_by : 0));
    while (lanes) {
        probe_add(local, next_id(segment_ids, &lanes));
    }
}

static void add_cells(probe *local, const tile *patch, int block, unsigned lanes)
{
    const layer *top = &patch->blocks[block].top;
    unsigned refined = patch->refined[block] & lanes;
    float peaks_mm[LANES];
    FOR_EACH_VECTOR(k)
    {
        wide peak = pick(bits_mask(lanes >> k), load(top->z_mm + k), splat(-INFINITY));
        if (refined) {
            peak = pick(bits_mask(refined >> k),
                        wide_greater(peak, load(patch->fine[block]->peak_mm + k)), peak);
        }
        store(peaks_mm + k, peak);
    }
    local->highest_mm = (float)greater(local->highest_mm, highest(peaks_mm));
    add_ids(local, top->segment_ids, lanes);
    while (refined) {
        add_ids(local, patch->fine[block]->rays[next_lane(&refined)]->top.segment_ids, ALL_LANES);
    }
}

KERNEL wide cutter_underside(const probe_cutter *cutter, const station *line)
{
    const tool_body *body = cutter->body;
    if (body->section_count == 1 && body->sections[0].under.kind == CAP_BALL) {
        tool_section ball = body->sections[0];
        ball.under.kind = CAP_BALL;
        return body_underside(&ball, 1, &cutter->path, line);
    }
    return body_underside(body->sections, body->section_count, &cutter->path, line);
}

KERNEL void keep_lowest(const probe_cutter *cutter, const tool_section *sections, int section_count,
                        const points *lines, wide lowest[LANES / WIDTH], wide ids[LANES / WIDTH])
{
    FOR_EACH_VECTOR(k)
    {
        station line = station_of(&cutter->path, lines, k);
        wide z = body_underside(sections, section_count, &cutter->path, &line);
        ids[k / WIDTH] = pick(z < lowest[k / WIDTH], splat_id(cutter->cut_by), ids[k / WIDTH]);
        lowest[k / WIDTH] = wide_lesser(z, lowest[k / WIDTH]);
    }
}

static __attribute__((noinline)) void undersides(const probe *local, const points *lines,
                                                 layer *top)
{
    wide lowest[LANES / WIDTH];
    wide ids[LANES / WIDTH];
    FOR_EACH_VECTOR(k)
    {
        lowest[k / WIDTH] = splat(INFINITY);
        ids[k / WIDTH] = splat_id(0);
    }
    for (size_t i = 0; i < local->cutters.count; i++) {
        const probe_cutter *cutter = &local->cutters.items[i];
        const tool_body *body = cutter->body;
        if (body->undercuts) {
            continue;
        }
        // The commonest tools have the other shapes compiled out.
        tool_section only = body->sections[0];
        if (body->section_count == 1 && only.under.kind == CAP_BALL) {
            only.under.kind = CAP_BALL;
            keep_lowest(cutter, &only, 1, lines, lowest, ids);
        } else if (body->section_count == 1 && only.under.kind == CAP_FLAT) {
            only.under.kind = CAP_FLAT;
            keep_lowest(cutter, &only, 1, lines, lowest, ids);
        } else {
            keep_lowest(cutter, body->sections, body->section_count, lines, lowest, ids);
        }
    }
    FOR_EACH_VECTOR(k)
    {
        store(top->z_mm + k, lowest[k / WIDTH]);
        store(top->segment_ids + k, ids[k / WIDTH]);
    }
}

KERNEL wide_mask over_box(const probe *local, const points *lines, int k)
{
    vec3 low = v3_sub(local->work->bounds.low, local->origin_mm);
    vec3 high = v3_sub(local->work->bounds.high, local->origin_mm);
    wide x = load(lines->x_mm + k);
    wide y = load(lines->y_mm + k);
    return (x >= (float)low.x) & (x <= (float)high.x) & (y >= (float)low.y) & (y <= (float)high.y);
}

static void box_tops(const probe *local, const points *lines, float blank_mm[LANES], layer *top)
{
    layer under;
    undersides(local, lines, &under);
    wide floor_mm = splat(local->work->floor_mm);
    float film_mm = probe_film_limit_mm(local);
    FOR_EACH_VECTOR(k)
    {
        wide blank = pick(over_box(local, lines, k), splat(0), floor_mm);
        wide z = load(under.z_mm + k);
        z = pick(z > film_mm, splat(local->highest_mm), z);
        wide_mask is_cut = z < blank - LEAST_CUT_MM;
        z = pick(is_cut, z, blank);
        store(blank_mm + k, blank);
        store(top->z_mm + k, pick(z - floor_mm < LEAST_SPAN_MM, floor_mm, z));
        store(top->segment_ids + k, pick(is_cut, load(under.segment_ids + k), splat_id(0)));
    }
}
