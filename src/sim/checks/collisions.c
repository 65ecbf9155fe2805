// Tests each segment against the stock as it is at that moment, and against the fixtures.
#include "program/geometry.h"
#include "sim/sim.h"

// Below this, the chords of arcs and rounding would count as contact.
static const double LEAST_TOLERANCE_MM = 0.002;

// A large fixture gets a coarser grid than the stock, so that it has at most this many cells.
static const double MOST_FIXTURE_CELLS = 1e8;

// A small one, such as a screw, keeps a fine grid however coarse the stock's is.
static const double SMALL_FIXTURE_CELL_MM = 0.1, SMALL_FIXTURE_CELLS = 4e6;

static double fixture_cell_mm(const kerf_sim *sim, const solid *body)
{
    vec3 size = box3_size(solid_bounds(body));
    double fine_mm = greater(SMALL_FIXTURE_CELL_MM, sqrt(size.x * size.y / SMALL_FIXTURE_CELLS));
    return greater(lesser(sim->resolution_mm, fine_mm), sqrt(size.x * size.y / MOST_FIXTURE_CELLS));
}

double checks_tolerance_mm(const kerf_sim *sim)
{
    return greater(sim->job->tolerance_mm, LEAST_TOLERANCE_MM);
}

bool checks_begin(kerf_sim *sim, kerf_error *error)
{
    checks *all = &sim->checks;
    all->hits_by_thread = calloc((size_t)pool_size(sim->threads), sizeof *all->hits_by_thread);
    return all->hits_by_thread || fail_memory(error);
}

static void forget_fixtures(checks *all)
{
    for (size_t k = 0; k < all->fixtures.count; k++) {
        stock_free(all->fixtures.items[k].work);
    }
    array_free(&all->fixtures);
}

bool checks_watch_fixtures(kerf_sim *sim, kerf_error *error)
{
    checks *all = &sim->checks;
    forget_fixtures(all);
    if (!array_reserve(&all->fixtures, 2 * (sim->fixtures.count - sim->setup_first_fixture))) {
        return fail_memory(error);
    }
    for (size_t k = sim->setup_first_fixture; k < sim->fixtures.count; k++) {
        const fixture *given = &sim->fixtures.items[k];
        for (int is_core = 0; is_core <= (given->core != NULL); is_core++) {
            const solid *body = is_core ? given->core : given->solid;
            stock *work =
                stock_new(sim->model, body, fixture_cell_mm(sim, body), sim->threads, error);
            if (!work) {
                return false;
            }
            obstacle *held = &all->fixtures.items[all->fixtures.count++];
            *held = (obstacle){sim, work, solid_bounds(body), (int)k, is_core};
            stock_set_observer(work, checks_look, held);
        }
    }
    return true;
}

void checks_free(kerf_sim *sim)
{
    checks *all = &sim->checks;
    forget_fixtures(all);
    for (int worker = 0; all->hits_by_thread && worker < pool_size(sim->threads); worker++) {
        array_free(&all->hits_by_thread[worker].hits);
    }
    free(all->hits_by_thread);
    array_free(&all->incidents);
    array_free(&all->last_incidents);
    array_free(&all->breaches);
    array_free(&all->last_breaches);
    array_free(&all->air);
    caster_free(&all->caster);
    remarks_free(&all->earlier_setups);
    remarks_free(&all->loose);
    *all = (checks){0};
}

// A tool without centre cutting can still ramp at up to 15 degrees.
static const double STEEPEST_RAMP = 0.268;

// A hole that leans by less than this is still drilled along its axis.
static const double LEAST_SIDEWAYS = 0.05;

// What bars the flutes, or the core between them, from touching stock on a segment.
typedef struct rules {
    bool rapid, spindle_wrong, plunges, uses_side;
    bool keeps_clearance; // A sideways rapid; one along the axis follows its own cut.
    bool may_cut_fixture; // A feed, or a rapid that stays in the hole that one made.
} rules;

// `step` is the tip's travel in the tool's frame. Inlined, so that each move pays only for the
// rules that are read.
static inline __attribute__((always_inline)) rules rules_for(const kerf_sim *sim, size_t move_index,
                                                             vec3 step)
{
    const move *whole = &sim->program->moves.items[move_index];
    const move_setting *setting = sim_setting(sim, move_index);
    const tool_spec *tool = &sim->program->tools.items[setting->tool].spec;
    double run2 = step.x * step.x + step.y * step.y;
    bool rapid = whole->kind == KERF_RAPID || tool->shape == TOOL_PROBE; // Neither may touch.
    // holes.c judges the way that a tap turns.
    bool either_way = tool->shape == TOOL_TAP ||
                      ((whole->flags & MOVE_SYNCHRONISED) &&
                       (tool->left_hand == CHOICE_UNSET || (whole->flags & MOVE_IN_CYCLE)));
    bool sideways = run2 > 1e-6 && run2 > LEAST_SIDEWAYS * LEAST_SIDEWAYS * step.z * step.z;
    bool reversed = !either_way && setting->spindle == (tool->left_hand == CHOICE_YES ? 1 : -1);
    return (rules){
        .rapid = rapid,
        .spindle_wrong = !rapid && (setting->spindle == 0 || setting->rpm == 0 || reversed),
        .plunges = !rapid && tool_has_dead_centre(tool) && step.z < 0 &&
                   step.z * step.z > STEEPEST_RAMP * STEEPEST_RAMP * run2,
        .uses_side =
            !rapid && (tool->shape == TOOL_VBIT || tool->shape == TOOL_CHAMFER || sideways),
        .keeps_clearance = rapid && run2 > 1e-12,
        .may_cut_fixture =
            !rapid || (run2 <= 1e-12 && (step.z > 0 || (whole->flags & MOVE_IN_CYCLE))),
    };
}

bool checks_forbid_cutting(const kerf_sim *sim, size_t move_index, hit_kind *kind)
{
    rules banned = rules_for(sim, move_index, v3(0, 0, 0));
    *kind = banned.rapid ? HIT_RAPID : HIT_SPINDLE;
    return banned.rapid || banned.spindle_wrong;
}

// Pecks that are written out go back down at rapid, into the hole that a feed has just made.
static bool returns_into_hole(const kerf_sim *sim, size_t move_index)
{
    enum { MOST_MOVES_BACK = 256 };
    const move *moves = sim->program->moves.items;
    vec3 to_mm = moves[move_index].to_mm;
    vec3 from_mm = program_move_start_mm(sim->program, move_index);
    bool found = false;
    for (size_t k = move_index; !found && k-- > 0 && k + MOST_MOVES_BACK > move_index &&
                                sim_setting(sim, k)->tool == sim_setting(sim, move_index)->tool;) {
        found = program_move_is_placed_cut(sim->program, k) && moves[k].to_mm.x == to_mm.x &&
                moves[k].to_mm.y == to_mm.y && moves[k].to_mm.z <= to_mm.z;
    }
    return found && from_mm.x == to_mm.x && from_mm.y == to_mm.y;
}

// Whether the shape may not touch the obstacle, and what it would mean if it did.
static bool rules_forbid(const obstacle *solid_body, const assembly_shape *shape, rules banned,
                         hit_kind *kind)
{
    if (solid_body->fixture >= 0) {
        *kind = HIT_FIXTURE;
        bool cuts = shape->part == PART_FLUTES && banned.may_cut_fixture && !banned.spindle_wrong &&
                    solid_body->sim->fixtures.items[solid_body->fixture].core;
        return cuts == solid_body->is_core && shape->part != PART_CORE &&
               shape->part != PART_SIDE && !shape->in_cut;
    }
    switch (shape->part) {
    case PART_FLUTES:
        *kind = banned.rapid ? HIT_RAPID : HIT_SPINDLE;
        return banned.rapid || banned.spindle_wrong;
    case PART_CORE:
        *kind = HIT_CORE;
        return banned.plunges;
    case PART_SIDE:
        *kind = HIT_SIDE;
        return banned.uses_side;
    case PART_SHANK:
        *kind = HIT_SHANK;
        return !(banned.rapid && shape->in_cut);
    default:
        *kind = HIT_HOLDER;
        return true;
    }
}

double checks_watch_mm(const obstacle *solid_body, const segment *next)
{
    const kerf_sim *sim = solid_body->sim;
    const run_tool *tool = &sim->tools.items[sim_setting(sim, next->move)->tool];
    double under_top_mm = solid_body->bounds.high.z - lesser(next->from_mm.z, next->to_mm.z);
    if (under_top_mm >
        lesser(tool->parts.uncutting_mm,
               tool->needed_lift_mm + tool->parts.holder_envelope[0].bottom_mm + LEAST_LIFT_MM)) {
        return tool->parts.radius_mm;
    }
    rules banned = rules_for(sim, next->move, v3_sub(next->to_mm, next->from_mm));
    bool flutes_matter = solid_body->fixture >= 0 || banned.rapid || banned.spindle_wrong ||
                         banned.plunges || (banned.uses_side && under_top_mm > tool->parts.side_mm);
    return flutes_matter && under_top_mm > -sim->job->clearance_mm
               ? tool->body.radius_mm + sim->job->clearance_mm
               : 0;
}

// `query` has the path and the cutter.
static void test_shape(const obstacle *solid_body, stock_view *view, overlap_query query,
                       const assembly_shape *shape, rules banned)
{
    const kerf_sim *sim = solid_body->sim;
    hit seen = {.move = view->next->move, .part = shape->part, .fixture = solid_body->fixture};
    if (!rules_forbid(solid_body, shape, banned, &seen.kind)) {
        return;
    }
    const tool_spec *tool = &sim->program->tools.items[sim_setting(sim, seen.move)->tool].spec;
    if (seen.kind == HIT_CORE && tool->center_cutting == CHOICE_UNSET) {
        seen.kind = HIT_FACE_PLUNGE;
    }
    seen.is_warning =
        seen.kind == HIT_FACE_PLUNGE || (seen.kind == HIT_SIDE && !tool_cuts_only_down(tool));
    if (seen.is_warning && sim->guessed_blank) {
        return; // These turn on just where the stock's top and sides are.
    }
    bool keeps_clearance = shape->part == PART_HOLDER || (banned.keeps_clearance && !shape->in_cut);
    query.outline = keeps_clearance ? &shape->keeping : &shape->touching;
    query.exact = &shape->exact;
    query.inset_mm = checks_tolerance_mm(sim) - (keeps_clearance ? sim->job->clearance_mm : 0);
    query.cutter = shape->part >= PART_SHANK ? query.cutter : NULL;
    query.in_cut = shape->in_cut;
    overlap found;
    if (view_overlap(view, &query, &found)) {
        thread_hits *notes = &sim->checks.hits_by_thread[view->worker];
        seen.at_mm = found.at_mm;
        seen.depth_mm = found.depth_mm;
        if (solid_body->is_core) {
            seen.depth_mm += sim->fixtures.items[seen.fixture].may_cut_mm;
            seen.is_too_deep = true;
        }
        notes->failed |= !array_push(&notes->hits, seen);
    }
}

void checks_look(void *context, stock_view *view)
{
    const obstacle *solid_body = context;
    const kerf_sim *sim = solid_body->sim;
    const tilted_sweep *path = &view->path;
    run_tool *tool = &sim->tools.items[sim_setting(sim, view->next->move)->tool];
    const assembly *parts = &tool->parts;
    bool is_stock = solid_body->fixture < 0;
    bool is_preview =
        is_stock && view->next->tool == NO_TOOL && !sim_holds_probe(sim, view->next->move);
    overlap_query query = {.path = path,
                           .outline = parts->holder_envelope,
                           .cutter = is_stock ? &tool->body : NULL,
                           .flute_length_mm = parts->flute_length_mm};
    if (!is_preview && parts->envelope_count > 0) {
        double lift_mm = view_lift_mm(view, &query, parts->envelope_count, tool->needed_lift_mm,
                                      &tool->tested_lift_mm);
        thread_hits *notes = &sim->checks.hits_by_thread[view->worker];
        if (lift_mm > notes->lift_mm) { // Threads share these cache lines.
            notes->lift_mm = lift_mm;
        }
    }
    rules banned =
        rules_for(sim, view->next->move,
                  basis_into(&path->frames[0], v3_sub(path->tips_mm[1], path->tips_mm[0])));
    banned.keeps_clearance |= banned.rapid && path->turns;
    if (!is_stock && !banned.may_cut_fixture && !sim_follows_poses(sim) &&
        sim->fixtures.items[solid_body->fixture].core) {
        banned.may_cut_fixture = returns_into_hole(sim, view->next->move);
    }
    double under_top_mm = tilted_sweep_under_top_mm(path, solid_body->bounds);
    for (const assembly_shape *shape = parts->shapes; shape < parts->shapes + parts->count;
         shape++) {
        if (view->is_retraced && shape->part < PART_SHANK && !banned.keeps_clearance) {
            continue; // The flutes have cut all that they can touch.
        }
        if (is_preview ? shape->part == PART_FLUTES : shape->keeping.bottom_mm < under_top_mm) {
            test_shape(solid_body, view, query, shape, banned);
        }
    }
}

bool checks_add_to_fixtures(kerf_sim *sim, const posed_segment *next, kerf_error *error)
{
    bool ok = true;
    for (size_t k = 0; ok && k < sim->checks.fixtures.count; k++) {
        const obstacle *held = &sim->checks.fixtures.items[k];
        posed_segment passing = *next;
        passing.path.tool = NO_TOOL;
        ok = stock_add_posed(held->work, &passing, checks_watch_mm(held, &next->path), error);
    }
    return ok;
}

// A total order, since threads find hits in any order.
static int compare_hits(const void *left, const void *right)
{
    const hit *a = left;
    const hit *b = right;
    const double differences[] = {(double)a->move - b->move,   (int)a->kind - (int)b->kind,
                                  (int)a->part - (int)b->part, a->fixture - b->fixture,
                                  b->depth_mm - a->depth_mm,   a->at_mm.x - b->at_mm.x,
                                  a->at_mm.y - b->at_mm.y,     a->at_mm.z - b->at_mm.z};
    for (size_t k = 0; k < COUNT_OF(differences); k++) {
        if (differences[k] != 0) {
            return differences[k] < 0 ? -1 : 1;
        }
    }
    return 0;
}

bool checks_end_batch(kerf_sim *sim, uint32_t tool, kerf_error *error)
{
    checks *all = &sim->checks;
    for (obstacle *held = all->fixtures.items; held < all->fixtures.items + all->fixtures.count;
         held++) {
        if (!stock_cut(held->work, error)) {
            return false;
        }
    }
    thread_hits *first = all->hits_by_thread;
    bool ok = true;
    for (thread_hits *notes = first; notes < first + pool_size(sim->threads); notes++) {
        sim->tools.items[tool].needed_lift_mm =
            greater(sim->tools.items[tool].needed_lift_mm, notes->lift_mm);
        notes->lift_mm = 0;
        ok = ok && !notes->failed;
        while (ok && notes != first && notes->hits.count > 0) {
            ok = array_push(&first->hits, notes->hits.items[--notes->hits.count]);
        }
    }
    array_sort(&first->hits, compare_hits);
    first->sorted = first->hits.count;
    ok = ok && slips_look(sim);
    if (first->hits.count > first->sorted) {
        array_sort(&first->hits, compare_hits);
    }
    for (size_t k = 0; ok && k < first->hits.count; k++) {
        ok = incidents_add(sim, &first->hits.items[k]);
    }
    first->hits.count = 0;
    return ok || fail_memory(error);
}
