// Most moves are short and most pairs far apart. So each move adds to a bound on how far any point
// can have travelled, and a pair is tested again only once that has used up its last gap.
#include "job/accepted.h"
#include "program/geometry.h"
#include "program/machine_frame.h"
#include "sim/checks/contact.h"
#include "sim/sim.h"

// Bodies of one branch that are this close with the axes at zero are built into each other.
static const double FITTED_MM = 1;

// Stick-outs are tried in these steps, up to the longest.
static const double LIFT_STEP_MM = 0.01, MOST_LIFT_MM = 2000;

// A gap is measured anew once less than this share of it is left along its old direction.
static const double KEPT_GAP = 0.7;

enum { MOST_INCIDENTS = 200, KEPT_LINKS = 12, EARLY_MOVES = 4 };

typedef struct party {
    party_kind kind;
    int index;
    machine_link link;
    rigid_shape shape;
    double extent_mm; // From its link's origin.
} party;

typedef struct pair {
    const party *body, *other;
    bool sets_stickout; // The head stands where the shortest stick-out puts it.
    double clear_until_mm;
    vec3 apart;         // The way in which their gap was last measured,
    double measured_mm; // and what it was then; 0 at first.
} pair;

// Where a link is at the end of the move that is being tested. Many pairs share it.
typedef struct placed_link {
    machine_link link;
    double gauge_mm;
    placement at;
} placed_link;

typedef struct body_batch {
    ARRAY(party) parties; // The bodies come first.
    ARRAY(pair) pairs;
    convex tool_pieces[ASSEMBLY_MAX_SHAPES];
    uint32_t fitted[MACHINE_MAX_BODIES]; // A bit for each other body.
    run_tool *tool;
    tool_length length;
    vec3 origin_mm;
    size_t first_move;
    double extent_mm, joints_mm; // The most of any party, and what the joints can add to that.
    double travelled_mm, turned_rad, clear_until_mm;
    machine_state end; // Known if any link is placed.
    placed_link placed[KEPT_LINKS];
    int placed_count;
} body_batch;

typedef struct pair_motion {
    const kerf_sim *sim;
    const pair *tested;
    size_t move;
    double from; // 1 if only the move's end is known.
    double gauge_mm;
} pair_motion;

static placement party_placement(const pair_motion *motion, const party *placed, machine_state at)
{
    if (placed->kind == PARTY_STOCK || placed->kind == PARTY_FIXTURE) {
        return placement_at(v3(0, 0, 0));
    }
    const kerf_sim *sim = motion->sim;
    return link_placement(program_joints_at(sim->program, motion->move), placed->link, at,
                          sim->checks.bodies.batch->origin_mm,
                          placed->kind == PARTY_BODY ? motion->gauge_mm : 0);
}

static machine_state state_at(const pair_motion *motion, double fraction)
{
    return program_move_state(motion->sim->program, motion->move, greater(fraction, motion->from));
}

static placement body_seen_from_other(const void *context, double fraction)
{
    const pair_motion *motion = context;
    machine_state at = state_at(motion, fraction);
    placement body = party_placement(motion, motion->tested->body, at);
    placement other = party_placement(motion, motion->tested->other, at);
    return placement_seen_from(&other, &body);
}

static rigid_shape shape_of_solid(const solid *body)
{
    return (rigid_shape){.body = body, .envelope = solid_envelope(body)};
}

static placement standing_still(const void *context, double fraction)
{
    (void)context;
    (void)fraction;
    return placement_at(v3(0, 0, 0));
}

static void find_fitted(const kerf_sim *sim, body_batch *batch)
{
    const machine *described = &sim->job->machine;
    const chain *joints = &sim->program->joints;
    const machine_body *bodies = described->bodies;
    for (int a = 0; a < described->body_count; a++) {
        for (int b = a + 1; b < described->body_count; b++) {
            rigid_shape shapes[2] = {shape_of_solid(bodies[a].solid),
                                     shape_of_solid(bodies[b].solid)};
            machine_link links[2] = {link_of_body(described, joints, &bodies[a]),
                                     link_of_body(described, joints, &bodies[b])};
            shape_contact found;
            if (links[0] == links[1] ||
                (links_share_branch(described, links[0], links[1]) &&
                 contact_exceeds(&shapes[0], &shapes[1], &(relative_motion){.at = standing_still},
                                 -FITTED_MM - sim->job->clearance_mm, &found))) {
                batch->fitted[a] |= 1U << b;
            }
        }
    }
}

// The tool or its holder, which ends at the spindle's face.
static party tool_party(const kerf_sim *sim, body_batch *batch, party_kind kind, convex *pieces)
{
    party made = {kind, 0, link_of_head(&sim->program->joints), .shape.pieces = pieces};
    made.shape.envelope.box = box3_empty();
    const assembly *parts = &batch->tool->parts;
    for (const assembly_shape *part = parts->shapes; part < parts->shapes + parts->count; part++) {
        const tool_section *exact = &part->exact;
        double radius_mm = exact->under.radius_mm;
        double top_mm = exact->top_mm < INFINITY ? exact->top_mm : batch->length.gauge_mm;
        if ((part->part == PART_HOLDER) == (kind == PARTY_HOLDER) && top_mm > exact->bottom_mm) {
            box3 box = {v3(-radius_mm, -radius_mm, exact->bottom_mm),
                        v3(radius_mm, radius_mm, top_mm)};
            pieces[made.shape.piece_count++] = (convex){CONVEX_TOOL, box, .section = exact};
            made.shape.envelope.box = box3_union(made.shape.envelope.box, box);
        }
    }
    return made;
}

static bool list_parties(const kerf_sim *sim, body_batch *batch)
{
    const machine *described = &sim->job->machine;
    const chain *joints = &sim->program->joints;
    const obstacle *fixtures = sim->checks.fixtures.items;
    size_t fixture_count = sim->checks.fixtures.count;
    if (!array_reserve(&batch->parties, (size_t)described->body_count + fixture_count + 3)) {
        return false;
    }
    party *next = batch->parties.items;
    for (int k = 0; k < described->body_count; k++) {
        const machine_body *body = &described->bodies[k];
        *next++ = (party){PARTY_BODY, k, link_of_body(described, joints, body),
                          .shape = shape_of_solid(body->solid)};
    }
    *next = (party){PARTY_STOCK, 0, link_of_work(joints), .shape = shape_of_solid(sim->blank)};
    next++->shape.left = sim->work;
    for (const obstacle *held = fixtures; held < fixtures + fixture_count; held++) {
        if (!held->is_core) {
            *next++ = (party){PARTY_FIXTURE, held->fixture, link_of_work(joints),
                              .shape = shape_of_solid(stock_blank(held->work))};
        }
    }
    convex *pieces = batch->tool_pieces;
    for (party_kind kind = PARTY_TOOL; kind <= PARTY_HOLDER; kind++) {
        *next = tool_party(sim, batch, kind, pieces);
        pieces += next->shape.piece_count;
        next += next->shape.piece_count > 0;
    }
    batch->parties.count = (size_t)(next - batch->parties.items);
    return true;
}

static bool add_pairs(const kerf_sim *sim, body_batch *batch, const party *body, const party *other,
                      bool has_origin)
{
    bool is_body = other->kind == PARTY_BODY;
    bool is_tool = other->kind >= PARTY_TOOL;
    bool needs_origin =
        !link_follows_tool(body->link) || (is_body && !link_follows_tool(other->link));
    // A vise's bed or a clamp's heel may well be drawn into the table that it stands on.
    machine_link movable = sim->program->multi_axis ? ~0U : LINK_SLIDES;
    bool stands_on_it = other->kind == PARTY_FIXTURE && !((body->link ^ other->link) & movable);
    if (body->link == other->link || stands_on_it || (needs_origin && !has_origin) ||
        (is_body && batch->fitted[body->index] >> other->index & 1) ||
        (is_tool && link_follows_tool(body->link))) {
        return true;
    }
    // The tool's length decides how high over the work the Z slide stands.
    machine_link head = link_of_head(&sim->program->joints);
    bool needs_length = (body->link ^ (is_tool ? 0 : other->link)) >> 2 & 1;
    bool sets_stickout = needs_length && !is_tool && (body->link == head || other->link == head);
    if (is_body && link_follows_tool(other->link)) { // Depth is measured into the head.
        const party *first = other;
        other = body;
        body = first;
    }
    return ((needs_length && !batch->length.is_known) ||
            array_push(&batch->pairs, (pair){body, other, .sets_stickout = false})) &&
           (!sets_stickout ||
            array_push(&batch->pairs, (pair){body, other, .sets_stickout = true}));
}

static void measure_extents(const kerf_sim *sim, body_batch *batch)
{
    batch->extent_mm = batch->joints_mm = 0;
    for (size_t k = 0; k < batch->parties.count; k++) {
        party *each = &batch->parties.items[k];
        box3 box = each->shape.envelope.box;
        for (int axis = 0; axis < 3 && each->kind == PARTY_BODY; axis++) {
            double shift_mm = each->link >> axis & 1 ? 0 : batch->origin_mm.at[axis];
            box.low.at[axis] -= shift_mm;
            box.high.at[axis] -= shift_mm;
        }
        each->extent_mm = v3_length(v3_max(v3_scale(box.low, -1), box.high));
        batch->extent_mm = greater(batch->extent_mm, each->extent_mm);
    }
    const chain *joints = program_joints_at(sim->program, batch->first_move);
    for (int i = 0; i < joints->count; i++) {
        batch->joints_mm += 2 * v3_length(joints->joints[i].point_mm);
    }
}

// A gap closes no faster than either party moves against the other, so the smaller one counts.
static double pair_extent_mm(const pair *tested)
{
    return lesser(tested->body->extent_mm, tested->other->extent_mm);
}

bool bodies_begin_batch(kerf_sim *sim, uint32_t tool)
{
    const machine *described = &sim->job->machine;
    body_batch *batch = sim->checks.bodies.batch;
    if (described->body_count == 0) {
        return true;
    }
    if (!batch) {
        if (!(batch = sim->checks.bodies.batch = calloc(1, sizeof *batch))) {
            return false;
        }
        find_fitted(sim, batch);
    }
    batch->tool = &sim->tools.items[tool];
    batch->length = tool_length_on(described, &sim->program->tools.items[tool].spec);
    batch->first_move = sim->moves_done;
    batch->pairs.count = 0;
    batch->travelled_mm = batch->turned_rad = batch->clear_until_mm = 0;
    bool has_origin = program_origin_mm(sim->job, sim->program, sim->moves_done, &batch->origin_mm);
    bool ok = list_parties(sim, batch);
    const party *first = batch->parties.items;
    for (const party *body = first; ok && body < first + described->body_count; body++) {
        for (const party *other = body + 1; ok && other < first + batch->parties.count; other++) {
            ok = add_pairs(sim, batch, body, other, has_origin);
        }
    }
    if (ok) {
        measure_extents(sim, batch);
    }
    return ok;
}

void body_checks_free(kerf_sim *sim)
{
    body_checks *all = &sim->checks.bodies;
    if (all->batch) {
        array_free(&all->batch->parties);
        array_free(&all->batch->pairs);
    }
    free(all->batch);
    array_free(&all->incidents);
    all->batch = NULL;
}

// What is known of a move, and bounds on how it moves any point against any other.
typedef struct move_reach {
    bool is_placed, arrives; // Its end is known; and only that.
    machine_link moved;
    double turn_rad;
    double travel_mm; // Of a party with no extent.
    double arc_mm, bend_mm;
} move_reach;

// The shortest stick-out that has cleared everything so far, in whole steps.
static double lift_steps(const run_tool *tool)
{
    return floor(greater(tool->needed_lift_mm, tool->head_lift_mm) / LIFT_STEP_MM + 1e-6);
}

static move_reach reach_of(const kerf_sim *sim, size_t index)
{
    const kerf_program *program = sim->program;
    const body_batch *batch = sim->checks.bodies.batch;
    const move *next = &program->moves.items[index];
    const unsigned unplaced = MOVE_UNKNOWN | MOVE_ENDS_ABOVE | MOVE_PROBE;
    move_reach reach = {.is_placed = !(next->flags & unplaced), .moved = LINK_SLIDES};
    reach.arrives =
        (program_move_start_flags(program, index) & unplaced) || (next->flags & MOVE_JUMP) ||
        (index == batch->first_move && index > 0 && setup_starting_at(sim->job, program, index));
    reach.moved = (reach.arrives && reach.is_placed) || index == 0 ? ~0U : reach.moved;
    double path_mm = reach.travel_mm = program_move_length_mm(program, index);
    if (next->kind == KERF_ARC && path_mm > 0) {
        // Twice, for a spiral.
        reach.bend_mm = 2 * path_mm * program_move_helix(program, index).turn_rad;
    }
    if (!program->multi_axis) {
        return reach;
    }
    vec3 turn = v3_sub(program_move_end_rotary_rad(program, index),
                       program_move_start_rotary_rad(program, index));
    double turn_rad = reach.turn_rad = fabs(turn.x) + fabs(turn.y) + fabs(turn.z);
    for (int i = 0; i < program->joints.count; i++) {
        reach.moved |= turn.at[program->joints.joints[i].letter] != 0 ? LINK_FIRST_JOINT << i : 0;
    }
    double gauge_mm = greater(batch->length.gauge_mm,
                              batch->length.holder_mm + lift_steps(batch->tool) * LIFT_STEP_MM);
    double radius_mm = batch->joints_mm + gauge_mm + v3_length(next->to_mm) + path_mm;
    // Where the tip is held on the part, the slides go round with it too.
    radius_mm *= sim_setting(sim, index)->on_part ? 2 : 1;
    reach.travel_mm += turn_rad * radius_mm;
    reach.arc_mm = turn_rad * (radius_mm + batch->extent_mm);
    reach.bend_mm += 2 * turn_rad * (reach.arc_mm + path_mm);
    return reach;
}

static body_incident *incident_of(kerf_sim *sim, const pair *tested, size_t index)
{
    const move_setting *now = sim_setting(sim, index);
    size_t line = sim->program->moves.items[index].line;
    const char *why =
        accepted_why(sim->job, FINDING_MACHINE_COLLISION, sim_file(sim, index), line, line);
    body_checks *all = &sim->checks.bodies;
    for (size_t k = all->incidents.count; k-- > 0;) {
        body_incident *known = &all->incidents.items[k];
        const move_setting *before = sim_setting(sim, known->last_move);
        bool is_same_cause = before->tool == now->tool && before->operation == now->operation;
        if (known->body == tested->body->index && known->other_kind == tested->other->kind &&
            known->other == tested->other->index && known->accepted_why == why &&
            before->file == now->file && (is_same_cause || all->incidents.count > MOST_INCIDENTS)) {
            return known;
        }
    }
    body_incident fresh = {.body = tested->body->index,
                           .other_kind = tested->other->kind,
                           .other = tested->other->index,
                           .accepted_why = why,
                           .first_move = (uint32_t)index,
                           .first_line = line,
                           .deepest.depth_mm = -INFINITY};
    return array_push(&all->incidents, fresh) ? &all->incidents.items[all->incidents.count - 1]
                                              : NULL;
}

static bool record(kerf_sim *sim, const relative_motion *motion, shape_contact found)
{
    static const double DEEPER_MM = 0.002;
    const pair_motion *moving = motion->context;
    const rigid_shape *body = &moving->tested->body->shape;
    const rigid_shape *other = &moving->tested->other->shape;
    body_incident *known = incident_of(sim, moving->tested, moving->move);
    if (!known) {
        return false;
    }
    size_t line = sim->program->moves.items[moving->move].line;
    known->last_move = (uint32_t)moving->move;
    known->first_line = line < known->first_line ? line : known->first_line;
    known->last_line = line > known->last_line ? line : known->last_line;
    double known_mm = known->deepest.depth_mm;
    if (known_mm == -INFINITY ||
        (!isnan(known_mm) && contact_exceeds(body, other, motion, known_mm + DEEPER_MM, &found))) {
        contact_deepen(body, other, motion, &found);
        found.fraction = greater(found.fraction, moving->from);
        placement at =
            party_placement(moving, moving->tested->other, state_at(moving, found.fraction));
        found.at_mm = placement_out_of(&at, found.at_mm);
        known->deepest = found;
        known->worst_move = (uint32_t)moving->move;
    }
    return true;
}

// Finds the fewest steps of stick-out at which the pair clears. One that no length clears is left
// to its finding.
static void lift_clear(body_batch *batch, pair_motion *moving, relative_motion motion,
                       double depth_mm)
{
    const pair *tested = moving->tested;
    double low = lift_steps(batch->tool);
    double high = INFINITY;
    // The bounds on a turn were made for the present stick-out.
    motion.arc_mm *= 2;
    motion.bend_mm *= 2;
    for (double stride = 1; high - low > 1 && low * LIFT_STEP_MM < MOST_LIFT_MM;) {
        double steps = high < INFINITY ? floor((low + high) / 2) : low + stride;
        moving->gauge_mm = batch->length.holder_mm + steps * LIFT_STEP_MM;
        shape_contact found;
        bool meets =
            contact_exceeds(&tested->body->shape, &tested->other->shape, &motion, depth_mm, &found);
        *(meets ? &low : &high) = steps;
        stride *= 4;
    }
    if (high < INFINITY) {
        batch->travelled_mm += (high - lift_steps(batch->tool)) * LIFT_STEP_MM;
        batch->tool->head_lift_mm = high * LIFT_STEP_MM;
    }
}

static placement placement_at_end(body_batch *batch, const pair_motion *moving, const party *placed)
{
    if (placed->kind == PARTY_STOCK || placed->kind == PARTY_FIXTURE) {
        return placement_at(v3(0, 0, 0));
    }
    double gauge_mm = placed->kind == PARTY_BODY ? moving->gauge_mm : 0;
    for (const placed_link *known = batch->placed; known < batch->placed + batch->placed_count;
         known++) {
        if (known->link == placed->link && known->gauge_mm == gauge_mm) {
            return known->at;
        }
    }
    if (batch->placed_count == 0) {
        batch->end = state_at(moving, 1);
    }
    placement at = party_placement(moving, placed, batch->end);
    if (batch->placed_count < KEPT_LINKS) {
        batch->placed[batch->placed_count++] = (placed_link){placed->link, gauge_mm, at};
    }
    return at;
}

// A joint moves nothing along its own axis. So two parties that only it moves, such as a trunnion
// and its bearings, never meet if they are apart that way.
static bool stays_apart(const pair_motion *moving, const placement *end, double clearance_mm)
{
    const pair *tested = moving->tested;
    const chain *joints = program_joints_at(moving->sim->program, moving->move);
    bool is_apart = false;
    for (int i = 0; i < joints->count; i++) {
        bool is_only = (tested->body->link ^ tested->other->link) == (machine_link)LINK_FIRST_JOINT
                                                                         << i;
        for (int way = -1; is_only && way <= 1; way += 2) {
            is_apart |= convex_gap_along_mm(&tested->body->shape.envelope, end,
                                            &tested->other->shape.envelope,
                                            v3_scale(joints->joints[i].axis, way)) > clearance_mm;
        }
    }
    return is_apart;
}

// The way in which two parties are apart changes slowly, and the gap along it takes no search. A
// rough gap takes fewer steps, so a new one is measured only to within a third.
static double gap_at_end_mm(pair *tested, const placement *end, double needed_mm)
{
    const convex *own = &tested->body->shape.envelope;
    const convex *still = &tested->other->shape.envelope;
    if (tested->measured_mm > 0) {
        double gap_mm = convex_gap_along_mm(own, end, still, tested->apart);
        if (gap_mm > greater(KEPT_GAP * tested->measured_mm, needed_mm)) {
            tested->measured_mm = greater(tested->measured_mm, gap_mm);
            return gap_mm;
        }
    }
    convex_gap gap = convex_measure(own, end, 1, still, 0, 60 + 30 * needed_mm, 0.3);
    tested->apart = gap.apart;
    return tested->measured_mm = gap.least_mm;
}

static bool test_pair(kerf_sim *sim, pair *tested, size_t index, move_reach reach, bool *must_wait)
{
    body_batch *batch = sim->checks.bodies.batch;
    machine_link between = tested->body->link ^ tested->other->link;
    if (!(between & reach.moved) || (!reach.is_placed && (between & LINK_SLIDES))) {
        return true;
    }
    bool only_end =
        between & LINK_SLIDES ? reach.arrives : sim->program->moves.items[index].flags & MOVE_JUMP;
    pair_motion moving = {sim, tested, index, only_end,
                          tested->sets_stickout
                              ? batch->length.holder_mm + lift_steps(batch->tool) * LIFT_STEP_MM
                              : batch->length.gauge_mm};
    relative_motion motion = {body_seen_from_other, &moving, only_end ? 0 : reach.arc_mm,
                              only_end ? 0 : reach.bend_mm};
    double clearance_mm = tested->other->kind == PARTY_TOOL ? 0 : sim->job->clearance_mm;
    double travel_mm = only_end ? 0 : reach.travel_mm + reach.turn_rad * pair_extent_mm(tested);
    placement body = placement_at_end(batch, &moving, tested->body);
    placement other = placement_at_end(batch, &moving, tested->other);
    placement end = placement_seen_from(&other, &body);
    double spare_mm = stays_apart(&moving, &end, clearance_mm)
                          ? INFINITY
                          : gap_at_end_mm(tested, &end, travel_mm + clearance_mm) - clearance_mm;
    tested->clear_until_mm =
        batch->travelled_mm + batch->turned_rad * pair_extent_mm(tested) + spare_mm;
    double depth_mm = checks_tolerance_mm(sim) - clearance_mm;
    shape_contact found;
    if (spare_mm > travel_mm ||
        !contact_exceeds(&tested->body->shape, &tested->other->shape, &motion, depth_mm, &found)) {
        return true;
    }
    if (tested->other->kind == PARTY_STOCK && index > batch->first_move) {
        *must_wait = true;
        return true;
    }
    if (tested->sets_stickout) {
        lift_clear(batch, &moving, motion, depth_mm);
        return true;
    }
    return record(sim, &motion, found);
}

static double spare_left_mm(const body_batch *batch, const pair *tested)
{
    return tested->clear_until_mm - batch->travelled_mm -
           batch->turned_rad * pair_extent_mm(tested);
}

bool bodies_test_move(kerf_sim *sim, size_t move_index, bool *must_wait)
{
    body_batch *batch = sim->checks.bodies.batch;
    if (!batch || sim->program->moves.items[move_index].kind == KERF_DWELL) {
        return true;
    }
    move_reach reach = reach_of(sim, move_index);
    bool is_lost = reach.arrives || !reach.is_placed;
    batch->travelled_mm += reach.travel_mm;
    batch->turned_rad += reach.turn_rad;
    if (!is_lost && reach.turn_rad == 0 && batch->travelled_mm < batch->clear_until_mm) {
        return true;
    }
    // Placing the links costs more than a test, so pairs that are nearly due go with one that is.
    bool is_due = is_lost;
    for (size_t k = 0; !is_due && k < batch->pairs.count; k++) {
        is_due = spare_left_mm(batch, &batch->pairs.items[k]) <= 0;
    }
    double early_mm = is_due ? EARLY_MOVES * reach.travel_mm : 0;
    bool ok = true;
    batch->placed_count = 0;
    batch->clear_until_mm = INFINITY;
    for (size_t k = 0; ok && !*must_wait && k < batch->pairs.count; k++) {
        pair *tested = &batch->pairs.items[k];
        double turned_mm = batch->turned_rad * pair_extent_mm(tested);
        tested->clear_until_mm = is_lost ? 0 : tested->clear_until_mm;
        ok = spare_left_mm(batch, tested) > early_mm ||
             test_pair(sim, tested, move_index, reach, must_wait);
        // Where nothing turns, a pair that only a joint moves never falls due.
        if ((tested->body->link ^ tested->other->link) & LINK_SLIDES) {
            batch->clear_until_mm =
                lesser(batch->clear_until_mm, tested->clear_until_mm - turned_mm);
        }
    }
    return ok;
}
