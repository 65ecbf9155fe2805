// A sample's snapshot, laid out so that any line near the tool can be asked about.
#pragma once

#include "stock/arc_lines.h"
#include "stock/dexel/probe.h"
#include "stock/snapshot.h"

enum { SCENE_SLOTS = 1024, MOST_ARCS = 24 };

// Some of the segments that a scene has met: each has the bit of its index, modulo SET_BITS.
typedef uint64_t cutter_set;
enum { SET_BITS = 64 };

// What a ball sweeps, for points p that are measured from the tool's tip. The ball comes nearest to
// p after a travel t, which is s = along . (p, 1) held between its two ends. It then holds p if
// nearness . (p, 1) + t (2 s - t) is at least p . p.
typedef struct capsule {
    float along[4], nearness[4];
    float first_mm, last_mm;
} capsule;

typedef struct met_cutter {
    probe_cutter cutter; // Its body is NULL until scene_cutter is asked for it.
    capsule ball;
    float ball_top_mm; // Up to here the capsule is all of the sweep. -INFINITY for other tools.
    uint32_t slot;
    uint64_t used_in; // The query that it was last part of.
} met_cutter;

// A hash table of the segments that have been met. An empty slot stands for the blank's own
// surface, and has no bit.
typedef struct cutter_table {
    segment_id segment_ids[SCENE_SLOTS];
    cutter_set bits[SCENE_SLOTS];
    uint32_t indexes[SCENE_SLOTS];
} cutter_table;

// A block that is not air.
typedef struct scene_block {
    uint32_t place, first_cell; // In the window.
} scene_block;

typedef struct block_extras {
    const segment_id *segment_ids;
    uint32_t count, place;
    cutter_set met; // 0 until they are.
} block_extras;

// Reused from sample to sample. A zeroed one is ready.
typedef struct scene {
    probe local; // Its origin is under the tool's axis, at the height of the blank's top.
    float tip_mm, peak_mm;
    float cells_per_mm, axis_i, axis_j; // The axis, in cells from the window's corner.
    int side;                           // Of the window, in blocks. Its first row is always air.
    uint32_t *numbers;       // For each block with extras, its index in `extras` plus 1; else 0.
    segment_id *segment_ids; // For each cell, row by row.
    float *peaks_mm;         // For each block; -INFINITY for air.
    ARRAY(scene_block) filled;
    ARRAY(block_extras) extras;
    bool within_box; // All that the tool reaches lies over the blank's floor, within its bounds.
    bool is_plain;   // The blank is a box, and no tool undercuts.
    uint64_t query;
    ARRAY(met_cutter) met; // As seen from the tool.
    size_t made_count;     // Of those. The rest have only their ids so far.
    cutter_table table;
} scene;

// The segments that cut the four rays around each of sixteen lines, once each.
typedef struct scene_owners {
    int count;
    segment_id segment_ids[4 * LANES];
} scene_owners;

// Where sixteen points are in the window.
typedef struct scene_places {
    _Alignas(64) points lines;
    float z_mm[LANES];
    uint32_t blocks[LANES];
    // Of the four rays around each point: the nearest, and the one opposite to that.
    uint32_t near_cells[LANES], far_cells[LANES];
    float top_mm;   // The highest of the points.
    unsigned lanes; // Those that may be in material.
} scene_places;

static inline const probe_cutter *scene_cutter(const scene *around, met_cutter *met)
{
    if (!met->cutter.body) {
        probe_make_cutter(&around->local, met->cutter.cut_by, &met->cutter);
    }
    return &met->cutter;
}

// False if memory ran out.
bool scene_begin(scene *around, const stock *work, vec3 tip_mm, double reach_mm,
                 const snapshot_part *parts, size_t count);

// Makes around->local right for these lines. Returns those that may have material above `low_mm`.
unsigned scene_focus(scene *around, const points *lines, float low_mm);

// Adds to those the segments just before and after each, which may be named by no ray. Only those
// with ids under `end` are taken.
void scene_follow_paths(scene *around, segment_id end);

// For each of up to MOST_ARCS arcs, the points that are in material.
void scene_solid_lanes(scene *around, const ring_arc *arcs, int count, unsigned *lanes);

// The points that are in material. They lie on the arcs that were last asked about, within `gap_mm`
// of points that have been tried.
unsigned scene_solid_points(scene *around, const ring_points *asked, float gap_mm);

void scene_free(scene *around);
