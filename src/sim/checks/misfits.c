// Warns of a stock, a tool, a depth or a feed whose size is implausible, most often for a slip in
// its unit or its point. Such a run would otherwise have no findings.
#include "program/geometry.h"
#include "sim/sim.h"

// Inches typed as millimetres are out by 25.4.
static const double MOST_CUTS_PER_STOCK = 8, MOST_DEPTH_PER_DIAMETER = 10;

// No cut goes farther under the stock than both this and the stock's own height.
static const double MOST_BREAK_THROUGH_MM = 50;

// No jaw holds on so little.
static const double LARGEST_DOUBTFUL_GRIP_MM = 0.75;

// No mill cuts this fast with a feed of its own diameter in each turn.
static const double FASTEST_CUT_MM_S = 100000.0 / 60;

// A shorter program may well be a trial of some moves in the air.
enum { FEWEST_MOVES_OF_A_JOB = 30 };

static bool cuts_at_feed(const move *next)
{
    return (next->kind == KERF_LINE || next->kind == KERF_ARC) && !(next->flags & MOVE_PROBE);
}

// The index of a tool's first feed move, or of any tool's for SIZE_MAX; `moves_done` if it has
// none.
static size_t first_feed(const kerf_sim *sim, size_t tool)
{
    size_t index = 0;
    while (index < sim->moves_done &&
           !(cuts_at_feed(&sim->program->moves.items[index]) &&
             (tool == SIZE_MAX || sim_setting(sim, index)->tool == tool))) {
        index++;
    }
    return index;
}

static bool place_at(kerf_finding *finding, size_t index)
{
    if (finding) {
        finding_at(finding, index, 0);
    }
    return finding != NULL;
}

#define warn_at(sim, index, out, ...)                                                              \
    place_at(remarks_add_finding(out, FINDING_PROGRAM, KERF_WARNING, sim_file(sim, index),         \
                                 (sim)->program->moves.items[index].line, __VA_ARGS__),            \
             index)

static bool tell_stock(const kerf_sim *sim, remarks *out)
{
    size_t first = first_feed(sim, SIZE_MAX);
    if (first == sim->moves_done || sim->guessed_blank || sim_follows_poses(sim)) {
        return true;
    }
    bool reached = false;
    for (size_t i = 0; i < sim->tools.count; i++) {
        reached |= sim->tools.items[i].use.removed_mm3 > 0;
    }
    vec3 size = box3_size(solid_bounds(sim->first_blank));
    const double(*feeds_mm)[3] = sim->program->totals.feed_bounds_mm;
    // The usual case is settled without reading every move again.
    if (reached && v3_distance(v3_from(feeds_mm[0]), v3_from(feeds_mm[1])) <
                       MOST_CUTS_PER_STOCK / 2 * greater(size.x, size.y)) {
        return true;
    }
    box3 cuts = sim_guess_box(sim);
    vec3 reach = box3_size(cuts);
    if (box3_is_empty(cuts)) {
        return true;
    }
    if (greater(reach.x, reach.y) > MOST_CUTS_PER_STOCK * greater(size.x, size.y)) {
        return warn_at(sim, first, out,
                       "the stock is only %s by %s, and the cuts span %s by %s; if its sizes are "
                       "inches, write each as in 4in",
                       FIGURE(UNIT_MM, "%g", size.x), MM("%g", size.y),
                       FIGURE(UNIT_MM, "%.0f", reach.x), MM("%.0f", reach.y));
    }
    return reached || sim->moves_done < FEWEST_MOVES_OF_A_JOB ||
           warn_at(sim, first, out,
                   "no tool reaches the stock, so nothing is cut; give --stock from the program's "
                   "zero, or leave it out to see where the cuts are");
}

static bool tell_tool(const kerf_sim *sim, size_t index, remarks *out)
{
    const program_tool *tool = &sim->program->tools.items[index];
    double diameter_mm = tool->spec.diameter_mm;
    double depth_mm = sim->tools.items[index].needed_lift_mm;
    bool could_be_inches = diameter_mm <= 1 && fabs(remainder(diameter_mm, 1.0 / 64)) < 6e-4;
    bool has_stated_reach = tool->spec.flute_length_mm > 0 || tool->spec.shape == TOOL_TAPER;
    if (!could_be_inches || has_stated_reach || depth_mm <= MOST_DEPTH_PER_DIAMETER * diameter_mm) {
        return true;
    }
    size_t first = first_feed(sim, index);
    return first == sim->moves_done ||
           warn_at(sim, first, out,
                   "T%d is only %s wide, and goes %s deep; if its size is in inches, write %gin, "
                   "or else give its flute length",
                   tool->number, MM("%g", diameter_mm), MM("%.1f", depth_mm), diameter_mm);
}

// The table or the vise is there, whether or not the job gives it.
static bool tell_depth(const kerf_sim *sim, remarks *out)
{
    if (sim->guessed_blank || sim->reclamped_blank || sim_follows_poses(sim)) {
        return true;
    }
    box3 blank = solid_bounds(sim->first_blank);
    double lowest_mm = blank.low.z - greater(MOST_BREAK_THROUGH_MM, box3_size(blank).z);
    const kerf_program *program = sim->program;
    for (size_t i = 0; program->totals.feed_bounds_mm[0][2] < lowest_mm && i < sim->moves_done;
         i++) {
        double z_mm = program->moves.items[i].to_mm.z;
        if (z_mm < lowest_mm && program_move_is_placed_cut(program, i)) {
            return warn_at(sim, i, out, "T%d is fed %s below the bottom of the stock; check Z",
                           program->tools.items[sim_setting(sim, i)->tool].number,
                           MM("%.1f", blank.low.z - z_mm));
        }
    }
    return true;
}

static bool tell_feed(const kerf_sim *sim, remarks *out)
{
    const kerf_program *program = sim->program;
    size_t end = sim_follows_poses(sim) ? 0 : sim->moves_done;
    for (size_t i = 0; i < end; i++) {
        const move *next = &program->moves.items[i];
        if (next->feed_mm_s <= FASTEST_CUT_MM_S || (next->flags & MOVE_INVERSE_TIME)) {
            continue;
        }
        const move_setting *setting = sim_setting(sim, i);
        const program_tool *tool = &program->tools.items[setting->tool];
        double lead_mm = setting->rpm > 0 ? next->feed_mm_s * 60.0 / setting->rpm : 0;
        if (lead_mm > tool->spec.diameter_mm && program_move_is_placed_cut(program, i) &&
            next->to_mm.z < sim->blank_obstacle.bounds.high.z &&
            next->to_mm.z <= program_move_start_mm(program, i).z) {
            return warn_at(sim, i, out,
                           "T%d is fed %s in each turn; check whether feed per turn, such as G95, "
                           "was left on",
                           tool->number, MM("%.1f", lead_mm));
        }
    }
    return true;
}

// Other shapes may well be nested into each other's corners.
static bool tell_parts(const kerf_sim *sim, remarks *out)
{
    const stock_part *parts = sim->job->parts.items;
    for (size_t a = 0; sim->moves_done > 0 && a < sim->job->parts.count; a++) {
        for (size_t b = a + 1; b < sim->job->parts.count; b++) {
            vec3 shared_mm = v3_sub(v3_min(parts[a].bounds.high, parts[b].bounds.high),
                                    v3_max(parts[a].bounds.low, parts[b].bounds.low));
            double least_mm = lesser(shared_mm.x, lesser(shared_mm.y, shared_mm.z));
            if (least_mm > checks_tolerance_mm(sim) && solid_is_box(parts[a].solid) &&
                solid_is_box(parts[b].solid)) {
                return warn_at(sim, 0, out,
                               "the stocks on %s and %s overlap; check their sizes and offsets_mm",
                               parts[a].offset_name, parts[b].offset_name);
            }
        }
    }
    return true;
}

static bool tell_grip(const kerf_sim *sim, remarks *out)
{
    for (size_t k = 0; sim->moves_done > 0 && k < sim->job->fixtures.count; k++) {
        const fixture_plan *plan = &sim->job->fixtures.items[k];
        if ((plan->kind == FIXTURE_VISE || plan->kind == FIXTURE_CHUCK) &&
            plan->grip_mm <= LARGEST_DOUBTFUL_GRIP_MM) {
            return warn_at(sim, 0, out, "the %s grips only %s; if that is inches, write \"%gin\"",
                           plan->name, MM("%g", plan->grip_mm), plan->grip_mm);
        }
    }
    return true;
}

bool misfits_tell(const kerf_sim *sim, remarks *out)
{
    if (sim->pushed || sim->moves_done < sim->program->moves.count) {
        return true;
    }
    bool ok = tell_stock(sim, out) && tell_parts(sim, out) && tell_grip(sim, out) &&
              tell_depth(sim, out) && tell_feed(sim, out);
    for (size_t i = 0; ok && i < sim->tools.count; i++) {
        ok = tell_tool(sim, i, out);
    }
    return ok;
}
