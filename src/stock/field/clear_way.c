// A shape that is tested on one short segment after another mostly goes on as it is going. So a
// larger shape is tested once along that way, and answers for the segments that keep within it.
// This only spares searches that would find nothing.
#include "stock/field/overlap.h"

// In voxels. A holder hovers a little over the least margin above the surface that set its lift.
static const double LEAST_MARGIN = 0.3, MOST_MARGIN = 19, MOST_TRAVEL = 160;

// A search looks at nodes this many voxels outside a shape's box.
static const double SEARCH_REACH = 3;

static const double MOST_TURN_RAD = 0.3;

enum { LEAST_STEPS = 3, AMPLE_STEPS = 16, MOST_STEPS = 64, MOST_REST = 64, PATIENCE = 12 };

// A ball on the tool's axis that holds all of the stock that a query can meet.
typedef struct span_on_axis {
    double middle_mm, reach_mm;
} span_on_axis;

static span_on_axis span_of(const field *grid, const overlap_query *query, double under_top_mm)
{
    const tilted_sweep *path = query->path;
    const tool_section *part = query->outline;
    double half_mm = (lesser(part->top_mm, under_top_mm) - part->bottom_mm) / 2;
    double middle_mm = part->bottom_mm + half_mm;
    double reach_mm = sqrt(half_mm * half_mm + part->under.radius_mm * part->under.radius_mm) +
                      SEARCH_REACH * grid->voxel_mm;
    double turn_rad = v3_distance(path->frames[0].z, path->frames[1].z);
    return (span_on_axis){middle_mm, reach_mm + v3_distance(path->tips_mm[0], path->tips_mm[1]) +
                                         2 * turn_rad * (fabs(middle_mm) + reach_mm)};
}

// Seen from the tool, how far a point of the ball can be from where the way's nearest moment has
// it. Points travel straight in both sweeps, so what holds at a segment's ends holds between them.
static double stray_mm(const tilted_sweep *way, pose tool, span_on_axis ball)
{
    vec3 centre_mm = v3_add(tool.tip_mm, v3_scale(tool.axis, ball.middle_mm));
    vec3 start_mm = basis_into(&way->frames[0], v3_sub(centre_mm, way->tips_mm[0]));
    vec3 step_mm =
        v3_sub(basis_into(&way->frames[1], v3_sub(centre_mm, way->tips_mm[1])), start_mm);
    start_mm.z -= ball.middle_mm;
    double moment = clamp(-v3_dot(start_mm, step_mm) / (v3_dot(step_mm, step_mm) + 1e-30), 0, 1);
    // Frames that are mixed both turn and shrink, and each counts in full.
    double lean = v3_distance(v3_mix(way->frames[0].z, way->frames[1].z, moment), tool.axis);
    return v3_length(v3_add(start_mm, v3_scale(step_mm, moment))) + 1.5 * lean * ball.reach_mm;
}

static bool keeps_within(const clear_way *way, const tilted_sweep *path, span_on_axis ball)
{
    return stray_mm(&way->path, tilted_sweep_pose(path, 1), ball) < way->margin_mm &&
           stray_mm(&way->path, tilted_sweep_pose(path, 0), ball) < way->margin_mm;
}

// Where the tool comes to if it makes the same move, as it sees it, `steps` times in all.
static pose pose_ahead(const tilted_sweep *path, int steps)
{
    basis frame = path->frames[0];
    const basis *next = &path->frames[1];
    const basis turn = {basis_into(&frame, next->x), basis_into(&frame, next->y),
                        basis_into(&frame, next->z)};
    vec3 step_mm = basis_into(&frame, v3_sub(path->tips_mm[1], path->tips_mm[0]));
    vec3 tip_mm = path->tips_mm[0];
    for (int k = 0; k < steps; k++) {
        tip_mm = v3_add(tip_mm, basis_out_of(&frame, step_mm));
        frame = (basis){basis_out_of(&frame, turn.x), basis_out_of(&frame, turn.y),
                        basis_out_of(&frame, turn.z)};
    }
    return (pose){tip_mm, v3_unit(frame.z)};
}

// No more than the margin allows, where the way is a chord of a curve.
static int steps_allowed(const field *grid, const clear_way *way, const tilted_sweep *path,
                         span_on_axis ball)
{
    double travel = v3_distance(path->tips_mm[0], path->tips_mm[1]) / grid->voxel_mm;
    double turn_rad = v3_distance(path->frames[0].z, path->frames[1].z);
    tilted_sweep pair = tilted_sweep_make(tilted_sweep_pose(path, 0), pose_ahead(path, 2));
    double sag_mm = stray_mm(&pair, tilted_sweep_pose(path, 1), ball);
    double most = lesser(lesser(MOST_TRAVEL / (travel + 1e-9), MOST_TURN_RAD / (turn_rad + 1e-9)),
                         2 * sqrt(0.9 * way->margin_mm / (sag_mm + 1e-12)));
    return (int)lesser(most, way->steps);
}

static void rest(clear_way *way)
{
    way->last_rest = way->last_rest < MOST_REST ? 2 * way->last_rest + 1 : MOST_REST;
    way->rest = way->last_rest;
}

// A way that served few segments asks for a wider margin, unless one has lately met something.
// Returns whether the margin stays.
static bool learn_from_last(const field *grid, clear_way *way)
{
    way->steps = (int)clamp(2 * way->served, LEAST_STEPS, MOST_STEPS);
    bool widens = way->served < AMPLE_STEPS && way->margin_mm < MOST_MARGIN * grid->voxel_mm &&
                  --way->patience < 0;
    if (widens) {
        way->margin_mm *= 2;
    } else if (way->served < 2) {
        rest(way);
    } else {
        way->last_rest = 0;
    }
    return !widens;
}

static void learn_from_meeting(const field *grid, clear_way *way)
{
    way->patience = PATIENCE;
    way->steps = (int)greater(way->steps / 2.0, LEAST_STEPS);
    if (way->margin_mm > 1.5 * LEAST_MARGIN * grid->voxel_mm) {
        way->margin_mm /= 2;
    } else {
        rest(way);
    }
}

bool field_way_is_clear(const field *grid, const overlap_query *query, double under_top_mm,
                        clear_way *way)
{
    if (!way->is_clear && way->rest > 0) {
        way->rest--;
        return false;
    }
    const tilted_sweep *path = query->path;
    span_on_axis ball = span_of(grid, query, under_top_mm);
    if (way->is_clear && keeps_within(way, path, ball)) {
        way->served++;
        return true;
    }
    if (way->margin_mm == 0) {
        *way = (clear_way){.margin_mm = 2 * LEAST_MARGIN * grid->voxel_mm, .steps = AMPLE_STEPS};
    }
    bool runs_on = way->is_clear && learn_from_last(grid, way);
    way->is_clear = false;
    int steps = way->rest > 0 ? 0 : steps_allowed(grid, way, path, ball);
    if (steps < LEAST_STEPS) {
        rest(way);
        return false;
    }
    // From the end of the last way, only what the shape moves towards need be searched.
    pose last = tilted_sweep_pose(&way->path, 1);
    pose goal = pose_ahead(path, steps);
    if (runs_on && (runs_on = v3_distance(last.axis, goal.axis) < 2 * MOST_TURN_RAD)) {
        way->path = tilted_sweep_make(last, goal);
        runs_on = keeps_within(way, path, ball);
    }
    if (!runs_on) {
        way->path = tilted_sweep_make(tilted_sweep_pose(path, 0), goal);
    }
    tool_section larger;
    overlap_query ahead = *query;
    ahead.path = &way->path;
    ahead.outline = &larger;
    way->served = 1;
    way->is_clear = (runs_on || keeps_within(way, path, ball)) &&
                    section_offset(query->outline, way->margin_mm, &larger) &&
                    field_search_nodes(grid, &ahead, OVERLAP_POSSIBLE, runs_on).depth_mm == 0;
    if (!way->is_clear) {
        learn_from_meeting(grid, way);
    }
    return way->is_clear;
}
