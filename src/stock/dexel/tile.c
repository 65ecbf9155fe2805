// Making and freeing the parts of the grid.
#include "stock/dexel/kernels.h"

// Zeros are the inside of a box: level at the top, with no segment id.
const tile UNCUT_TILE = {0};

void grid_read_ray(const stock *work, cell at, ray *out)
{
    const tile *patch = tile_at(work, at);
    if (patch) {
        bundle_read(&patch->blocks[child_index(at, BLOCK_CELLS)], child_index(at, 1),
                    work->floor_mm, out);
    } else {
        vec3 centre = grid_point_mm(work, at.i + 0.5, at.j + 0.5);
        ray_from_solid(work->blank, centre.x, centre.y, centre.z, out);
    }
}

void region_open(const stock *work, region *area, cell corner)
{
    for (int index = 0; index < LANES; index++) {
        cell at = child_corner(corner, index, TILE_CELLS);
        area->peak_mm[index] = at.i < work->cells[0] && at.j < work->cells[1] ? 0 : -INFINITY;
    }
    area->open = true;
}

void spare_rays_free(spare_rays *spares)
{
    while (spares->bundles) {
        free(spare_take(&spares->bundles, 0));
    }
    while (spares->tables) {
        free(spare_take(&spares->tables, 0));
    }
}

unsigned tile_coarsen(tile *patch, int block, unsigned lanes, spare_rays *spares)
{
    unsigned layered = 0;
    for (unsigned left = lanes; left;) {
        int lane = next_lane(&left);
        bundle *fine = patch->fine[block]->rays[lane];
        if (fine->below) {
            free(fine->below);
            layered |= 1U << lane;
        }
        spare_give(&spares->bundles, fine);
    }
    patch->refined[block] &= ~lanes;
    if (!patch->refined[block]) {
        patch->refined_blocks &= ~(1U << block);
        spare_give(&spares->tables, patch->fine[block]);
        patch->fine[block] = NULL;
    }
    return layered;
}

bool tile_remember(tile *patch, int block, segment_id cut_by)
{
    if (!patch->hidden && !(patch->hidden = calloc(LANES, sizeof *patch->hidden))) {
        return false;
    }
    segment_id_list *hidden = &patch->hidden[block];
    for (size_t i = hidden->count; i-- > 0;) {
        if (hidden->items[i] == cut_by) {
            return true;
        }
    }
    return cut_by == 0 || array_push(hidden, cut_by);
}

void tile_free(tile *patch)
{
    if (patch && patch->sharers > 0) {
        patch->sharers--;
        return;
    }
    for (int block = 0; patch && block < LANES; block++) {
        for (unsigned left = patch->refined[block]; left;) {
            bundle *fine = patch->fine[block]->rays[next_lane(&left)];
            free(fine->below);
            free(fine);
        }
        if (patch->fine[block]) {
            free(patch->fine[block]);
        }
        if (patch->may_have_layers) {
            free(patch->blocks[block].below);
        }
        if (patch->hidden) {
            array_free(&patch->hidden[block]);
        }
    }
    if (patch) {
        free(patch->hidden);
        slab_store_give(patch->store, patch);
    }
}

// The most that a crossing differs between the two; INFINITY if their layers differ.
static float ray_difference_mm(const ray *a, const ray *b)
{
    float most = a->count == b->count ? 0 : INFINITY;
    for (int k = 0; k < a->count && k < b->count; k++) {
        most = greater_float(most, fabsf(a->z_mm[k] - b->z_mm[k]));
    }
    return most;
}

static bool fill_fine_rays(const stock *work, tile *patch, cell at, float *peak_mm)
{
    int block = child_index(at, BLOCK_CELLS);
    bundle *fine = tile_refine(patch, block, child_index(at, 1), &(spare_rays){0});
    if (!fine) {
        return false;
    }
    bundle_fill(fine, -INFINITY, 0);
    vec3 corner = grid_point_mm(work, at.i, at.j);
    points lines;
    cell_lattice(at, LANES, 0, 0, 0, (float)work->cell_mm, &lines);
    for (int lane = 0; lane < LANES; lane++) {
        ray line;
        ray_from_solid(work->blank, corner.x + lines.x_mm[lane], corner.y + lines.y_mm[lane],
                       corner.z, &line);
        if (!bundle_write(fine, lane, work->floor_mm, &line)) {
            return false;
        }
        *peak_mm = greater_float(*peak_mm, fine->top.z_mm[lane]);
    }
    patch->fine[block]->peak_mm[child_index(at, 1)] = *peak_mm;
    return true;
}

// `corners` are the blank's rays at the cell's low and high edge, two each.
static bool fill_cell(const stock *work, tile *patch, cell at, const ray *const corners[2])
{
    int block = child_index(at, BLOCK_CELLS);
    int lane = child_index(at, 1);
    vec3 middle = grid_point_mm(work, at.i + 0.5, at.j + 0.5);
    ray centre;
    ray_from_solid(work->blank, middle.x, middle.y, middle.z, &centre);
    float difference_mm = 0;
    for (int k = 0; k < 4; k++) {
        difference_mm =
            greater_float(difference_mm, ray_difference_mm(&centre, &corners[k / 2][k % 2]));
    }
    if (difference_mm > LEAST_CUT_MM) {
        patch->sloped[block] |= 1U << lane;
        patch->sloped_blocks |= 1U << block;
    }
    patch->may_have_layers |= !work->blank_is_box;
    if (!bundle_write(&patch->blocks[block], lane, work->floor_mm, &centre)) {
        return false;
    }
    float peak_mm = patch->blocks[block].top.z_mm[lane];
    if (difference_mm > grid_slack_mm(work) && !fill_fine_rays(work, patch, at, &peak_mm)) {
        return false;
    }
    patch->peak_mm[block] = greater_float(patch->peak_mm[block], peak_mm);
    return true;
}

static void corner_ray(const stock *work, int i, int j, ray *out)
{
    vec3 point = grid_point_mm(work, i, j);
    ray_from_solid(work->blank, point.x, point.y, point.z, out);
}

// Only the cells on its outline need rays through it.
static bool fill_from_box(const stock *work, tile *patch, cell corner)
{
    for (int k = 0; k < TILE_CELLS * TILE_CELLS; k++) {
        cell at = {corner.i + k % TILE_CELLS, corner.j + k / TILE_CELLS};
        if (box_holds(work, at, 1)) {
            int block = child_index(at, BLOCK_CELLS);
            patch->blocks[block].top.z_mm[child_index(at, 1)] = patch->peak_mm[block] = 0;
        } else if (!box_misses(work, at)) {
            ray edges[2][2];
            for (int end = 0; end < 4; end++) {
                corner_ray(work, at.i + end % 2, at.j + end / 2, &edges[end / 2][end % 2]);
            }
            if (!fill_cell(work, patch, at, (const ray *const[]){edges[0], edges[1]})) {
                return false;
            }
        }
    }
    return true;
}

static bool fill_tile(const stock *work, tile *patch, cell corner)
{
    for (int block = 0; block < LANES; block++) {
        bundle_fill(&patch->blocks[block], -INFINITY, 0);
        patch->peak_mm[block] = -INFINITY;
    }
    if (work->blank_is_box) {
        return fill_from_box(work, patch, corner);
    }
    ray edges[2][TILE_CELLS + 1];
    for (int row = 0; row <= TILE_CELLS; row++) {
        for (int column = 0; column <= TILE_CELLS; column++) {
            corner_ray(work, corner.i + column, corner.j + row, &edges[row % 2][column]);
        }
        for (int column = 0; row > 0 && column < TILE_CELLS; column++) {
            const ray *const corners[2] = {&edges[0][column], &edges[1][column]};
            if (!fill_cell(work, patch, (cell){corner.i + column, corner.j + row - 1}, corners)) {
                return false;
            }
        }
    }
    return true;
}

tile *tile_take(slab_store *store)
{
    tile *patch = slab_store_take(store);
    if (patch) {
        *patch = (tile){.store = store};
    }
    return patch;
}

tile *tile_new(const stock *work, cell corner)
{
    tile *patch = tile_take(&work->dexels->tile_store);
    if (patch && !box_holds(work, corner, TILE_CELLS) && !fill_tile(work, patch, corner)) {
        tile_free(patch);
        return NULL;
    }
    return patch;
}
