// Setups: each has its fixtures, and the mesh of the stock that one leaves is the next one's blank.
#include "sim/sim.h"
#include "stock/overview.h"

const setup *setup_starting_at(const kerf_job *job, const kerf_program *program, size_t move_index)
{
    for (size_t k = 0; k < job->setups.count; k++) {
        const setup *next = &job->setups.items[k];
        if (next->has_transform && next->first_program < program->first_moves.count &&
            program->first_moves.items[next->first_program] == move_index) {
            return next;
        }
    }
    return NULL;
}

static bool note_estimates(kerf_sim *sim, const fixture_plan *plan, kerf_error *error)
{
    if (plan->kind != FIXTURE_SOLID && sim->guessed_blank) {
        return fail(error, KERF_BAD_VALUE,
                    "the %s is placed on the stock, which is not given; set \"stock\"", plan->name);
    }
    return plan->kind == FIXTURE_SOLID || plan->kind == FIXTURE_SPOILBOARD ||
           remarks_assume(&sim->guesses, "fixtures",
                          "vises, clamps and chucks have the usual proportions where the job gives "
                          "no size; give a solid for an exact one") ||
           fail_memory(error);
}

bool sim_place_fixtures(kerf_sim *sim, const setup *in, kerf_error *error)
{
    sim->setup_first_fixture = sim->fixtures.count;
    if (in && in->has_transform && !sim->reclamped_blank) {
        return true; // The first move will place the stock, and then them.
    }
    for (size_t k = 0; k < sim->job->fixtures.count; k++) {
        if (!note_estimates(sim, &sim->job->fixtures.items[k], error)) {
            return false;
        }
    }
    return job_place_fixtures(sim->job, in, sim->blank, &sim->fixtures, error) &&
           checks_watch_fixtures(sim, error);
}

static bool remember_setup(kerf_sim *sim, kerf_error *error)
{
    const kerf_sim_state *state = kerf_sim_get_state(sim, error);
    if (!state || !sampler_settle_walls(sim, error)) {
        return false;
    }
    if (!loose_parts_tell(sim, &sim->checks.earlier_setups) ||
        !array_reserve(&sim->earlier_moves_mm3, sim->moves_done)) {
        return fail_memory(error);
    }
    sim->earlier_removed_mm3 = state->removed_mm3;
    while (sim->earlier_moves_mm3.count < sim->moves_done) {
        size_t index = sim->earlier_moves_mm3.count;
        sim->earlier_moves_mm3.items[index] = kerf_sim_move_removed_mm3(sim, index);
        sim->earlier_moves_mm3.count++;
    }
    return true;
}

vec3 sim_setup_up(const kerf_sim *sim, const stock *work)
{
    for (size_t k = 0; k < sim->history.stages.count; k++) {
        if (sim->history.stages.items[k].work == work) {
            return sim->history.stages.items[k].place.axes.z;
        }
    }
    return UPRIGHT;
}

bool sim_reclamp_stock(kerf_sim *sim, const setup *next, kerf_error *error)
{
    kerf_mesh *mesh =
        remember_setup(sim, error) ? stock_sharp_mesh(sim->work, (progress){0}, error) : NULL;
    if (!mesh) {
        return false;
    }
    if (mesh->triangle_count == 0) {
        kerf_mesh_free(mesh);
        return fail_at(error, sim_file(sim, sim->moves_done), 0, KERF_BAD_VALUE,
                       "no stock is left for this setup; check the stock and the earlier programs");
    }
    mesh_transform(mesh, &next->transform);
    solid *reclamped = solid_from_mesh(mesh, error);
    if (!reclamped) {
        return false;
    }
    slips_begin_setup(sim);
    // With a target, the stock still has to name the lines that cut the part.
    bool is_kept =
        history_retire(&sim->history, sim->work, &next->transform, sim->job->target != NULL);
    sim->work = NULL;
    solid_free(sim->reclamped_blank);
    sim->reclamped_blank = reclamped;
    sim->sampler.setup_first_sample = sim->engaged.samples.count;
    sim->sampler.first_segment = 0;
    return (is_kept || fail_memory(error)) && sim_load_blank(sim, reclamped, error) &&
           sim_place_fixtures(sim, next, error);
}
