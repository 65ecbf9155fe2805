// Cuts one segment through one region. Each stage runs over all the blocks before the next begins
// and hardly branches, so the processor can work on many blocks at once.
#pragma once

#include "stock/dexel/ball_wide.h"
#include "stock/dexel/rough_wide.h"

KERNEL float lowest_tip_mm(const sweep *path)
{
    return path->z_mm + path->slope * (path->slope > 0 ? path->first_mm : path->last_mm);
}

// The children, each `size` cells wide, in which the segment may leave a wall or a groove.
KERNEL unsigned sharp_children(const pass *now, cell corner, int size)
{
    points centres;
    child_centres(now, corner, size, &centres);
    wide_mask sharp[LANES / WIDTH];
    FOR_EACH_VECTOR(k)
    {
        station line = station_of(&now->path, &centres, k);
        sharp[k / WIDTH] =
            sharp_lanes(now, &centres, k, &line, HALF_DIAGONAL * (float)size * now->cell_mm);
    }
    return lanes_of(sharp);
}

// The blocks in which the segment can only lower the tops of coarse rays, if they have one layer.
KERNEL unsigned smooth_blocks(const pass *now, const tile *patch, cell corner)
{
    unsigned sharp = 0;
    FOR_EACH_VECTOR(k)
    {
        sharp |= mask_bits(now->sharp_floor_mm - now->slack_mm < load(patch->peak_mm + k)) << k;
    }
    if (sharp && now->body->flat_mm > BLOCK_CELLS * now->cell_mm) {
        sharp &= sharp_children(now, corner, BLOCK_CELLS);
    }
    return now->undercuts ? 0 : ~(sharp | patch->refined_blocks);
}

// The children, each `size` cells wide, that lie wholly under the flat where a falling move ends.
KERNEL unsigned floor_children(const pass *now, cell corner, int size)
{
    float within_mm = now->body->flat_mm - HALF_DIAGONAL * (float)size * now->cell_mm;
    if (now->path.slope >= 0 || within_mm <= 0) {
        return 0;
    }
    points centres;
    child_centres(now, corner, size, &centres);
    unsigned under = 0;
    FOR_EACH_VECTOR(k)
    {
        station line = station_of(&now->path, &centres, k);
        wide beyond = line.along - now->path.last_mm;
        under |= mask_bits(beyond * beyond + line.across * line.across < within_mm * within_mm)
                 << k;
    }
    return under;
}

// The usual case of lower_tops on a floor. False, with nothing done, unless every ray is cut.
KERNEL bool lower_all_tops(segment_id cut_by, layer *top, float z_mm, float removed_mm[LANES])
{
    wide lowest = load(top->z_mm);
    FOR_EACH_VECTOR(k)
    {
        lowest = k > 0 ? wide_lesser(lowest, load(top->z_mm + k)) : lowest;
    }
    if (mask_bits(z_mm >= lowest - LEAST_CUT_MM)) {
        return false;
    }
    FOR_EACH_VECTOR(k)
    {
        store(removed_mm + k, load(removed_mm + k) + (load(top->z_mm + k) - z_mm));
        store(top->z_mm + k, splat(z_mm));
        store(top->segment_ids + k, splat_id(cut_by));
    }
    return true;
}

// Each chord of a helix lowers the whole floor again, but to one height.
KERNEL void cut_floor_blocks(cut *task, const pass *now, tile *patch, unsigned blocks)
{
    float z_mm[LANES];
    FOR_EACH_VECTOR(k)
    {
        store(z_mm + k, splat(lowest_tip_mm(&now->path)));
    }
    float removed_mm[LANES];
    copy_lanes(removed_mm, task->removed_mm);
    const segment_id cut_by = task->cut_by;
    unsigned sloped = patch->sloped_blocks & ~blocks;
    while (blocks) {
        int block = next_lane(&blocks);
        layer *top = &patch->blocks[block].top;
        if (!now->nears_floor && lower_all_tops(cut_by, top, z_mm[0], removed_mm)) {
            patch->sloped[block] = 0;
            patch->peak_mm[block] = z_mm[0];
            continue;
        }
        unsigned lanes = lower_tops(now, cut_by, top, z_mm, 1, ALL_LANES, removed_mm);
        patch->sloped[block] &= (uint16_t)~lanes;
        patch->peak_mm[block] = highest(top->z_mm);
        sloped |= (unsigned)(patch->sloped[block] != 0) << block;
    }
    patch->sloped_blocks = sloped;
    copy_lanes(task->removed_mm, removed_mm);
}

KERNEL void cut_smooth_blocks(cut *task, const pass *now, const block_set *blocks)
{
    uint8_t numbers[REGION_BLOCKS];
    int total = list_blocks(blocks, numbers);
    float removed_mm[LANES];
    copy_lanes(removed_mm, task->removed_mm);
    for (int first = 0; first < total; first += MOST_STAGED) {
        int count = total - first < MOST_STAGED ? total - first : MOST_STAGED;
        _Alignas(wide) points centres[MOST_STAGED];
        _Alignas(wide) float z_mm[MOST_STAGED][LANES];
        for (int i = 0; i < count; i++) {
            block_centres(task, numbers[first + i], &centres[i]);
        }
        find_segment_undersides(now, centres, count, z_mm);
        unsigned changed = 0;
        for (int i = 0; i < count; i++) {
            const tile *patch = task->view.area->tiles[numbers[first + i] / LANES];
            changed |=
                (unsigned)is_under_any(&patch->blocks[numbers[first + i] % LANES].top, z_mm[i])
                << i;
        }
        while (changed) {
            int i = next_lane(&changed);
            tile *patch = task->view.area->tiles[numbers[first + i] / LANES];
            int block = numbers[first + i] % LANES;
            layer *top = &patch->blocks[block].top;
            unsigned lanes = lower_tops(now, task->cut_by, top, z_mm[i], 1, ALL_LANES, removed_mm);
            patch->sloped[block] = (uint16_t)((patch->sloped[block] & ~lanes) |
                                              (lanes & ~level_lanes(now, &centres[i])));
            set_peak(patch, block, highest(top->z_mm), patch->sloped[block]);
        }
    }
    copy_lanes(task->removed_mm, removed_mm);
}

KERNEL void cut_smooth_blocks_with_ball(cut *task, const pass *now, const block_set *blocks)
{
    ball_plan plan;
    plan_blocks(task, blocks, &plan);
    if (plan.block_count > 0) {
        find_only_link(task, now, &plan.each);
        cut_planned(task, &plan, 1, &task->removed_mm);
    }
}

// As pass.start_mm, for a tool that does not undercut.
KERNEL float cut_from_mm(const sweep *path, bool runs_on)
{
    return runs_on && path->first_mm < path->last_mm ? path->first_mm : -INFINITY;
}

KERNEL pass pass_along(const cut *task, const sweep *path, bool runs_on,
                       const tool_section *sections, int section_count, bool undercuts)
{
    float sharp_from_mm = fabsf(path->slope) > STEEP_MOVE_SLOPE ? 0 : task->body->sharp_from_mm;
    return (pass){
        .path = *path,
        .body = task->body,
        .sections = sections,
        .section_count = section_count,
        .undercuts = undercuts,
        .nears_floor = lowest_tip_mm(path) - task->view.work->floor_mm <
                       task->view.work->cell_mm + LEAST_SPAN_MM,
        .cell_mm = (float)task->view.work->cell_mm,
        .floor_mm = task->view.work->floor_mm,
        .slack_mm = grid_slack_mm(task->view.work),
        .sharp_floor_mm = lowest_tip_mm(path) + sharp_from_mm,
        .start_mm = cut_from_mm(path, runs_on && !undercuts),
        .recut_x_mm = task->recut_x_mm,
        .recut_y_mm = task->recut_y_mm,
        .recut_radius_mm = task->recut_radius_mm,
        .middle_i = task->view.corner.i + REGION_CELLS / 2,
        .middle_j = task->view.corner.j + REGION_CELLS / 2,
    };
}

KERNEL void update_tile_peaks(region *area, unsigned tiles)
{
    while (tiles) {
        int index = next_lane(&tiles);
        const tile *patch = area->tiles[index] ? area->tiles[index] : &UNCUT_TILE;
        area->peak_mm[index] = highest(patch->peak_mm);
        area->sloped_tiles =
            (area->sloped_tiles & ~(1U << index)) | (unsigned)(patch->sloped_blocks != 0) << index;
    }
}

KERNEL void cut_region_with(cut *task, const tool_section *sections, int section_count,
                            bool undercuts, bool is_ball)
{
    const pass now =
        pass_along(task, &task->path, task->runs_on, sections, section_count, undercuts);
    region *area = task->view.area;
    unsigned tiles =
        children_in_reach(&now, task->view.corner, TILE_CELLS, area->peak_mm, area->sloped_tiles);
    tiles &= task->rest_of ? task->rest_of->left_tiles : ALL_LANES;
    if (!tiles) {
        return;
    }
    unsigned reached[LANES];
    unsigned covered = floor_children(&now, task->view.corner, TILE_CELLS);
    if (covered) {
        covered &= ~sharp_children(&now, task->view.corner, TILE_CELLS);
    }
    for (unsigned left = tiles; left;) {
        int index = next_lane(&left);
        const tile *seen = view_tile(&task->view, index);
        if (!seen) {
            return;
        }
        reached[index] = children_in_reach(&now, child_corner(task->view.corner, index, TILE_CELLS),
                                           BLOCK_CELLS, seen->peak_mm, seen->sloped_blocks);
    }
    block_set smooth = {0};
    block_set rough = {0};
    for (unsigned left = tiles; left;) {
        int index = next_lane(&left);
        unsigned blocks = reached[index];
        blocks &= task->rest_of ? blocks_of_tile(&task->rest_of->left_blocks, index) : ALL_LANES;
        if (!blocks) {
            continue;
        }
        tile *patch = view_own_tile(&task->view, index);
        if (!patch) {
            return;
        }
        cell corner = child_corner(task->view.corner, index, TILE_CELLS);
        bool is_floor = !undercuts && (covered >> index & 1);
        unsigned simple =
            blocks & (is_floor ? ~patch->refined_blocks : smooth_blocks(&now, patch, corner));
        simple &= ~layered_blocks(patch, simple);
        unsigned floors = is_floor ? simple : simple & floor_children(&now, corner, BLOCK_CELLS);
        if (floors) {
            cut_floor_blocks(task, &now, patch, floors);
        }
        add_blocks(&smooth, index, simple & ~floors);
        add_blocks(&rough, index, blocks & ~simple);
    }
    if (is_ball && now.start_mm > -INFINITY &&
        lowest_tip_mm(&now.path) - now.floor_mm >= LEAST_SPAN_MM) {
        cut_smooth_blocks_with_ball(task, &now, &smooth);
    } else {
        cut_smooth_blocks(task, &now, &smooth);
    }
    cut_rough_blocks(task, &now, &rough);
    update_tile_peaks(area, tiles);
}

// The commonest tools get their own copies of the code, with the other shapes compiled out.
KERNEL void cut_region_with_cap(cut *task, cap_kind kind)
{
    tool_section only = task->body->sections[0];
    only.under.kind = kind;
    cut_region_with(task, &only, 1, false, kind == CAP_BALL);
}

// Each copy stays a function of its own, as WebAssembly is compiled anew in every run, a whole
// function at a time.
static __attribute__((noinline)) void cut_region_with_ball(cut *task)
{
    cut_region_with_cap(task, CAP_BALL);
}

static __attribute__((noinline)) void cut_region_with_flat(cut *task)
{
    cut_region_with_cap(task, CAP_FLAT);
}

static __attribute__((noinline)) void cut_region_with_any(cut *task)
{
    cut_region_with(task, task->body->sections, task->body->section_count, task->body->undercuts,
                    false);
}

static void cut_region(cut *task)
{
    const tool_body *body = task->body;
    bool single = body->section_count == 1 && !body->undercuts;
    if (is_plain_ball(body)) {
        cut_region_with_ball(task);
    } else if (single && body->sections[0].under.kind == CAP_FLAT) {
        cut_region_with_flat(task);
    } else {
        cut_region_with_any(task);
    }
}
