// Cuts one segment through blocks that have fine rays or several layers, or that may get them. A
// few blocks go through each stage together, and their cells in one list: a loop for each block
// would end unforeseeably.
#pragma once

#include "stock/dexel/block_wide.h"

// Each mask has a bit for each cell.
typedef struct rough_block {
    tile *patch;
    int block;
    cell corner;
    unsigned sharp; // The segment may leave a wall or a groove.
    unsigned visit; // It may cut fine rays,
    unsigned fresh; // which have yet to be made.
    unsigned spare; // The fine rays can go.
} rough_block;

// Each is a block's index times LANES, plus a lane.
typedef struct cell_list {
    uint8_t items[MOST_STAGED * LANES + BLOCK_CELLS];
    int count;
} cell_list;

KERNEL void list_cells(cell_list *list, int index, unsigned lanes)
{
    static const uint8_t columns[LANES][BLOCK_CELLS] = {
        {0}, {0},    {1},    {0, 1},    {2},    {0, 2},    {1, 2},    {0, 1, 2},
        {3}, {0, 3}, {1, 3}, {0, 1, 3}, {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3}};
    static const uint8_t counts[LANES] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    int count = list->count;
#pragma GCC unroll 4
    for (int first = 0; first < LANES; first += BLOCK_CELLS) {
        uint32_t row = 0;
        memcpy(&row, columns[lanes >> first & 15], sizeof row);
        row += 0x01010101U * (uint32_t)(index * LANES + first);
        memcpy(list->items + count, &row, sizeof row);
        count += counts[lanes >> first & 15];
    }
    list->count = count;
}

KERNEL void find_fine_work(const cut *task, const pass *now, const points *centres,
                           rough_block *own)
{
    static const fine_cells none;
    const tile *patch = own->patch;
    const fine_cells *fine = patch->fine[own->block] ? patch->fine[own->block] : &none;
    unsigned refined = patch->refined[own->block];
    float margin_mm = HALF_DIAGONAL * now->cell_mm;
    wide_mask sharp[LANES / WIDTH];
    wide_mask touched[LANES / WIDTH];
    wide_mask under_peak[LANES / WIDTH];
    FOR_EACH_VECTOR(k)
    {
        station line = station_of(&now->path, centres, k);
        wide low = segment_floor(now, &line, margin_mm);
        wide top = load(patch->blocks[own->block].top.z_mm + k);
        wide slack =
            pick(bits_mask(patch->sloped[own->block] >> k), splat(now->slack_mm), splat(0));
        sharp[k / WIDTH] = sharp_lanes(now, centres, k, &line, margin_mm);
        touched[k / WIDTH] = (low - slack < top) & (now->sharp_floor_mm - now->slack_mm < top);
        under_peak[k / WIDTH] = low < load(fine->peak_mm + k);
    }
    own->sharp = lanes_of(sharp);
    own->fresh = own->sharp & lanes_of(touched) & ~refined;
    if (now->undercuts && own->fresh) {
        own->fresh = cut_lanes_in_reach(task, &patch->blocks[own->block], centres, own->fresh);
    }
    own->visit = (lanes_of(under_peak) & refined) | own->fresh;
}

// In some refined cells the segment's underside is smooth. Where all the fine rays stand well above
// that, as at the last segment's front, the centre tells what they lose, and they are spare.
KERNEL void sweep_off_walls(cut *task, const pass *now, rough_block *blocks, int count,
                            float (*centres_mm)[LANES])
{
    // A wall that a later chord removes does not count as sharp, but it is not smooth either.
    if (now->undercuts || now->recut_radius_mm > 0) {
        return;
    }
    cell_list cells;
    cells.count = 0;
    for (int i = 0; i < count; i++) {
        list_cells(&cells, i, blocks[i].visit & ~blocks[i].sharp);
    }
    wide removed_mm[LANES / WIDTH];
    memcpy(removed_mm, task->removed_mm, sizeof removed_mm);
    for (int n = 0; n < cells.count; n++) {
        rough_block *own = &blocks[cells.items[n] / LANES];
        int lane = cells.items[n] % LANES;
        const bundle *fine = own->patch->fine[own->block]->rays[lane];
        float z_mm = centres_mm[cells.items[n] / LANES][lane];
        wide_mask is_low = {0};
        FOR_EACH_VECTOR(k)
        {
            is_low |= load(fine->top.z_mm + k) <= z_mm + now->slack_mm;
        }
        if (!mask_bits(is_low) && !fine->below && z_mm - now->slack_mm > now->floor_mm) {
            FOR_EACH_VECTOR(k)
            {
                removed_mm[k / WIDTH] += (load(fine->top.z_mm + k) - z_mm) / (float)LANES;
            }
            own->spare |= 1U << lane;
        }
    }
    memcpy(task->removed_mm, removed_mm, sizeof removed_mm);
}

// The sloped coarse cells that earlier segments made in a block; none past the region's last.
KERNEL unsigned earlier_slopes(const cut *task, unsigned number)
{
    const tile *patch = task->view.area->tiles[number / LANES % LANES];
    patch = patch && number < REGION_BLOCKS ? patch : &UNCUT_TILE;
    unsigned block = number % LANES;
    return patch->sloped[block] & ~patch->refined[block] &
           ~lanes_with_id(patch->blocks[block].top.segment_ids, task->cut_by);
}

// The cells that are level at their centre's height, with no slope beside them that may dip in.
KERNEL unsigned level_cells(const cut *task, const rough_block *own)
{
    // What a column adds to a block's number, from the one before the region. A row adds four times
    // as much.
    static const uint16_t shares[] = {
        REGION_BLOCKS, 0, 1, 2, 3, 16, 17, 18, 19, 32, 33, 34, 35, 48, 49, 50, 51, REGION_BLOCKS};
    const uint16_t *columns =
        shares + (unsigned)(own->corner.i - task->view.corner.i) / BLOCK_CELLS;
    const uint16_t *rows = shares + (unsigned)(own->corner.j - task->view.corner.j) / BLOCK_CELLS;
    unsigned beside[3] = {0};
    if (task->view.area->sloped_tiles) {
#pragma GCC unroll 3
        for (int k = 0; k < 3; k++) {
            unsigned left = earlier_slopes(task, 4U * rows[k] + columns[0]);
            unsigned middle = earlier_slopes(task, 4U * rows[k] + columns[1]);
            unsigned right = earlier_slopes(task, 4U * rows[k] + columns[2]);
            beside[k] = middle | (middle << 1 & 0xeeee) | (middle >> 1 & 0x7777) |
                        (left >> 3 & 0x1111) | (right << 3 & 0x8888);
        }
    }
    unsigned near = beside[1] | beside[1] << 4 | beside[1] >> 4 | beside[0] >> 12 | beside[2] << 12;
    return own->patch->blocks[own->block].below ? 0 : ~(near | own->patch->sloped[own->block]);
}

// For a segment that covers the whole cell: gives its id to the rays whose tops it just touches,
// since the earlier segments may have stopped part of the way across. Returns whether all rays then
// have it.
KERNEL bool claim_ties(const pass *now, segment_id cut_by, bundle *rays, const float z_mm[LANES])
{
    unsigned above = 0;
    FOR_EACH_VECTOR(k)
    {
        wide surface = wide_greater(load(rays->top.z_mm + k), splat(now->floor_mm));
        wide_mask misses = load(z_mm + k) > surface + 2 * LEAST_CUT_MM;
        store(rays->top.segment_ids + k,
              pick(misses, load(rays->top.segment_ids + k), splat_id(cut_by)));
        above |= mask_bits(misses);
    }
    return !above;
}

KERNEL void set_fine_peak(const pass *now, const rough_block *own, int lane, const layer *top)
{
    own->patch->fine[own->block]->peak_mm[lane] =
        greater_float(highest(top->z_mm), now->floor_mm) + 4 * LEAST_CUT_MM;
}

// Cuts a cell's fine rays, making them first if it has none. Returns whether they can go again.
KERNEL bool cut_fine_cell(cut *task, const pass *now, const rough_block *own, int lane,
                          const points *lines, const float z_mm[LANES])
{
    tile *patch = own->patch;
    int block = own->block;
    bundle *fine = tile_fine_rays(patch, block, lane);
    if (!fine && !(fine = cut_refine(task, patch, child_corner(own->corner, lane, 1), lines))) {
        return false;
    }
    bool sharp = own->sharp >> lane & 1;
    bool fresh = own->fresh >> lane & 1;
    // Nearly all that are visited are cut, so the usual case does not ask first.
    bool is_plain = !fine->below && !now->undercuts;
    unsigned changed =
        is_plain ? lower_tops(now, task->cut_by, &fine->top, z_mm, 1.0F / LANES, ALL_LANES,
                              task->removed_mm)
                 : cut_bundle(task, now, patch, block, fine, lines, 1.0F / LANES, ALL_LANES, z_mm);
    is_plain = !fine->below && !now->undercuts;
    if (!sharp && is_plain && claim_ties(now, task->cut_by, fine, z_mm)) {
        return true;
    }
    if (fresh || changed) {
        set_fine_peak(now, own, lane, &fine->top);
    }
    return sharp ? fresh & !changed : !is_plain && cut_can_coarsen_layers(task, patch, block, fine);
}

// The usual case of a fresh cell, whose rays need no probe. Returns whether they can go again.
KERNEL bool cut_level_cell(cut *task, const pass *now, const rough_block *own, int lane,
                           const float z_mm[LANES])
{
    const layer *coarse = &own->patch->blocks[own->block].top;
    layer top;
    FOR_EACH_VECTOR(k)
    {
        store(top.z_mm + k, splat(coarse->z_mm[lane]));
        store(top.segment_ids + k, splat_id(coarse->segment_ids[lane]));
    }
    unsigned changed =
        lower_tops(now, task->cut_by, &top, z_mm, 1.0F / LANES, ALL_LANES, task->removed_mm);
    bundle *fine = tile_refine(own->patch, own->block, lane, &task->spares);
    if (!fine) {
        task->view.failed = true;
        return false;
    }
    copy_lanes(fine->top.z_mm, top.z_mm);
    copy_lanes(fine->top.segment_ids, top.segment_ids);
    set_fine_peak(now, own, lane, &top);
    return !changed;
}

KERNEL void cut_listed_cells(cut *task, const pass *now, rough_block *blocks,
                             const cell_list *cells, bool are_level)
{
    for (int first = 0; first < cells->count; first += MOST_STAGED) {
        const uint8_t *items = cells->items + first;
        int staged = cells->count - first < MOST_STAGED ? cells->count - first : MOST_STAGED;
        _Alignas(wide) points lines[MOST_STAGED];
        _Alignas(wide) float z_mm[MOST_STAGED][LANES];
        for (int n = 0; n < staged; n++) {
            cell at = child_corner(blocks[items[n] / LANES].corner, items[n] % LANES, 1);
            cell_lattice(at, LANES, 0, (float)(at.i - now->middle_i) * now->cell_mm,
                         (float)(at.j - now->middle_j) * now->cell_mm, now->cell_mm, &lines[n]);
        }
        find_segment_undersides(now, lines, staged, z_mm);
        for (int n = 0; n < staged; n++) {
            rough_block *own = &blocks[items[n] / LANES];
            int lane = items[n] % LANES;
            bool is_spare = are_level ? cut_level_cell(task, now, own, lane, z_mm[n])
                                      : cut_fine_cell(task, now, own, lane, &lines[n], z_mm[n]);
            own->spare |= (unsigned)is_spare << lane;
        }
    }
}

KERNEL void cut_fine_cells(cut *task, const pass *now, rough_block *blocks, int count)
{
    cell_list level;
    cell_list others;
    level.count = others.count = 0;
    for (int i = 0; i < count; i++) {
        unsigned left = blocks[i].visit & ~blocks[i].spare;
        if ((blocks[i].fresh & ~blocks[i].patch->sloped[blocks[i].block]) && !now->undercuts) {
            unsigned lanes = blocks[i].fresh & level_cells(task, &blocks[i]);
            list_cells(&level, i, lanes);
            left &= ~lanes;
        }
        list_cells(&others, i, left);
    }
    cut_listed_cells(task, now, blocks, &level, true);
    cut_listed_cells(task, now, blocks, &others, false);
}

KERNEL void update_peak(tile *patch, int block)
{
    const float *top_mm = patch->blocks[block].top.z_mm;
    float peaks_mm[LANES];
    unsigned refined = patch->refined[block];
    if (refined) {
        FOR_EACH_VECTOR(k)
        {
            wide fine = pick(bits_mask(refined >> k), load(patch->fine[block]->peak_mm + k),
                             splat(-INFINITY));
            store(peaks_mm + k, wide_greater(fine, load(top_mm + k)));
        }
        top_mm = peaks_mm;
    }
    set_peak(patch, block, highest(top_mm), patch->sloped[block] & ~refined);
}

// After the fine rays, some of which then go.
KERNEL void cut_centres(cut *task, const pass *now, const rough_block *own, const points *centres,
                        const float z_mm[LANES])
{
    tile *patch = own->patch;
    int block = own->block;
    bundle *coarse = &patch->blocks[block];
    unsigned counted = ALL_LANES & ~(unsigned)patch->refined[block];
    unsigned changed = cut_bundle(task, now, patch, block, coarse, centres, 1, counted, z_mm);
    if (!changed && !own->visit) {
        return;
    }
    // A sharp cut that took only the centre still needs its fine rays: they hold the old surface.
    unsigned spare = own->spare & ~(own->sharp & changed);
    if (spare) {
        unsigned plain = spare & ~tile_coarsen(patch, block, spare, &task->spares);
        unsigned covered = now->undercuts ? 0 : plain & ~own->sharp;
        FOR_EACH_VECTOR(k)
        {
            store(coarse->top.segment_ids + k, pick(bits_mask(covered >> k), splat_id(task->cut_by),
                                                    load(coarse->top.segment_ids + k)));
        }
        changed |= covered;
    }
    unsigned kept = now->undercuts ? ALL_LANES : ~changed;
    patch->sloped[block] =
        (uint16_t)((patch->sloped[block] & kept) | (changed & ~level_lanes(now, centres)));
    update_peak(patch, block);
}

KERNEL void cut_rough_blocks(cut *task, const pass *now, const block_set *rough)
{
    uint8_t numbers[REGION_BLOCKS];
    int total = list_blocks(rough, numbers);
    for (int first = 0; first < total; first += MOST_STAGED) {
        int count = total - first < MOST_STAGED ? total - first : MOST_STAGED;
        rough_block blocks[MOST_STAGED];
        _Alignas(wide) points centres[MOST_STAGED];
        _Alignas(wide) float z_mm[MOST_STAGED][LANES];
        for (int i = 0; i < count; i++) {
            unsigned number = numbers[first + i];
            blocks[i] = (rough_block){task->view.area->tiles[number / LANES], (int)(number % LANES),
                                      .corner = block_corner(task, number)};
            block_centres(task, number, &centres[i]);
            find_fine_work(task, now, &centres[i], &blocks[i]);
        }
        find_segment_undersides(now, centres, count, z_mm);
        sweep_off_walls(task, now, blocks, count, z_mm);
        cut_fine_cells(task, now, blocks, count);
        for (int i = 0; i < count; i++) {
            cut_centres(task, now, &blocks[i], &centres[i], z_mm[i]);
        }
    }
}
