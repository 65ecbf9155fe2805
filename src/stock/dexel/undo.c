// Copies of regions, for the stock's marks. A copy shares each tile until that is cut.
#include "stock/dexel/grid.h"

#include <string.h>

static bool bundle_copy(bundle *to, const bundle *from)
{
    *to = (bundle){from->top, NULL};
    if (from->below) {
        size_t size = sizeof *from->below + (size_t)from->below->count * sizeof(layer);
        if (!(to->below = malloc(size))) {
            return false;
        }
        memcpy(to->below, from->below, size);
    }
    return true;
}

static bool block_copy(tile *to, const tile *from, int block)
{
    bool ok = bundle_copy(&to->blocks[block], &from->blocks[block]);
    for (unsigned left = from->refined[block]; ok && left;) {
        int lane = next_lane(&left);
        bundle *fine = tile_refine(to, block, lane, &(spare_rays){0});
        ok = fine && bundle_copy(fine, from->fine[block]->rays[lane]);
    }
    if (ok && to->fine[block]) {
        memcpy(to->fine[block]->peak_mm, from->fine[block]->peak_mm, LANES * sizeof(float));
    }
    if (ok && from->hidden) {
        ok = array_copy(&to->hidden[block], &from->hidden[block]);
    }
    return ok;
}

static tile *tile_copy(const tile *from)
{
    tile *to = tile_take(from->store);
    bool ok = to && (!from->hidden || (to->hidden = calloc(LANES, sizeof *to->hidden)));
    if (ok) {
        to->may_have_layers = from->may_have_layers;
    }
    for (int block = 0; ok && block < LANES; block++) {
        ok = block_copy(to, from, block);
    }
    if (!ok) {
        tile_free(to);
        return NULL;
    }
    memcpy(to->peak_mm, from->peak_mm, sizeof to->peak_mm);
    memcpy(to->sloped, from->sloped, sizeof to->sloped);
    to->sloped_blocks = from->sloped_blocks;
    return to;
}

bool tile_unshare(tile **slot)
{
    tile *own = tile_copy(*slot);
    if (own) {
        tile_free(*slot);
        *slot = own;
    }
    return own != NULL;
}

static void free_place(void *copy)
{
    region *area = copy;
    for (int index = 0; index < LANES; index++) {
        tile_free(area->tiles[index]);
    }
    free(area);
}

// The list of segments only grows, so the copy shares it.
static void *copy_place(const stock *work, size_t index)
{
    const region *from = &work->dexels->regions[index];
    region *to = malloc(sizeof *to);
    if (!to) {
        return NULL;
    }
    *to = *from;
    for (int k = 0; k < LANES; k++) {
        if (to->tiles[k]) {
            to->tiles[k]->sharers++;
        }
    }
    return to;
}

static void put_back(stock *work, size_t index, void *copy)
{
    region *area = &work->dexels->regions[index];
    region *old = copy;
    region replaced = *area;
    *area = *old;
    area->segment_ids = replaced.segment_ids;
    area->segment_ids.count = area->segments_cut;
    *old = replaced;
    free_place(old);
    forget_volumes_around(work, region_corner(work, index));
}

const undo_ops dexel_undo = {region_count, copy_place, put_back, free_place, NULL, NULL};
