// How dexels are stored.
//
// The plan is cut into cells, each with a vertical ray through its centre. Every level is 4 by 4 of
// the one below, so one vector operation tests a whole level: cells make a block, blocks a tile and
// tiles a region. A cell that holds a wall or a sharp groove is refined: it gets sixteen more rays.
// Heights are measured from the top of the blank.
#pragma once

#include "base/slabs.h"
#include "shape/sweep.h"
#include "stock/model.h"

#include <string.h>

enum { BLOCK_CELLS = 4, TILE_CELLS = 16, REGION_CELLS = 64 };

// From the centre of a square to its corner, rounded up, in sides.
#define HALF_DIAGONAL 0.7072F

typedef ARRAY(segment_id) segment_id_list;

// Set in an entry of region.segment_ids if the observer is to be shown that segment.
#define WATCHED 0x80000000U

// Those of one block, by lane.
typedef struct fine_cells {
    float peak_mm[LANES]; // As tile.peak_mm.
    bundle *rays[LANES];  // Set only for the refined cells.
} fine_cells;

typedef struct tile {
    // No ray of the block is higher. In a refined cell it is raised a little, so that a cut which
    // only grazes the cell still visits it and can make it coarse again.
    float peak_mm[LANES];
    unsigned sloped_blocks, refined_blocks;
    uint16_t sloped[LANES];  // The cells that may be higher somewhere than at their centres.
    uint16_t refined[LANES]; // The cells that have fine rays.
    fine_cells *fine[LANES]; // NULL for a block that has none.
    // For each block, segments that removed material and whose ids may be on no ray: only
    // undercuts and blanks with overhangs make these.
    segment_id_list *hidden;
    slab_store *store; // Where it came from.
    uint32_t sharers;  // The copies of its region that hold it too. It may change only with none.
    bool may_have_layers; // Unless it is set, no block has any below its top.
    bundle blocks[LANES];
} tile;

typedef struct region {
    float peak_mm[LANES];
    unsigned sloped_tiles;
    bool open;     // The fields above are set.
    bool measured; // removed_mm3 is up to date.
    double removed_mm3;
    segment_id_list segment_ids; // Every segment that may have reached the region.
    size_t segments_cut;
    tile *tiles[LANES]; // NULL until a tool comes close.
} region;

typedef struct dexels {
    int regions_across[2];
    ARRAY(uint32_t) busy_regions; // Those with segments queued.
    slab_store tile_store;
    // The rays of the blocks in each column and each row of a region, from its centre.
    float columns_mm[REGION_CELLS / BLOCK_CELLS][LANES], rows_mm[REGION_CELLS / BLOCK_CELLS][LANES];
    region regions[];
} dexels;

#define REMOVED_UNIT_MM 0x1p-20

// Which of a parent's sixteen children, each `size` cells wide, holds the cell.
static inline int child_index(cell at, int size)
{
    return (int)(((unsigned)at.j / size & 3) * 4 + ((unsigned)at.i / size & 3));
}

static inline cell child_corner(cell parent, int index, int size)
{
    return (cell){parent.i + (index & 3) * size, parent.j + (index >> 2) * size};
}

// The lanes of the block at `corner` whose cells lie from `low` to `high`. There must be some.
static inline unsigned lanes_between(cell corner, cell low, cell high)
{
    int first_i = low.i > corner.i ? low.i - corner.i : 0;
    int first_j = low.j > corner.j ? low.j - corner.j : 0;
    int last_i = high.i < corner.i + 3 ? high.i - corner.i : 3;
    int last_j = high.j < corner.j + 3 ? high.j - corner.j : 3;
    return ((2U << last_i) - (1U << first_i)) * 0x1111U &
           ((16U << 4 * last_j) - (1U << 4 * first_j));
}

static inline cell region_corner(const stock *work, size_t index)
{
    size_t across = (size_t)work->dexels->regions_across[0];
    return (cell){(int)(index % across) * REGION_CELLS, (int)(index / across) * REGION_CELLS};
}

static inline size_t region_count(const stock *work)
{
    return (size_t)work->dexels->regions_across[0] * (size_t)work->dexels->regions_across[1];
}

// NULL outside the grid.
static inline region *region_at(const stock *work, cell at)
{
    int column = at.i / REGION_CELLS;
    int row = at.j / REGION_CELLS;
    bool inside = at.i >= 0 && at.j >= 0 && column < work->dexels->regions_across[0] &&
                  row < work->dexels->regions_across[1];
    return inside ? &work->dexels->regions[(size_t)row * work->dexels->regions_across[0] + column]
                  : NULL;
}

// NULL where no tool has been.
static inline tile *tile_at(const stock *work, cell at)
{
    const region *area = region_at(work, at);
    return area ? area->tiles[child_index(at, TILE_CELLS)] : NULL;
}

// The cell's fine rays; NULL if it is coarse.
static inline bundle *tile_fine_rays(const tile *patch, int block, int lane)
{
    return patch->refined[block] >> lane & 1 ? patch->fine[block]->rays[lane] : NULL;
}

// Those of some blocks whose coarse rays have several layers.
static inline unsigned layered_blocks(const tile *patch, unsigned blocks)
{
    unsigned layered = 0;
    for (unsigned left = patch->may_have_layers ? blocks : 0; left;) {
        int block = next_lane(&left);
        layered |= (unsigned)(patch->blocks[block].below != NULL) << block;
    }
    return layered;
}

// Whether the blank is a box, and a square of cells lies wholly over it.
static inline bool box_holds(const stock *work, cell corner, int size)
{
    vec3 low = grid_point_mm(work, corner.i, corner.j);
    vec3 high = grid_point_mm(work, corner.i + size, corner.j + size);
    return work->blank_is_box && low.x >= work->bounds.low.x && low.y >= work->bounds.low.y &&
           high.x <= work->bounds.high.x && high.y <= work->bounds.high.y;
}

// Whether the blank is a box, and a cell lies wholly beside it.
static inline bool box_misses(const stock *work, cell at)
{
    vec3 low = grid_point_mm(work, at.i, at.j);
    vec3 high = grid_point_mm(work, at.i + 1, at.j + 1);
    return work->blank_is_box && (high.x < work->bounds.low.x || high.y < work->bounds.low.y ||
                                  low.x > work->bounds.high.x || low.y > work->bounds.high.y);
}

// How much higher than at its centre a coarse cell can be.
static inline float grid_slack_mm(const stock *work)
{
    return WALL_SLOPE * HALF_DIAGONAL * (float)work->cell_mm;
}

// Points `16 * batch` onwards of a lattice of `count` (16 or 128) that fills the cell evenly, with
// no two in a row or a column. Each cell shifts the lattice its own way, so errors cancel along a
// wall; the factors keep that so along the axes and the simple slopes too. The cell's low corner is
// put at (x_mm, y_mm).
static inline void cell_lattice(cell at, int count, int batch, float x_mm, float y_mm,
                                float cell_mm, points *out)
{
    uint32_t step_x = UINT32_MAX / (uint32_t)count + 1;
    uint32_t step_y = step_x * (count == LANES ? 5 : 53);
    uint32_t x = (uint32_t)at.i * 0xd5091587U + (uint32_t)at.j * 0x0d314fcbU +
                 step_x * LANES * (uint32_t)batch;
    uint32_t y = (uint32_t)at.i * 0x86322254U + (uint32_t)at.j * 0x40ba2db9U +
                 step_y * LANES * (uint32_t)batch;
    float scale = cell_mm * 0x1p-24F;
    for (uint32_t lane = 0; lane < LANES; lane++) {
        out->x_mm[lane] = x_mm + (float)(int32_t)((x + lane * step_x) >> 8) * scale;
        out->y_mm[lane] = y_mm + (float)(int32_t)((y + lane * step_y) >> 8) * scale;
    }
}

// The ray through the centre of any cell, cut or not.
void grid_read_ray(const stock *work, cell at, ray *out);

void region_open(const stock *work, region *area, cell corner);

// A region's volume reads one cell into its neighbours.
void forget_volumes_around(stock *work, cell corner);

// A tile of zeros. NULL if memory ran out.
tile *tile_take(slab_store *store);

// A tile of uncut blank. NULL if memory ran out.
tile *tile_new(const stock *work, cell corner);
void tile_free(tile *patch); // Only lets go of a shared one.

// Puts a copy of its own in the place of a shared tile. False if memory ran out.
bool tile_unshare(tile **slot);

// Fine rays and their tables come and go along the front of a cut, too fast for malloc. Each spare
// one starts with the address of the next. A zeroed one is ready.
typedef struct spare_rays {
    void *bundles, *tables;
} spare_rays;

static inline void *spare_take(void **list, size_t size)
{
    void *taken = *list;
    if (!taken) {
        return malloc(size);
    }
    memcpy(list, taken, sizeof *list);
    return taken;
}

static inline void spare_give(void **list, void *given)
{
    memcpy(given, list, sizeof *list);
    *list = given;
}

void spare_rays_free(spare_rays *spares);

// Gives a cell fine rays of one layer, for the caller to set. NULL if memory ran out.
static inline bundle *tile_refine(tile *patch, int block, int lane, spare_rays *spares)
{
    if (!patch->fine[block]) {
        if (!(patch->fine[block] = spare_take(&spares->tables, sizeof(fine_cells)))) {
            return NULL;
        }
        memset(patch->fine[block]->peak_mm, 0, LANES * sizeof(float));
    }
    bundle *fine = spare_take(&spares->bundles, sizeof *fine);
    if (fine) {
        fine->below = NULL;
        patch->fine[block]->rays[lane] = fine;
        patch->refined[block] |= 1U << lane;
        patch->refined_blocks |= 1U << block;
    }
    return fine;
}

// Takes the fine rays from some refined cells. Returns those that had several layers.
unsigned tile_coarsen(tile *patch, int block, unsigned lanes, spare_rays *spares);

// Adds to the block's hidden segments. False if memory ran out.
bool tile_remember(tile *patch, int block, segment_id cut_by);

// Operations of stock_ops.
void dexel_snapshot(stock_view *seen, const tool_body *body, const sample *place,
                    uint32_t sample_index, snapshots *by_worker);
bool dexel_overlap(stock_view *seen, const overlap_query *query, overlap *out);
double dexel_lift_mm(stock_view *seen, const overlap_query *query, int count, double known_mm,
                     double *tested_mm);
bool dexel_find_piece(const stock *work, piece_test *test, void *context);
bool dexel_removed_mm3(stock *work, double *out);
chunk_grid dexel_chunk_grid(const stock *work);
bool dexel_mesh_chunks(const stock *work, const uint32_t *numbers, size_t count,
                       struct surface *out);
kerf_mesh *dexel_mesh(const stock *work, progress watcher, kerf_error *error);
bool dexel_loose_islands(const stock *work, const solid *const *fixtures, size_t fixture_count,
                         double tolerance_mm, island_list *out);
