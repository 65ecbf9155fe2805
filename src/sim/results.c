// What a caller can read from a simulation.
#include "sim/sim.h"
#include "sim/target.h"
#include "stock/overview.h"

const kerf_sim_state *kerf_sim_get_state(kerf_sim *sim, kerf_error *error)
{
    double removed_mm3 = 0;
    if (!sim_is_usable(sim, error) || !stock_removed_mm3(sim->work, &removed_mm3, error)) {
        return NULL;
    }
    double initial_mm3 = solid_volume_mm3(sim->first_blank);
    removed_mm3 = clamp(sim->earlier_removed_mm3 + removed_mm3, 0, initial_mm3);
    sim->state = (kerf_sim_state){
        .moves_done = sim->moves_done,
        .move_count = sim->program->moves.count,
        .initial_mm3 = initial_mm3,
        .removed_mm3 = removed_mm3,
        .remaining_mm3 = initial_mm3 - removed_mm3,
        .resolution_mm = sim->resolution_mm,
        .model = sim->model->name,
    };
    v3_store(solid_bounds(sim->first_blank).low, sim->state.stock_bounds_mm[0]);
    v3_store(solid_bounds(sim->first_blank).high, sim->state.stock_bounds_mm[1]);
    return &sim->state;
}

size_t kerf_sim_moves_done(const kerf_sim *sim)
{
    return sim->moves_done;
}

double sim_stickout_mm(const kerf_sim *sim, size_t tool)
{
    double needed_lift_mm =
        greater(sim->tools.items[tool].needed_lift_mm, sim->tools.items[tool].head_lift_mm);
    return needed_lift_mm > 0 ? ceil((needed_lift_mm + checks_tolerance_mm(sim)) * 100 - 0.5) / 100
                              : 0;
}

// A tool that nothing describes and that only travelled is the unknown one in the spindle at the
// start, and of no interest.
static bool has_worked(const kerf_sim *sim, size_t index)
{
    const kerf_tool_use *tool = &sim->tools.items[index].use;
    return tool->removed_mm3 > 0 ||
           (!sim->program->tools.items[index].guessed && !isnan(tool->lowest_z_mm));
}

const kerf_tool_use *kerf_sim_tool_use(kerf_sim *sim, size_t index)
{
    for (size_t i = 0; i < sim->tools.count; i++) {
        run_tool *tool = &sim->tools.items[i];
        if (has_worked(sim, i) && index-- == 0) {
            const program_tool *stated = &sim->program->tools.items[i];
            tool_describe(&stated->spec, false, tool->description, sizeof tool->description);
            tool->use.number = stated->number;
            tool->use.program_tool = i;
            tool->use.shortest_stickout_mm = sim_stickout_mm(sim, i);
            tool->use.description = tool->description;
            return &tool->use;
        }
    }
    return NULL;
}

static bool tell_checks(kerf_sim *sim)
{
    checks *all = &sim->checks;
    if (all->loose_at == SIZE_MAX || (all->loose_at != sim->moves_done && !sim->settling.is_owed)) {
        remarks_free(&all->loose);
        all->loose_at = loose_parts_tell(sim, &all->loose) ? sim->moves_done : SIZE_MAX;
    }
    return all->loose_at != SIZE_MAX && incidents_tell(sim, &all->incidents, &sim->told) &&
           limits_tell(sim, &all->breaches, &sim->told) && bodies_tell(sim, &sim->told) &&
           misfits_tell(sim, &sim->told) && air_cuts_tell(sim, &sim->told) &&
           remarks_append(&sim->told, &all->earlier_setups) &&
           remarks_append(&sim->told, &all->loose);
}

// The verdict says this too, but programs written for release 0.1 do not read it.
static bool tell_unsettled(kerf_sim *sim, kerf_error *error)
{
    return remarks_assume(&sim->told, "latest moves",
                          "the checks of the whole run, such as chatter and loose parts, have not "
                          "seen them yet; ask again, or call kerf_sim_settle") ||
           fail_memory(error);
}

bool kerf_sim_remarks(kerf_sim *sim, kerf_remarks *out, kerf_error *error)
{
    if (!sim_analyse(sim, ASKS_REMARKS, error)) {
        return false;
    }
    remarks_free(&sim->told);
    if (!remarks_append(&sim->told, &sim->program->remarks) ||
        !remarks_append(&sim->told, &sim->guesses) || !tell_checks(sim)) {
        return fail_memory(error);
    }
    if (!remarks_append(&sim->told, &sim->analysed.told) ||
        !remarks_append(&sim->told, &sim->analysed.told_late)) {
        return fail_memory(error);
    }
    if (!(sim->settling.is_owed ? tell_unsettled(sim, error)
                                : sim_tell_target(sim, error) && sim_match_holes(sim, error))) {
        return false;
    }
    if (!remarks_append(&sim->told, &sim->holes.told) || !sim_judge(sim)) {
        return fail_memory(error);
    }
    *out = remarks_view(&sim->told);
    out->verdict = &sim->judged.shown;
    return true;
}

kerf_mesh *sim_quick_mesh(kerf_sim *sim, kerf_error *error)
{
    const kerf_mesh *part = sim_is_usable(sim, error) ? sim_part_mesh(sim, error) : NULL;
    kerf_mesh *copy = part ? mesh_copy(part) : NULL;
    return !part || copy || fail_memory(error) ? copy : NULL;
}

kerf_mesh *kerf_sim_mesh(kerf_sim *sim, kerf_error *error)
{
    if (!sim_is_usable(sim, error)) {
        return NULL;
    }
    return stock_mesh_is_sharp(sim->work) ? sim_quick_mesh(sim, error)
                                          : stock_sharp_mesh(sim->work, sim->watcher, error);
}

const kerf_mesh_chunks *kerf_sim_changed_chunks(kerf_sim *sim, kerf_error *error)
{
    if (!sim_is_usable(sim, error)) {
        return NULL;
    }
    bool starts_anew = !sim->chunks.is_stale;
    chunk_list *made = &sim->chunks_made;
    if (!chunks_renew(&sim->chunks, sim->work, made)) {
        chunks_free(&sim->chunks);
        (void)fail_memory(error);
        return NULL;
    }
    sim->chunks_shown = (kerf_mesh_chunks){sim->chunks.total, starts_anew, made->numbers.count,
                                           made->numbers.items, made->meshes.items};
    return &sim->chunks_shown;
}
