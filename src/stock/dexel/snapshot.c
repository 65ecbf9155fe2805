#include "stock/snapshot.h"

#include "stock/dexel/kernels.h"
#include "stock/lanes_wide.h"

#include <string.h>

static void add_extra(snapshots *into, size_t first, segment_id cut_by)
{
    for (size_t i = into->extras.count; i-- > first;) {
        if (into->extras.items[i] == cut_by) {
            return;
        }
    }
    into->failed |= cut_by != 0 && !array_push(&into->extras, cut_by);
}

static __attribute__((noinline)) void add_extras(const tile *patch, int block, snapshot_block *copy,
                                                 snapshots *into)
{
    size_t first = into->extras.count;
    for (unsigned refined = patch->refined[block]; refined;) {
        __builtin_prefetch(patch->fine[block]->rays[next_lane(&refined)]->top.segment_ids);
    }
    // Most cells repeat the segment ids of the one before.
    segment_id known[2] = {0, 0};
    for (unsigned refined = patch->refined[block]; refined;) {
        const segment_id *segment_ids =
            patch->fine[block]->rays[next_lane(&refined)]->top.segment_ids;
        for (unsigned lanes = ALL_LANES & ~(lanes_with_id(segment_ids, known[0]) |
                                            lanes_with_id(segment_ids, known[1]));
             lanes;) {
            known[1] = known[0];
            known[0] = next_id(segment_ids, &lanes);
            add_extra(into, first, known[0]);
        }
    }
    for (size_t i = 0; patch->hidden && i < patch->hidden[block].count; i++) {
        add_extra(into, first, patch->hidden[block].items[i]);
    }
    copy->first_extra = (uint32_t)first;
    copy->extra_count = (uint32_t)(into->extras.count - first);
}

// Returns the end of the copies.
static snapshot_block *copy_blocks(tile_in_the_way found, snapshot_block *copy, snapshots *into)
{
    const tile *patch = found.patch;
    const cell corner = {found.corner.i / BLOCK_CELLS, found.corner.j / BLOCK_CELLS};
    const unsigned with_extras = patch->hidden ? ALL_LANES : patch->refined_blocks;
    for (unsigned left = found.blocks; left; copy++) {
        int block = next_lane(&left);
        cell at = child_corner(corner, block, 1);
        copy->i = at.i;
        copy->j = at.j;
        copy->peak_mm = patch->peak_mm[block];
        copy->first_extra = copy->extra_count = 0;
        memcpy(copy->segment_ids, patch->blocks[block].top.segment_ids, sizeof copy->segment_ids);
        if (with_extras >> block & 1) {
            add_extras(patch, block, copy, into);
        }
    }
    return copy;
}

void dexel_snapshot(stock_view *seen, const tool_body *body, const sample *place,
                    uint32_t sample_index, snapshots *by_worker)
{
    snapshots *into = &by_worker[seen->worker];
    region_view *view = seen->region;
    vec3 tip_mm = v3_from(place->at_mm);
    double near_mm = body->radius_mm + 2 * GRAZE_MM + REGION_CELLS * view->work->cell_mm / 2;
    if (fabs(tip_mm.x - view->centre_mm.x) >= near_mm ||
        fabs(tip_mm.y - view->centre_mm.y) >= near_mm) {
        return;
    }
    bool sinks = place->heading[2] < 0 || (body->undercuts && place->heading[2] > 0);
    vec3 heading = v3_unit(v3(place->heading[0], place->heading[1], 0));
    // A ball cuts with the half that faces the feed.
    float behind_mm = is_plain_ball(body)
                          ? (float)view->work->cell_mm - place->heading[2] * body->radius_mm
                          : INFINITY;
    const snapshot_bounds shot = {
        .hull = body->section_count == 1 ? body->sections[0]
                                         : section_frustum(body->radius_mm, 0, 0, 0),
        .place = sweep_near(tip_mm, tip_mm, view->centre_mm, 0),
        .heading_x = (float)heading.x,
        .heading_y = (float)heading.y,
        .behind_mm = sinks ? behind_mm : 0,
        .inner_mm = body->section_count == 1 && !sinks ? body->flat_mm - GRAZE_MM : 0,
        .graze_mm = GRAZE_MM,
    };
    tile_in_the_way found[LANES];
    int count = view->work->kernel->blocks_in_the_way(view, &shot, found);
    size_t first = into->blocks.count;
    if (count == 0) {
        return;
    }
    if (!array_reserve(&into->blocks, first + (size_t)count * LANES)) {
        into->failed = true;
        return;
    }
    snapshot_block *end = into->blocks.items + first;
    for (int k = 0; k < count; k++) {
        end = copy_blocks(found[k], end, into);
    }
    into->blocks.count = (size_t)(end - into->blocks.items);
    snapshot_run run = {.sample = sample_index,
                        .first = (uint32_t)first,
                        .count = (uint32_t)(into->blocks.count - first)};
    into->failed |= run.count > 0 && !array_push(&into->runs, run);
}
