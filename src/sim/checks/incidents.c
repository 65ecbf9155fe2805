// Groups hits by their cause, and words them as findings.
#include "job/accepted.h"
#include "sim/sim.h"

// Each hit searches the incidents, so past this many of a kind the rest are kept as one. No more
// than MOST_OF_A_KIND are ever shown.
enum { MOST_INCIDENTS = 2 * MOST_OF_A_KIND };

static const finding_kind KIND_OF_HIT[] = {
    [HIT_RAPID] = FINDING_RAPID_IN_STOCK,    [HIT_SPINDLE] = FINDING_SPINDLE_OFF,
    [HIT_CORE] = FINDING_SHANK_CONTACT,      [HIT_SHANK] = FINDING_SHANK_CONTACT,
    [HIT_HOLDER] = FINDING_HOLDER_COLLISION, [HIT_FIXTURE] = FINDING_FIXTURE_COLLISION,
    [HIT_HOME] = FINDING_RAPID_IN_STOCK,     [HIT_HOME_FIXTURE] = FINDING_FIXTURE_COLLISION,
    [HIT_WRONG_SIDE] = FINDING_PROGRAM,      [HIT_CYCLE_LEFT_ON] = FINDING_PROGRAM,
    [HIT_CHANGED_IN_CUT] = FINDING_PROGRAM,  [HIT_SIDE] = FINDING_HOLE,
    [HIT_FACE_PLUNGE] = FINDING_HOLE,        [HIT_NO_HOLE] = FINDING_HOLE,
    [HIT_HOLE_SHALLOW] = FINDING_HOLE,       [HIT_HOLE_SMALL] = FINDING_HOLE,
    [HIT_HOLE_LARGE] = FINDING_HOLE,         [HIT_HOLE_MISSED] = FINDING_HOLE,
    [HIT_OFF_CENTRE] = FINDING_HOLE,         [HIT_HOLES_OVERLAP] = FINDING_HOLE,
    [HIT_TAP_FEED] = FINDING_HOLE,           [HIT_TAP_HAND] = FINDING_HOLE,
    [HIT_TAP_PULLED] = FINDING_HOLE,         [HIT_STARTS_INSIDE] = FINDING_PROGRAM,
};

static bool spindle_unchanged(const kerf_sim *sim, uint32_t from_move, uint32_t to_move)
{
    const move_setting *first = sim_setting(sim, from_move);
    for (uint32_t index = from_move + 1; index <= to_move; index++) {
        const move_setting *now = sim_setting(sim, index);
        if (now->spindle != first->spindle || (now->rpm == 0) != (first->rpm == 0)) {
            return false;
        }
    }
    return true;
}

// Whether a hit has the same cause as an incident. Consecutive rapids or plunges share one. So do
// all cuts until the spindle changes, and all hits of a shank, holder or fixture in one operation.
static bool continues(const kerf_sim *sim, const incident *known, const hit *next)
{
    const move_setting *before = sim_setting(sim, known->last_move);
    const move_setting *now = sim_setting(sim, next->move);
    size_t line = sim->program->moves.items[next->move].line;
    if (before->file != now->file || (before->tool != now->tool && !known->is_rest)) {
        return false;
    }
    if (known->is_rest) {
        return true;
    }
    if (next->kind == HIT_RAPID || next->kind == HIT_CORE || next->kind == HIT_HOME ||
        next->kind == HIT_HOME_FIXTURE) {
        return next->move <= known->last_move + 1 ||
               (line >= known->first_line && line <= known->last_line);
    }
    return next->kind == HIT_SPINDLE ? spindle_unchanged(sim, known->last_move, next->move)
                                     : before->operation == now->operation;
}

static bool add_to(const kerf_sim *sim, incident_list *list, const hit *next)
{
    size_t line = sim->program->moves.items[next->move].line;
    bool accepted = accepted_why(sim->job, KIND_OF_HIT[next->kind], sim_file(sim, next->move), line,
                                 line) != NULL;
    incident *latest = NULL;
    size_t of_kind = 0;
    for (size_t k = list->count; k-- > 0;) {
        incident *known = &list->items[k];
        if (known->deepest.kind != next->kind || known->deepest.fixture != next->fixture ||
            known->accepted != accepted || known->deepest.is_warning != next->is_warning) {
            continue;
        }
        // An accepted incident must stay within the lines that accept it.
        bool fits =
            !accepted || accepted_why(sim->job, KIND_OF_HIT[next->kind], sim_file(sim, next->move),
                                      line < known->first_line ? line : known->first_line,
                                      line > known->last_line ? line : known->last_line);
        if (of_kind++ == 0 && fits && continues(sim, known, next)) {
            latest = known;
            break;
        }
    }
    if (!latest) {
        return array_push(list, (incident){*next, next->move, next->move, line, line, accepted,
                                           of_kind >= MOST_INCIDENTS});
    }
    // Name the lowest part of the tool that hits, as it hits first; then the deepest hit.
    if (next->part < latest->deepest.part ||
        (next->part == latest->deepest.part && next->depth_mm > latest->deepest.depth_mm + 1e-3)) {
        latest->deepest = *next;
    }
    latest->last_move = next->move;
    latest->first_line = line < latest->first_line ? line : latest->first_line;
    latest->last_line = line > latest->last_line ? line : latest->last_line;
    return true;
}

bool incidents_add(kerf_sim *sim, const hit *next)
{
    return add_to(sim, &sim->checks.incidents, next) &&
           add_to(sim, &sim->checks.last_incidents, next);
}

static const char *spindle_fault(const move_setting *setting)
{
    if (setting->spindle == 0) {
        return "stopped; start it with M3 first, or give --rpm if it is switched on by hand";
    }
    return setting->rpm == 0      ? "at zero speed; give an S word"
           : setting->spindle < 0 ? "reversed; use M3, or mark the tool left_hand"
                                  : "reversed for a left-hand tool; use M4";
}

static bool goes_straight_down(const kerf_sim *sim, size_t index)
{
    vec3 step =
        v3_sub(sim->program->moves.items[index].to_mm, program_move_start_mm(sim->program, index));
    return step.x == 0 && step.y == 0 && step.z < 0;
}

static const char *describe(const kerf_sim *sim, const hit *worst, remarks *out)
{
    const move_setting *setting = sim_setting(sim, worst->move);
    const run_tool *tool = &sim->tools.items[setting->tool];
    const program_tool *stated = &sim->program->tools.items[setting->tool];
    const char *how_far = worst->depth_mm > 0
                              ? remarks_text(out, "goes %s into", MM("%.3f", worst->depth_mm))
                              : remarks_text(out, "is %s short of its %s clearance from",
                                             MM("%.3f", worst->depth_mm + sim->job->clearance_mm),
                                             MM("%g", sim->job->clearance_mm));
    if (!how_far) {
        return NULL;
    }
    switch (worst->kind) {
    case HIT_RAPID:
        if (stated->spec.shape == TOOL_PROBE) {
            return remarks_text(out,
                                "the probe T%d %s the stock outside a probing move; lift clear "
                                "first, or use G31 or G38",
                                stated->number, how_far);
        }
        return remarks_text(
            out, "a rapid move of T%d %s the stock%s; %s", stated->number, how_far,
            sim->job->machine.dogleg_rapids ? ", on the dog-leg path that this machine takes" : "",
            goes_straight_down(sim, worst->move)
                ? "feed down instead, or check where the stock's top is"
                : "lift clear first, or use a feed move");
    case HIT_SPINDLE:
        return remarks_text(out, "T%d %s the stock with the spindle %s", stated->number, how_far,
                            spindle_fault(setting));
    case HIT_CORE:
        return remarks_text(
            out, "T%d cannot cut at its centre, which %s the stock; ramp in, or drill a hole first",
            stated->number, how_far);
    case HIT_SHANK:
        return remarks_text(out,
                            "the shank of T%d, above its %s of flute, %s the stock; cut less deep, "
                            "or use a longer tool",
                            stated->number,
                            MM("%g", round(tool->parts.flute_length_mm * 100) / 100), how_far);
    case HIT_HOLDER:
        return remarks_text(
            out, "the holder of T%d %s the stock; it clears with the tool %s out, not %s",
            stated->number, how_far, MM("%g", sim_stickout_mm(sim, setting->tool)),
            MM("%g", stated->spec.stickout_mm));
    case HIT_FIXTURE:
        break;
    default:
        return slips_describe(sim, worst, out);
    }
    const char *name = sim->fixtures.items[worst->fixture].name;
    if (worst->is_too_deep) {
        return remarks_text(out,
                            "T%d %s the fixture %s, which may be cut only %s deep; check its Z and "
                            "the stock's thickness",
                            stated->number, how_far, name,
                            MM("%g", sim->fixtures.items[worst->fixture].may_cut_mm));
    }
    if (worst->part == PART_HOLDER) {
        return remarks_text(
            out, "the holder of T%d %s the fixture %s; move the fixture, or set the tool %s out",
            stated->number, how_far, name, MM("%g", sim_stickout_mm(sim, setting->tool)));
    }
    return remarks_text(out, "%sT%d %s the fixture %s; move the fixture or the path",
                        worst->part == PART_SHANK ? "the shank of " : "", stated->number, how_far,
                        name);
}

static void add_actions(const kerf_sim *sim, const hit *worst, kerf_finding *finding)
{
    if (worst->part == PART_HOLDER) {
        add_action_with(finding, ACTION_EXTEND_TOOL,
                        sim_stickout_mm(sim, sim_setting(sim, worst->move)->tool));
    } else if (worst->kind == HIT_CORE) {
        add_action(finding, ACTION_RAMP_ENTRY);
    } else if (worst->kind == HIT_SHANK) {
        add_action(finding, ACTION_SPLIT_DEPTH);
        add_action(finding, ACTION_CHANGE_TOOL);
    }
}

static bool tell(const kerf_sim *sim, const incident *known, remarks *out)
{
    const hit *worst = &known->deepest;
    const program_tool *stated = &sim->program->tools.items[sim_setting(sim, worst->move)->tool];
    const char *text = describe(sim, worst, out);
    kerf_finding *finding =
        text ? remarks_add_finding(out, KIND_OF_HIT[worst->kind],
                                   worst->is_warning ? KERF_WARNING : KERF_CRITICAL,
                                   sim_file(sim, worst->move), known->first_line, "%s", text)
             : NULL;
    if (!finding) {
        return false;
    }
    finding->last_line = known->last_line;
    finding_at(finding, worst->move, NAN);
    v3_store(worst->at_mm, finding->at_mm);
    if (worst->kind >= HIT_HOME) {
        slips_measure(sim, worst, finding);
        return true;
    }
    finding_measure(finding, worst->depth_mm,
                    worst->is_too_deep    ? sim->fixtures.items[worst->fixture].may_cut_mm
                    : worst->depth_mm > 0 ? checks_tolerance_mm(sim)
                                          : -sim->job->clearance_mm,
                    UNIT_MM);
    add_actions(sim, worst, finding);
    return worst->part != PART_HOLDER || stated->spec.holder_count > 0 ||
           remarks_assume_routine(
               out, "holder",
               "none is given for T%d, so it is the slimmest there is, %s wide; give holder=",
               stated->number,
               MM("%g", sim->tools.items[sim_setting(sim, worst->move)->tool].parts.holder_mm));
}

bool incidents_tell(const kerf_sim *sim, const incident_list *list, remarks *out)
{
    for (size_t k = 0; k < list->count; k++) {
        if (!tell(sim, &list->items[k], out)) {
            return false;
        }
    }
    return true;
}
