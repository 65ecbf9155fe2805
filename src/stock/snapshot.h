// The stock around a tool at one sample, kept so that engagement can be measured after the batch.
// It holds only segment ids: the segments that they name give the exact surface.
#pragma once

#include "base/array.h"
#include "shape/engagement.h"
#include "stock/ray.h"
#include "stock/view.h"

// A tool that moves less than this share across its axis is plunging.
#define LEAST_RUN 1e-3

// Of dexels: a block of cells that may hold material in the tool's way.
typedef struct snapshot_block {
    int i, j; // In blocks.
    float peak_mm;
    uint32_t first_extra, extra_count; // The segment ids of its fine rays and its hidden segments.
    segment_id segment_ids[LANES];
} snapshot_block;

// What is noted of a field's block is one word, which is 0 unless it may hold material in the
// tool's way. The segments that may hold its points have the bit of each one's id, modulo
// SEGMENT_BITS, and their ids are extras.
enum { SEGMENT_BITS = 64 };

// Of a field: a brick with such blocks.
typedef struct snapshot_brick {
    int at[3];    // Its corner, in nodes.
    float peak;   // In voxels above the tool's tip; no block of it is higher.
    bool is_deep; // The blank holds all of it.
    uint64_t blocks[8];
} snapshot_brick;

// The blocks of one sample in one region, or its bricks and their extras in one zone.
typedef struct snapshot_run {
    uint32_t sample, first, count, first_extra, extra_count;
} snapshot_run;

// What one thread has taken, for any samples and places. The gap keeps its neighbour's off the same
// cache line.
typedef struct snapshots {
    ARRAY(snapshot_run) runs;
    ARRAY(snapshot_block) blocks;
    ARRAY(snapshot_brick) bricks;
    ARRAY(segment_id) extras;
    size_t awaited; // In the first thread's: the runs that stock_cut may add to all.
    bool failed;    // Memory ran out.
    char gap[128];
} snapshots;

// Has the view's part of what lies ahead of the tool noted, and of what is beside it within
// GRAZE_MM: at once, or in stock_cut. There is one of `by_worker` for each thread.
void view_snapshot(stock_view *view, const tool_body *body, const sample *place,
                   uint32_t sample_index, snapshots *by_worker);

// One run of a sample's snapshot, wherever it is stored.
typedef struct snapshot_part {
    const snapshot_block *blocks;
    const snapshot_brick *bricks;
    const segment_id *extras;
    uint32_t count, extra_count;
} snapshot_part;

// Has the processor fetch a part's blocks, which are about to be read.
static inline void snapshot_part_prefetch(const snapshot_part *part)
{
    enum { LINE_BYTES = 64 };
    size_t bytes = part->blocks ? part->count * sizeof *part->blocks : 0;
    for (size_t at = 0; at < bytes; at += LINE_BYTES) {
        __builtin_prefetch((const char *)part->blocks + at);
    }
}

static inline snapshot_part snapshot_part_of(const snapshots *taken, snapshot_run run)
{
    return (snapshot_part){taken->blocks.count ? taken->blocks.items + run.first : NULL,
                           taken->bricks.count ? taken->bricks.items + run.first : NULL,
                           taken->extras.count ? taken->extras.items + run.first_extra : NULL,
                           run.count, run.extra_count};
}
