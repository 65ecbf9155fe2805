// Contact that one segment does not show: a tool that creeps into the stock by steps under the
// tolerance, one that is in it from the start or as soon as it is changed, and one that only
// follows a surface.
#include "base/search.h"
#include "program/geometry.h"
#include "sim/checks/slips.h"

enum { TURN_POINTS = 32, UNDERSIDE_POINTS = 8, SIDE_POINTS = 8 };

// A pass that comes this close to the stock is a spring pass.
static const double SPRING_PASS_MM = 0.1;

// A tool that has not met the stock is tried at this many segments each time that their count
// doubles.
enum { AIR_TRIALS = 16 };

// A point on the outline of a tool section: X is its radius, and Z its height above the tip.
static vec3 profile_point_mm(const tool_section *part, int index, double under_top_mm)
{
    double radius_mm = part->under.radius_mm * lesser((double)index / UNDERSIDE_POINTS, 1);
    double height_mm = part->bottom_mm + cap_rise_mm(&part->under, radius_mm);
    double top_mm = lesser(part->top_mm - cap_rise_mm(&part->over, radius_mm), under_top_mm);
    double share = greater(index - UNDERSIDE_POINTS, 0) / (SIDE_POINTS + 0.01);
    return v3(radius_mm, 0, height_mm + share * greater(top_mm - height_mm, 0));
}

// Looks for material on the tool's surface, moved out by `grown_mm`, part of the way along a
// segment. The points that lead are tried first, and some lie square to each side.
static bool find_contact(kerf_sim *sim, size_t segment_index, double fraction, double grown_mm,
                         size_t before_segment, vec3 *at_mm)
{
    tilted_sweep path = stock_segment_sweep(sim->work, segment_index);
    const tool_body *body = &sim->tools.items[stock_segment(sim->work, segment_index)->tool].body;
    const basis *frame = &path.frames[1];
    pose tool = {v3_mix(path.tips_mm[0], path.tips_mm[1], fraction), frame->z};
    double under_top_mm = pose_under_top_mm(tool, sim->blank_obstacle.bounds);
    vec3 step = basis_into(frame, v3_sub(path.tips_mm[1], path.tips_mm[0]));
    double ahead_turns = atan2(step.y, step.x) / (2 * M_PI);
    const int last = UNDERSIDE_POINTS + SIDE_POINTS;
    bool sinks = fabs(step.z) > hypot(step.x, step.y);
    for (int section = 0; section < body->section_count && under_top_mm > -grown_mm; section++) {
        tool_section outline;
        bool is_left = section_offset(&body->sections[section], grown_mm, &outline);
        for (int turn = 0; is_left && turn < TURN_POINTS; turn++) {
            vec3 out = radial_direction(frame, ahead_turns + (double)turn / TURN_POINTS);
            for (int k = 0; k <= last; k++) {
                vec3 point = profile_point_mm(&outline, sinks ? k : last - k, under_top_mm);
                *at_mm = v3_add(tool.tip_mm,
                                v3_add(v3_scale(out, point.x), v3_scale(tool.axis, point.z)));
                if (caster_has_material(&sim->checks.caster, before_segment, *at_mm)) {
                    return true;
                }
            }
        }
    }
    return false;
}

static double depth_in_segment_mm(const kerf_sim *sim, size_t segment_index, vec3 point_mm)
{
    tilted_sweep path = stock_segment_sweep(sim->work, segment_index);
    const tool_body *body = &sim->tools.items[stock_segment(sim->work, segment_index)->tool].body;
    double depth_mm = -INFINITY;
    for (int k = 0; k < body->section_count; k++) {
        depth_mm =
            greater(depth_mm, tilted_sweep_depth_mm(&path, &body->sections[k], point_mm, NULL));
    }
    return depth_mm;
}

static bool has_collided(const kerf_sim *sim, const hit *like)
{
    const thread_hits *batch = &sim->checks.hits_by_thread[0];
    const hit *hits = batch->hits.items;
    size_t at = 0;
    LOWER_BOUND(at, batch->sorted, hits[middle].move < like->move);
    return at < batch->sorted && hits[at].move == like->move && hits[at].kind == like->kind;
}

// Where a segment's line of travel entered the material that holds a point. The rays can be a cell
// late in showing that anything was removed.
static vec3 surface_behind_mm(kerf_sim *sim, size_t segment_index, size_t before_segment,
                              vec3 point_mm)
{
    const segment *next = stock_segment(sim->work, segment_index);
    double length_mm = v3_distance(next->from_mm, next->to_mm);
    if (length_mm == 0) {
        return point_mm;
    }
    vec3 ahead = v3_scale(v3_sub(next->to_mm, next->from_mm), 1 / length_mm);
    double back_mm = sim->resolution_mm;
    vec3 from_mm = v3_sub(point_mm, v3_scale(ahead, back_mm));
    cast_end surface = caster_cast(&sim->checks.caster, before_segment, from_mm, ahead, back_mm);
    return v3_add(from_mm, v3_scale(ahead, lesser(surface.distance_mm, back_mm)));
}

// Segments that may not cut still remove what they sweep. So when one of several in a row removes
// anything, the tool is tried against the stock as it was before the first.
void creep_look(kerf_sim *sim, size_t segment_index)
{
    creep *run = &sim->checks.creeping;
    uint32_t index = stock_segment(sim->work, segment_index)->move;
    hit seen = {.move = index};
    if (!checks_forbid_cutting(sim, index, &seen.kind)) {
        run->has_begun = false;
        return;
    }
    if (!run->has_begun) {
        *run = (creep){.has_begun = true, .first_segment = segment_index};
    }
    run->has_collided |= !run->has_point && has_collided(sim, &seen);
    if (run->has_collided || segment_index == run->first_segment ||
        (!run->has_point && stock_segment_removed_mm3(sim->work, segment_index) == 0)) {
        return;
    }
    double tolerance_mm = checks_tolerance_mm(sim);
    if (!run->has_point &&
        find_contact(sim, segment_index, 1, -tolerance_mm, run->first_segment, &run->point_mm)) {
        run->has_point = true;
        run->point_mm = surface_behind_mm(sim, segment_index, run->first_segment, run->point_mm);
    }
    seen.depth_mm = run->has_point ? depth_in_segment_mm(sim, segment_index, run->point_mm) : 0;
    if (seen.depth_mm > run->depth_mm) {
        run->depth_mm = seen.depth_mm;
        seen.depth_mm = greater(seen.depth_mm, tolerance_mm);
        seen.at_mm = run->point_mm;
        slips_note(sim, seen);
    }
}

// No move has brought the new tool there, so no load was computed for what it displaces. A move
// that may not cut is a collision anyway.
void tool_change_look(kerf_sim *sim, size_t segment_index)
{
    const segment *next = stock_segment(sim->work, segment_index);
    const segment *last = next;
    for (size_t k = segment_index; k-- > 0 && (last == next || last->tool == NO_TOOL);) {
        last = stock_segment(sim->work, k);
    }
    if (last->tool == next->tool || last->tool == NO_TOOL ||
        v3_distance(last->to_mm, next->from_mm) > 0) {
        return;
    }
    hit seen = {.move = next->move};
    if (!checks_forbid_cutting(sim, next->move, &seen.kind) &&
        find_contact(sim, segment_index, 0, -checks_tolerance_mm(sim), segment_index,
                     &seen.at_mm)) {
        slips_note(sim,
                   (hit){next->move, HIT_CHANGED_IN_CUT, .at_mm = seen.at_mm, .is_warning = true});
    }
}

// The same holds where the job, or a block such as G92, says that the first tool is. If the first
// segment lies elsewhere, as after a probing move, only the tip's place at the start is known.
void start_look(kerf_sim *sim, size_t segment_index)
{
    const segment *first = stock_segment(sim->work, segment_index);
    bool is_first = !sim->guessed_blank && !sim->reclamped_blank;
    for (size_t k = segment_index; is_first && k-- > 0;) {
        is_first = stock_segment(sim->work, k)->tool == NO_TOOL;
    }
    hit crash = {.move = first->move};
    if (!is_first ||
        (checks_forbid_cutting(sim, first->move, &crash.kind) && has_collided(sim, &crash))) {
        return;
    }
    double tolerance_mm = checks_tolerance_mm(sim);
    hit seen = {first->move, HIT_STARTS_INSIDE, .at_mm = sim_pose(sim, 0, 0).tip_mm,
                .is_warning = true};
    bool is_stated = sim->job->has_start ? v3_distance(first->from_mm, seen.at_mm) < tolerance_mm
                                         : segment_move(sim, segment_index)->flags & MOVE_JUMP;
    if ((sim->job->has_start && solid_distance_mm(sim->blank, seen.at_mm, NULL) < -tolerance_mm) ||
        (is_stated &&
         find_contact(sim, segment_index, 0, -tolerance_mm, segment_index, &seen.at_mm))) {
        slips_note(sim, seen);
    }
}

void air_look(kerf_sim *sim, size_t segment_index)
{
    const segment *next = stock_segment(sim->work, segment_index);
    air_cuts *cuts = &sim->checks.air.items[next->tool];
    if (cuts->meets_stock || sim->guessed_blank || sim->pushed ||
        move_tool(sim, next->move)->guessed ||
        !program_move_is_placed_cut(sim->program, next->move) ||
        sim_setting(sim, next->move)->spindle == 0) {
        return;
    }
    cuts->first_move = cuts->count == 0 ? next->move : cuts->first_move;
    cuts->last_move = next->move;
    size_t stride = 1;
    while (stride * 2 * AIR_TRIALS <= cuts->count) {
        stride *= 2;
    }
    vec3 at_mm;
    bool is_tried = cuts->count++ % stride == 0;
    cuts->meets_stock = stock_segment_removed_mm3(sim->work, segment_index) > 0;
    for (int quarter = 1; is_tried && quarter <= 4 && !cuts->meets_stock; quarter++) {
        cuts->meets_stock =
            find_contact(sim, segment_index, quarter / 4.0, SPRING_PASS_MM, segment_index, &at_mm);
    }
}
