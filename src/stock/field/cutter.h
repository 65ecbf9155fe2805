// Making and cutting a field. Only the stock's own files include this.
#pragma once

#include "base/slabs.h"
#include "stock/cast.h"
#include "stock/field/field.h"
#include "stock/field/scene.h"

enum {
    RECENT_SWEEPS = 2048,
    KEPT_SWEEPS = 1 << 14,
    SWEEPS_AHEAD = KEPT_SWEEPS / 4, // Of a frozen copy that is still being read.
    KEPT_BLANKS = 2048,
    KEPT_CENTRES = 4096,
    REMEMBERED_SEGMENTS = 1 << 14
};

// An untouched brick that has been sampled.
typedef struct kept_blank {
    bool is_used;
    node corner;
    brick cells;
} kept_blank;

// Cubes of one size in one zone that a stroke reaches.
typedef struct cube_list {
    int count, numbers[LISTED_CUBES];
    cube_bounds cubes[LISTED_CUBES];
} cube_list;

// What a thread keeps while it cuts.
typedef struct cutting_scratch {
    ARRAY(brick *) spares; // Bricks are freed and made all along a tool's front.
    kept_blank faces[2];   // The last that it sampled, at odd and even heights.
    cube_list levels[4];   // From the zone down to bricks.
} cutting_scratch;

// The blank's distance at the centre of an untouched cube that a search has passed.
typedef struct kept_centre {
    node corner;
    int side; // 0 in an unused one.
    float distance;
} kept_centre;

// Where a wider copy of some outlines was last found clear of the stock; see field_lift_mm.
typedef struct clear_zone {
    const tool_section *outlines; // NULL if there is none.
    pose at;
    double lift_mm;
    int rest; // Segments to pass before looking for another.
} clear_zone;

// A path along which an outline is clear by a margin; see clear_way.c.
typedef struct clear_way {
    bool is_clear;
    tilted_sweep path;
    double margin_mm;    // 0 before the first try.
    int steps, served;   // In segments: how far to look ahead, and how many this way has held.
    int rest, last_rest; // Segments to pass before looking for another.
    int patience;        // Ways to pass before trying a wider margin.
} clear_way;

// Where an outline's last sweep ended, if it met nothing.
typedef struct clear_pose {
    tool_section outline;
    bool of_cut_edges; // Those were searched too.
    pose at;
    clear_way ahead;
} clear_pose;

enum { CLEAR_POSES = 32 };

// What has been swept of a segment before it is cut.
typedef struct retrace {
    bool runs_on; // Its first pose.
    // How far a plunge goes below the hole that the tool has made; INFINITY if it has made none.
    // For any segment, 0 or less means that nothing is new.
    float new_depth_mm;
} retrace;

// How a segment is to be cut. A point ahead of a tool that goes on will lie deeper in its next
// segment, so a segment may leave its front to that one.
typedef struct queued_segment {
    retrace before;
    bool leaves_front, takes_front;
} queued_segment;

// A sample whose snapshot is yet to be taken.
typedef struct snapshot_request {
    vec3 tip; // In voxels.
    uint32_t tool, sample;
    segment_id last_cut_by; // The nodes may lack its front.
    uint32_t first_outline; // Its tool's, among the cutter's.
    tool_front front;
} snapshot_request;

// A visit with this bit is the index of a request, and not of a segment.
#define SNAPSHOT_VISIT 0x80000000U

struct field_cutter {
    ARRAY(uint32_t) busy_zones;
    ARRAY(queued_segment) queued; // The segments since the last cut.
    queued_segment last;
    ARRAY(snapshot_request) requests;
    ARRAY(stroke) outlines; // The sections of the requests' tools, standing anywhere.
    snapshots *shots;       // One for each thread.
    uint32_t by_place[REMEMBERED_SEGMENTS]; // Segment ids, by a hash of where they lie.
    slab_store store;
    cutting_scratch *scratch; // One for each thread.
    stock_caster caster;      // Confirms what is found between the nodes.
    clear_zone clear;
    clear_pose clear_poses[CLEAR_POSES]; // By a hash of their outlines.
    kept_blank *blanks;                  // KEPT_BLANKS of them, by a hash of their place; or NULL.
    kept_centre centres[KEPT_CENTRES];   // By a hash of their place.
    brick deep;                          // All in material.
    tilted_sweep recent[KEPT_SWEEPS];    // Those of the last segments, in a ring.
    // Tasks that run behind read these, so they lie away from what cutting changes.
    size_t frozen_at; // The count of segments at the last stock_freeze.
    const field_kernels *kernels;
    const scene_kernels *scenes;
};

static inline const tool_body *segment_body(const field *grid, size_t segment_index)
{
    return &grid->work->tools.items[grid->work->segments.items[segment_index].tool];
}

// A box of zones, from `low` up to but not including `high`.
typedef struct zone_range {
    int low[3], high[3];
} zone_range;

static inline size_t zone_index(const field *grid, const int at[3])
{
    return ((size_t)at[2] * grid->zones_across[1] + at[1]) * grid->zones_across[0] + at[0];
}

static inline node zone_corner(const field *grid, size_t index)
{
    size_t columns = (size_t)grid->zones_across[0];
    size_t rows = (size_t)grid->zones_across[1];
    return (node){(int)(index % columns) * ZONE_SIDE, (int)(index / columns % rows) * ZONE_SIDE,
                  (int)(index / columns / rows) * ZONE_SIDE};
}

// Calls `visit` for each zone that is not all air and that the tool section's sweep may come near,
// until it returns false; then so does this.
bool field_each_zone_near(const field *grid, const tilted_sweep *path, const tool_section *part,
                          bool (*visit)(void *context, size_t index), void *context);

// False if memory ran out.
bool field_queue_visit(field *grid, size_t zone_index, uint32_t visit);

// Cuts the front that the last segment left, when nothing is queued. False if memory ran out.
bool field_cut_front(field *grid);

// One of a zone's cubes, whose corner is given on the lattice, once it is compared with the blank.
cube *zone_classified_cube(const field *grid, zone *area, int number, node corner, int side);

// The brick that is a zone's cube `number`, or NULL. Its bounds are fetched while the caller works
// out its own.
static inline brick *zone_fetch_brick(const zone *area, int number)
{
    if (!(area->cubes[(number - 1) / 8].cut >> (number - 1) % 8 & 1)) {
        return NULL;
    }
    brick *cells = area->bricks[number - FIRST_BRICK_CUBE];
    __builtin_prefetch(cells->least);
    __builtin_prefetch(cells->floor[0]);
    __builtin_prefetch(cells->floor[2]);
    return cells;
}

// Gives its bricks to `store`, unless that is NULL.
void zone_free(zone *area, slab_store *store);

void zone_take_snapshot(const field *grid, size_t index, const snapshot_request *request,
                        snapshots *into);

static inline pose tilted_sweep_pose(const tilted_sweep *path, int end)
{
    return (pose){path->tips_mm[end], path->frames[end].z};
}

bool poses_are_one(pose a, pose b);

// For the segment that is about to be added, which it also remembers.
retrace field_find_retrace(const field *grid, const tilted_sweep *path, uint32_t tool);

// The blank's distances for a brick whose corner is at a node of the lattice.
void brick_from_blank(const field *grid, node corner, brick *out);
// The same, from `kept` if that holds them; else they are put there.
const brick *brick_kept_from_blank(const field *grid, node corner, kept_blank *kept);
void brick_from_solid(const solid *body, vec3 corner_mm, double voxel_mm, brick *out);

// The blank's distance in voxels at the centre of a cube of nodes. It may be clamped at `most`.
float blank_at_centre(const field *grid, node corner, int side, float most);

// The sweep of a segment, with its axes rounded as the field keeps them.
tilted_sweep field_sweep_of(const posed_segment *next);

// Records that sweep for the stock's last segment.
bool field_add_sweep(field *grid, const posed_segment *next, const tilted_sweep *path);

// Whether one of the last RECENT_SWEEPS segments holds the point, though it may have marked no
// node.
bool field_was_lately_swept(const field *grid, vec3 point_mm);

// Operations of stock_ops.
bool field_add_posed(stock *work, const posed_segment *next, double watch_mm, kerf_error *error);
bool field_cut(stock *work);
void field_snapshot(stock_view *view, const tool_body *body, const sample *place,
                    uint32_t sample_index, snapshots *by_worker);
bool field_overlap(stock_view *view, const overlap_query *query, overlap *out);
double field_lift_mm(stock_view *view, const overlap_query *query, int count, double known_mm,
                     double *tested_mm);
bool field_removed_mm3(stock *work, double *out);
chunk_grid field_chunk_grid(const stock *work);
bool field_mesh_chunks(const stock *work, const uint32_t *numbers, size_t count,
                       struct surface *out);
kerf_mesh *field_mesh(const stock *work, progress watcher, kerf_error *error);
