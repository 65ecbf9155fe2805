// Finds material in a swept shape by branch and bound down the grid's levels, most promising child
// first.
#include "stock/dexel/kernels.h"

enum { FIRST_TRIED_SEGMENTS = 16 };

typedef struct search {
    region_view *view;
    const tool_section *part;
    sweep path;
    bool by_height, on_arrival;
    overlap *best;
    bool found;
    bool came_close; // Some cell was within the margin.
    bool trusts_fine_rays;
    double trusted_mm; // The most that those have given unconfirmed,
    points trusted;    // and where.
} search;

// Fine rays in a fillet often hold a chord's cusp that is gone. So much of them does not count for
// a lift, or each segment would have them tested again.
static const double CUSP_MM = 0.003;

// A lift is rounded down to a step, and only the next step is searched for. So the result is the
// same whatever was known before, which depends on where batches end. The steps lie between the
// round heights that programs go to.
static double lift_step_mm(double lift_mm)
{
    const double offset = 1.0 / 3;
    return (floor(lift_mm / LEAST_LIFT_MM - offset) + offset) * LEAST_LIFT_MM;
}

// Once something is found, a search for its last thousandth is not worth the time.
static double to_beat_mm(const search *state)
{
    double best_mm = state->best->depth_mm;
    return !state->found      ? best_mm
           : state->by_height ? lift_step_mm(best_mm) + LEAST_LIFT_MM
                              : (float)best_mm + 2e-3F;
}

static float axis_distance_mm(const sweep *path, float x_mm, float y_mm)
{
    float x = x_mm - path->x_mm;
    float y = y_mm - path->y_mm;
    float along = (float)clamp(x * path->ux + y * path->uy, path->first_mm, path->last_mm);
    x -= along * path->ux;
    y -= along * path->uy;
    return sqrtf(x * x + y * y);
}

static float amount_mm(const search *state, float height_mm, const points *lines, int lane,
                       float margin_mm)
{
    if (state->by_height || !(height_mm > state->best->depth_mm)) {
        return height_mm;
    }
    float inside_mm = state->part->under.radius_mm + margin_mm -
                      axis_distance_mm(&state->path, lines->x_mm[lane], lines->y_mm[lane]);
    return (float)lesser(height_mm, inside_mm);
}

static void find_span(const search *state, const points *lines, float low_mm[LANES],
                      float high_mm[LANES])
{
    const kernels *kernel = state->view->work->kernel;
    if (!state->on_arrival) {
        kernel->section_span(state->part, &state->path, lines, low_mm, high_mm);
        return;
    }
    tool_section disc = *state->part;
    disc.top_mm = disc.bottom_mm;
    kernel->section_span(&disc, &state->path, lines, low_mm, high_mm);
    for (int lane = 0; lane < LANES; lane++) {
        low_mm[lane] = low_mm[lane] < INFINITY ? high_mm[lane] : INFINITY;
        high_mm[lane] = INFINITY;
    }
}

static void test_ray(search *state, const ray *line, const points *lines, int lane, float low_mm,
                     float high_mm)
{
    for (int k = 0; k < line->count; k += 2) {
        // Under a tool section with a top, its middle is deepest.
        float z_mm = (float)clamp(high_mm < INFINITY ? (low_mm + high_mm) / 2 : INFINITY,
                                  line->z_mm[k], line->z_mm[k + 1]);
        float amount =
            amount_mm(state, (float)lesser(z_mm - low_mm, high_mm - z_mm), lines, lane, 0);
        if (amount > state->best->depth_mm) {
            *state->best = (overlap){
                v3_add(state->view->centre_mm, v3(lines->x_mm[lane], lines->y_mm[lane], z_mm)),
                amount};
            state->found = true;
        }
    }
}

// Adds the region's segments from number `left` back to `first`, until there are `wanted` that come
// near. Returns where it stopped.
static size_t add_segments(const region_view *view, size_t first, size_t left, size_t wanted)
{
    probe *local = view->scratch;
    for (; left > first && local->cutters.count < wanted; left--) {
        segment_id cut_by = view->area->segment_ids.items[left - 1] & ~WATCHED;
        const segment *made = &view->work->segments.items[cut_by - 1];
        if (made->tool == NO_TOOL) {
            continue;
        }
        vec3 middle = v3_sub(v3_mix(made->from_mm, made->to_mm, 0.5), local->origin_mm);
        vec3 step = v3_sub(made->to_mm, made->from_mm);
        double reach_mm = local->reach_mm + view->work->tools.items[made->tool].radius_mm +
                          (fabs(step.x) + fabs(step.y)) / 2;
        if (middle.x * middle.x + middle.y * middle.y <= reach_mm * reach_mm) {
            probe_append(local, cut_by);
        }
    }
    return left;
}

// Adds the segments that count among those that the lines were tested against before, and returns
// how many that was.
static size_t add_tested_segments(const region_view *view, const points *lines)
{
    const tested_lines *known = &view->tested;
    for (int lane = 0; lane < LANES; lane++) {
        if (lines->x_mm[lane] != known->lines.x_mm[lane] ||
            lines->y_mm[lane] != known->lines.y_mm[lane]) {
            return 0;
        }
    }
    for (int lane = 0; lane < LANES; lane++) {
        probe_add(view->scratch, known->lowest.segment_ids[lane]);
    }
    return known->segment_count;
}

// Tests lines against every segment that has been through the region. It is slow but beyond doubt.
// It ends early once the latest segments have cleared the way.
static void test_exactly(search *state, const points *lines)
{
    region_view *view = state->view;
    vec3 middle = v3_add(view->centre_mm, v3(lines->x_mm[0], lines->y_mm[0], 0));
    points near;
    double reach_mm = 0;
    for (int lane = 0; lane < LANES; lane++) {
        near.x_mm[lane] = lines->x_mm[lane] - lines->x_mm[0];
        near.y_mm[lane] = lines->y_mm[lane] - lines->y_mm[0];
        reach_mm = greater(reach_mm, fabsf(near.x_mm[lane]) + fabsf(near.y_mm[lane]));
    }
    probe_begin(view->scratch, view->work, middle, reach_mm + view->work->cell_mm);
    float low_mm[LANES];
    float high_mm[LANES];
    find_span(state, lines, low_mm, high_mm);
    search trial = *state;
    size_t first = add_tested_segments(view, lines);
    size_t left = view->segments_done;
    size_t wanted = FIRST_TRIED_SEGMENTS;
    do {
        left = add_segments(view, first, left, wanted);
        wanted *= 4;
        ray rays[LANES];
        probe_rays(view->scratch, &near, rays);
        overlap unconfirmed = *state->best;
        trial.best = &unconfirmed;
        trial.found = false;
        for (int lane = 0; lane < LANES; lane++) {
            test_ray(left > first ? &trial : state, &rays[lane], lines, lane, low_mm[lane],
                     high_mm[lane]);
        }
    } while (trial.found);
    if (left == first && !view->scratch->undercuts) {
        view->tested = (tested_lines){*lines, .segment_count = view->segments_done};
        probe_undersides(view->scratch, &near, &view->tested.lowest);
    }
}

static void test_bundle(search *state, const bundle *rays, const points *lines)
{
    float low_mm[LANES];
    float high_mm[LANES];
    find_span(state, lines, low_mm, high_mm);
    for (int lane = 0; lane < LANES; lane++) {
        if (rays->top.z_mm[lane] - low_mm[lane] > state->best->depth_mm) {
            ray line;
            bundle_read(rays, lane, state->view->work->floor_mm, &line);
            test_ray(state, &line, lines, lane, low_mm[lane], high_mm[lane]);
        }
    }
}

static void confirm_fine_rays(search *state, const points *lines, double found_mm)
{
    test_exactly(state, lines);
    if (state->by_height) {
        state->best->depth_mm = lesser(state->best->depth_mm, found_mm);
    }
}

// Fine rays are filled from the segment ids nearby, and can hold a little too much. So they may add
// to an overlap that a centre has found, but alone they need confirming.
static void test_fine_cell(search *state, const bundle *fine, cell at)
{
    const region_view *view = state->view;
    float cell_mm = (float)view->work->cell_mm;
    points lines;
    cell_lattice(at, LANES, 0, view_x_mm(view, at.i), view_y_mm(view, at.j), cell_mm, &lines);
    if (state->found && !state->by_height) {
        test_bundle(state, fine, &lines);
        return;
    }
    search trial = *state;
    double cusp_mm = state->by_height ? CUSP_MM : 0;
    overlap unconfirmed = {.depth_mm = to_beat_mm(state) + cusp_mm};
    trial.best = &unconfirmed;
    trial.found = false;
    test_bundle(&trial, fine, &lines);
    unconfirmed.depth_mm -= cusp_mm;
    if (trial.found && state->trusts_fine_rays) {
        *state->best = unconfirmed;
        state->found = true;
        state->trusted_mm = unconfirmed.depth_mm;
        state->trusted = lines;
    } else if (trial.found) {
        confirm_fine_rays(state, &lines, unconfirmed.depth_mm);
    }
}

// The most that each child could overlap by.
static void bound_children(const search *state, cell corner, int size, const float peak_mm[LANES],
                           points *centres, float most_mm[LANES])
{
    const region_view *view = state->view;
    float margin_mm = HALF_DIAGONAL * (float)size * (float)view->work->cell_mm;
    view_child_centres(view, corner, size, centres);
    view->work->kernel->section_bound(state->part, &state->path, centres, margin_mm, most_mm);
    for (int lane = 0; lane < LANES; lane++) {
        most_mm[lane] = amount_mm(state, peak_mm[lane] - most_mm[lane], centres, lane, margin_mm);
    }
}

// The best child that could still beat what has been found; -1 if none can.
static int take_child(const search *state, float most_mm[LANES])
{
    float least_mm = (float)to_beat_mm(state);
    int best = -1;
    for (int lane = 0; lane < LANES; lane++) {
        if (most_mm[lane] > least_mm) {
            least_mm = most_mm[lane];
            best = lane;
        }
    }
    if (best >= 0) {
        most_mm[best] = -INFINITY;
    }
    return best;
}

static void search_block(search *state, const tile *patch, int block, cell corner)
{
    points centres;
    view_child_centres(state->view, corner, 1, &centres);
    test_bundle(state, &patch->blocks[block], &centres);
    state->came_close = true;
    if (patch->refined[block]) {
        float most_mm[LANES];
        bound_children(state, corner, 1, patch->fine[block]->peak_mm, &centres, most_mm);
        for (int lane = 0; (lane = take_child(state, most_mm)) >= 0;) {
            const bundle *fine = tile_fine_rays(patch, block, lane);
            if (fine) {
                test_fine_cell(state, fine, child_corner(corner, lane, 1));
            }
        }
    }
}

// A point, or a tool thinner than a cell, can dig in between the rays, so the line under it is
// tested as well.
static void test_under_point(search *state)
{
    const sweep *path = &state->path;
    float half_mm = HALF_DIAGONAL * REGION_CELLS * (float)state->view->work->cell_mm;
    float first_mm = (float)greater(path->first_mm, -half_mm);
    float last_mm = (float)lesser(path->last_mm, half_mm);
    float inside_mm = REGION_CELLS * (float)state->view->work->cell_mm / 2;
    points lines;
    for (int lane = 0; lane < LANES; lane++) {
        float along_mm = first_mm + (last_mm - first_mm) * (float)lane / (LANES - 1);
        lines.x_mm[lane] = (float)clamp(path->x_mm + along_mm * path->ux, -inside_mm, inside_mm);
        lines.y_mm[lane] = (float)clamp(path->y_mm + along_mm * path->uy, -inside_mm, inside_mm);
    }
    test_exactly(state, &lines);
}

static void search_tiles(search *state)
{
    region_view *view = state->view;
    points centres;
    float tiles_mm[LANES];
    bound_children(state, view->corner, TILE_CELLS, view->area->peak_mm, &centres, tiles_mm);
    for (int index = 0; (index = take_child(state, tiles_mm)) >= 0;) {
        const tile *patch = view_tile(view, index);
        if (!patch) {
            return;
        }
        cell corner = child_corner(view->corner, index, TILE_CELLS);
        float blocks_mm[LANES];
        bound_children(state, corner, BLOCK_CELLS, patch->peak_mm, &centres, blocks_mm);
        for (int block = 0; (block = take_child(state, blocks_mm)) >= 0;) {
            search_block(state, patch, block, child_corner(corner, block, BLOCK_CELLS));
        }
    }
}

// A lift never rests on fine rays that are unconfirmed, since whether a centre finds anything
// depends on what was known. Most are right, so at first only those that give the most are tested.
static void search_lift(search *state)
{
    const overlap known = *state->best;
    state->trusts_fine_rays = true;
    search_tiles(state);
    if (state->found && state->best->depth_mm == state->trusted_mm) {
        *state->best = known;
        state->found = state->trusts_fine_rays = false;
        confirm_fine_rays(state, &state->trusted, state->trusted_mm);
        if (to_beat_mm(state) < state->trusted_mm) {
            search_tiles(state);
        }
    }
}

// If material lies in the sweep by more than best->depth_mm, puts the most in `best`. That is its
// height above the underside if `by_height`, else the lesser of that and its depth inside the rim.
// `on_arrival` measures it when the rim first reaches it.
static bool search_region(region_view *view, const tool_section *part, const tilted_sweep *path,
                          bool by_height, bool on_arrival, overlap *best)
{
    assert(!path->turns && path->frames[0].z.z == 1);
    double reach_mm = REGION_CELLS * HALF_DIAGONAL * view->work->cell_mm + part->under.radius_mm;
    search state = {
        .view = view,
        .part = part,
        .path = sweep_near(path->tips_mm[0], path->tips_mm[1], view->centre_mm, reach_mm),
        .by_height = by_height,
        .on_arrival = on_arrival && path->tips_mm[1].z < path->tips_mm[0].z,
        .best = best,
    };
    if (by_height) {
        search_lift(&state);
    } else {
        search_tiles(&state);
    }
    bool pointed = part->under.radius_mm < view->work->cell_mm ||
                   (part->under.cone_slope > 0 && part->under.cone_from_mm < view->work->cell_mm);
    if (pointed && state.came_close && !state.found) {
        test_under_point(&state);
    }
    return state.found;
}

// A shape wider than the cutter leads it on a level or rising move, and meets the uncut stock.
// Going down it follows, and meets the cut stock; but on a long ramp its face also sinks into stock
// until the flutes arrive to remove it. False if the shape has nothing to meet in this view.
static bool choose_outline(const stock_view *seen, const overlap_query *query,
                           tool_section *outline, bool *on_arrival)
{
    vec3 step = v3_sub(query->path->tips_mm[1], query->path->tips_mm[0]);
    *on_arrival = query->in_cut;
    if (!query->cutter || query->in_cut || step.z >= 0) {
        return !seen->after_cut;
    }
    *on_arrival = !seen->after_cut;
    double cut_mm = query->cutter->radius_mm;
    double lead_mm = outline->under.flat_mm - cut_mm;
    if (seen->after_cut || lead_mm <= 0 || step.x * step.x + step.y * step.y <= lead_mm * lead_mm) {
        return seen->after_cut;
    }
    *outline = section_frustum(cut_mm, cut_mm, outline->bottom_mm, 0);
    return true;
}

bool dexel_overlap(stock_view *seen, const overlap_query *query, overlap *out)
{
    tool_section outline = *query->outline;
    bool on_arrival = false;
    *out = (overlap){.depth_mm = 0};
    seen->region->searched = true;
    if (!choose_outline(seen, query, &outline, &on_arrival) ||
        !search_region(seen->region, &outline, query->path, false, on_arrival, out)) {
        return false;
    }
    out->depth_mm = on_arrival ? out->depth_mm + query->inset_mm
                               : tilted_sweep_depth_mm(query->path, query->exact, out->at_mm, NULL);
    return true;
}

double dexel_lift_mm(stock_view *seen, const overlap_query *query, int count, double known_mm,
                     double *tested_mm) // NOLINT(readability-non-const-parameter): as stock_ops.
{
    (void)tested_mm;
    region_view *view = seen->region;
    const vec3 *tips_mm = query->path->tips_mm;
    double under_top_mm = view->work->bounds.high.z - lesser(tips_mm[0].z, tips_mm[1].z);
    for (int k = 0; k < count; k++) {
        overlap found = {.depth_mm = greater(view->lift_mm, known_mm) + LEAST_LIFT_MM};
        tool_section outline = query->outline[k];
        bool on_arrival = false;
        bool may_meet = outline.bottom_mm + found.depth_mm < under_top_mm;
        view->searched |= may_meet;
        if (may_meet && choose_outline(seen, query, &outline, &on_arrival) &&
            search_region(view, &outline, query->path, true, on_arrival, &found)) {
            view->lift_mm = lift_step_mm(found.depth_mm);
        }
    }
    return view->lift_mm;
}
