// The stock: a blank, less everything that has been swept through it.
#pragma once

#include "base/pool.h"
#include "base/progress.h"
#include "shape/convex.h"
#include "shape/tool_body.h"

#include <stdint.h>

typedef struct stock stock;

// A straight part of a move, which is what the stock cuts. Segments are numbered from 0 in the
// order in which they are added.
typedef struct segment {
    vec3 from_mm, to_mm;
    uint32_t move;
    uint32_t tool;                    // As numbered by stock_add_tool.
    float from_fraction, to_fraction; // Of the move.
} segment;

// From one share of a segment to another.
static inline segment segment_part(const segment *whole, double from, double to)
{
    segment part = *whole;
    double share = whole->to_fraction - whole->from_fraction;
    part.from_mm = v3_mix(whole->from_mm, whole->to_mm, from);
    part.to_mm = v3_mix(whole->from_mm, whole->to_mm, to);
    part.from_fraction = (float)(whole->from_fraction + from * share);
    part.to_fraction = (float)(whole->from_fraction + to * share);
    return part;
}

// A segment, with the tool's axis at its ends.
typedef struct posed_segment {
    segment path;
    vec3 from_axis, to_axis;
    // The same tool will next go on from its end. What it removes ahead of the tool may then be
    // counted for later segments, and only views may read the stock before one that does not go on.
    bool goes_on;
} posed_segment;

// A segment with this tool cuts nothing; it is only shown to the observer.
#define NO_TOOL UINT32_MAX

// The size of a job, from which its resolution is chosen.
typedef struct workload {
    box3 bounds;
    double path_mm;                 // Of the feed moves.
    double widest_mm, narrowest_mm; // The diameters of the tools.
} workload;

// A way to store the stock. Callers choose one, and then go by what it can do.
typedef struct stock_model {
    const char *name;
    bool takes_tilt;       // Otherwise every axis must be UPRIGHT.
    bool loses_thin_walls; // Material thinner than the resolution can go unseen.
    size_t most_batch_moves;
    // The memory that a job needs, if `wall_share` of its path leaves a wall.
    double (*needed_bytes)(const workload *load, double resolution_mm, double wall_share);
    // How long a job takes, as the plan area of dexels that would take as long.
    double (*cost_mm2)(const workload *load);
    const struct stock_ops *ops;
} stock_model;

extern const stock_model dexel_model, field_model;

// Keeps pointers to `blank` and `threads`.
stock *stock_new(const stock_model *model, const solid *blank, double resolution_mm, pool *threads,
                 kerf_error *error);
void stock_free(stock *work);

// Tools are numbered from 0 in the order in which they are added.
bool stock_add_tool(stock *work, const tool_body *body, kerf_error *error);

// Makes room in a new stock for about this many segments, which is cheaper than growing to it.
void stock_expect_segments(stock *work, size_t count);

// Queues a segment of an upright tool. The stock is only read between a stock_cut and the next
// stock_add.
bool stock_add(stock *work, const segment *next, kerf_error *error);

// Queues any segment. Unless `watch_mm` is UNWATCHED, the observer (view.h) is shown it, here or in
// stock_cut. A model that takes no tilt may leave out what lies farther than that from its path.
#define UNWATCHED (-1.0)
bool stock_add_posed(stock *work, const posed_segment *next, double watch_mm, kerf_error *error);

// Whether enough is queued to keep every thread busy for a moment.
bool stock_batch_is_full(const stock *work);

// Cuts what is queued, in order. How segments are split into batches changes nothing.
bool stock_cut(stock *work, kerf_error *error);

// The blank, the tools and the segments so far, but none of the material, for tasks that run behind
// (pool_start_behind) while more is cut. The stock finishes those before it moves what they read.
// Free it with free(). NULL if memory ran out.
stock *stock_freeze(const stock *work);

const solid *stock_blank(const stock *work);

// As solid_find_piece, with boxes that are within half a cell of the surface. Segments that are
// still queued have removed nothing.
bool stock_find_piece(const stock *work, piece_test *test, void *context);

size_t stock_segment_count(const stock *work);
const segment *stock_segment(const stock *work, size_t index);

// What one segment removed, as its rays measured it.
double stock_segment_removed_mm3(const stock *work, size_t index);

// All that has been removed, integrated over the true surface.
bool stock_removed_mm3(stock *work, double *out, kerf_error *error);

// A closed, manifold mesh within a tenth of the resolution of the true surface, but for nicks in
// sharp edges.
kerf_mesh *stock_mesh(const stock *work, progress watcher, kerf_error *error);
