// Finds where a tool goes all the way round a circle. It reads segments, so arcs, helices, the
// short lines that some posts write for them, and a turning table all count alike.
#include "program/geometry.h"
#include "sim/holes/cuts.h"

#include <string.h>

// Corners keep this close to their circle, which allows for a program's rounding. Chords may sag.
static const double ON_CIRCLE_MM = 0.008, MOST_SAG_MM = 0.03;

// A fit is tried whenever the path has turned by 75 degrees.
static const double COSINE_OF_TURN = 0.26;

enum { BEARINGS = 64, MARKS = 4, TRIAL_CORNERS = 16 };

// The segments from `first` up to `end`, which are feeds of one tool with its axis along frame.z.
typedef struct stretch {
    const stock *work;
    basis frame;
    size_t first, end;
} stretch;

typedef struct circle {
    double x_mm, y_mm, radius_mm; // The radius is NaN if no circle fits.
} circle;

// The start of a segment, or the end of the last.
static vec3 corner_mm(const stretch *path, size_t index)
{
    vec3 at_mm = index < path->end ? stock_segment(path->work, index)->from_mm
                                   : stock_segment(path->work, index - 1)->to_mm;
    return basis_into(&path->frame, at_mm);
}

static double radius_at_mm(circle round, vec3 at_mm)
{
    double x_mm = at_mm.x - round.x_mm;
    double y_mm = at_mm.y - round.y_mm;
    return sqrt(x_mm * x_mm + y_mm * y_mm);
}

// Least squares on x² + y² = 2ax + 2by + c, measured from the first corner to keep its precision.
static circle fit(const stretch *path, size_t first, size_t last, size_t most_corners)
{
    vec3 origin_mm = corner_mm(path, first);
    vec3 rows[3] = {0};
    vec3 right = {0};
    for (size_t k = first; k <= last; k += 1 + (last - first) / most_corners) {
        vec3 at = v3_sub(corner_mm(path, k), origin_mm);
        at.z = 1;
        for (int row = 0; row < 3; row++) {
            rows[row] = v3_add(rows[row], v3_scale(at, at.at[row]));
        }
        right = v3_add(right, v3_scale(at, at.x * at.x + at.y * at.y));
    }
    vec3 inverse[] = {v3_cross(rows[1], rows[2]), v3_cross(rows[2], rows[0]),
                      v3_cross(rows[0], rows[1])};
    double determinant = v3_dot(rows[0], inverse[0]);
    if (!(determinant > 0)) {
        return (circle){.radius_mm = NAN};
    }
    vec3 solved = v3_scale(v3_combine(inverse, right), 0.5 / determinant);
    return (circle){origin_mm.x + solved.x, origin_mm.y + solved.y,
                    sqrt(2 * solved.z + solved.x * solved.x + solved.y * solved.y)};
}

static double sag_mm(const stretch *path, size_t index, circle round)
{
    vec3 middle_mm = v3_mix(corner_mm(path, index), corner_mm(path, index + 1), 0.5);
    return round.radius_mm - radius_at_mm(round, middle_mm);
}

static bool follows(const stretch *path, size_t index, circle round)
{
    return fabs(radius_at_mm(round, corner_mm(path, index)) - round.radius_mm) < ON_CIRCLE_MM &&
           fabs(radius_at_mm(round, corner_mm(path, index + 1)) - round.radius_mm) < ON_CIRCLE_MM &&
           sag_mm(path, index, round) < MOST_SAG_MM;
}

// The part of `within` about the corner `middle` that keeps to the circle.
static stretch spread(const stretch *within, size_t middle, circle round)
{
    stretch found = {within->work, within->frame, middle, middle};
    while (found.first > within->first && follows(within, found.first - 1, round)) {
        found.first--;
    }
    while (found.end < within->end && follows(within, found.end, round)) {
        found.end++;
    }
    return found;
}

static double turns_at(circle round, vec3 at_mm)
{
    return atan2(at_mm.y - round.y_mm, at_mm.x - round.x_mm) / (2 * M_PI);
}

// The heights at which the tip passes each bearing from the centre.
typedef struct laps {
    span heights[BEARINGS];
    double lowest_mm, sag_mm;
    size_t lowest_segment;
    double lead_mm; // For each turn, in the middle of the path.
} laps;

static void pass_bearings(laps *seen, double from_turns, double to_turns, span from_to)
{
    double low = lesser(from_turns, to_turns) * BEARINGS;
    double high = greater(from_turns, to_turns) * BEARINGS;
    // Bearings lie between the places where circles usually start.
    for (int k = (int)ceil(low - 0.5); k + 0.5 < high; k++) {
        double share = ((k + 0.5) / BEARINGS - from_turns) / (to_turns - from_turns);
        double z_mm = from_to.low_mm + share * (from_to.high_mm - from_to.low_mm);
        span *heights = &seen->heights[(k + 2 * BEARINGS) % BEARINGS];
        *heights = (span){lesser(heights->low_mm, z_mm), greater(heights->high_mm, z_mm)};
    }
}

static laps measure_laps(const stretch *path, circle round)
{
    laps seen = {.lowest_mm = corner_mm(path, path->first).z, .lowest_segment = path->first};
    for (int k = 0; k < BEARINGS; k++) {
        seen.heights[k] = (span){INFINITY, -INFINITY};
    }
    size_t margin = (path->end - path->first) / 4;
    double rise_mm = 0;
    double risen_turns = 0;
    vec3 from_mm = corner_mm(path, path->first);
    double from_turns = turns_at(round, from_mm);
    for (size_t k = path->first; k < path->end; k++) {
        vec3 to_mm = corner_mm(path, k + 1);
        double to_turns = turns_at(round, to_mm);
        double step_turns = remainder(to_turns - from_turns, 1);
        pass_bearings(&seen, from_turns, from_turns + step_turns, (span){from_mm.z, to_mm.z});
        seen.sag_mm = greater(seen.sag_mm, sag_mm(path, k, round));
        if (to_mm.z < seen.lowest_mm - 1e-6) {
            seen.lowest_mm = to_mm.z;
            seen.lowest_segment = k;
        }
        if (k >= path->first + margin && k < path->end - margin) {
            rise_mm += to_mm.z - from_mm.z;
            risen_turns += step_turns;
        }
        from_mm = to_mm;
        from_turns = to_turns;
    }
    seen.lead_mm = risen_turns != 0 ? fabs(rise_mm / risen_turns) : 0;
    return seen;
}

static bool add_circle(const kerf_sim *sim, const stretch *path, circle round, round_cuts *out)
{
    laps seen = measure_laps(path, round);
    span all_round = {-INFINITY, INFINITY};
    for (int k = 0; k < BEARINGS; k++) {
        all_round = (span){greater(all_round.low_mm, seen.heights[k].low_mm),
                           lesser(all_round.high_mm, seen.heights[k].high_mm)};
    }
    if (isinf(all_round.low_mm)) {
        return true;
    }
    // The last chord of a lead-in is on the circle too, so the ends name the wrong lines.
    size_t margin = (path->end - path->first) / 16;
    margin = margin < 8 ? margin : 8;
    const segment *first = stock_segment(path->work, path->first + margin);
    bool threads = sim->program->tools.items[first->tool].spec.shape == TOOL_THREADMILL &&
                   seen.lead_mm > ON_CIRCLE_MM;
    // A thread's depth is that of its deepest turn.
    double floor_mm = threads ? seen.lowest_mm : all_round.low_mm;
    round_cut cut = {.deepest = {basis_out_of(&path->frame, v3(round.x_mm, round.y_mm, floor_mm)),
                                 path->frame.z},
                     .rise_mm = all_round.high_mm - floor_mm,
                     .path_radius_mm = round.radius_mm,
                     .sag_mm = seen.sag_mm,
                     .threads = threads,
                     .pitch_mm = threads ? seen.lead_mm : 0,
                     .tool = first->tool,
                     .first_move = first->move,
                     .last_move = stock_segment(path->work, path->end - 1 - margin)->move,
                     .deepest_move = stock_segment(path->work, seen.lowest_segment)->move};
    cut.deepest_move = (uint32_t)clamp(cut.deepest_move, cut.first_move, cut.last_move);
    return array_push(out, cut);
}

// Tries the circle through the corners between two marks. `*end` gets where that circle ends.
static bool try_circle(const kerf_sim *sim, const stretch *within, const size_t marks[3],
                       size_t *end, round_cuts *out)
{
    if (marks[2] - marks[0] < 3) {
        return true;
    }
    circle round = fit(within, marks[0], marks[2], TRIAL_CORNERS);
    stretch found = spread(within, marks[1], round);
    if (found.first > marks[0] || found.end < marks[2]) {
        return true;
    }
    // More of the circle gives a better fit. Its ends are left out, as they may be leads.
    for (int pass = 0; pass < 2 && found.end > found.first; pass++) {
        size_t margin = (found.end - found.first) / 8;
        round = fit(within, found.first + margin, found.end - margin, SIZE_MAX);
        found = spread(within, marks[1], round);
    }
    *end = found.end;
    return found.end == found.first || add_circle(sim, &found, round, out);
}

static bool search(const kerf_sim *sim, const stretch *whole, round_cuts *out)
{
    size_t marks[MARKS]; // The latest places at which the path had turned.
    size_t mark_count = 0;
    stretch within = *whole;
    vec3 heading = {0};
    for (size_t k = whole->first; k < whole->end; k++) {
        const segment *next = stock_segment(whole->work, k);
        vec3 step = basis_into(&whole->frame, v3_sub(next->to_mm, next->from_mm));
        double run_mm = sqrt(step.x * step.x + step.y * step.y);
        if (run_mm < 1e-6 || step.x * heading.x + step.y * heading.y > COSINE_OF_TURN * run_mm) {
            continue;
        }
        heading = v3_scale(step, 1 / run_mm);
        if (mark_count == MARKS) {
            within.first = marks[0];
            memmove(marks, marks + 1, --mark_count * sizeof *marks);
        }
        marks[mark_count++] = k;
        size_t end = 0;
        if (mark_count >= 3 && !try_circle(sim, &within, &marks[mark_count - 3], &end, out)) {
            return false;
        }
        if (end > k) {
            // The next circle may be tangent to this one, and share its last chords.
            within.first = k;
            k = end - 1;
            mark_count = 0;
            heading = v3(0, 0, 0);
        }
    }
    return true;
}

// Takes in the feeds of one tool along one axis.
static void extend(const kerf_sim *sim, stretch *path)
{
    bool is_upright = !sim_follows_poses(sim);
    uint32_t tool = stock_segment(path->work, path->first)->tool;
    for (size_t count = stock_segment_count(path->work); path->end < count; path->end++) {
        const segment *next = stock_segment(path->work, path->end);
        vec3 turn = is_upright ? v3(0, 0, 0)
                               : v3_sub(stock_segment_pose(path->work, path->end, true).axis,
                                        path->frame.z);
        if (next->tool == NO_TOOL || next->tool != tool ||
            !move_feeds(&sim->program->moves.items[next->move]) ||
            !(v3_dot(turn, turn) < SAME_AXIS_RAD * SAME_AXIS_RAD)) {
            return;
        }
    }
}

bool circles_find(const kerf_sim *sim, const stock *work, round_cuts *out)
{
    enum { FEWEST_CHORDS = 6 };
    bool ok = true;
    for (size_t index = 0, count = stock_segment_count(work); ok && index < count;) {
        stretch path = {work, {.z = stock_segment_pose(work, index, true).axis}, index, index};
        extend(sim, &path);
        index = path.end > index ? path.end : index + 1;
        if (path.end - path.first >= FEWEST_CHORDS) {
            path.frame = basis_along(path.frame.z);
            ok = search(sim, &path, out);
        }
    }
    return ok;
}
