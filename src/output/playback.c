#include "output/playback.h"

enum { DROPS_PER_CELL = 8, CORNER_STEPS = 8 };

bool playback_view(const kerf_sim *sim, run_view *out, kerf_error *error)
{
    *out = sim_view(sim);
    return sim_is_unbroken(sim, error) &&
           (out->moves_done == out->program->moves.count ||
            fail(error, KERF_BAD_VALUE, "the simulation has moves left; run it to its end first"));
}

void playhead_advance(playhead *head, double time_s)
{
    const move *moves = head->program->moves.items;
    while (head->move + 1 < head->program->moves.count &&
           head->start_s + moves[head->move].time_s <= time_s) {
        head->start_s += moves[head->move++].time_s;
    }
    double length_s = moves[head->move].time_s;
    head->fraction = length_s > 0 ? clamp((time_s - head->start_s) / length_s, 0, 1) : 1;
}

static bool add_setup_log(const run_view *from, size_t first_move, size_t most_cells,
                          progress watcher, setup_logs *out, kerf_error *error)
{
    setup_log added = {.first_move = first_move,
                       .first_fixture =
                           from->fixtures ? (size_t)(from->fixtures - from->all_fixtures) : 0,
                       .fixture_count = from->fixture_count};
    return (array_push(out, added) || fail_memory(error)) &&
           playback_log_record(from->stock, most_cells, DROPS_PER_CELL * most_cells, watcher,
                               &out->items[out->count - 1].cut_log, error);
}

// A simulation keeps only its last setup's stock, so a second one cuts the earlier ones again.
bool setup_logs_record(const run_view *run, size_t most_cells, setup_logs *out, kerf_error *error)
{
    kerf_sim *twin = NULL;
    size_t first = 0;
    bool ok = true;
    for (size_t i = 1; ok && run->job->setups.count > 0 && i < run->moves_done; i++) {
        if (setup_starting_at(run->job, run->program, i)) {
            twin = twin ? twin : sim_new_twin(run, error);
            ok = twin && kerf_sim_step(twin, i - first, error);
            if (ok) {
                run_view earlier = sim_view(twin);
                ok = add_setup_log(&earlier, first, most_cells, run->watcher, out, error);
            }
            first = i;
        }
    }
    kerf_sim_free(twin);
    return ok && add_setup_log(run, first, most_cells, run->watcher, out, error);
}

void setup_logs_free(setup_logs *setups)
{
    for (size_t k = 0; k < setups->count; k++) {
        playback_log_free(&setups->items[k].cut_log);
    }
    array_free(setups);
}

static void add_point(tool_outline *out, double radius_mm, double height_mm)
{
    out->points[out->count++] = (profile_point){radius_mm, height_mm};
}

static profile_point add_flutes(const tool_edge *edge, double length_mm, tool_outline *out)
{
    double end_mm = tool_edge_along_mm(edge, length_mm);
    for (const edge_stretch *part = edge->stretches; part < edge->stretches + edge->count; part++) {
        int steps = part->corner_mm > 0 ? CORNER_STEPS : 1;
        for (int k = 0; k < steps && part->from_mm < end_mm; k++) {
            double length = lesser(part->to_mm, end_mm) - part->from_mm;
            edge_point at = tool_edge_at(edge, part->from_mm + length * k / steps);
            add_point(out, at.radius_mm, at.height_mm);
        }
    }
    add_point(out, tool_edge_at(edge, end_mm).radius_mm, length_mm);
    return out->points[out->count - 1];
}

// Lengths that are not known are drawn in usual proportions. A holder is drawn only where it is
// checked.
void tool_outline_make(const run_view *run, size_t tool, tool_outline *out)
{
    const tool_spec *spec = &run->program->tools.items[tool].spec;
    const run_tool *made = &run->tools[tool];
    double flutes_mm = made->parts.flute_length_mm;
    if (flutes_mm == 0) {
        flutes_mm = greater(made->edge.stretches[made->edge.count - 1].start.height_mm,
                            lesser(2.5 * spec->diameter_mm, 25));
        flutes_mm = spec->stickout_mm > 0 ? lesser(flutes_mm, spec->stickout_mm) : flutes_mm;
    }
    out->count = 0;
    profile_point top = add_flutes(&made->edge, flutes_mm, out);
    out->shank_from = out->count - 1;
    if (spec->reach_mm > flutes_mm) {
        top.radius_mm = spec->neck_mm > 0 ? spec->neck_mm / 2 : top.radius_mm;
        add_point(out, top.radius_mm, flutes_mm);
        add_point(out, top.radius_mm, top.height_mm = spec->reach_mm);
    }
    double shank_mm = spec->shank_mm > 0 ? spec->shank_mm / 2 : top.radius_mm;
    double height_mm =
        greater(spec->stickout_mm > 0 ? spec->stickout_mm : top.height_mm + 20, top.height_mm);
    add_point(out, shank_mm, top.height_mm);
    add_point(out, shank_mm, height_mm);
    int face = out->count - 1;
    const holder_stage slimmest = {made->parts.holder_mm, made->parts.holder_mm, 20};
    for (int k = 0; spec->stickout_mm > 0 && (k == 0 || k < spec->holder_count); k++) {
        const holder_stage *stage = spec->holder_count > 0 ? &spec->holder[k] : &slimmest;
        add_point(out, stage->low_diameter_mm / 2, height_mm);
        add_point(out, stage->high_diameter_mm / 2, height_mm += stage->length_mm);
    }
    add_point(out, 0, height_mm);
    out->holder_from = spec->stickout_mm > 0 ? face : out->count;
}
