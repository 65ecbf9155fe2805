// Finds where a tool goes straight in along its axis, and comes back the same way.
#include "program/geometry.h"
#include "sim/checks/slips.h"
#include "sim/holes/cuts.h"

static bool is_on_axis(pose axis, pose at)
{
    vec3 off_mm = v3_cross(v3_sub(at.tip_mm, axis.tip_mm), axis.axis);
    vec3 turn = v3_sub(at.axis, axis.axis);
    return v3_dot(off_mm, off_mm) < SAME_AXIS_MM * SAME_AXIS_MM &&
           v3_dot(turn, turn) < SAME_AXIS_RAD * SAME_AXIS_RAD;
}

static double height_over_mm(pose low, pose at)
{
    return v3_dot(v3_sub(at.tip_mm, low.tip_mm), low.axis);
}

// A rapid counts only if it crashes, since most come down through air.
static bool goes_in(const kerf_sim *sim, const stock *work, size_t index, pose from, pose to)
{
    return height_over_mm(to, from) > 0 && is_on_axis(from, to) &&
           pose_under_top_mm(to, stock_bounds(work)) > 0 &&
           (move_feeds(&sim->program->moves.items[stock_segment(work, index)->move]) ||
            stock_segment_removed_mm3(work, index) > 0);
}

// Follows the tool while it keeps to the axis. Returns the segment at which it leaves.
static size_t follow(const kerf_sim *sim, const stock *work, size_t index, round_cut *cut)
{
    pose top = stock_segment_pose(work, index, false);
    pose start = cut->deepest;
    for (; index < stock_segment_count(work); index++) {
        const segment *next = stock_segment(work, index);
        pose to = stock_segment_pose(work, index, true);
        if (next->tool != cut->tool || !is_on_axis(start, to)) {
            break;
        }
        if (height_over_mm(cut->deepest, to) < 0 &&
            goes_in(sim, work, index, stock_segment_pose(work, index, false), to)) {
            cut->deepest = to;
            cut->last_move = cut->deepest_move = next->move;
        }
    }
    cut->rise_mm = height_over_mm(cut->deepest, top);
    return index;
}

// Such a plunge only starts a slot or a pocket.
static bool leaves_at_depth(const stock *work, size_t index, const round_cut *cut)
{
    return index < stock_segment_count(work) && stock_segment(work, index)->tool == cut->tool &&
           v3_distance(stock_segment_pose(work, index, false).tip_mm, cut->deepest.tip_mm) <
               SAME_AXIS_MM;
}

bool plunges_find(const kerf_sim *sim, const stock *work, round_cuts *out)
{
    bool is_upright = !sim_follows_poses(sim);
    for (size_t index = 0, count = stock_segment_count(work); index < count;) {
        const segment *first = stock_segment(work, index);
        vec3 step = v3_sub(first->to_mm, first->from_mm);
        if (is_upright && greater(fabs(step.x), fabs(step.y)) >= SAME_AXIS_MM) {
            index++;
            continue;
        }
        pose to = stock_segment_pose(work, index, true);
        if (first->tool == NO_TOOL ||
            !goes_in(sim, work, index, stock_segment_pose(work, index, false), to)) {
            index++;
            continue;
        }
        round_cut cut = {.deepest = to,
                         .tool = first->tool,
                         .first_move = first->move,
                         .last_move = first->move,
                         .deepest_move = first->move};
        index = follow(sim, work, index, &cut);
        cut.threads = move_taps(sim, cut.deepest_move);
        if (cut.threads) {
            double stated_mm = move_tool(sim, cut.deepest_move)->spec.pitch_mm;
            // Feeds are kept in single precision.
            cut.pitch_mm =
                stated_mm > 0 ? stated_mm : round(move_lead_mm(sim, cut.deepest_move) * 1e5) / 1e5;
        }
        if (!leaves_at_depth(work, index, &cut) && !array_push(out, cut)) {
            return false;
        }
    }
    return true;
}
