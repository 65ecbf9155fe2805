// The vector code, compiled once for each instruction set.
#pragma once

#include "stock/dexel/chain.h"
#include "stock/dexel/scene.h"

// Lines that were tested against all of a region's first `segment_count` segments, and the segment
// that is lowest on each. A tool on its way down asks about the same wall again and again.
typedef struct tested_lines {
    points lines;
    size_t segment_count;
    layer lowest;
} tested_lines;

// A region while a thread works on it.
typedef struct region_view {
    const stock *work;
    region *area;
    cell corner;
    vec3 centre_mm; // Of the region: the origin of all paths and points in it.
    size_t segments_done;
    probe *scratch;
    bool failed;    // Memory ran out.
    bool searched;  // The observer has looked for material since this was last cleared.
    double lift_mm; // The most that dexel_lift_mm has found here in this batch.
    tested_lines tested;
} region_view;

// The low edge of a column or row of cells, from the region's centre.
static inline float view_x_mm(const region_view *view, int i)
{
    return (float)(i - view->corner.i - (REGION_CELLS >> 1)) * (float)view->work->cell_mm;
}

static inline float view_y_mm(const region_view *view, int j)
{
    return (float)(j - view->corner.j - (REGION_CELLS >> 1)) * (float)view->work->cell_mm;
}

// The centres of a parent's sixteen children, each `size` cells wide.
static inline void view_child_centres(const region_view *view, cell corner, int size, points *out)
{
    float half_mm = (float)size * (float)view->work->cell_mm / 2;
    for (int lane = 0; lane < LANES; lane++) {
        cell child = child_corner(corner, lane, size);
        out->x_mm[lane] = view_x_mm(view, child.i) + half_mm;
        out->y_mm[lane] = view_y_mm(view, child.j) + half_mm;
    }
}

extern const tile UNCUT_TILE;

// One of the region's tiles, made if need be; inside a box, one stands for all that are uncut. NULL
// if memory ran out.
static inline const tile *view_tile(region_view *view, int index)
{
    tile **slot = &view->area->tiles[index];
    if (!*slot) {
        cell corner = child_corner(view->corner, index, TILE_CELLS);
        if (box_holds(view->work, corner, TILE_CELLS)) {
            return &UNCUT_TILE;
        }
        *slot = tile_new(view->work, corner);
        view->failed |= !*slot;
    }
    return *slot;
}

// A tile that is about to be cut. NULL if memory ran out.
static inline tile *view_own_tile(region_view *view, int index)
{
    tile **slot = &view->area->tiles[index];
    if (!*slot) {
        *slot = tile_new(view->work, child_corner(view->corner, index, TILE_CELLS));
        view->failed |= !*slot;
        return *slot;
    }
    if ((*slot)->sharers > 0 && !tile_unshare(slot)) {
        view->failed = true;
        return NULL;
    }
    return *slot;
}

enum { RECENT_CUTTERS = 128 };

// One segment on its way through one region.
typedef struct cut {
    region_view view;
    segment_id cut_by;
    const tool_body *body;
    sweep path;
    bool runs_on; // It starts where the last segment ended, so its first pose has been cut.
    // A circle that a later chord of the same move cuts deeper, so that no wall in it will last.
    float recut_x_mm, recut_y_mm, recut_radius_mm;
    float removed_mm[LANES]; // Kept by lane, so that the sum is the same at any vector width.
    const chain *rest_of;    // If not NULL, only the blocks that this chain left are cut.
    spare_rays spares;
    probe_cutter
        recent[RECENT_CUTTERS]; // By their segment ids: cells side by side need the same ones.
} cut;

static inline cell block_corner(const cut *task, unsigned number)
{
    return child_corner(child_corner(task->view.corner, (int)(number / LANES), TILE_CELLS),
                        (int)(number % LANES), BLOCK_CELLS);
}

// The X and the Y of a block's rays.
static inline const float *block_columns_mm(const cut *task, unsigned number)
{
    return task->view.work->dexels->columns_mm[(number >> 2 & 12) | (number & 3)];
}

static inline const float *block_rows_mm(const cut *task, unsigned number)
{
    return task->view.work->dexels->rows_mm[(number >> 4 & 12) | (number >> 2 & 3)];
}

// A segment of the task's tool, as seen from its region.
static inline __attribute__((always_inline)) sweep cut_path(const cut *task, const segment *next)
{
    double reach_mm =
        REGION_CELLS * HALF_DIAGONAL * task->view.work->cell_mm + task->body->radius_mm;
    return sweep_near(next->from_mm, next->to_mm, task->view.centre_mm, reach_mm);
}

// The tool at one sample, and the space ahead of it that a snapshot must cover.
typedef struct snapshot_bounds {
    tool_section hull;
    sweep place;
    float heading_x, heading_y; // A unit vector, or zero.
    float behind_mm;            // It cuts no farther behind its axis than this.
    float inner_mm;             // Nothing nearer to the axis than this can be in the way.
    float graze_mm;             // What comes this close counts.
} snapshot_bounds;

typedef struct tile_in_the_way {
    const tile *patch;
    cell corner;
    unsigned blocks;
} tile_in_the_way;

typedef struct kernels {
    void (*cut_region)(cut *task);
    // The task is set up for the first segment, but for its path. `count` segments run on from each
    // other, and it is lowered to those that make a chain. False if they must be cut one by one.
    bool (*plan_chain)(cut *task, chain *run);
    // Cuts the next few of them, by their bits, as planned.
    void (*cut_links)(cut *task, chain *run, unsigned chosen);
    // Adds the segments of some of a block's cells to a probe, and raises its highest_mm to them.
    void (*add_cells)(probe *local, const tile *patch, int block, unsigned lanes);
    // As probe_undersides and probe_tops. `blank_mm` gets the box's own top.
    void (*undersides)(const probe *local, const points *lines, layer *top);
    void (*box_tops)(const probe *local, const points *lines, float blank_mm[LANES], layer *top);
    // The heights between which a tool section passes; `low_mm` is INFINITY for a miss.
    void (*section_span)(const tool_section *part, const sweep *path, const points *lines,
                         float low_mm[LANES], float high_mm[LANES]);
    // For each line, a height that the tool section stays above within `margin_mm` of it.
    void (*section_bound)(const tool_section *part, const sweep *path, const points *lines,
                          float margin_mm, float low_mm[LANES]);
    // Lists the tiles that may be in the tool's way, with their blocks that may. Returns how many.
    int (*blocks_in_the_way)(region_view *view, const snapshot_bounds *shot,
                             tile_in_the_way out[LANES]);
    // Their lanes are those under the peaks of their blocks.
    void (*place_arcs)(const scene *around, const ring_arc *arcs, int count, scene_places *out);
    void (*place_points)(const scene *around, const ring_points *asked, scene_places *out);
    void (*place_lines)(const scene *around, const points *lines, float z_mm, scene_places *out);
    void (*find_owners)(const scene *around, const scene_places *at, scene_owners *out);
    // From each sixteen points, clears the lanes that are outside a box or in a sweep of its set.
    void (*clear_held)(const scene *around, const cutter_set *sets, int count, scene_places *all);
} kernels;

extern const kernels kernels_baseline, kernels_avx2, kernels_avx512;

// The rare paths of cutting, in cut_cells.c. Each sets task->view.failed if memory runs out.

// Refines a cell, and fills its rays from the segments that made the surface around it.
bundle *cut_refine(cut *task, tile *patch, cell at, const points *lines);

// Cuts rays of any depth with any body. Returns the lanes that changed.
unsigned cut_layers(cut *task, tile *patch, int block, bundle *rays, const points *lines,
                    float removed_mm[LANES]);

// Which of `lanes` have material at heights that an undercutting body passes through.
unsigned cut_lanes_in_reach(const cut *task, const bundle *rays, const points *lines,
                            unsigned lanes);

// Whether fine rays of several layers agree with the centre's so well that they can go. If so,
// their segment ids are remembered.
bool cut_can_coarsen_layers(cut *task, tile *patch, int block, const bundle *fine);
