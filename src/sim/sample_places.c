// Where samples stand. They follow distance, not blocks: a long move has many, and short moves
// that run on in much the same direction share one.
#include "program/geometry.h"
#include "sim/sim.h"

static const double SAMPLES_PER_DIAMETER = 8, MOST_SPACING_MM = 1, LEAST_SPACING_MM = 0.05;

// A group of short moves ends where the path has turned by 30 degrees.
static const double GROUP_COSINE = 0.866;

// Rounded coordinates make short moves zigzag, so their heading is taken over this distance each
// way, as long as they stay within 10 degrees.
static const double SMOOTHING_MM = 0.15, SMOOTHING_COSINE = 0.985;

// A sample is at least this far past the start of its segment, or its tool would only touch the
// hollow that the last segment left.
static const double LEAD_MM = 0.005;

// In a move of many samples, those farther than this from the stock are merged.
static const double FAR_MM = 25;
enum { MANY_SAMPLES = 64 };

static vec3 step_of(const kerf_program *program, size_t index)
{
    if (program_is_multi_axis(program)) {
        return v3_sub(program_move_pose(program, index, 1).tip_mm,
                      program_move_pose(program, index, 0).tip_mm);
    }
    return v3_sub(program->moves.items[index].to_mm, program_move_start_mm(program, index));
}

// Short moves are grouped if nothing but their place differs. Returns the group's length.
static double find_group(const kerf_program *program, size_t first, double spacing_mm, size_t *end)
{
    const move *moves = program->moves.items;
    vec3 heading = {0};
    double length_mm = 0;
    for (*end = first; *end < program->moves.count && length_mm < spacing_mm; ++*end) {
        double added_mm = program_move_part_length_mm(program, *end);
        vec3 step = step_of(program, *end);
        bool alike = program_move_is_placed_cut(program, *end) &&
                     moves[*end].setting == moves[first].setting &&
                     moves[*end].feed_mm_s == moves[first].feed_mm_s;
        bool turns = v3_dot(step, heading) < GROUP_COSINE * v3_length(step) * v3_length(heading);
        if (*end > first && (!alike || turns || added_mm >= spacing_mm / 2 ||
                             length_mm + added_mm > 1.25 * spacing_mm)) {
            break;
        }
        heading = v3_add(heading, step);
        length_mm += added_mm;
    }
    return length_mm;
}

static void plan_samples(kerf_sim *sim, size_t first)
{
    sampler *plan = &sim->sampler;
    const kerf_program *program = sim->program;
    double diameter_mm = 2 * sim->tools.items[sim_setting(sim, first)->tool].body.radius_mm;
    double spacing_mm =
        clamp(diameter_mm / SAMPLES_PER_DIAMETER, LEAST_SPACING_MM, MOST_SPACING_MM);
    plan->planned_move = first;
    plan->next_planned = 0;
    if (plan->move_length_mm >= spacing_mm / 2) {
        plan->group_end = first + 1;
        plan->planned_count = (uint32_t)ceil(plan->move_length_mm / spacing_mm - 0.01);
        plan->planned_length_mm = plan->move_length_mm / plan->planned_count;
        plan->planned_fraction = 0.5 / plan->planned_count;
        return;
    }
    plan->planned_length_mm = find_group(program, first, spacing_mm, &plan->group_end);
    plan->planned_count = plan->planned_length_mm > 0;
    double left_mm = plan->planned_length_mm / 2;
    double length_mm = plan->move_length_mm;
    while (left_mm > length_mm && plan->planned_move + 1 < plan->group_end) {
        left_mm -= length_mm;
        length_mm = program_move_part_length_mm(program, ++plan->planned_move);
    }
    plan->planned_fraction = length_mm > 0 ? lesser(left_mm / length_mm, 1) : 0;
}

void sampler_begin_move(kerf_sim *sim, size_t move_index)
{
    sampler *plan = &sim->sampler;
    if (plan->cached_samples > 0) {
        return;
    }
    plan->distance_mm += plan->move_length_mm;
    plan->move_length_mm = program_move_part_length_mm(sim->program, move_index);
    if (move_index >= plan->group_end) {
        plan->planned_count = 0;
        if (program_move_is_placed_cut(sim->program, move_index)) {
            plan_samples(sim, move_index);
            plan->measured_height_mm =
                program_move_measured_height_mm(sim->program, plan->planned_move);
        }
    }
}

static vec3 heading_at(const kerf_program *program, size_t index, double fraction, double height_mm)
{
    bool is_arc = program->moves.items[index].kind == KERF_ARC;
    if (program_is_multi_axis(program) &&
        (is_arc || height_mm > 0 || program_move_turn_rad(program, index) > 1 ||
         v3_length(step_of(program, index)) >= SMOOTHING_MM)) {
        return v3_unit(program_move_velocity_mm(program, index, fraction, height_mm));
    }
    if (is_arc) {
        helix arc = program_move_helix(program, index);
        return helix_direction(&arc, fraction);
    }
    vec3 own = step_of(program, index);
    vec3 sum = own;
    for (int way = -1; way <= 1 && v3_length(own) < SMOOTHING_MM; way += 2) {
        double reach_mm = 0;
        for (size_t near = index + way;
             near < program->moves.count && program->moves.items[near].kind == KERF_LINE;
             near += way) {
            vec3 step = step_of(program, near);
            reach_mm += greater(v3_length(step), 1e-3);
            if (reach_mm > SMOOTHING_MM ||
                v3_dot(step, own) < SMOOTHING_COSINE * v3_length(step) * v3_length(own)) {
                break;
            }
            sum = v3_add(sum, step);
        }
    }
    return v3_unit(sum);
}

size_t sampler_last_move_read(const kerf_sim *sim)
{
    size_t last = sim->moves_done;
    for (double reach_mm = 0; last < sim->program->moves.count; last++) {
        reach_mm += greater(v3_length(step_of(sim->program, last)), 1e-3);
        if (reach_mm > SMOOTHING_MM) {
            break;
        }
    }
    return last > sim->sampler.group_end ? last : sim->sampler.group_end;
}

static sample sample_on(const kerf_sim *sim, const segment *next, double fraction, uint32_t count)
{
    const sampler *plan = &sim->sampler;
    double share =
        clamp((fraction - next->from_fraction) / (next->to_fraction - next->from_fraction), 0, 1);
    vec3 heading = heading_at(sim->program, next->move, fraction, plan->measured_height_mm);
    vec3 at_mm = v3_mix(next->from_mm, next->to_mm, share);
    at_mm =
        v3_add(at_mm, v3_scale(heading, greater(LEAD_MM - v3_distance(at_mm, next->from_mm), 0)));
    vec3 axis = {0};
    if (sim_follows_poses(sim)) {
        basis frame = basis_along(program_move_pose(sim->program, next->move, fraction).axis);
        heading = basis_into(&frame, heading);
        axis = frame.z.z < 1 - 1e-12 ? frame.z : axis;
    }
    return (sample){
        .axis = {(float)axis.x, (float)axis.y, (float)axis.z},
        .at_mm = {at_mm.x, at_mm.y, at_mm.z},
        .distance_mm = plan->distance_mm + fraction * plan->move_length_mm,
        .heading = {(float)heading.x, (float)heading.y, (float)heading.z},
        .length_mm = (float)(count * plan->planned_length_mm),
        .move = next->move,
        .fraction = (float)fraction,
        .walls = {{.cut_by = NO_SAMPLE}, {.cut_by = NO_SAMPLE}},
    };
}

// No more than the distance from the stock to a tool that rises for ever.
static double gap_to_stock_mm(const kerf_sim *sim, pose tool, double radius_mm)
{
    box3 bounds = sim->blank_obstacle.bounds;
    vec3 middle_mm = v3_sub(v3_mix(bounds.low, bounds.high, 0.5), tool.tip_mm);
    double aside_mm = v3_length(v3_cross(middle_mm, tool.axis)) - v3_length(box3_size(bounds)) / 2;
    return greater(aside_mm - radius_mm, -pose_under_top_mm(tool, bounds));
}

// How many of the planned samples, from one on, are so far from the stock that one can stand for
// them all.
static uint32_t merged_count(const kerf_sim *sim, const segment *next, double fraction)
{
    const sampler *plan = &sim->sampler;
    if (plan->planned_count < MANY_SAMPLES ||
        (sim_follows_poses(sim) && program_move_turns(sim->program, next->move))) {
        return 1;
    }
    double gap_mm = gap_to_stock_mm(sim, sim_pose(sim, next->move, fraction),
                                    sim->tools.items[next->tool].body.radius_mm);
    // They shorten towards the move's ends, where a sample shares its neighbour's feed.
    double to_an_end = lesser(plan->next_planned, (plan->planned_count - plan->next_planned) / 2.0);
    return (uint32_t)greater(lesser((gap_mm - FAR_MM) / plan->planned_length_mm, to_an_end), 1);
}

bool sampler_add_segment(kerf_sim *sim, const segment *next, bool travels, double *watch_mm,
                         kerf_error *error)
{
    sampler *plan = &sim->sampler;
    *watch_mm = 0;
    if (plan->cached_samples > 0) {
        return true;
    }
    if (!array_push(&plan->segment_samples, (uint32_t)sim->engaged.samples.count)) {
        return fail_memory(error);
    }
    while (travels && next->move == plan->planned_move &&
           plan->next_planned < plan->planned_count) {
        double fraction = plan->planned_fraction + (double)plan->next_planned / plan->planned_count;
        uint32_t count = merged_count(sim, next, fraction);
        fraction += (count - 1) / 2.0 / plan->planned_count;
        if (fraction > next->to_fraction && next->to_fraction < 1) {
            break;
        }
        if (sim->engaged.samples.count >= MOST_SAMPLES) {
            return fail(error, KERF_TOO_LARGE,
                        "the path needs more than %d samples of physics; split the job, or use "
                        "--no-physics",
                        MOST_SAMPLES);
        }
        if (sim->engaged.samples.count == sim->engaged.samples.capacity) {
            pool_finish_behind(sim->threads); // The samples that are being studied will move.
        }
        if (!array_reserve_large(&sim->engaged.samples, sim->engaged.samples.count + 1) ||
            !array_push(&sim->engaged.samples, sample_on(sim, next, fraction, count))) {
            return fail_memory(error);
        }
        plan->next_planned += count;
        if (lesser(next->from_mm.z, next->to_mm.z) < sim->blank_obstacle.bounds.high.z) {
            *watch_mm = sim->tools.items[next->tool].body.radius_mm + 2 * GRAZE_MM;
        }
    }
    return true;
}
