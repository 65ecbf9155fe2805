// Branch and bound over the octree. A node in material has a ball of material around it as large as
// its distance, so contact is seen well below the size of a voxel.
#include "stock/field/overlap.h"

#include "stock/field/readers.h"

#include <string.h>

// How far from a node its ball is used, in voxels.
#define BALL_REACH 1.0F

// How far out in the air a node can stand for an edge, and by how much it can
// then understate its depth.
#define EDGE_REACH 1.0F
#define EDGE_SLACK 0.4F

// Edges beside cuts are left out once a hit is this deep.
#define DEEP_HIT 1.5F

// Once there is a hit, cubes that could add only this share to it are left out.
static const float SLACK_SHARES[] = {[OVERLAP_ROUGH] = 1, [OVERLAP_DEEPEST] = 0.01F};

static const double ON_SURFACE_MM = 1e-4;

enum { TRIES_IN_A_BLOCK = 3, SLIDES = 3 };

typedef struct search {
    const field *grid;
    const field_kernels *kernels;
    const tilted_sweep *path;
    const tool_section *part;
    // The flutes under it. A point that rises past the tool does not count if these reach it first.
    const tool_section *leading;
    int leading_count;
    const overlap_query *query;
    node corner;
    vec3 corner_mm;
    stroke own;
    overlap_need need;
    bool starts_clear;
    float best; // In voxels.
    overlap found;
} search;

static bool is_deeper(const search *state, float depth)
{
    return depth > state->best * (1 + SLACK_SHARES[state->need]);
}

static bool rises(const search *state, node at)
{
    const float *row = state->own.step[2];
    vec3 travel = v3_sub(state->path->tips_mm[1], state->path->tips_mm[0]);
    return state->path->turns
               ? row[0] * (float)at.i + row[1] * (float)at.j + row[2] * (float)at.k + row[3] > 0
               : v3_dot(travel, state->path->frames[0].z) < 0;
}

static void cut_by_leading_sections(const search *state, node brick_corner, int block,
                                    float distances[BLOCK_NODES])
{
    node corner = cube_child(brick_corner, BRICK_SIDE, block);
    for (int section_index = 0; section_index < state->leading_count; section_index++) {
        stroke leader;
        float depths[BLOCK_NODES];
        stroke_make(state->path, &state->leading[section_index], state->corner_mm,
                    state->grid->voxel_mm, &leader);
        cube_bounds over = {.corner = brick_corner};
        state->kernels->bound_cubes(&leader, BRICK_SIDE, &over, 1);
        state->kernels->block_depths(&leader, &over, block, depths);
        for (int k = 0; k < BLOCK_NODES; k++) {
            if (depths[k] > distances[k] && rises(state, block_node(corner, k))) {
                distances[k] = depths[k];
            }
        }
    }
}

// The node whose ball may reach deepest; -1 if none beats the best so far.
static int likeliest_node(const search *state, const float *depths, const float *distances)
{
    int likeliest = -1;
    float most = state->best + 1e-3F;
    for (int k = 0; k < BLOCK_NODES; k++) {
        float reach = depths[k] + (-distances[k] < BALL_REACH ? -distances[k] : BALL_REACH);
        if (distances[k] < 0 && reach > most) {
            most = reach;
            likeliest = k;
        }
    }
    return likeliest;
}

static bool cutter_holds(const tool_body *cutter, const tilted_sweep *path, vec3 point_mm)
{
    bool holds = false;
    for (int k = 0; k < cutter->section_count && !holds; k++) {
        holds = tilted_sweep_holds(path, &cutter->sections[k], point_mm);
    }
    return holds;
}

// On a ramp, a holder sinks into a point ahead of it only until the cutter arrives and removes it.
// Returns the path up to that moment, or else all of it.
static tilted_sweep until_cut_away(const overlap_query *query, vec3 point_mm)
{
    enum { BISECTIONS = 20 };
    tilted_sweep path = *query->path;
    vec3 ahead_mm = v3_sub(path.tips_mm[1], path.tips_mm[0]);
    if (!query->cutter || query->in_cut || path.turns || v3_dot(ahead_mm, path.frames[0].z) >= 0 ||
        !cutter_holds(query->cutter, &path, point_mm)) {
        return path;
    }
    for (int k = 0; k < BISECTIONS; k++) {
        ahead_mm = v3_scale(ahead_mm, 0.5);
        bool is_cut = cutter_holds(query->cutter, &path, point_mm);
        path.tips_mm[1] = v3_add(path.tips_mm[1], v3_scale(ahead_mm, is_cut ? -1 : 1));
    }
    return path;
}

static void keep_if_deeper(search *state, vec3 point_mm, double depth_mm)
{
    if (depth_mm > state->found.depth_mm && state->leading_count > 0) {
        tilted_sweep path = until_cut_away(state->query, point_mm);
        depth_mm = tilted_sweep_depth_mm(&path, state->part, point_mm, NULL);
    }
    if (depth_mm > state->found.depth_mm) {
        state->found = (overlap){point_mm, depth_mm};
        state->best =
            state->need == OVERLAP_ANY ? INFINITY : (float)(depth_mm / state->grid->voxel_mm);
    }
}

static vec3 point_of(const search *state, node at)
{
    return v3_add(state->corner_mm, v3_scale(v3(at.i, at.j, at.k), state->grid->voxel_mm));
}

static void try_node(search *state, node at, float distance)
{
    vec3 point_mm = point_of(state, at);
    vec3 outwards;
    keep_if_deeper(state, point_mm,
                   tilted_sweep_depth_mm(state->path, state->part, point_mm, &outwards));
    point_mm =
        v3_sub(point_mm, v3_scale(outwards, lesser(-distance, BALL_REACH) * state->grid->voxel_mm));
    keep_if_deeper(state, point_mm,
                   tilted_sweep_depth_mm(state->path, state->part, point_mm, NULL));
}

static bool flutes_reach_first(const search *state, node from, vec3 point_mm)
{
    bool is_cut = false;
    for (int k = 0; !is_cut && k < state->leading_count && rises(state, from); k++) {
        is_cut = tilted_sweep_holds(state->path, &state->leading[k], point_mm);
    }
    return is_cut;
}

// A shallow cut marks only nodes that lie deeper, or none at all.
static bool is_untouched_material(const search *state, node from, vec3 point_mm)
{
    const field *grid = state->grid;
    bool counts = solid_distance_mm(grid->work->blank, point_mm, NULL) < ON_SURFACE_MM;
    node low = node_add(field_node_near(grid, point_mm), (node){-2, -2, -2});
    for (int corner = 0; counts && corner < 8; corner++) {
        counts = field_cube(grid, node_corner(low, 4, corner), BRICK_SIDE, NULL) != CUBE_CUT;
    }
    return counts && !flutes_reach_first(state, from, point_mm) &&
           field_cube(grid, field_node_near(grid, point_mm), BRICK_SIDE, NULL) != CUBE_AIR &&
           (state->need != OVERLAP_DEEPEST || !field_was_lately_swept(grid, point_mm));
}

// No ball fits into a sharp edge. But a point that steps into the tool section, and back to the
// nearest point of the blank, slides onto it.
static void try_from_outside(search *state, node at)
{
    const field *grid = state->grid;
    vec3 point_mm = point_of(state, at);
    for (int slide = 0; slide < SLIDES; slide++) {
        vec3 normal;
        vec3 outwards;
        double gap_mm = solid_distance_mm(grid->work->blank, point_mm, &normal);
        point_mm = v3_sub(point_mm, v3_scale(normal, gap_mm));
        double depth_mm = tilted_sweep_depth_mm(state->path, state->part, point_mm, &outwards);
        if (depth_mm > state->found.depth_mm && is_untouched_material(state, at, point_mm)) {
            keep_if_deeper(state, point_mm, depth_mm);
        }
        if (v3_dot(normal, outwards) < -0.9999) {
            return;
        }
        point_mm = v3_sub(point_mm, v3_scale(outwards, 2 * grid->voxel_mm));
    }
}

static int likeliest_edge_node(const search *state, const float *depths, const float *distances)
{
    int likeliest = -1;
    float most = state->best - EDGE_SLACK;
    for (int k = 0; k < BLOCK_NODES; k++) {
        if (distances[k] >= 0 && distances[k] < EDGE_REACH && depths[k] - distances[k] > most) {
            most = depths[k] - distances[k];
            likeliest = k;
        }
    }
    return likeliest;
}

static bool seeks_cut_edges(const search *state)
{
    return asks_for_cut_edges(state->query) && state->best < DEEP_HIT;
}

// How fast the depth gains on the distance around a node. It is 0 where the shape lies flat on a
// face, and then the balls miss nothing.
static float mismatch_at(const float *depths, const float *distances, int k)
{
    float sum = 0;
    for (int axis = 0; axis < 3; axis++) {
        int next = k ^ 1 << 2 * axis;
        float gain = (depths[next] - distances[next]) - (depths[k] - distances[k]);
        sum += gain * gain;
    }
    return sqrtf(sum);
}

// For OVERLAP_POSSIBLE, any node that could be that for a smaller shape.
static int likeliest_cut_edge_node(const search *state, const float *depths, const float *distances)
{
    int likeliest = -1;
    float most = state->best;
    for (int k = 0; k < BLOCK_NODES; k++) {
        float excess = depths[k] - distances[k];
        if (distances[k] > -0.5F && distances[k] < EDGE_REACH &&
            excess + EDGE_SLACK > state->best) {
            float mismatch =
                state->need == OVERLAP_POSSIBLE ? 1 : mismatch_at(depths, distances, k);
            float reach = excess + cube_reach(2) * mismatch;
            likeliest = reach > most ? k : likeliest;
            most = greater_float(most, reach);
        }
    }
    return likeliest;
}

static void try_cut_edge(search *state, node at)
{
    const field *grid = state->grid;
    overlap edge = field_slide_to_edge(grid, state->path, state->part, point_of(state, at));
    if (edge.depth_mm > state->found.depth_mm && !flutes_reach_first(state, at, edge.at_mm) &&
        (state->need != OVERLAP_DEEPEST ||
         caster_has_material(&grid->cutter->caster, grid->tilts.count, edge.at_mm))) {
        keep_if_deeper(state, edge.at_mm, edge.depth_mm);
    }
}

static void search_block(search *state, const cube_bounds *over, int block,
                         const float stored[BLOCK_NODES], bool is_blank)
{
    node corner = cube_child(over->corner, BRICK_SIDE, block);
    float depths[BLOCK_NODES];
    state->kernels->block_depths(&state->own, over, block, depths);
    int by_edge = seeks_cut_edges(state) ? likeliest_cut_edge_node(state, depths, stored) : -1;
    if (state->need == OVERLAP_POSSIBLE) {
        if (by_edge >= 0 || likeliest_node(state, depths, stored) >= 0 ||
            (is_blank && likeliest_edge_node(state, depths, stored) >= 0)) {
            state->best = INFINITY;
        }
        return;
    }
    if (by_edge >= 0) {
        try_cut_edge(state, block_node(corner, by_edge));
    }
    int outside = is_blank ? likeliest_edge_node(state, depths, stored) : -1;
    if (outside >= 0) {
        try_from_outside(state, block_node(corner, outside));
    }
    if (likeliest_node(state, depths, stored) < 0) {
        return;
    }
    float distances[BLOCK_NODES];
    memcpy(distances, stored, sizeof distances);
    cut_by_leading_sections(state, over->corner, block, distances);
    for (int tries = 0; tries < TRIES_IN_A_BLOCK; tries++) {
        int k = likeliest_node(state, depths, distances);
        if (k < 0) {
            return;
        }
        try_node(state, block_node(corner, k), distances[k]);
        distances[k] = 0;
    }
}

// A tool passes the same untouched bricks segment after segment, so they are kept if memory allows.
static const brick *blank_brick(const field *grid, node corner, brick *spare)
{
    struct field_cutter *cutter = grid->cutter;
    if (!cutter->blanks && !(cutter->blanks = calloc(KEPT_BLANKS, sizeof *cutter->blanks))) {
        brick_from_blank(grid, corner, spare);
        return spare;
    }
    kept_blank *kept = &cutter->blanks[(unsigned)(corner.i + 45 * corner.j + 1021 * corner.k) /
                                       BRICK_SIDE % KEPT_BLANKS];
    return brick_kept_from_blank(grid, corner, kept);
}

// So are the distances of untouched cubes, which are slow to find for a mesh.
static float blank_centre(const field *grid, node corner, int side)
{
    unsigned place = (unsigned)(corner.i + 45 * corner.j + 1021 * corner.k) / BRICK_SIDE;
    kept_centre *kept = &grid->cutter->centres[(place + 97 * (unsigned)side) % KEPT_CENTRES];
    if (kept->side != side || memcmp(&kept->corner, &corner, sizeof corner) != 0) {
        float most = cube_reach(side) + EDGE_REACH + BALL_REACH;
        *kept = (kept_centre){corner, side, blank_at_centre(grid, corner, side, most)};
    }
    return kept->distance;
}

static void search_brick(search *state, const cube_bounds *over, const brick *cells, bool is_blank)
{
    float excesses[8];
    state->kernels->block_excesses(over, cells, excesses);
    bool has_edges = is_blank || seeks_cut_edges(state);
    float most = has_edges ? EDGE_REACH : 0;
    float slack = has_edges ? EDGE_SLACK : 0;
    unsigned left = 0;
    for (int block = 0; block < 8; block++) {
        left |= (unsigned)((cells->least[block] < most) & (excesses[block] + slack > 0)) << block;
    }
    for (left &= state->need == OVERLAP_POSSIBLE ? over->reached : UINT8_MAX; left;) {
        int block = next_lane(&left);
        if (is_deeper(state, excesses[block] + slack) &&
            state->kernels->roof_excess(over, cells, block, -BALL_REACH, most) + slack >
                state->best) {
            search_block(state, over, block, cells->distance + (ptrdiff_t)block * BLOCK_NODES,
                         is_blank);
        }
    }
}

// No node of it need be sampled if the shape stays out of their reach.
static void search_untouched_brick(search *state, const cube_bounds *over)
{
    node corner = node_add(state->corner, over->corner);
    bool is_deep =
        blank_centre(state->grid, corner, BRICK_SIDE) < -cube_reach(BRICK_SIDE) - BALL_REACH;
    bool is_near = false;
    for (int block = 0; block < 8; block++) {
        const float(*roof)[8] = over->roof;
        float slope = fabsf(roof[1][block]) + fabsf(roof[2][block]) + fabsf(roof[3][block]);
        is_near |= is_deeper(state, roof[0][block] + 1.5F * slope + BALL_REACH);
    }
    brick spare;
    if (is_near) {
        search_brick(state, over,
                     is_deep ? &state->grid->cutter->deep
                             : blank_brick(state->grid, corner, &spare),
                     !is_deep);
    }
}

// Lists the children that may hold something deeper, the likeliest first. Returns their count.
static int list_children(const search *state, cube parent, const cube_bounds *over, int side,
                         int children[8])
{
    int count = 0;
    for (unsigned left = over->reached & ~parent.air; left;) {
        int child = next_lane(&left);
        node corner = node_add(state->corner, cube_child(over->corner, side, child));
        if (!is_deeper(state, over->most[child] + BALL_REACH) ||
            (!(parent.cut >> child & 1) &&
             blank_centre(state->grid, corner, side / 2) > cube_reach(side / 2) + EDGE_REACH)) {
            continue;
        }
        int at = count++;
        for (; state->need != OVERLAP_POSSIBLE && at > 0 &&
               over->most[children[at - 1]] < over->most[child];
             at--) {
            children[at] = children[at - 1];
        }
        children[at] = child;
    }
    return count;
}

// `area` is NULL within an untouched cube.
static void search_cube(search *state, const zone *area, int number, const cube_bounds *over,
                        int side)
{
    cube parent = area ? area->cubes[number] : (cube){0};
    int children[8];
    int count = list_children(state, parent, over, side, children);
    brick *cells[8] = {0};
    for (int k = 0; area && side / 2 == BRICK_SIDE && k < count; k++) {
        cells[k] = zone_fetch_brick(area, 8 * number + 1 + children[k]);
    }
    cube_bounds inner[8];
    int kept = 0;
    bool has_edges = seeks_cut_edges(state);
    for (int k = 0; k < count; k++) {
        children[kept] = children[k];
        inner[kept].corner = cube_child(over->corner, side, children[k]);
        inner[kept].cells = cells[k];
        kept += !cells[k] || state->kernels->brick_may_exceed(over, children[k], cells[k],
                                                              has_edges ? -EDGE_SLACK : 0,
                                                              has_edges ? EDGE_REACH : 0);
    }
    if (kept == 0) {
        return;
    }
    state->kernels->bound_cubes(&state->own, side / 2, inner, kept);
    for (int k = 0; k < kept && is_deeper(state, over->most[children[k]] + BALL_REACH); k++) {
        if (side / 2 > BRICK_SIDE) {
            search_cube(state, parent.cut >> children[k] & 1 ? area : NULL,
                        8 * number + 1 + children[k], &inner[k], side / 2);
        } else if (inner[k].cells) {
            search_brick(state, &inner[k], inner[k].cells, false);
        } else {
            search_untouched_brick(state, &inner[k]);
        }
    }
}

static bool search_zone(void *context, size_t index)
{
    search *state = context;
    const field *grid = state->grid;
    state->corner = zone_corner(grid, index);
    if (!grid->zones[index] &&
        blank_centre(grid, state->corner, ZONE_SIDE) > cube_reach(ZONE_SIDE) + EDGE_REACH) {
        return true;
    }
    state->corner_mm = field_point_mm(grid, state->corner.i, state->corner.j, state->corner.k);
    stroke_make(state->path, state->part, state->corner_mm, grid->voxel_mm, &state->own);
    state->own.runs_on = state->starts_clear;
    cube_bounds whole;
    whole.corner = (node){0};
    state->kernels->bound_cubes(&state->own, ZONE_SIDE, &whole, 1);
    search_cube(state, grid->zones[index], 0, &whole, ZONE_SIDE);
    return state->best < INFINITY;
}

// The part of the flutes that lies under an outline.
static int flutes_under(const overlap_query *query, tool_section out[BODY_MAX_SECTIONS])
{
    float top_mm = query->outline->bottom_mm;
    if (query->flute_length_mm > 0) {
        top_mm = fminf(top_mm, (float)query->flute_length_mm);
    }
    int count = 0;
    for (int k = 0; query->cutter && k < query->cutter->section_count; k++) {
        out[count] = query->cutter->sections[k];
        if (out[count].top_mm > top_mm) {
            out[count].over = section_frustum(out[count].under.radius_mm, 0, 0, 0).under;
            out[count].top_mm = top_mm;
        }
        count += out[count].bottom_mm < top_mm;
    }
    return count;
}

overlap field_search_nodes(const field *grid, const overlap_query *query, overlap_need need,
                           bool starts_clear)
{
    tool_section flutes[BODY_MAX_SECTIONS];
    search state = {.grid = grid,
                    .kernels = grid->cutter->kernels,
                    .path = query->path,
                    .part = query->outline,
                    .leading = flutes,
                    .leading_count = flutes_under(query, flutes),
                    .query = query,
                    .need = need,
                    .starts_clear = starts_clear};
    bool is_stopped = !field_each_zone_near(grid, state.path, state.part, search_zone, &state);
    if (need == OVERLAP_POSSIBLE) {
        return (overlap){.depth_mm = is_stopped ? INFINITY : 0};
    }
    return state.found.depth_mm == 0 && state.leading_count == 0
               ? field_follow_tip(grid, state.path, state.part)
               : state.found;
}

bool field_overlap(stock_view *view, const overlap_query *query, overlap *out)
{
    *out = field_search(view, query, OVERLAP_DEEPEST);
    if (out->depth_mm == 0) {
        return false;
    }
    tilted_sweep path = until_cut_away(query, out->at_mm);
    double exact_mm = tilted_sweep_depth_mm(&path, query->exact, out->at_mm, NULL);
    out->depth_mm = exact_mm < 0 ? out->depth_mm + query->inset_mm : exact_mm;
    return true;
}
