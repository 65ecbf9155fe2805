// Runs the checks of slips.h over a batch, and words what they find.
#include "sim/checks/slips.h"

void slips_note(kerf_sim *sim, hit seen)
{
    thread_hits *notes = &sim->checks.hits_by_thread[0];
    seen.fixture = -1;
    notes->failed |= !array_push(&notes->hits, seen);
    // One finding is enough for a tap that misses its holes.
    sim->checks.air.items[sim_setting(sim, seen.move)->tool].meets_stock = true;
}

void slips_begin_setup(kerf_sim *sim)
{
    checks *all = &sim->checks;
    caster_free(&all->caster);
    all->segments_judged = 0;
    all->hole = (hole_visit){0};
    all->creeping = (creep){0};
}

bool slips_look(kerf_sim *sim)
{
    checks *all = &sim->checks;
    while (all->air.count < sim->tools.count) {
        if (!array_push(&all->air, (air_cuts){0})) {
            return false;
        }
    }
    all->caster.work = sim->work;
    for (size_t count = stock_segment_count(sim->work); all->segments_judged < count;) {
        size_t index = all->segments_judged++;
        if (stock_segment(sim->work, index)->tool != NO_TOOL) {
            creep_look(sim, index);
            tool_change_look(sim, index);
            start_look(sim, index);
            holes_look(sim, index);
            air_look(sim, index);
            modal_cycle_look(sim, index);
            compensation_look(sim, index);
        }
    }
    return !all->caster.failed && !all->hits_by_thread[0].failed;
}

// A job that cuts nothing at all is told of as a whole.
bool air_cuts_tell(const kerf_sim *sim, remarks *out)
{
    bool has_cut = false;
    for (size_t k = 0; k < sim->tools.count; k++) {
        has_cut |= sim->tools.items[k].use.removed_mm3 > 0;
    }
    if (!has_cut || sim->moves_done < sim->program->moves.count) {
        return true;
    }
    for (size_t k = 0; k < sim->checks.air.count; k++) {
        const air_cuts *cuts = &sim->checks.air.items[k];
        const program_tool *tool = &sim->program->tools.items[k];
        if (cuts->count == 0 || cuts->meets_stock) {
            continue;
        }
        const move *first = &sim->program->moves.items[cuts->first_move];
        kerf_finding *finding = remarks_add_finding(out, FINDING_PROGRAM, KERF_WARNING,
                                                    sim_file(sim, cuts->first_move), first->line,
                                                    "T%d feeds but never meets the stock; check "
                                                    "its work offset, its depths and their signs",
                                                    tool->number);
        if (!finding) {
            return false;
        }
        size_t last_line = sim->program->moves.items[cuts->last_move].line;
        if (last_line > first->line &&
            sim_file(sim, cuts->last_move) == sim_file(sim, cuts->first_move)) {
            finding->last_line = last_line;
        }
        v3_store(first->to_mm, finding->at_mm);
        finding_at(finding, cuts->first_move, 1);
    }
    return true;
}

static const char *describe_hole(const kerf_sim *sim, const hit *worst, remarks *out)
{
    int number = move_tool(sim, worst->move)->number;
    const char *works = move_taps(sim, worst->move) ? "taps" : "reams";
    pilot_hole wanted = pilot_hole_for(sim, worst->move);
    switch (worst->kind) {
    case HIT_NO_HOLE:
        return remarks_text(out, "T%d %s %s into solid stock; drill a hole of about %s there first",
                            number, works, MM("%.2f", worst->depth_mm),
                            MM("%.2f", wanted.usual_mm));
    case HIT_HOLE_SHALLOW:
        return remarks_text(out,
                            "T%d %s %s past the full diameter of its hole; drill deeper, or stop "
                            "short",
                            number, works, MM("%.2f", worst->depth_mm));
    case HIT_OFF_CENTRE:
        return remarks_text(out,
                            "T%d %s %s off the centre of its hole; give both tools the same place",
                            number, works, MM("%.3f", worst->depth_mm));
    case HIT_HOLE_MISSED:
        return remarks_text(out, "T%d %s where there is no stock; check the hole's place and depth",
                            number, works);
    default:
        return remarks_text(out, "T%d %s a hole of %s, which is too %s; make it about %s", number,
                            works, MM("%.2f", worst->size_mm),
                            worst->kind == HIT_HOLE_SMALL ? "small" : "large",
                            MM("%.2f", wanted.usual_mm));
    }
}

static const char *describe_tap(const kerf_sim *sim, const hit *worst, remarks *out)
{
    const program_tool *tool = move_tool(sim, worst->move);
    const move_setting *setting = sim_setting(sim, worst->move);
    switch (worst->kind) {
    case HIT_TAP_FEED:
        return remarks_text(out, "T%d is fed %s a turn, and its pitch is %s; at %g rpm feed at %s",
                            tool->number, MM("%.3f", move_lead_mm(sim, worst->move)),
                            MM("%.3f", tool->spec.pitch_mm), setting->rpm,
                            QUANTITY(UNIT_MM_MIN, "%.1f", tool->spec.pitch_mm * setting->rpm));
    case HIT_TAP_HAND:
        return remarks_text(out, "T%d taps with the spindle turning %s", tool->number,
                            setting->spindle < 0
                                ? "backwards; turn it forwards, or mark the tap left_hand"
                                : "forwards, and is a left-hand tap; turn it backwards");
    default:
        return remarks_text(out, "T%d leaves its thread %s; use a tapping cycle%s", tool->number,
                            worst->is_warning ? "without reversing" : "at rapid",
                            worst->is_warning ? ", unless its holder reverses by itself" : "");
    }
}

static const char *describe_side(const program_tool *tool, const hit *worst, remarks *out)
{
    const char *shape = tool_shape_name(tool->spec.shape);
    if (tool_cuts_only_down(&tool->spec)) {
        return remarks_text(out,
                            "T%d is a %s, which does not cut at its side, and is fed %s sideways "
                            "into the stock; lift clear first, or use an end mill",
                            tool->number, shape, MM("%.3f", worst->depth_mm));
    }
    return remarks_text(out,
                        "T%d goes %s into the stock above its cone; cut less deep, or give "
                        "flute_length_mm if it cuts there",
                        tool->number, MM("%.3f", worst->depth_mm));
}

static const char *describe_home(const kerf_sim *sim, const hit *worst, remarks *out)
{
    return remarks_text(
        out,
        "T%d leaves sideways for a place in machine coordinates while it is %s below the top of "
        "the %s%s, and %s; raise Z first, in a block of its own",
        move_tool(sim, worst->move)->number, MM("%.3f", worst->depth_mm),
        worst->fixture < 0 ? "stock" : "fixture ",
        worst->fixture < 0 ? "" : sim->fixtures.items[worst->fixture].name,
        worst->is_warning ? "may hit it" : "crashes whichever way that lies");
}

const char *slips_describe(const kerf_sim *sim, const hit *worst, remarks *out)
{
    const program_tool *tool = move_tool(sim, worst->move);
    switch (worst->kind) {
    case HIT_HOME:
    case HIT_HOME_FIXTURE:
        return describe_home(sim, worst, out);
    case HIT_SIDE:
        return describe_side(tool, worst, out);
    case HIT_FACE_PLUNGE:
        return remarks_text(out,
                            "T%d is a face mill, and is plunged %s into the stock; come down "
                            "beside the stock, or give center_cutting = true if it can plunge",
                            tool->number, MM("%.3f", worst->depth_mm));
    case HIT_TAP_FEED:
    case HIT_TAP_HAND:
    case HIT_TAP_PULLED:
        return describe_tap(sim, worst, out);
    case HIT_HOLES_OVERLAP:
        return remarks_text(out,
                            "T%d drills into the side of an earlier hole, %s from its centre, and "
                            "will be pushed towards it; check both places, or use an end mill",
                            tool->number, MM("%.3f", worst->depth_mm));
    case HIT_WRONG_SIDE:
        return remarks_text(
            out,
            "cutter compensation keeps T%d on the side of this contour where the part seems to "
            "be; check left against right, and the direction of the cut",
            tool->number);
    case HIT_CHANGED_IN_CUT:
        return remarks_text(out,
                            "T%d starts inside the stock, where the last tool stopped; lift clear "
                            "before the tool is changed",
                            tool->number);
    case HIT_STARTS_INSIDE:
        return remarks_text(out,
                            "T%d is inside the stock before it has moved; check %s, and where the "
                            "stock is",
                            tool->number,
                            sim->job->has_start ? "start_mm" : "the position that is set here");
    case HIT_CYCLE_LEFT_ON:
        return remarks_text(out,
                            "a drilling cycle is still on, so T%d drills after a move that seems "
                            "meant to mill; cancel the cycle first",
                            tool->number);
    default:
        return describe_hole(sim, worst, out);
    }
}

void slips_measure(const kerf_sim *sim, const hit *worst, kerf_finding *finding)
{
    if (worst->kind == HIT_HOLE_SMALL || worst->kind == HIT_HOLE_LARGE) {
        pilot_hole wanted = pilot_hole_for(sim, worst->move);
        finding_measure(finding, worst->size_mm,
                        worst->kind == HIT_HOLE_SMALL ? wanted.least_mm : wanted.most_mm, UNIT_MM);
    } else if (worst->kind == HIT_TAP_FEED) {
        finding_measure(finding, move_lead_mm(sim, worst->move),
                        move_tool(sim, worst->move)->spec.pitch_mm, UNIT_MM);
    } else if (worst->depth_mm > 0) {
        finding_measure(finding, worst->depth_mm, checks_tolerance_mm(sim), UNIT_MM);
    }
}
