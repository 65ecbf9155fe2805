// Cuts a ball's segments, one or several, through blocks in which they can only lower the tops of
// coarse rays. Finishing passes spend their time here.
#pragma once

#include "stock/dexel/block_wide.h"

// Up to LANES segments that run on from each other, as seen from the region. Each has a lane, with
// the fields of a sweep, and the lane after it has its end.
typedef struct links {
    _Alignas(wide) float ux[LANES];
    float uy[LANES], first_mm[LANES], last_mm[LANES], slope[LANES], sine[LANES];
    float start_mm[LANES]; // As pass.start_mm.
    float x_mm[LANES + 1], y_mm[LANES + 1], z_mm[LANES + 1];
} links;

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
    unsigned usable = 0;
    FOR_EACH_VECTOR(k)
    {
        wide x = load(out->x_mm + 1 + k) - load(out->x_mm + k);
        wide y = load(out->y_mm + 1 + k) - load(out->y_mm + k);
        wide z = load(out->z_mm + 1 + k) - load(out->z_mm + k);
        wide run = wide_sqrt(x * x + y * y);
        wide per_mm = 1 / run;
        store(out->ux + k, x * per_mm);
        store(out->uy + k, y * per_mm);
        store(out->slope + k, z * per_mm);
        store(out->sine + k, z / wide_sqrt(x * x + y * y + z * z));
        store(out->first_mm + k, splat(0));
        store(out->last_mm + k, run);
        store(out->start_mm + k, splat(0));
        usable |= mask_bits((run > 1e-4F) & (run <= MOST_LINK_RADII * task->body->radius_mm)) << k;
    }
    out->start_mm[0] = task->runs_on ? 0 : -INFINITY;
    return usable & ((1U << count) - 1);
}

// The task's own segment, in the first lane.
KERNEL void find_only_link(const cut *task, const pass *now, links *out)
{
    if (now->path.last_mm - now->path.first_mm > 2 * MOST_LINK_RADII * task->body->radius_mm ||
        !find_links(task, &task->view.work->segments.items[task->cut_by - 1], 1, out)) {
        out->x_mm[0] = now->path.x_mm;
        out->y_mm[0] = now->path.y_mm;
        out->z_mm[0] = now->path.z_mm;
        out->ux[0] = now->path.ux;
        out->uy[0] = now->path.uy;
        out->first_mm[0] = now->path.first_mm;
        out->last_mm[0] = now->path.last_mm;
        out->slope[0] = now->path.slope;
        out->sine[0] = now->path.sine;
        out->start_mm[0] = now->start_mm;
    }
}

// Some blocks of one layer, and which links meet each.
typedef struct meetings {
    _Alignas(wide) points centres[REGION_BLOCKS];
    layer *tops[REGION_BLOCKS];
    uint8_t numbers[REGION_BLOCKS];
    int block_count;
    // A meeting is an index in the arrays above and a link. They are in that order.
    uint8_t blocks[(REGION_BLOCKS + 1) * LANES], links[(REGION_BLOCKS + 1) * LANES];
    int count;
} meetings;

// Lists the blocks of a set, with no meetings yet. Those with several layers go to `layered`.
KERNEL void begin_meetings(const cut *task, const pass *now, const block_set *blocks,
                           block_set *layered, meetings *out)
{
    int listed = list_blocks(blocks, out->numbers);
    int count = 0;
    for (int i = 0; i < listed; i++) {
        unsigned number = out->numbers[i];
        bundle *rays = &task->view.area->tiles[number / LANES]->blocks[number % LANES];
        if (rays->below) {
            add_blocks(layered, (int)(number / LANES), 1U << number % LANES);
            continue;
        }
        out->numbers[count] = (uint8_t)number;
        out->tops[count] = &rays->top;
        child_centres(now, block_corner(task, number), 1, &out->centres[count++]);
    }
    out->block_count = count;
    out->count = 0;
}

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
    wide along[LANES / WIDTH], across2[LANES / WIDTH], to_rim[LANES / WIDTH];
} abreast;

typedef struct beneath {
    wide tip[LANES / WIDTH], under_centre[LANES / WIDTH];
} beneath;

KERNEL abreast meet_rays(const meetings *all, int i, const links *each, float radius_mm)
{
    int j = all->links[i];
    const points *centres = &all->centres[all->blocks[i]];
    const sweep path = {each->x_mm[j], each->y_mm[j], .ux = each->ux[j], .uy = each->uy[j]};
    const wide columns_mm = load(centres->x_mm); // Every vector of a block has the same.
    abreast out;
    FOR_EACH_VECTOR(k)
    {
        station line = station_at(&path, columns_mm, load(centres->y_mm + k));
        out.along[k / WIDTH] = line.along;
        out.across2[k / WIDTH] = line.across * line.across;
        out.to_rim[k / WIDTH] = wide_sqrt(radius_mm * radius_mm - line.across * line.across);
    }
    return out;
}

// A ray that the link has left behind is a miss. Were it left to rounding, the result would depend
// on which blocks are culled.
KERNEL beneath find_lowest(const meetings *all, int i, const links *each, float corner_mm,
                           abreast rays)
{
    int j = all->links[i];
    beneath out;
    FOR_EACH_VECTOR(k)
    {
        wide along = rays.along[k / WIDTH];
        wide best = along - rays.to_rim[k / WIDTH] * each->sine[j];
        wide s = wide_clamp(best, each->first_mm[j], each->last_mm[j]);
        wide radius2 = (along - s) * (along - s) + rays.across2[k / WIDTH];
        out.tip[k / WIDTH] =
            (wide)((wide_mask)(each->z_mm[j] + s * each->slope[j]) | (best < each->start_mm[j]));
        out.under_centre[k / WIDTH] = wide_sqrt(corner_mm * corner_mm - radius2);
    }
    return out;
}

KERNEL void lower_met_tops(const meetings *all, int i, float corner_mm, beneath ball,
                           segment_id first_cut_by, float (*removed_mm)[LANES])
{
    int j = all->links[i];
    layer *top = all->tops[all->blocks[i]];
    wide id = splat_id(first_cut_by + (segment_id)j);
    FOR_EACH_VECTOR(k)
    {
        wide z = ball.tip[k / WIDTH] + (corner_mm - ball.under_centre[k / WIDTH]);
        wide old = load(top->z_mm + k);
        wide_mask cuts = old - z > LEAST_CUT_MM;
        store(removed_mm[j] + k, load(removed_mm[j] + k) + (wide)((wide_mask)(old - z) & cuts));
        store(top->z_mm + k, pick(cuts, z, old));
        store(top->segment_ids + k, pick(cuts, id, load(top->segment_ids + k)));
    }
}

// Returns the tiles that have changed.
KERNEL unsigned update_met_blocks(const cut *task, const meetings *all)
{
    unsigned tiles = 0;
    for (int i = 0; i < all->block_count; i++) {
        unsigned number = all->numbers[i];
        tile *patch = task->view.area->tiles[number / LANES];
        int block = (int)(number % LANES);
        wide_mask is_new[LANES / WIDTH];
        FOR_EACH_VECTOR(k)
        {
            is_new[k / WIDTH] =
                (wide_mask)load(all->tops[i]->segment_ids + k) > (int32_t)task->cut_by - 1;
        }
        unsigned lanes = lanes_of(is_new);
        patch->sloped[block] |= (uint16_t)lanes;
        patch->sloped_blocks |= (unsigned)(lanes != 0) << block;
        patch->peak_mm[block] = highest(all->tops[i]->z_mm);
        tiles |= (unsigned)(lanes != 0) << number / LANES;
    }
    return tiles;
}

// The first link is the task's segment, and each has a row of `removed_mm`. Three meetings are
// under way at once, a step apart, so that no root waits for a root. Returns the tiles that have
// changed.
static __attribute__((noinline)) unsigned cut_meetings(const cut *task, const links *each,
                                                       meetings *all, float (*removed_mm)[LANES])
{
    const cap ball = task->body->sections[0].under;
    const segment_id first_cut_by = task->cut_by;
    const int count = all->count;
    if (count == 0) {
        return 0;
    }
    memset(all->blocks + count, 0, 2); // These two are begun and never finished.
    memset(all->links + count, 0, 2);
    beneath ready =
        find_lowest(all, 0, each, ball.corner_mm, meet_rays(all, 0, each, ball.radius_mm));
    abreast begun = meet_rays(all, 1, each, ball.radius_mm);
    for (int i = 0; i < count; i++) {
        lower_met_tops(all, i, ball.corner_mm, ready, first_cut_by, removed_mm);
        ready = find_lowest(all, i + 1, each, ball.corner_mm, begun);
        begun = meet_rays(all, i + 2, each, ball.radius_mm);
    }
    return update_met_blocks(task, all);
}
