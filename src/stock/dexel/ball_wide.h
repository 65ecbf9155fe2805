// Cuts a ball's segments, one or several, through blocks in which they can only lower the tops of
// coarse rays. Finishing passes spend their time here.
#pragma once

#include "stock/dexel/block_wide.h"

// Up to LANES segments as seen from the region, each of which runs on from the one before. Each has
// a lane, with the fields of a sweep whose first_mm is 0, and the lane after it has its end.
typedef struct links {
    _Alignas(wide) float ux[LANES];
    float uy[LANES], last_mm[LANES], slope[LANES], sine[LANES];
    float centre_mm[LANES]; // The height of the ball's centre at z_mm.
    segment_id cut_by[LANES];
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

typedef struct met_block {
    layer *top;
    const float *x_mm, *y_mm; // Of its rays. Every vector of them has the same X.
    unsigned number;
} met_block;

// Some blocks of one layer, and which links meet each.
typedef struct meetings {
    met_block met[REGION_BLOCKS];
    int block_count;
    // A meeting is an index in `met` and a link. They are in that order.
    uint8_t blocks[(REGION_BLOCKS + 1) * LANES], links[(REGION_BLOCKS + 1) * LANES];
    int count;
} meetings;

// Lists the blocks of a set, with no meetings yet.
KERNEL void begin_meetings(const cut *task, const block_set *blocks, meetings *out)
{
    met_block *next = out->met;
    for (unsigned word = 0; word < SET_WORDS; word++) {
        for (uint64_t left = blocks->words[word]; left; left &= left - 1) {
            unsigned number = word * 64 + (unsigned)__builtin_ctzll(left);
            *next++ =
                (met_block){&task->view.area->tiles[number / LANES]->blocks[number % LANES].top,
                            block_columns_mm(task, number), block_rows_mm(task, number), number};
        }
    }
    out->block_count = (int)(next - out->met);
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

// Most rasters run along X or Y. All the links of such a row are equally far from a ray, to the
// bit.
typedef struct raster_row {
    abreast blocks[REGION_BLOCKS]; // With `along` measured from the region's centre.
    float starts_mm[LANES];        // Of the links, likewise.
} raster_row;

// False if the links are not in such a row.
KERNEL bool find_raster_row(const meetings *all, const links *each, int count, float radius_mm,
                            raster_row *out)
{
    const float *sides_mm = each->y_mm[1] == each->y_mm[0] ? each->y_mm : each->x_mm;
    unsigned in_row = 0;
    FOR_EACH_VECTOR(k)
    {
        in_row |= mask_bits(load(sides_mm + 1 + k) == sides_mm[0]) << k;
        store(out->starts_mm + k,
              load(each->x_mm + k) * each->ux[0] + load(each->y_mm + k) * each->uy[0]);
    }
    if (__builtin_ctz(~in_row) < count) {
        return false;
    }
    const sweep line = {each->x_mm[0] * fabsf(each->uy[0]), each->y_mm[0] * fabsf(each->ux[0]),
                        .ux = each->ux[0], .uy = each->uy[0]};
    for (int i = 0; i < all->block_count; i++) {
        out->blocks[i] = meet_rays(&line, &all->met[i], radius_mm);
    }
    return true;
}

KERNEL abreast begin_meeting(const meetings *all, int i, const links *each, float radius_mm)
{
    int j = all->links[i];
    const sweep path = {each->x_mm[j], each->y_mm[j], .ux = each->ux[j], .uy = each->uy[j]};
    return meet_rays(&path, &all->met[all->blocks[i]], radius_mm);
}

KERNEL abreast begin_meeting_in_row(const meetings *all, int i, const raster_row *row)
{
    const abreast *shared = &row->blocks[all->blocks[i]];
    abreast out;
    FOR_EACH_VECTOR(k)
    {
        out.along[k / WIDTH] = shared->along[k / WIDTH] - row->starts_mm[all->links[i]];
        out.to_rim2[k / WIDTH] = shared->to_rim2[k / WIDTH];
        out.to_rim[k / WIDTH] = shared->to_rim[k / WIDTH];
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

KERNEL void lower_met_tops(const meetings *all, int i, const links *each, beneath ball,
                           float (*removed_mm)[LANES])
{
    int j = all->links[i];
    layer *top = all->met[all->blocks[i]].top;
    wide id = splat_id(each->cut_by[j]);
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

// Returns the tiles that have changed.
KERNEL unsigned update_met_blocks(const cut *task, const meetings *all)
{
    unsigned tiles = 0;
    for (int i = 0; i < all->block_count; i++) {
        unsigned number = all->met[i].number;
        tile *patch = task->view.area->tiles[number / LANES];
        int block = (int)(number % LANES);
        wide_mask is_new[LANES / WIDTH];
        FOR_EACH_VECTOR(k)
        {
            is_new[k / WIDTH] =
                (wide_mask)load(all->met[i].top->segment_ids + k) > (int32_t)task->cut_by - 1;
        }
        unsigned lanes = lanes_of(is_new);
        patch->sloped[block] |= (uint16_t)lanes;
        patch->sloped_blocks |= (unsigned)(lanes != 0) << block;
        patch->peak_mm[block] = highest(all->met[i].top->z_mm);
        tiles |= (unsigned)(lanes != 0) << number / LANES;
    }
    return tiles;
}

// The first of the links is the task's segment, and each has a row of `removed_mm`. Meetings follow
// each other a step apart, so that none waits for its own roots. Returns the tiles that have
// changed.
static __attribute__((noinline)) unsigned cut_meetings(const cut *task, const links *each,
                                                       int link_count, meetings *all,
                                                       float (*removed_mm)[LANES])
{
    const float radius_mm = task->body->sections->under.corner_mm;
    const int count = all->count;
    if (count == 0) {
        return 0;
    }
    memset(all->blocks + count, 0, 2); // These two are begun and never finished.
    memset(all->links + count, 0, 2);
    raster_row row;
    if (link_count > 1 && find_raster_row(all, each, link_count, radius_mm, &row)) {
        beneath ready = find_lowest(each, all->links[0], begin_meeting_in_row(all, 0, &row));
        for (int i = 0; i < count; i++) {
            lower_met_tops(all, i, each, ready, removed_mm);
            ready = find_lowest(each, all->links[i + 1], begin_meeting_in_row(all, i + 1, &row));
        }
    } else {
        beneath ready = find_lowest(each, all->links[0], begin_meeting(all, 0, each, radius_mm));
        abreast begun = begin_meeting(all, 1, each, radius_mm);
        for (int i = 0; i < count; i++) {
            lower_met_tops(all, i, each, ready, removed_mm);
            ready = find_lowest(each, all->links[i + 1], begun);
            begun = begin_meeting(all, i + 2, each, radius_mm);
        }
    }
    return update_met_blocks(task, all);
}
