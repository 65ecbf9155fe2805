// Cuts a chain of a ball's short segments through one region. The chain is culled once, as a wider
// ball on its chord, and each block then takes only the segments that can lower its rays. The
// result has the very bits that cut_region gives, so it does not matter where chains end.
#pragma once

#include "stock/dexel/region_wide.h"

// A sweep that holds those of all the chain's segments.
typedef struct envelope {
    pass around;          // Its path is the chord.
    cap ball;             // The tool's own.
    float cosine;         // Of the chord's slope.
    float stray_mm;       // The tip keeps this near to the chord.
    float rounding_mm;    // More than rounding can move anything.
    float lowest_mm;      // Of the tip.
    float behind_mm;      // Along the chord: every segment has left behind what lies before this.
    float ends_mm[LANES]; // Of the segments, up the chord's slope; -INFINITY past the last.
} envelope;

// How many of the usable links run on in much the same direction.
KERNEL int chain_length(const links *each, unsigned usable, float radius_mm)
{
    const float least_cosine = 0.99F;
    float ux = each->ux[0];
    float uy = each->uy[0];
    float slope = each->slope[0];
    float least2 = least_cosine * least_cosine * (1 + slope * slope);
    unsigned follow = 0;
    FOR_EACH_VECTOR(k)
    {
        wide own = load(each->slope + k);
        wide ahead = load(each->ux + k) * ux + load(each->uy + k) * uy + own * slope;
        wide end = (load(each->x_mm + 1 + k) - each->x_mm[0]) * ux +
                   (load(each->y_mm + 1 + k) - each->y_mm[0]) * uy;
        follow |= mask_bits((ahead * wide_abs(ahead) >= least2 * (1 + own * own)) &
                            (end <= MOST_LINK_RADII * radius_mm))
                  << k;
    }
    return fabsf(slope) <= 1 ? __builtin_ctz(~(follow & usable)) : 0;
}

KERNEL void find_envelope(const cut *task, const links *each, int count, envelope *out)
{
    float x_mm = each->x_mm[count] - each->x_mm[0];
    float y_mm = each->y_mm[count] - each->y_mm[0];
    float z_mm = each->z_mm[count] - each->z_mm[0];
    float run_mm = sqrtf(x_mm * x_mm + y_mm * y_mm);
    float length_mm = sqrtf(x_mm * x_mm + y_mm * y_mm + z_mm * z_mm);
    const sweep chord = {each->x_mm[0],    each->y_mm[0],
                         each->z_mm[0],    x_mm / run_mm,
                         y_mm / run_mm,    0,
                         run_mm,           z_mm / run_mm,
                         z_mm / length_mm, 0};
    out->cosine = run_mm / length_mm;
    out->around = pass_along(task, &chord, true, task->body->sections, 1, false);
    out->ball = task->body->sections[0].under;
    float rounding_mm = 1e-3F * (1 + out->around.cell_mm) + 1e-5F * out->ball.radius_mm;
    float tile_mm = TILE_CELLS * out->around.cell_mm;
    // The links' ends in the chord's frame, and how far behind its start each can still cut.
    float stray2[LANES];
    float down_mm[LANES];
    float turn[LANES];
    float fall[LANES];
    FOR_EACH_VECTOR(k)
    {
        wide_mask is_link = bits_mask(((1U << count) - 1) >> k);
        station end = station_at(&chord, load(each->x_mm + 1 + k), load(each->y_mm + 1 + k));
        wide up = load(each->z_mm + 1 + k) - chord.z_mm;
        wide off = up * out->cosine - end.along * chord.sine;
        wide ux = load(each->ux + k);
        wide uy = load(each->uy + k);
        wide per_mm = 1 / (ux * chord.ux + uy * chord.uy);
        store(stray2 + k, pick(is_link, end.across * end.across + off * off, splat(0)));
        store(down_mm + k, pick(is_link, -up, splat(0)));
        store(turn + k, pick(is_link, wide_abs(uy * chord.ux - ux * chord.uy) * per_mm, splat(0)));
        store(fall + k, pick(is_link, -load(each->slope + k) * per_mm, splat(0)));
        store(out->ends_mm + k,
              pick(is_link, end.along * out->cosine + up * chord.sine, splat(-INFINITY)));
    }
    out->stray_mm = sqrtf(highest(stray2)) + rounding_mm;
    out->rounding_mm = rounding_mm;
    out->lowest_mm = chord.z_mm - greater_float(highest(down_mm), 0) - rounding_mm;
    out->behind_mm = -(greater_float(highest(fall), 0) + 0.01F) * out->ball.radius_mm -
                     2 * highest(turn) * (out->ball.radius_mm + out->stray_mm + tile_mm);
}

// The children that hold all that children_in_reach finds for any of the segments.
KERNEL unsigned children_near(const envelope *whole, cell corner, int size,
                              const float peak_mm[LANES])
{
    const pass *now = &whole->around;
    float radius_mm = whole->ball.radius_mm;
    float margin_mm = HALF_DIAGONAL * (float)size * now->cell_mm + whole->stray_mm;
    points centres;
    child_centres(now, corner, size, &centres);
    unsigned near = 0;
    FOR_EACH_VECTOR(k)
    {
        station line = station_of(&now->path, &centres, k);
        wide ahead = wide_greater(wide_abs(line.along - line.nearest) - margin_mm, splat(0));
        wide aside = wide_greater(wide_abs(line.across) - margin_mm, splat(0));
        wide depth =
            wide_lesser(load(peak_mm + k) + (now->slack_mm - whole->lowest_mm), splat(radius_mm));
        near |= mask_bits((ahead * ahead + aside * aside < depth * (2 * radius_mm - depth)) &
                          (line.along + margin_mm >= whole->behind_mm))
                << k;
    }
    return near;
}

// The blocks of a tile in which the envelope may reach below the peak on some ray.
KERNEL unsigned blocks_under(const envelope *whole, const points *centres,
                             const float peak_mm[LANES])
{
    const sweep *path = &whole->around.path;
    float cell_mm = whole->around.cell_mm;
    float margin_mm = (BLOCK_CELLS - 1) / 2.0F * cell_mm * (fabsf(path->ux) + fabsf(path->uy));
    float reach_mm = whole->ball.corner_mm + whole->stray_mm;
    unsigned under = 0;
    FOR_EACH_VECTOR(k)
    {
        station line = station_of(path, centres, k);
        wide depth = (path->z_mm + whole->ball.corner_mm) - load(peak_mm + k);
        wide downhill = line.along - copysignf(margin_mm, path->slope);
        wide s = wide_clamp(downhill - wide_greater(depth + downhill * path->slope, splat(0)) *
                                           (path->sine * whole->cosine),
                            path->first_mm, path->last_mm);
        wide ahead = wide_greater(wide_abs(line.along - s) - margin_mm, splat(0));
        wide aside = wide_greater(wide_abs(line.across) - margin_mm, splat(0));
        wide below = wide_greater(depth + s * path->slope, splat(0));
        under |= mask_bits((ahead * ahead + aside * aside + below * below < reach_mm * reach_mm) &
                           (line.along + HALF_DIAGONAL * BLOCK_CELLS * cell_mm >= whole->behind_mm))
                 << k;
    }
    return under;
}

// Whether a block has a cell that keeps its fine rays until a cut goes through the floor, as those
// on the blank's outline do.
KERNEL bool stays_refined(const tile *patch, int block)
{
    for (unsigned left = patch->refined[block]; left;) {
        const bundle *fine = patch->fine[block]->rays[next_lane(&left)];
        wide_mask is_empty = {0};
        FOR_EACH_VECTOR(k)
        {
            is_empty |= load(fine->top.z_mm + k) == -INFINITY;
        }
        if (mask_bits(is_empty) && !fine->below) {
            return true;
        }
    }
    return false;
}

// Leaves the tile's blocks that stay refined for later, if no link can refine more of them: that
// would read their neighbours. True if the tile is not made yet, or has other blocks near the chain
// with fine rays or with material as high as a wall.
KERNEL bool is_doubtful(const cut *task, const envelope *whole, int index, chain *run)
{
    const tile *patch = task->view.area->tiles[index];
    float wall_mm = whole->lowest_mm + task->body->sharp_from_mm - whole->around.slack_mm;
    if (!patch || (!patch->refined_blocks && task->view.area->peak_mm[index] <= wall_mm)) {
        return !patch;
    }
    unsigned high = 0;
    FOR_EACH_VECTOR(k)
    {
        high |= mask_bits(load(patch->peak_mm + k) > wall_mm) << k;
    }
    unsigned near = children_near(whole, child_corner(task->view.corner, index, TILE_CELLS),
                                  BLOCK_CELLS, patch->peak_mm);
    unsigned later = 0;
    for (unsigned left = near & patch->refined_blocks & ~high; left;) {
        int block = next_lane(&left);
        later |= (unsigned)stays_refined(patch, block) << block;
    }
    add_blocks(&run->left_blocks, index, later);
    run->left_tiles |= (unsigned)(later != 0) << index;
    return near & (high | patch->refined_blocks) & ~later;
}

// Whether cut_region would find only smooth blocks, and those that are left for later, in some
// tiles.
static bool stays_smooth(const cut *task, const segment *first, const chain *run, unsigned tiles)
{
    const region *area = task->view.area;
    tool_section ball = task->body->sections[0];
    ball.under.kind = CAP_BALL;
    for (int j = 0; j < run->count; j++) {
        const sweep path = cut_path(task, &first[j]);
        pass now = pass_along(task, &path, true, &ball, 1, false);
        for (unsigned left = tiles & children_in_reach(&now, task->view.corner, TILE_CELLS,
                                                       area->peak_mm, ALL_LANES);
             left;) {
            int index = next_lane(&left);
            const tile *patch = area->tiles[index];
            cell corner = child_corner(task->view.corner, index, TILE_CELLS);
            if (!patch || children_in_reach(&now, corner, BLOCK_CELLS, patch->peak_mm, ALL_LANES) &
                              ~smooth_blocks(&now, patch, corner) &
                              ~blocks_of_tile(&run->left_blocks, index)) {
                return false;
            }
        }
    }
    return true;
}

// Where the envelope's ball first touches the top of one of a block's rays, as envelope.ends_mm.
KERNEL float first_touch_mm(const envelope *whole, const met_block *rays)
{
    const sweep *path = &whole->around.path;
    float reach_mm = whole->ball.corner_mm + whole->stray_mm;
    float before_mm[LANES];
    FOR_EACH_VECTOR(k)
    {
        station line = station_at(path, load(rays->x_mm), load(rays->y_mm + k));
        wide up = load(rays->top->z_mm + k) - (path->z_mm + whole->ball.corner_mm);
        wide off = up * whole->cosine - line.along * path->sine;
        wide half = wide_sqrt(reach_mm * reach_mm - line.across * line.across - off * off);
        // A miss is NaN, which is never the greater.
        store(before_mm + k, wide_greater(half - (line.along * whole->cosine + up * path->sine),
                                          splat(-INFINITY)));
    }
    return -highest(before_mm);
}

// What tells, for each link, whether it has left all of a block's rays behind.
typedef struct wakes {
    _Alignas(wide) float along_mm[LANES]; // Of the origin: from the link's start, plus the margin.
    float across_mm[LANES];
    float aside_mm[LANES]; // From a block's centre to its ray on which the ball is lowest last.
    float sine2[LANES];    // With the sign of the sine.
} wakes;

KERNEL void find_wakes(const envelope *whole, const links *each, wakes *out)
{
    FOR_EACH_VECTOR(k)
    {
        wide x = load(each->x_mm + k);
        wide y = load(each->y_mm + k);
        wide ux = load(each->ux + k);
        wide uy = load(each->uy + k);
        wide sine = load(each->sine + k);
        wide margin =
            (BLOCK_CELLS - 1) / 2.0F * whole->around.cell_mm * (wide_abs(ux) + wide_abs(uy)) +
            whole->rounding_mm;
        store(out->along_mm + k, margin - (x * ux + y * uy));
        store(out->across_mm + k, x * uy - y * ux);
        store(out->aside_mm + k, pick(sine < 0, -margin, margin));
        store(out->sine2 + k, sine * wide_abs(sine));
    }
}

// The links that get as far as `touch_mm`, and have not left the block behind.
KERNEL unsigned links_at_block(const envelope *whole, const links *each, const wakes *behind,
                               const met_block *rays, float touch_mm)
{
    float x_mm = rays->x_mm[0] + 1.5F * whole->around.cell_mm;
    float y_mm = rays->y_mm[0] + 1.5F * whole->around.cell_mm;
    wide_mask found[LANES / WIDTH];
    FOR_EACH_VECTOR(k)
    {
        wide ux = load(each->ux + k);
        wide uy = load(each->uy + k);
        wide along = x_mm * ux + y_mm * uy + load(behind->along_mm + k);
        wide across = y_mm * ux - x_mm * uy + load(behind->across_mm + k);
        wide_mask has_passed =
            ball_has_passed(whole->ball.corner_mm, load(behind->sine2 + k), along,
                            wide_abs(across) + load(behind->aside_mm + k));
        found[k / WIDTH] = ~has_passed & (load(whole->ends_mm + k) >= touch_mm);
    }
    return lanes_of(found);
}

// Finds the links that may cut each block, and returns them all.
KERNEL unsigned choose_links(const envelope *whole, ball_plan *plan)
{
    int count = plan->block_count;
    float touch_mm[REGION_BLOCKS];
    for (int i = 0; i < count; i++) {
        touch_mm[i] = first_touch_mm(whole, &plan->met[i]);
    }
    wakes behind;
    find_wakes(whole, &plan->each, &behind);
    unsigned touching = 0;
    for (int i = 0; i < count; i++) {
        plan->met[i].links =
            links_at_block(whole, &plan->each, &behind, &plan->met[i], touch_mm[i]);
        touching |= plan->met[i].links;
    }
    return touching;
}

static bool plan_chain(cut *task, chain *run)
{
    const segment *first = &task->view.work->segments.items[task->cut_by - 1];
    const region *area = task->view.area;
    links *each = &run->plan.each;
    unsigned usable = find_links(task, first, run->count, each);
    run->count = chain_length(each, usable, task->body->radius_mm);
    if (run->count < 2) {
        run->count = 1;
        return false;
    }
    envelope whole;
    find_envelope(task, each, run->count, &whole);
    if (whole.lowest_mm - whole.around.floor_mm < LEAST_SPAN_MM) {
        return false;
    }
    run->left_blocks = (block_set){0};
    run->left_tiles = run->touching = 0;
    unsigned doubtful = 0;
    block_set under = {0};
    for (unsigned left = children_near(&whole, task->view.corner, TILE_CELLS, area->peak_mm);
         left;) {
        int index = next_lane(&left);
        doubtful |= (unsigned)is_doubtful(task, &whole, index, run) << index;
        const tile *patch = area->tiles[index];
        if (patch) {
            points centres;
            child_centres(&whole.around, child_corner(task->view.corner, index, TILE_CELLS),
                          BLOCK_CELLS, &centres);
            unsigned lanes =
                blocks_under(&whole, &centres, patch->peak_mm) & ~patch->refined_blocks;
            if (layered_blocks(patch, lanes) || (lanes && !view_own_tile(&task->view, index))) {
                return false;
            }
            add_blocks(&under, index, lanes);
        }
    }
    if (doubtful && !stays_smooth(task, first, run, doubtful)) {
        return false;
    }
    plan_blocks(task, &under, &run->plan);
    if (run->plan.block_count > 0) {
        run->touching = choose_links(&whole, &run->plan);
        plan_row(&run->plan, run->count, whole.ball.corner_mm);
        memset(run->removed_mm, 0, sizeof run->removed_mm);
    }
    return true;
}

static void cut_links(cut *task, chain *run, unsigned chosen)
{
    update_tile_peaks(task->view.area, cut_planned(task, &run->plan, chosen, run->removed_mm));
}
