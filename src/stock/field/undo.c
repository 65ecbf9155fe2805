// Copies of zones, for the stock's marks.
#include "stock/field/cutter.h"
#include "stock/field/readers.h"

#include <string.h>

// What the cutter remembers of earlier segments decides what it skips.
typedef struct hints {
    uint32_t by_place[REMEMBERED_SEGMENTS];
    clear_zone clear;
    clear_pose clear_poses[CLEAR_POSES];
} hints;

static size_t place_count(const stock *work)
{
    return zone_index(work->field, (const int[]){0, 0, work->field->zones_across[2]});
}

typedef struct zone_copy {
    zone *area;
    slab_store *store; // Where its bricks came from.
} zone_copy;

static void free_place(void *copy)
{
    const zone_copy *kept = copy;
    zone_free(kept->area, kept->store);
    free(copy);
}

static void *copy_place(const stock *work, size_t index)
{
    const zone *from = work->field->zones[index];
    zone_copy *kept = malloc(sizeof *kept);
    zone *to = kept ? calloc(1, sizeof *to) : NULL;
    if (!to) {
        free(kept);
        return NULL;
    }
    *kept = (zone_copy){to, &work->field->cutter->store};
    memcpy(to->cubes, from->cubes, sizeof to->cubes);
    to->is_cut = from->is_cut;
    bool ok = !from->bricks || (to->bricks = calloc(ZONE_BRICKS, sizeof(brick *)));
    for (int k = 0; ok && from->bricks && k < ZONE_BRICKS; k++) {
        if (from->bricks[k] && (ok = (to->bricks[k] = slab_store_take(kept->store)) != NULL)) {
            *to->bricks[k] = *from->bricks[k];
        }
    }
    if (!ok) {
        free_place(kept);
        return NULL;
    }
    return kept;
}

static void put_back(stock *work, size_t index, void *copy)
{
    const zone_copy *kept = copy;
    zone_free(work->field->zones[index], kept->store);
    work->field->zones[index] = kept->area;
    free(copy);
}

static void *copy_hints(const stock *work)
{
    hints *kept = malloc(sizeof *kept);
    if (kept) {
        memcpy(kept->by_place, work->field->cutter->by_place, sizeof kept->by_place);
        kept->clear = work->field->cutter->clear;
        memcpy(kept->clear_poses, work->field->cutter->clear_poses, sizeof kept->clear_poses);
    }
    return kept;
}

static void put_back_hints(stock *work, const void *copy, size_t segment_count)
{
    const hints *kept = copy;
    field *grid = work->field;
    memcpy(grid->cutter->by_place, kept->by_place, sizeof kept->by_place);
    grid->cutter->clear = kept->clear;
    memcpy(grid->cutter->clear_poses, kept->clear_poses, sizeof kept->clear_poses);
    // The later segments have taken the places of these in the ring.
    for (size_t k = segment_count > KEPT_SWEEPS ? segment_count - KEPT_SWEEPS : 0;
         k < segment_count && k + KEPT_SWEEPS < grid->tilts.count; k++) {
        grid->cutter->recent[k % KEPT_SWEEPS] =
            tilted_sweep_make(field_pose(grid, k, false), field_pose(grid, k, true));
    }
    finder_keep_segments(&grid->cutter->caster.finder, segment_count);
    grid->tilts.count = segment_count;
}

const undo_ops field_undo = {place_count, copy_place, put_back,
                             free_place,  copy_hints, put_back_hints};
