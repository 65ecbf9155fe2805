// All that the folders above may use of a simulation, besides its public functions.
#pragma once

#include "analysis/run.h"

#include <kerfsim/live.h>

// False, with the error set, after a failure that only a reset can mend.
bool sim_is_unbroken(const kerf_sim *sim, kerf_error *error);

// The same, once all its samples are studied. In a progress callback some may not have been.
bool sim_is_usable(kerf_sim *sim, kerf_error *error);

// Call kerf_sim_settle first if the rows are wanted.
run_view sim_view(const kerf_sim *sim);

// As kerf_sim_mesh, but for looking at: fine grooves may be blunt.
kerf_mesh *sim_quick_mesh(kerf_sim *sim, kerf_error *error);

// A new simulation of the same program and blank that only cuts.
kerf_sim *sim_new_twin(const run_view *run, kerf_error *error);

// Until the simulation is reset, it looks up thin walls' models and chatter's limits in `known`,
// and adds its own. All that share one must have the same job.
struct memo;
void sim_share_results(kerf_sim *sim, struct memo *known);

// The setup that reclamps the stock before this move; NULL if none does.
const setup *setup_starting_at(const kerf_job *job, const kerf_program *program, size_t move_index);

// Compares the part with the reference's. Free the result before either changes.
struct comparison *sim_compare_parts(kerf_sim *sim, kerf_sim *reference, double tolerance_mm,
                                     kerf_error *error);
