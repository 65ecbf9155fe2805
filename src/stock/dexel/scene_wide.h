// The inner loops of snapshots and scenes.
#pragma once

#include "stock/dexel/block_wide.h"
#include "stock/dexel/probe_wide.h"

KERNEL unsigned children_in_the_way(const region_view *view, const snapshot_bounds *shot,
                                    cell corner, int size, const float peak_mm[LANES])
{
    const pass now = {.cell_mm = (float)view->work->cell_mm,
                      .middle_i = view->corner.i + REGION_CELLS / 2,
                      .middle_j = view->corner.j + REGION_CELLS / 2};
    float margin_mm = HALF_DIAGONAL * (float)size * now.cell_mm;
    points centres;
    child_centres(&now, corner, size, &centres);
    unsigned wanted = 0;
    FOR_EACH_VECTOR(k)
    {
        wide x = load(centres.x_mm + k) - shot->place.x_mm;
        wide y = load(centres.y_mm + k) - shot->place.y_mm;
        wide distance = wide_sqrt(x * x + y * y);
        wide gap = wide_greater(distance - (margin_mm + shot->graze_mm), splat(0));
        wide low = shot->place.z_mm + section_floor(&shot->hull, gap) + LEAST_CUT_MM;
        wanted |=
            mask_bits((low < load(peak_mm + k)) & (distance >= shot->inner_mm - margin_mm) &
                      (x * shot->heading_x + y * shot->heading_y > -margin_mm - shot->behind_mm))
            << k;
    }
    return wanted;
}

static int blocks_in_the_way(region_view *view, const snapshot_bounds *bounds,
                             tile_in_the_way out[LANES])
{
    const snapshot_bounds shot = *bounds;
    int count = 0;
    for (unsigned tiles =
             children_in_the_way(view, &shot, view->corner, TILE_CELLS, view->area->peak_mm);
         tiles;) {
        int index = next_lane(&tiles);
        const tile *patch = view_tile(view, index);
        if (patch) {
            cell corner = child_corner(view->corner, index, TILE_CELLS);
            out[count++] = (tile_in_the_way){
                patch, corner,
                children_in_the_way(view, &shot, corner, BLOCK_CELLS, patch->peak_mm)};
        }
    }
    return count;
}

KERNEL wide_mask whole_part(wide value)
{
    return __builtin_convertvector(value, wide_mask);
}

KERNEL uint64_t owners_with_id(const segment_id owners[4 * LANES], segment_id cut_by)
{
    uint64_t same = 0;
#pragma GCC unroll 4
    for (int k = 0; k < 4 * LANES; k += LANES) {
        same |= (uint64_t)lanes_with_id(owners + k, cut_by) << k;
    }
    return same;
}

// The points that are over a box's floor and within its sides.
static unsigned lanes_in_box(const scene *around, const scene_places *at)
{
    wide_mask inside[LANES / WIDTH];
    FOR_EACH_VECTOR(k)
    {
        inside[k / WIDTH] = over_box(&around->local, &at->lines, k) &
                            (load(at->z_mm + k) > around->local.work->floor_mm);
    }
    return lanes_of(inside);
}

// Sets all but their lines and heights, from those.
KERNEL void set_places(const scene *around, scene_places *restrict all, int count)
{
    const int side = around->side;
    const int stride = side * BLOCK_CELLS;
    const float halves_per_mm = 2 * around->cells_per_mm;
    const float axis_i = 2 * around->axis_i;
    const float axis_j = 2 * around->axis_j;
    const float *peaks_mm = around->peaks_mm;
    for (scene_places *at = all; at < all + count; at++) {
        FOR_EACH_VECTOR(k)
        {
            // In half cells, one conversion gives both the cell and the side of its ray.
            wide_mask i = whole_part(axis_i + load(at->lines.x_mm + k) * halves_per_mm);
            wide_mask j = whole_part(axis_j + load(at->lines.y_mm + k) * halves_per_mm);
            store(at->blocks + k, (wide)((j >> 3) * side + (i >> 3)));
            wide_mask near = (j >> 1) * stride + (i >> 1);
            wide_mask row_step = (-(j & 1) & 2 * stride) - stride;
            store(at->near_cells + k, (wide)near);
            store(at->far_cells + k, (wide)(near + row_step + ((i & 1) * 2 - 1)));
        }
    }
    for (scene_places *at = all; at < all + count; at++) {
        wide_mask is_under[LANES / WIDTH];
        FOR_EACH_VECTOR(k)
        {
            wide peak = splat(0);
#pragma GCC unroll 16
            for (int lane = 0; lane < WIDTH; lane++) {
                peak[lane] = peaks_mm[at->blocks[k + lane]];
            }
            is_under[k / WIDTH] = peak > load(at->z_mm + k);
        }
        at->lanes = lanes_of(is_under);
    }
}

KERNEL void set_level(scene_places *at, float z_mm)
{
    FOR_EACH_VECTOR(k)
    {
        store(at->z_mm + k, splat(z_mm));
    }
    at->top_mm = z_mm;
}

static void place_arcs(const scene *around, const ring_arc *arcs, int count, scene_places *out)
{
    for (int i = 0; i < count; i++) {
        const ring_arc arc = arcs[i]; // A copy need not be read again after each store.
        arc_lines(&arc.lines, &out[i].lines);
        set_level(&out[i], arc.z_mm);
    }
    set_places(around, out, count);
}

static void place_points(const scene *around, const ring_points *asked, scene_places *out)
{
    ring_point_lines(asked, &out->lines);
    FOR_EACH_VECTOR(k)
    {
        store(out->z_mm + k, load(asked->z_mm + k));
    }
    out->top_mm = highest(asked->z_mm);
    set_places(around, out, 1);
    out->lanes &= asked->lanes;
}

static void place_lines(const scene *around, const points *lines, float z_mm, scene_places *out)
{
    out->lines = *lines;
    set_level(out, z_mm);
    set_places(around, out, 1);
}

static void find_owners(const scene *around, const scene_places *at, scene_owners *out)
{
    const float halves_per_mm = 2 * around->cells_per_mm;
    uint32_t cells[LANES];
    FOR_EACH_VECTOR(k)
    {
        wide_mask i = whole_part(2 * around->axis_i + load(at->lines.x_mm + k) * halves_per_mm);
        wide_mask j = whole_part(2 * around->axis_j + load(at->lines.y_mm + k) * halves_per_mm);
        wide_mask before = ((j - 1) >> 1) * (around->side * BLOCK_CELLS) + ((i - 1) >> 1);
        // The window's first cells are air.
        store(cells + k, (wide)(before & bits_mask(at->lanes >> k)));
    }
    const segment_id *low = around->segment_ids;
    const segment_id *high = low + (size_t)around->side * BLOCK_CELLS;
    segment_id owners[4 * LANES];
#pragma GCC unroll 16
    for (size_t lane = 0; lane < LANES; lane++) {
        memcpy(owners + 4 * lane, low + cells[lane], 2 * sizeof *low);
        memcpy(owners + 4 * lane + 2, high + cells[lane], 2 * sizeof *low);
    }
    int count = 0;
    for (uint64_t left = ~owners_with_id(owners, 0); left; count++) {
        out->segment_ids[count] = owners[__builtin_ctzll(left)];
        left &= ~owners_with_id(owners, out->segment_ids[count]);
    }
    out->count = count;
}

// Apart from the capsules' test, whose loop it would crowd.
static __attribute__((noinline)) void clear_held_by_any(const scene *around, met_cutter *met,
                                                        scene_places *at)
{
    const probe_cutter *cutter = scene_cutter(around, met);
    for (int k = 0; k < LANES; k += WIDTH) {
        if (at->lanes >> k & ((1U << WIDTH) - 1)) {
            station line = station_of(&cutter->path, &at->lines, k);
            at->lanes &= ~(mask_bits(cutter_underside(cutter, &line) <= load(at->z_mm + k)) << k);
        }
    }
}

// The sweeps that are not capsules at these heights are left for the caller, and returned.
KERNEL cutter_set clear_held_by_capsules(const met_cutter *met, cutter_set set, float tip_mm,
                                         scene_places *at)
{
    enum { VECTORS = LANES / WIDTH };
    wide x[VECTORS];
    wide y[VECTORS];
    wide z[VECTORS];
    wide most[VECTORS];
    FOR_EACH_VECTOR(k)
    {
        x[k / WIDTH] = load(at->lines.x_mm + k);
        y[k / WIDTH] = load(at->lines.y_mm + k);
        z[k / WIDTH] = load(at->z_mm + k) - tip_mm;
        most[k / WIDTH] = splat(-INFINITY);
    }
    cutter_set others = 0;
    for (cutter_set left = set; left; left &= left - 1) {
        const met_cutter *next = &met[__builtin_ctzll(left)];
        if (at->top_mm > next->ball_top_mm) {
            others |= left & -left;
            continue;
        }
        const float *along = next->ball.along;
        const float *nearness = next->ball.nearness;
#pragma GCC unroll 4
        for (int v = 0; v < VECTORS; v++) {
            wide s = (x[v] * along[0] + y[v] * along[1]) + (z[v] * along[2] + along[3]);
            wide t = wide_clamp(s, next->ball.first_mm, next->ball.last_mm);
            wide near =
                (x[v] * nearness[0] + y[v] * nearness[1]) + (z[v] * nearness[2] + nearness[3]);
            most[v] = wide_greater(most[v], near + t * ((s + s) - t));
        }
    }
    wide_mask is_left[VECTORS];
#pragma GCC unroll 4
    for (int v = 0; v < VECTORS; v++) {
        is_left[v] = most[v] < x[v] * x[v] + y[v] * y[v] + z[v] * z[v];
    }
    at->lanes &= lanes_of(is_left);
    return others;
}

static void clear_held(const scene *around, const cutter_set *sets, int count, scene_places *all)
{
    for (int i = 0; !around->within_box && i < count; i++) {
        all[i].lanes &= lanes_in_box(around, &all[i]);
    }
    for (size_t first = 0; first < around->met.count; first += SET_BITS) {
        met_cutter *met = around->met.items + first;
        size_t left = around->met.count - first;
        cutter_set exist = left < SET_BITS ? (UINT64_C(1) << left) - 1 : UINT64_MAX;
        for (int i = 0; i < count; i++) {
            cutter_set set = sets[i] & exist;
            set = set ? clear_held_by_capsules(met, set, around->tip_mm, &all[i]) : 0;
            for (; set && all[i].lanes; set &= set - 1) {
                clear_held_by_any(around, &met[__builtin_ctzll(set)], &all[i]);
            }
        }
    }
}
