// When each sample is passed, and how fast. A move has a trapezoidal speed profile: after a
// distance s from its start, or before its end, v = min(v_peak, sqrt(v0² + 2 a s)). The ramps cost
// the time
// ((v_peak - v_entry)² + (v_peak - v_exit)²) / (2 a v_peak), which gives a from the planner's time.
#include "analysis/stages.h"
#include "program/timing.h"

typedef struct speed_profile {
    double length_mm, time_s;
    double entry_mm_s, peak_mm_s, exit_mm_s;
    double acceleration_mm_s2; // 0 if the speed is constant.
} speed_profile;

static speed_profile profile_of(const kerf_program *program, size_t index)
{
    const move *at = &program->moves.items[index];
    speed_profile out = {
        program_move_fed_length(program, index), at->time_s, at->entry_mm_s, at->peak_mm_s, 0, 0};
    if (index + 1 < program->moves.count) {
        out.exit_mm_s = lesser(at[1].entry_mm_s, out.peak_mm_s);
    }
    double lost_s = out.peak_mm_s > 0 ? out.time_s - out.length_mm / out.peak_mm_s : 0;
    double rise = out.peak_mm_s - out.entry_mm_s;
    double fall = out.peak_mm_s - out.exit_mm_s;
    if (lost_s > 1e-6 * out.time_s) {
        out.acceleration_mm_s2 = (rise * rise + fall * fall) / (2 * out.peak_mm_s * lost_s);
    }
    return out;
}

// Returns the time since the move began.
static double pass(const speed_profile *along, double fraction, double *speed_mm_s)
{
    double rate = along->acceleration_mm_s2;
    double done_mm = fraction * along->length_mm;
    if (rate == 0) {
        *speed_mm_s = along->time_s > 0 ? along->length_mm / along->time_s : 0;
        *speed_mm_s = *speed_mm_s > 0.9999 * along->peak_mm_s ? along->peak_mm_s : *speed_mm_s;
        return fraction * along->time_s;
    }
    double rising = sqrt(along->entry_mm_s * along->entry_mm_s + 2 * rate * done_mm);
    double falling = sqrt(along->exit_mm_s * along->exit_mm_s +
                          2 * rate * greater(along->length_mm - done_mm, 0));
    *speed_mm_s = clamp(lesser(rising, falling), 0.02 * along->peak_mm_s, along->peak_mm_s);
    if (falling < lesser(rising, along->peak_mm_s)) {
        return along->time_s - (falling - along->exit_mm_s) / rate;
    }
    double reached = lesser(rising, along->peak_mm_s);
    double ramp_mm = (reached * reached - along->entry_mm_s * along->entry_mm_s) / (2 * rate);
    return (reached - along->entry_mm_s) / rate + (done_mm - ramp_mm) / along->peak_mm_s;
}

// The mean height of the contact. In a rotary move, each height of the tool has its own speed.
static double cut_height_mm(const run_view *run, const sample *place)
{
    const tool_edge *edge = &run->tools[run_setting(run, place->move)->tool].edge;
    double moment = 0;
    double sum = 0;
    for (uint32_t k = 0; k < place->contact_count; k++) {
        const contact *touch = &run->contacts[place->first_contact + k];
        double weight = (double)(touch->to_mm - touch->from_mm) * (touch->to_rad - touch->from_rad);
        moment += weight * tool_edge_at(edge, (touch->from_mm + touch->to_mm) / 2).height_mm;
        sum += weight;
    }
    return sum > 0 ? moment / sum : 0;
}

double physics_speed_gain(const run_view *run, const sample *place)
{
    const kerf_program *program = run->program;
    if (!program_move_turns(program, place->move)) {
        return 1;
    }
    vec3 velocity_mm =
        program_move_velocity_mm(program, place->move, place->fraction, cut_height_mm(run, place));
    return v3_length(velocity_mm) /
           greater(program_move_part_length_mm(program, place->move), 1e-9);
}

typedef struct motion_pass {
    const run_view *run;
    physics_row *rows; // Each has the time at which its move starts.
} motion_pass;

static void move_range(void *context, size_t first, size_t end, int worker)
{
    (void)worker;
    const motion_pass *all = context;
    const run_view *run = all->run;
    speed_profile along = {0};
    for (size_t i = first; i < end; i++) {
        const sample *place = &run->samples[i];
        if (i == first || place->move != place[-1].move) {
            along = profile_of(run->program, place->move);
        }
        double speed_mm_s = 0;
        physics_row *row = &all->rows[i];
        row->time_s += pass(&along, place->fraction, &speed_mm_s);
        speed_mm_s *=
            program_move_feed_ratio(run->program, place->move) * physics_speed_gain(run, place);
        row->feed_mm_s = (float)speed_mm_s;
    }
}

void find_motion(const run_view *run, physics_row *rows)
{
    const kerf_program *program = run->program;
    size_t timed = run->row_count > 0 ? run->samples[0].move : 0;
    double start_s = timing_start_s(program, timed);
    for (size_t i = 0; i < run->row_count; i++) {
        for (; timed < run->samples[i].move; timed++) {
            start_s += program->moves.items[timed].time_s;
        }
        rows[i].time_s = start_s;
    }
    pool_run_ranges(run->threads, run->row_count, ROWS_AT_ONCE, move_range,
                    &(motion_pass){run, rows});
}
