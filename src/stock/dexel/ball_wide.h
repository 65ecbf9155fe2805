// Cuts a ball's segments, one or several, through blocks in which they can only lower the tops of
// coarse rays. Finishing passes spend their time here.
#pragma once

#include "stock/dexel/block_wide.h"

// The longest link, and the longest chain, in radii of the ball.
#define MOST_LINK_RADII 1.2F

// Returns the lanes that are of use: single precision does only for short segments.
KERNEL unsigned find_links(const cut *task, const segment *first, int count, links *out)
{
    const vec3 centre_mm = task->view.centre_mm;
    FOR_EACH_VECTOR(k)
    {
        store(out->x_mm + 1 + k, splat(0));
        store(out->y_mm + 1 + k, splat(0));
        store(out->z_mm + 1 + k, splat(0));
    }
    for (int j = 0; j <= count; j++) {
        vec3 end = v3_sub(j > 0 ? first[j - 1].to_mm : first->from_mm, centre_mm);
        out->x_mm[j] = (float)end.x;
        out->y_mm[j] = (float)end.y;
        out->z_mm[j] = (float)end.z;
    }
    for (segment_id j = 0; j < LANES; j++) {
        out->cut_by[j] = task->cut_by + j;
    }
    unsigned usable = 0;
    FOR_EACH_VECTOR(k)
    {
        wide x = load(out->x_mm + 1 + k) - load(out->x_mm + k);
        wide y = load(out->y_mm + 1 + k) - load(out->y_mm + k);
        wide z = load(out->z_mm + 1 + k) - load(out->z_mm + k);
        wide run = wide_sqrt(x * x + y * y);
        store(out->ux + k, x / run);
        store(out->uy + k, y / run);
        store(out->slope + k, z / run);
        store(out->sine + k, z / wide_sqrt(x * x + y * y + z * z));
        store(out->last_mm + k, run);
        store(out->centre_mm + k, load(out->z_mm + k) + task->body->sections->under.corner_mm);
        usable |= mask_bits((run > 1e-4F) & (run <= MOST_LINK_RADII * task->body->radius_mm)) << k;
    }
    return usable & ((1U << count) - 1);
}

// The task's own segment, in the first lane.
KERNEL void find_only_link(const cut *task, const pass *now, links *out)
{
    const sweep *path = &now->path;
    if (!find_links(task, &task->view.work->segments.items[task->cut_by - 1], 1, out)) {
        out->x_mm[0] = path->x_mm + path->first_mm * path->ux;
        out->y_mm[0] = path->y_mm + path->first_mm * path->uy;
        out->centre_mm[0] =
            path->z_mm + path->first_mm * path->slope + now->sections->under.corner_mm;
        out->ux[0] = path->ux;
        out->uy[0] = path->uy;
        out->last_mm[0] = path->last_mm - path->first_mm;
        out->slope[0] = path->slope;
        out->sine[0] = path->sine;
    }
}

// Lists the blocks of a set, each for the first link.
KERNEL void plan_blocks(const cut *task, const block_set *blocks, ball_plan *out)
{
    met_block *next = out->met;
    for (unsigned word = 0; word < SET_WORDS; word++) {
        for (uint64_t left = blocks->words[word]; left; left &= left - 1) {
            unsigned number = word * 64 + (unsigned)__builtin_ctzll(left);
            *next++ =
                (met_block){&task->view.area->tiles[number / LANES]->blocks[number % LANES].top,
                            block_columns_mm(task, number), block_rows_mm(task, number), number, 1};
        }
    }
    out->block_count = (int)(next - out->met);
    out->is_row = false;
}

// A meeting is a block, by its index in a plan, and a link. They are in that order.
typedef struct meetings {
    uint8_t blocks[(REGION_BLOCKS + 1) * LANES], links[(REGION_BLOCKS + 1) * LANES];
    int count;
} meetings;

// A block's links nearly always follow one another, so they are written all at once.
KERNEL void add_meetings(meetings *all, uint8_t block, unsigned chosen)
{
    static const uint8_t counting[2 * LANES] = {0, 1, 2,  3,  4,  5,  6,  7,
                                                8, 9, 10, 11, 12, 13, 14, 15};
    int count = all->count;
    do {
        int first = __builtin_ctz(chosen | 1U << LANES);
        memset(all->blocks + count, block, LANES);
        memcpy(all->links + count, counting + first, LANES);
        count += __builtin_ctz(~(chosen >> first));
        chosen &= chosen + (1U << first);
    } while (chosen);
    all->count = count;
}

// The three steps of a meeting, as cap_underside and lower_tops. The ball's rim is above all these
// rays, so a miss may be NaN.
typedef struct abreast {
    wide along[LANES / WIDTH], to_rim2[LANES / WIDTH], to_rim[LANES / WIDTH];
} abreast;

typedef struct beneath {
    wide centre[LANES / WIDTH], under_centre[LANES / WIDTH];
} beneath;

KERNEL abreast meet_rays(const sweep *path, const met_block *rays, float radius_mm)
{
    abreast out;
    FOR_EACH_VECTOR(k)
    {
        station line = station_at(path, load(rays->x_mm), load(rays->y_mm + k));
        out.along[k / WIDTH] = line.along;
        out.to_rim2[k / WIDTH] = radius_mm * radius_mm - line.across * line.across;
        out.to_rim[k / WIDTH] = wide_sqrt(out.to_rim2[k / WIDTH]);
    }
    return out;
}

// Fills in the plan's row, if its first `count` links are in one.
KERNEL void plan_row(ball_plan *plan, int count, float radius_mm)
{
    const links *each = &plan->each;
    const float *sides_mm = each->y_mm[1] == each->y_mm[0] ? each->y_mm : each->x_mm;
    unsigned in_row = 0;
    FOR_EACH_VECTOR(k)
    {
        in_row |= mask_bits(load(sides_mm + 1 + k) == sides_mm[0]) << k;
        store(plan->starts_mm + k,
              load(each->x_mm + k) * each->ux[0] + load(each->y_mm + k) * each->uy[0]);
    }
    plan->is_row = __builtin_ctz(~in_row) >= count;
    const sweep line = {each->x_mm[0] * fabsf(each->uy[0]), each->y_mm[0] * fabsf(each->ux[0]),
                        .ux = each->ux[0], .uy = each->uy[0]};
    for (int i = 0, end = plan->is_row ? plan->block_count : 0; i < end; i++) {
        abreast rays = meet_rays(&line, &plan->met[i], radius_mm);
        FOR_EACH_VECTOR(k)
        {
            store(plan->in_row[i].along_mm + k, rays.along[k / WIDTH]);
            store(plan->in_row[i].to_rim2 + k, rays.to_rim2[k / WIDTH]);
            store(plan->in_row[i].to_rim_mm + k, rays.to_rim[k / WIDTH]);
        }
    }
}

KERNEL abreast begin_meeting(const ball_plan *plan, const meetings *all, int i, float radius_mm)
{
    const links *each = &plan->each;
    int j = all->links[i];
    const sweep path = {each->x_mm[j], each->y_mm[j], .ux = each->ux[j], .uy = each->uy[j]};
    return meet_rays(&path, &plan->met[all->blocks[i]], radius_mm);
}

KERNEL abreast begin_meeting_in_row(const ball_plan *plan, const meetings *all, int i)
{
    const block_in_row *shared = &plan->in_row[all->blocks[i]];
    abreast out;
    FOR_EACH_VECTOR(k)
    {
        out.along[k / WIDTH] = load(shared->along_mm + k) - plan->starts_mm[all->links[i]];
        out.to_rim2[k / WIDTH] = load(shared->to_rim2 + k);
        out.to_rim[k / WIDTH] = load(shared->to_rim_mm + k);
    }
    return out;
}

// A ray that the link has left behind is a miss. Were it left to rounding, the result would depend
// on which blocks are culled.
KERNEL beneath find_lowest(const links *each, int j, abreast rays)
{
    beneath out;
    FOR_EACH_VECTOR(k)
    {
        wide along = rays.along[k / WIDTH];
        wide best = along - rays.to_rim[k / WIDTH] * each->sine[j];
        wide s = wide_lesser(best, splat(each->last_mm[j]));
        out.centre[k / WIDTH] =
            (wide)((wide_mask)(each->centre_mm[j] + s * each->slope[j]) | (best < 0));
        out.under_centre[k / WIDTH] =
            wide_sqrt(rays.to_rim2[k / WIDTH] - (along - s) * (along - s));
    }
    return out;
}

KERNEL void lower_met_tops(const ball_plan *plan, const meetings *all, int i, beneath ball,
                           float (*removed_mm)[LANES])
{
    int j = all->links[i];
    layer *top = plan->met[all->blocks[i]].top;
    wide id = splat_id(plan->each.cut_by[j]);
    FOR_EACH_VECTOR(k)
    {
        wide z = ball.centre[k / WIDTH] - ball.under_centre[k / WIDTH];
        wide old = load(top->z_mm + k);
        wide_mask cuts = old - z > LEAST_CUT_MM;
        store(removed_mm[j] + k, load(removed_mm[j] + k) + (wide)((wide_mask)(old - z) & cuts));
        store(top->z_mm + k, pick(cuts, z, old));
        store(top->segment_ids + k, pick(cuts, id, load(top->segment_ids + k)));
    }
}

// For a block that segments from `first_cut_by` on may have cut. Returns its tile's bit if they
// did.
KERNEL unsigned update_met_block(const cut *task, const met_block *met, segment_id first_cut_by)
{
    tile *patch = task->view.area->tiles[met->number / LANES];
    int block = (int)(met->number % LANES);
    wide_mask is_new[LANES / WIDTH];
    FOR_EACH_VECTOR(k)
    {
        is_new[k / WIDTH] = (wide_mask)load(met->top->segment_ids + k) > (int32_t)first_cut_by - 1;
    }
    unsigned lanes = lanes_of(is_new);
    unsigned changed = (unsigned)(lanes != 0) << met->number / LANES;
    patch->peak_mm[block] = highest(met->top->z_mm);
    patch->sloped[block] |= (uint16_t)lanes;
    patch->sloped_blocks |= (unsigned)(lanes != 0) << block;
    return changed;
}

// Meetings follow each other a step apart, so that none waits for its own roots.
KERNEL void cut_meetings(const ball_plan *plan, meetings *all, float radius_mm,
                         float (*removed_mm)[LANES])
{
    const links *each = &plan->each;
    const int count = all->count;
    memset(all->blocks + count, 0, 2); // These two are begun and never finished.
    memset(all->links + count, 0, 2);
    if (plan->is_row) {
        beneath ready = find_lowest(each, all->links[0], begin_meeting_in_row(plan, all, 0));
        for (int i = 0; i < count; i++) {
            lower_met_tops(plan, all, i, ready, removed_mm);
            ready = find_lowest(each, all->links[i + 1], begin_meeting_in_row(plan, all, i + 1));
        }
        return;
    }
    beneath ready = find_lowest(each, all->links[0], begin_meeting(plan, all, 0, radius_mm));
    abreast begun = begin_meeting(plan, all, 1, radius_mm);
    for (int i = 0; i < count; i++) {
        lower_met_tops(plan, all, i, ready, removed_mm);
        ready = find_lowest(each, all->links[i + 1], begun);
        begun = begin_meeting(plan, all, i + 2, radius_mm);
    }
}

// Cuts the `chosen` links, each of which has a row of `removed_mm`. Some block must have one of
// them. Returns the tiles that have changed.
static __attribute__((noinline)) unsigned cut_planned(const cut *task, const ball_plan *plan,
                                                      unsigned chosen, float (*removed_mm)[LANES])
{
    uint8_t kept[REGION_BLOCKS];
    int count = 0;
    for (int i = 0, end = plan->block_count; i < end; i++) {
        kept[count] = (uint8_t)i;
        count += (plan->met[i].links & chosen) != 0;
    }
    meetings all;
    all.count = 0;
    for (int n = 0; n < count; n++) {
        add_meetings(&all, kept[n], plan->met[kept[n]].links & chosen);
    }
    cut_meetings(plan, &all, task->body->sections->under.corner_mm, removed_mm);
    segment_id first_cut_by = plan->each.cut_by[__builtin_ctz(chosen)];
    unsigned tiles = 0;
    for (int n = 0; n < count; n++) {
        tiles |= update_met_block(task, &plan->met[kept[n]], first_cut_by);
    }
    return tiles;
}
