// The removed volume. Where the depth of the cut is smooth, the rays give it to fourth order; cells
// with a wall or a crease are integrated over the segments that made them.
#include "stock/dexel/probe.h"

#include <string.h>

enum { SIDE = REGION_CELLS + 2, CREASE_POINTS = 16, WALL_POINTS = 128 };

// Second differences above these, in cells, mark a crease and a wall.
static const double CREASE = 0.16, WALL = 4;

// The length removed from each ray of a region and of one cell around it.
typedef float depths[SIDE][SIDE];

static float removed_from_ray(const stock *work, cell at)
{
    const tile *patch = tile_at(work, at);
    if (!patch || box_misses(work, at)) {
        return 0;
    }
    const bundle *rays = &patch->blocks[child_index(at, BLOCK_CELLS)];
    if (!rays->below && box_holds(work, at, 1)) {
        return -greater_float(rays->top.z_mm[child_index(at, 1)], work->floor_mm);
    }
    vec3 centre = grid_point_mm(work, at.i + 0.5, at.j + 0.5);
    ray whole;
    ray left;
    ray_from_solid(work->blank, centre.x, centre.y, centre.z, &whole);
    grid_read_ray(work, at, &left);
    return ray_length_mm(&whole) - ray_length_mm(&left);
}

static void read_block(const stock *work, const tile *patch, cell corner, cell first,
                       depths depth_mm)
{
    const bundle *rays = patch ? &patch->blocks[child_index(first, BLOCK_CELLS)] : NULL;
    float removed_mm[LANES] = {0};
    if (rays && !rays->below && box_holds(work, first, BLOCK_CELLS)) {
        for (int lane = 0; lane < LANES; lane++) {
            float top_mm = rays->top.z_mm[lane];
            removed_mm[lane] = -(top_mm > work->floor_mm ? top_mm : work->floor_mm);
        }
    } else if (rays) {
        for (int lane = 0; lane < LANES; lane++) {
            removed_mm[lane] = removed_from_ray(work, child_corner(first, lane, 1));
        }
    }
    for (int row = 0; row < BLOCK_CELLS; row++) {
        memcpy(&depth_mm[first.j - corner.j + row + 1][first.i - corner.i + 1],
               removed_mm + row * BLOCK_CELLS, BLOCK_CELLS * sizeof(float));
    }
}

static void read_depths(const stock *work, const region *area, cell corner, depths depth_mm)
{
    for (int index = 0; index < LANES * LANES; index++) {
        cell first = child_corner(child_corner(corner, index / LANES, TILE_CELLS), index % LANES,
                                  BLOCK_CELLS);
        read_block(work, area->tiles[index / LANES], corner, first, depth_mm);
    }
    for (int k = 0; k < REGION_CELLS; k++) {
        depth_mm[0][k + 1] = removed_from_ray(work, (cell){corner.i + k, corner.j - 1});
        depth_mm[SIDE - 1][k + 1] =
            removed_from_ray(work, (cell){corner.i + k, corner.j + REGION_CELLS});
        depth_mm[k + 1][0] = removed_from_ray(work, (cell){corner.i - 1, corner.j + k});
        depth_mm[k + 1][SIDE - 1] =
            removed_from_ray(work, (cell){corner.i + REGION_CELLS, corner.j + k});
    }
}

static double mean_depth_mm(const stock *work, probe *local, cell at, int count)
{
    probe_around(local, work, at, at, 1);
    float cell_mm = (float)work->cell_mm;
    float sums_mm[LANES] = {0};
    for (int batch = 0; batch < count / LANES && local->cutters.count > 0; batch++) {
        points lines;
        float removed_mm[LANES];
        cell_lattice(at, count, batch, -cell_mm / 2, -cell_mm / 2, cell_mm, &lines);
        probe_removed(local, &lines, removed_mm);
        for (int lane = 0; lane < LANES; lane++) {
            sums_mm[lane] += removed_mm[lane];
        }
    }
    double sum_mm = 0;
    for (int lane = 0; lane < LANES; lane++) {
        sum_mm += sums_mm[lane];
    }
    return sum_mm / count;
}

// Whether a segment is of a gentle cone whose rim stays above the blank.
static bool leaves_no_wall(const stock *work, segment_id cut_by)
{
    if (cut_by == 0) {
        return false;
    }
    const segment *made = &work->segments.items[cut_by - 1];
    const tool_body *body = &work->tools.items[made->tool];
    const cap *end = &body->sections->under;
    double deepest_mm = work->origin_mm.z - lesser(made->from_mm.z, made->to_mm.z);
    return body->section_count == 1 && end->cone_slope <= WALL_SLOPE &&
           deepest_mm < end->cone_slope * (end->radius_mm - end->cone_from_mm);
}

// The bottom of a groove that is wider than the cell is only a crease, and the fine rays are the
// points for one. NAN if the cell may hold anything else.
static float fine_depth_mm(const stock *work, const tile *patch, cell at)
{
    const bundle *fine = tile_fine_rays(patch, child_index(at, BLOCK_CELLS), child_index(at, 1));
    if (fine->below || !box_holds(work, at, 1)) {
        return NAN;
    }
    float sum_mm = 0;
    float least_mm = INFINITY;
    float most_mm = 0;
    for (int lane = 0; lane < LANES; lane++) {
        segment_id cut_by = fine->top.segment_ids[lane];
        if ((lane == 0 || cut_by != fine->top.segment_ids[lane - 1]) &&
            !leaves_no_wall(work, cut_by)) {
            return NAN;
        }
        float depth_mm = -fine->top.z_mm[lane];
        sum_mm += depth_mm;
        least_mm = depth_mm < least_mm ? depth_mm : least_mm;
        most_mm = depth_mm > most_mm ? depth_mm : most_mm;
    }
    return most_mm - least_mm < lesser(least_mm, grid_slack_mm(work)) ? sum_mm / LANES : NAN;
}

static float rough_depth_mm(const stock *work, probe *local, const tile *patch, cell at,
                            bool is_refined, bool is_wall)
{
    if (box_misses(work, at)) {
        return 0;
    }
    float depth_mm = is_refined && !is_wall ? fine_depth_mm(work, patch, at) : NAN;
    return isnan(depth_mm)
               ? (float)mean_depth_mm(work, local, at,
                                      is_refined || is_wall ? WALL_POINTS : CREASE_POINTS)
               : depth_mm;
}

static unsigned refined_in_row(const tile *patch, int row)
{
    unsigned columns = 0;
    for (int k = 0; k < 4; k++) {
        columns |= (patch->refined[(row & -4) + k] >> row % 4 * 4 & 15U) << 4 * k;
    }
    return columns;
}

static double sum_tile_mm(const stock *work, probe *local, const tile *patch, cell corner,
                          cell first, depths depth_mm)
{
    float crease_mm = (float)(CREASE * work->cell_mm);
    float wall_mm = (float)(WALL * work->cell_mm);
    double sums_mm[TILE_CELLS] = {0};
    for (int row = 0; row < TILE_CELLS; row++) {
        const float *before = &depth_mm[first.j - corner.j + row][first.i - corner.i + 1];
        const float *own = &depth_mm[first.j - corner.j + row + 1][first.i - corner.i + 1];
        const float *after = &depth_mm[first.j - corner.j + row + 2][first.i - corner.i + 1];
        float bends_mm[TILE_CELLS];
        float means_mm[TILE_CELLS];
        int creased = 0;
        for (int k = 0; k < TILE_CELLS; k++) {
            float bend_x = (own[k - 1] - own[k]) + (own[k + 1] - own[k]);
            float bend_y = (before[k] - own[k]) + (after[k] - own[k]);
            bends_mm[k] = fabsf(bend_x) + fabsf(bend_y);
            means_mm[k] = own[k] + (bend_x + bend_y) * (1.0F / 24);
            creased |= bends_mm[k] > crease_mm;
        }
        unsigned refined = refined_in_row(patch, row);
        for (int k = 0; (creased || refined) && k < TILE_CELLS; k++) {
            if (refined >> k & 1 || bends_mm[k] > crease_mm) {
                means_mm[k] = rough_depth_mm(work, local, patch, (cell){first.i + k, first.j + row},
                                             refined >> k & 1, bends_mm[k] > wall_mm);
            }
        }
        for (int k = 0; k < TILE_CELLS; k++) {
            sums_mm[k] += means_mm[k];
        }
    }
    double sum_mm = 0;
    for (int k = 0; k < TILE_CELLS; k++) {
        sum_mm += sums_mm[k];
    }
    return sum_mm;
}

static void measure_region(void *context, size_t index, int worker)
{
    (void)worker;
    stock *work = context;
    region *area = &work->dexels->regions[index];
    if (area->measured || !area->open) {
        return;
    }
    cell corner = region_corner(work, index);
    depths depth_mm;
    read_depths(work, area, corner, depth_mm);
    probe local = {0};
    double sum_mm = 0;
    for (int k = 0; k < LANES; k++) {
        if (area->tiles[k]) {
            sum_mm += sum_tile_mm(work, &local, area->tiles[k], corner,
                                  child_corner(corner, k, TILE_CELLS), depth_mm);
        }
    }
    area->removed_mm3 = sum_mm * work->cell_mm * work->cell_mm;
    area->measured = !local.failed;
    probe_free(&local);
}

bool dexel_removed_mm3(stock *work, double *out)
{
    pool_run(work->threads, region_count(work), measure_region, work);
    *out = 0;
    for (const region *area = work->dexels->regions;
         area < work->dexels->regions + region_count(work); area++) {
        if (area->open && !area->measured) {
            return false;
        }
        *out += area->removed_mm3;
    }
    return true;
}
