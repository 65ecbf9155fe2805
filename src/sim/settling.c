// When the whole run is analysed again, and when only its new samples are. A caller who seldom
// asks always gets a whole analysis. For the others those have a budget in proportion to the run,
// so that one who asks after every move pays a constant for each on average.
#include "sim/sim.h"

// In moves and samples: so many times the run, and so many more.
enum { BUDGET_RUNS = 1, BUDGET_ALLOWANCE = 40000 };

// A caller seldom asks if the run has grown by one part in so many since the last time.
enum { SELDOM_PARTS = 32 };

static size_t run_size(const kerf_sim *sim)
{
    return sim->moves_done + sim->engaged.samples.count;
}

const kerf_physics *kerf_sim_settle(kerf_sim *sim, kerf_error *error)
{
    if (!sim_is_usable(sim, error)) {
        return NULL;
    }
    if (sim->analysed_at != sim->moves_done || sim->settling.is_owed) {
        sim->analysed_at = SIZE_MAX;
        sim->settling.spent += run_size(sim);
        if (!sampler_settle_walls(sim, error) ||
            !analysis_make(sim_view(sim), &sim->stream, sim->sampler.known, &sim->analysed,
                           error)) {
            return NULL;
        }
        sim->analysed_at = sim->moves_done;
        sim->settling.is_owed = false;
        if (sim->stream.callback) {
            sim->stream.first_sample = sim->analysed.rows.count;
        }
    }
    return &sim->analysed.summary;
}

const kerf_physics *sim_analyse(kerf_sim *sim, question asked, kerf_error *error)
{
    settling *plan = &sim->settling;
    // The same question again with no cut between is most likely the last of the run.
    size_t runs = plan->asked_at[asked] == sim->moves_done ? 3 * BUDGET_RUNS : BUDGET_RUNS;
    plan->asked_at[asked] = sim->moves_done;
    bool has_ended = !sim->pushed && sim->moves_done == sim->program->moves.count;
    if (!sim_is_usable(sim, error)) {
        return NULL;
    }
    if (has_ended || sim->analysed_at == SIZE_MAX ||
        (sim->moves_done - sim->analysed_at) * SELDOM_PARTS >= sim->moves_done ||
        plan->spent <= runs * run_size(sim) + BUDGET_ALLOWANCE) {
        return kerf_sim_settle(sim, error);
    }
    if (sim->analysed_at != sim->moves_done) {
        sim->analysed_at = SIZE_MAX;
        if (!analysis_extend(sim_view(sim), &sim->analysed, error)) {
            return NULL;
        }
        sim->analysed_at = sim->moves_done;
        plan->is_owed = true;
    }
    return &sim->analysed.summary;
}

const kerf_physics *kerf_sim_physics(kerf_sim *sim, kerf_error *error)
{
    return sim_analyse(sim, ASKS_PHYSICS, error);
}
