// A simulation's life, and the loop that runs its moves.
#include "sim/sim.h"

#include "program/poses.h"
#include "program/push.h"
#include "sim/target.h"

bool sim_add_tools(kerf_sim *sim, kerf_error *error)
{
    while (sim->tools.count < sim->program->tools.count) {
        if (!array_reserve(&sim->tools, sim->tools.count + 1)) {
            return fail_memory(error);
        }
        const tool_spec *spec = &sim->program->tools.items[sim->tools.count].spec;
        run_tool *added = &sim->tools.items[sim->tools.count++];
        *added = (run_tool){.use.lowest_z_mm = NAN};
        tool_body_make(spec, &added->body);
        tool_edge_make(spec, &added->edge);
        assembly_make(spec, &added->body, checks_tolerance_mm(sim), sim->job->clearance_mm,
                      sim->model->takes_tilt && (sim->pushed || sim_follows_poses(sim)),
                      &added->parts);
        if (sim->work && !stock_add_tool(sim->work, &added->body, error)) {
            return false;
        }
    }
    return true;
}

static void look(void *context, stock_view *view)
{
    kerf_sim *sim = context;
    if (sim->wants_engagement) {
        sampler_look(sim, view);
    }
    // Dexels show most segments only for their samples.
    if (!sim->wants_engagement || sim->model->takes_tilt ||
        checks_watch_mm(&sim->blank_obstacle, view->next) > 0) {
        checks_look(&sim->blank_obstacle, view);
    }
}

bool sim_load_blank(kerf_sim *sim, const solid *blank, kerf_error *error)
{
    chunks_free(&sim->chunks);
    sim->blank = blank;
    sim->work = stock_new(sim->model, blank, sim->resolution_mm, sim->threads, error);
    sim->blank_obstacle = (obstacle){sim, sim->work, solid_bounds(blank), -1, false};
    if (!sim->work) {
        return false;
    }
    stock_set_observer(sim->work, look, sim);
    if (sim->job->setups.count == 0) {
        stock_expect_segments(sim->work, sim->program->moves.count);
    }
    bool ok = true;
    for (size_t k = 0; ok && k < sim->tools.count; k++) {
        ok = stock_add_tool(sim->work, &sim->tools.items[k].body, error);
    }
    return ok;
}

static void forget_run(kerf_sim *sim)
{
    (void)sampler_catch_up(sim);
    sim_forget_part(sim);
    history_free(&sim->history);
    stock_free(sim->work);
    solid_free(sim->reclamped_blank);
    body_checks_free(sim);
    checks_free(sim);
    fixtures_free(&sim->fixtures);
    sim->setup_first_fixture = 0;
    sampler_free(sim);
    analysis_free(&sim->analysed);
    analysis_free(&sim->recent);
    sim->analysed_at = SIZE_MAX;
    sim->settling = (settling){0};
    sim->last_call_from = 0;
    sim->stream.first_sample = 0;
    array_free(&sim->earlier_moves_mm3);
    array_free(&sim->tools);
    sim->work = NULL;
    sim->reclamped_blank = NULL;
    sim->earlier_removed_mm3 = 0;
    sim->moves_done = 0;
}

bool sim_start_over(kerf_sim *sim, kerf_error *error)
{
    forget_run(sim);
    sim->broken = !sim_load_blank(sim, sim->first_blank, error) || !sim_add_tools(sim, error) ||
                  !checks_begin(sim, error) ||
                  !sim_place_fixtures(sim, job_setup_of(sim->job, 0), error) ||
                  !sampler_begin(sim, error);
    return !sim->broken;
}

static bool prepare(kerf_sim *sim, kerf_error *error)
{
    const kerf_job *job = sim->job;
    sim->has_forces = job->physics && job->has_material && job->material.Kt_n_mm2 > 0;
    sim->wants_engagement = sim->has_forces;
    if (!sim->program) {
        sim->program = sim->pushed = program_new(sim->job, KERF_START_UNKNOWN, error);
    }
    return sim->program && sim_choose_model(sim, error) && sim_add_tools(sim, error) &&
           sim_choose_blank(sim, error) && sim_choose_resolution(sim, error) &&
           ((sim->threads = pool_new(sim->job->threads)) || fail_memory(error)) &&
           (!sim->has_forces || job_physics_limits(job, &sim->limits, error)) &&
           sim_start_over(sim, error);
}

kerf_sim *kerf_sim_new(const kerf_job *job, const kerf_program *program, kerf_error *error)
{
    kerf_sim *sim = calloc(1, sizeof *sim);
    if (!sim) {
        (void)fail_memory(error);
        return NULL;
    }
    sim->job = job;
    sim->job_edits = job->edits;
    sim->program = program;
    // So that a snapshot of one simulation does not pass for another's.
    sim->snapshots.last_id = (uint64_t)((uintptr_t)sim / sizeof *sim % (1 << 20)) << 32;
    if (!prepare(sim, error)) {
        kerf_sim_free(sim);
        return NULL;
    }
    return sim;
}

kerf_sim *sim_new_twin(const run_view *run, kerf_error *error)
{
    kerf_sim *twin = kerf_sim_new(run->job, run->program, error);
    if (!twin) {
        return NULL;
    }
    twin->first_blank = run->first_blank;
    twin->watcher = run->watcher;
    twin->wants_engagement = false;
    if (!sim_start_over(twin, error)) {
        kerf_sim_free(twin);
        return NULL;
    }
    return twin;
}

void kerf_sim_free(kerf_sim *sim)
{
    if (!sim) {
        return;
    }
    sim_forget_snapshots(sim);
    forget_run(sim);
    pool_free(sim->threads);
    solid_free(sim->guessed_blank);
    solid_free(sim->held_blank);
    kerf_program_free(sim->pushed);
    remarks_free(&sim->guesses);
    remarks_free(&sim->told);
    remarks_free(&sim->last_told);
    chunks_free(&sim->chunks);
    chunk_list_free(&sim->chunks_made);
    free(sim);
}

void kerf_sim_set_progress(kerf_sim *sim, kerf_progress *callback, void *context)
{
    sim->watcher = (progress){callback, context};
}

bool kerf_sim_reset(kerf_sim *sim, kerf_error *error)
{
    if (sim->pushed) {
        kerf_program *fresh = program_new(sim->job, KERF_START_UNKNOWN, error);
        if (!fresh) {
            return false;
        }
        kerf_program_free(sim->pushed);
        sim->program = sim->pushed = fresh;
    }
    sim_forget_snapshots(sim);
    return sim_start_over(sim, error);
}

bool sim_is_unbroken(const kerf_sim *sim, kerf_error *error)
{
    return !sim->broken || fail(error, KERF_BAD_VALUE,
                                "an earlier call failed part of the way; reset the simulation");
}

bool sim_is_usable(kerf_sim *sim, kerf_error *error)
{
    if (!sampler_catch_up(sim)) {
        sim->broken = true;
        return fail_memory(error);
    }
    return sim_is_unbroken(sim, error);
}

// With rotary axes, a height on the part says nothing of how deep the tool goes.
static double lower_z_mm(const kerf_sim *sim, const segment *cut, double lowest_mm)
{
    if (!program_is_multi_axis(sim->program)) {
        return lesser(lowest_mm, cut->to_mm.z);
    }
    const move *whole = &sim->program->moves.items[cut->move];
    return whole->flags & (MOVE_UNKNOWN_Z | MOVE_ENDS_ABOVE) ? lowest_mm
                                                             : lesser(lowest_mm, whole->to_mm.z);
}

bool sim_cut_batch(kerf_sim *sim, size_t end, kerf_error *error)
{
    const setup *reclamping = setup_starting_at(sim->job, sim->program, sim->moves_done);
    if (reclamping && !(sim_is_usable(sim, error) && sim_reclamp_stock(sim, reclamping, error))) {
        return false;
    }
    size_t first_segment = stock_segment_count(sim->work);
    if (end - sim->moves_done > sim->model->most_batch_moves) {
        end = sim->moves_done + sim->model->most_batch_moves;
    }
    uint32_t tool_index = sim_setting(sim, sim->moves_done)->tool;
    assert(sim->moves_done < end && tool_index < sim->tools.count);
    kerf_tool_use *tool = &sim->tools.items[tool_index].use;
    if (!bodies_begin_batch(sim, tool_index)) {
        return fail_memory(error);
    }
    size_t end_sample = sampler_batch_end(sim, tool_index);
    do {
        bool must_wait = false;
        if (!bodies_test_move(sim, sim->moves_done, &must_wait)) {
            return fail_memory(error);
        }
        if (must_wait) {
            break;
        }
        size_t index = sim->moves_done++;
        const move *next = &sim->program->moves.items[index];
        tool->time_s += next->time_s;
        if (!limits_test_move(sim, index)) {
            return fail_memory(error);
        }
        if (!sim_add_segments(sim, index, error)) {
            error_locate(error, sim_file(sim, index), next->line);
            return false;
        }
    } while (sim->moves_done < end && !stock_batch_is_full(sim->work) &&
             sim->engaged.samples.count < end_sample &&
             sim_setting(sim, sim->moves_done)->tool == tool_index &&
             (sim->job->setups.count == 0 ||
              !setup_starting_at(sim->job, sim->program, sim->moves_done)));
    if (!stock_cut(sim->work, error) || !checks_end_batch(sim, tool_index, error) ||
        (sim->wants_engagement && !sampler_end_batch(sim, error))) {
        return false;
    }
    for (size_t i = first_segment; i < stock_segment_count(sim->work); i++) {
        tool->removed_mm3 += stock_segment_removed_mm3(sim->work, i);
        tool->lowest_z_mm = lower_z_mm(sim, stock_segment(sim->work, i), tool->lowest_z_mm);
    }
    return true;
}

static void begin_call(kerf_sim *sim)
{
    sim->last_call_from = sim->moves_done;
    sim->checks.last_incidents.count = sim->checks.last_breaches.count = 0;
}

bool sim_step(kerf_sim *sim, size_t count, bool goes_on, kerf_error *error)
{
    size_t total = sim->program->moves.count;
    size_t end = count < total - sim->moves_done ? sim->moves_done + count : total;
    if (!sim_is_usable(sim, error)) {
        return false;
    }
    if (sim->moves_done == 0 && end > 0) {
        sampler_try_cache(sim);
    }
    if (sim->moves_done < end && !goes_on) {
        begin_call(sim);
    }
    while (sim->moves_done < end) {
        if (!progress_report(sim->watcher, "cutting", (double)sim->moves_done / (double)total,
                             error)) {
            (void)sim_is_usable(sim, error);
            return false;
        }
        sim_forget_part(sim);
        if (!sim_cut_batch(sim, end, error)) {
            (void)sampler_catch_up(sim);
            sim->broken = true;
            return false;
        }
    }
    if (!sim_is_usable(sim, error)) {
        return false;
    }
    // Pushed moves have no last one, so their walls are settled only when they are read.
    return sim->pushed || sim->moves_done < total ||
           (sampler_settle_walls(sim, error) &&
            (!sim->stream.callback || kerf_sim_physics(sim, error)));
}

bool kerf_sim_step(kerf_sim *sim, size_t count, kerf_error *error)
{
    return sim_step(sim, count, false, error);
}

bool kerf_sim_run(kerf_sim *sim, kerf_error *error)
{
    return kerf_sim_step(sim, SIZE_MAX, error);
}

// Subprograms come after the line that calls them, or from other files, so the first move on a
// later line does not mark the end: the last move on a line up to the wanted one does.
bool kerf_sim_run_to_line(kerf_sim *sim, size_t line, kerf_error *error)
{
    const move *moves = sim->program->moves.items;
    size_t count = sim->program->moves.count;
    size_t done = sim->moves_done;
    if (!sim_is_usable(sim, error) || count == 0) {
        return !sim->broken;
    }
    uint32_t file = sim_setting(sim, done < count ? done : count - 1)->file;
    size_t end = done;
    size_t best_line = 0;
    for (size_t i = done; i < count; i++) {
        size_t at = moves[i].line;
        if (sim_setting(sim, i)->file == file && at <= line &&
            (at > best_line || (at == best_line && i == end))) {
            best_line = at;
            end = i + 1;
        }
    }
    // A line that is past counts only if it is nearer than any to come.
    bool is_past = false;
    for (size_t i = done; i-- > 0 && best_line < line + (line == 0);) {
        if (sim_setting(sim, i)->file != file) {
            continue;
        }
        if (!is_past && moves[i].line <= line) {
            break;
        }
        is_past = true;
        if (moves[i].line <= line && moves[i].line > best_line) {
            best_line = moves[i].line;
            end = i + 1;
        } else if (best_line == 0) {
            end = i;
        }
    }
    return end < done ? sim_go_back(sim, end, error) : kerf_sim_step(sim, end - done, error);
}

bool kerf_sim_push_moves(kerf_sim *sim, const kerf_move *moves, size_t count, kerf_error *error)
{
    if (!sim->pushed) {
        return fail(error, KERF_BAD_VALUE,
                    "moves can be pushed only to a simulation made without a program");
    }
    for (size_t k = 0; k < count && !sim->model->takes_tilt; k++) {
        const double *angles_deg = moves[k].rotary_deg;
        if (angles_deg[0] != 0 || angles_deg[1] != 0 || angles_deg[2] != 0) {
            return fail(error, KERF_UNSUPPORTED,
                        "dexels cannot follow rotary axes; set the job's model to \"field\"");
        }
    }
    if (!sim_is_usable(sim, error) || !program_push(sim->pushed, sim->job, moves, count, error)) {
        return false;
    }
    begin_call(sim);
    sim->broken = !sim_add_tools(sim, error);
    return !sim->broken && kerf_sim_run(sim, error);
}

bool kerf_sim_push(kerf_sim *sim, const kerf_move *next, kerf_error *error)
{
    return kerf_sim_push_moves(sim, next, 1, error);
}

const kerf_program *kerf_sim_program(const kerf_sim *sim)
{
    return sim->program;
}
