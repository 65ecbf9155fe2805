// The rare paths of cutting: refining a cell, and rays with more than one layer.
#include "stock/dexel/kernels.h"

// The block may already remember the segment that is being cut, which has not reached this cell
// yet.
static inline void add_earlier_segment(cut *task, segment_id cut_by)
{
    probe *local = task->view.scratch;
    if (cut_by == task->cut_by || probe_has(local, cut_by)) {
        return;
    }
    probe_cutter *known = &task->recent[(cut_by * 0x9e3779b1U >> 24) % RECENT_CUTTERS];
    if (known->cut_by != cut_by) {
        probe_make_cutter(local, cut_by, known);
    }
    probe_push(local, known);
}

// Segments that cut a gently sloping neighbour may dip into this cell too. Other regions
// belong to other threads, so they are not read.
static void add_sloped_neighbours(cut *task, cell at)
{
    cell corner = task->view.corner;
    cell low = {at.i - (at.i > corner.i), at.j - (at.j > corner.j)};
    cell high = {at.i + (at.i + 1 < corner.i + REGION_CELLS),
                 at.j + (at.j + 1 < corner.j + REGION_CELLS)};
    for (int j = low.j & -BLOCK_CELLS; j <= high.j; j += BLOCK_CELLS) {
        for (int i = low.i & -BLOCK_CELLS; i <= high.i; i += BLOCK_CELLS) {
            cell near = {i, j};
            const tile *patch = task->view.area->tiles[child_index(near, TILE_CELLS)];
            int block = child_index(near, BLOCK_CELLS);
            unsigned lanes = patch ? patch->sloped[block] & ~patch->refined[block] : 0;
            for (lanes = lanes ? lanes & lanes_between(near, low, high) : 0; lanes;) {
                add_earlier_segment(task, patch->blocks[block].top.segment_ids[next_lane(&lanes)]);
            }
        }
    }
}

// An empty ray gets the segment id `emptier`. False if memory ran out.
static bool fill_from_probe(const probe *local, const points *lines, segment_id emptier,
                            bundle *fine)
{
    float floor_mm = local->work->floor_mm;
    if (probe_is_plain(local)) {
        layer top;
        probe_tops(local, lines, &top);
        for (int lane = 0; lane < LANES; lane++) {
            segment_id left = top.z_mm[lane] > floor_mm ? UINT32_MAX : 0;
            fine->top.z_mm[lane] = top.z_mm[lane] > floor_mm ? top.z_mm[lane] : -INFINITY;
            fine->top.segment_ids[lane] = (top.segment_ids[lane] & left) | (emptier & ~left);
        }
        return true;
    }
    ray rays[LANES];
    probe_rays(local, lines, rays);
    bundle_fill(fine, -INFINITY, emptier);
    bool written = true;
    for (int lane = 0; lane < LANES; lane++) {
        written &= bundle_write(fine, lane, floor_mm, &rays[lane]);
    }
    return written;
}

bundle *cut_refine(cut *task, tile *patch, cell at, const points *lines)
{
    const stock *work = task->view.work;
    int block = child_index(at, BLOCK_CELLS);
    int lane = child_index(at, 1);
    const bundle *coarse = &patch->blocks[block];
    bool level = !coarse->below && !(patch->sloped[block] >> lane & 1);
    probe_begin(task->view.scratch, work, task->view.centre_mm,
                REGION_CELLS * HALF_DIAGONAL * work->cell_mm);
    add_sloped_neighbours(task, at);
    bundle *fine = tile_refine(patch, block, lane, &task->spares);
    if (!fine) {
        task->view.failed = true;
        return NULL;
    }
    if (level && task->view.scratch->cutters.count == 0) {
        bundle_fill(fine, coarse->top.z_mm[lane], coarse->top.segment_ids[lane]);
        return fine;
    }
    if (work->blank_is_box) { // The cell had no wall, whatever segments are missing.
        task->view.scratch->highest_mm = (float)greater(coarse->top.z_mm[lane], work->floor_mm);
    }
    add_earlier_segment(task, coarse->top.segment_ids[lane]);
    for (size_t i = 0; patch->hidden && i < patch->hidden[block].count; i++) {
        add_earlier_segment(task, patch->hidden[block].items[i]);
    }
    task->view.failed |=
        !fill_from_probe(task->view.scratch, lines, coarse->top.segment_ids[lane], fine);
    return fine;
}

unsigned cut_layers(cut *task, tile *patch, int block, bundle *rays, const points *lines,
                    float removed_mm[LANES])
{
    const stock *work = task->view.work;
    unsigned changed = 0;
    patch->may_have_layers = true;
    for (int k = 0; k < task->body->section_count; k++) {
        float low_mm[LANES];
        float high_mm[LANES];
        work->kernel->section_span(&task->body->sections[k], &task->path, lines, low_mm, high_mm);
        for (int lane = 0; lane < LANES; lane++) {
            if (!(low_mm[lane] < rays->top.z_mm[lane])) {
                continue;
            }
            ray line;
            bundle_read(rays, lane, work->floor_mm, &line);
            float length_mm = ray_subtract(&line, low_mm[lane], high_mm[lane], task->cut_by);
            if (length_mm > 0) {
                segment_id covered = rays->top.segment_ids[lane];
                rays->top.segment_ids[lane] = task->cut_by;
                task->view.failed |= !bundle_write(rays, lane, work->floor_mm, &line) ||
                                     (rays->top.segment_ids[lane] != covered &&
                                      !tile_remember(patch, block, covered));
                removed_mm[lane] += length_mm;
                changed |= 1U << lane;
            }
        }
    }
    task->view.failed |= changed && !tile_remember(patch, block, task->cut_by);
    return changed;
}

unsigned cut_lanes_in_reach(const cut *task, const bundle *rays, const points *lines,
                            unsigned lanes)
{
    const stock *work = task->view.work;
    float margin_mm = HALF_DIAGONAL * (float)work->cell_mm;
    sweep mirrored = sweep_mirrored(&task->path);
    unsigned reached = 0;
    for (int k = 0; k < task->body->section_count; k++) {
        const tool_section *part = &task->body->sections[k];
        tool_section upside_down = {part->over, part->under, -part->top_mm, -part->bottom_mm};
        float low_mm[LANES];
        float depth_mm[LANES];
        work->kernel->section_bound(part, &task->path, lines, margin_mm, low_mm);
        work->kernel->section_bound(&upside_down, &mirrored, lines, margin_mm, depth_mm);
        for (unsigned left = lanes & ~reached; left;) {
            int lane = next_lane(&left);
            ray line;
            bundle_read(rays, lane, work->floor_mm, &line);
            if (ray_highest_within_mm(&line, low_mm[lane] + LEAST_CUT_MM,
                                      -depth_mm[lane] - LEAST_CUT_MM) > -INFINITY) {
                reached |= 1U << lane;
            }
        }
    }
    return reached;
}

static bool layer_is_smooth(const layer *crossings, float slack_mm)
{
    float lowest = INFINITY;
    float highest = -INFINITY;
    for (int lane = 0; lane < LANES; lane++) {
        lowest = fminf(lowest, crossings->z_mm[lane]);
        highest = fmaxf(highest, crossings->z_mm[lane]);
    }
    return highest == lowest || highest - lowest <= slack_mm;
}

bool cut_can_coarsen_layers(cut *task, tile *patch, int block, const bundle *fine)
{
    float slack_mm = grid_slack_mm(task->view.work);
    bool smooth = layer_is_smooth(&fine->top, slack_mm);
    for (int depth = 0; smooth && fine->below && depth < fine->below->count; depth++) {
        smooth = layer_is_smooth(&fine->below->layers[depth], slack_mm);
    }
    for (int lane = 0; smooth && lane < LANES; lane++) {
        task->view.failed |= !tile_remember(patch, block, fine->top.segment_ids[lane]);
    }
    return smooth;
}
