#include "analysis/stages.h"

#include <pthread.h>

// The largest magnitude in a column, and the first sample that has it, plus 1; 0 if none has a
// value.
typedef struct peak {
    double size;
    size_t number;
} peak;

typedef struct peak_search {
    const run_view *run;
    peak of[KERF_MAX_COLUMNS];
    pthread_mutex_t lock;
} peak_search;

// Of equal ones the earlier wins, on any thread. Number 0 wraps round, and so counts as the last.
static void keep_higher(peak *best, peak next)
{
    if (next.size > best->size || (next.size == best->size && next.number - 1 < best->number - 1)) {
        *best = next;
    }
}

static void search_peaks(void *context, size_t first, size_t end, int worker)
{
    (void)worker;
    peak_search *all = context;
    peak own[KERF_COLUMNS] = {0};
    kerf_sample next;
    for (size_t i = first; i < end && run_sample(all->run, i, &next); i++) {
        for (int column = KERF_COLUMN_AXIAL_DEPTH_MM; column < KERF_COLUMNS; column++) {
            keep_higher(&own[column], (peak){fabs(next.values[column]), i + 1});
        }
    }
    pthread_mutex_lock(&all->lock);
    for (int column = 0; column < KERF_COLUMNS; column++) {
        keep_higher(&all->of[column], own[column]);
    }
    pthread_mutex_unlock(&all->lock);
}

kerf_physics analysis_summarise(const run_view *run)
{
    peak_search peaks = {.run = run, .lock = PTHREAD_MUTEX_INITIALIZER};
    pool_run_ranges(run->threads, run->row_count, ROWS_AT_ONCE, search_peaks, &peaks);
    kerf_physics out = {.material = run->has_forces ? material_label(&run->job->material) : NULL,
                        .sample_count = run->row_count,
                        .force_uncertainty = run->has_forces
                                                 ? material_force_uncertainty(&run->job->material)
                                                 : NAN};
    for (int column = 0; column < KERF_MAX_COLUMNS; column++) {
        size_t number = peaks.of[column].number;
        out.peaks[column] = number ? peaks.of[column].size : NAN;
        out.peak_lines[column] =
            number ? run->program->moves.items[run->samples[number - 1].move].line : 0;
        out.peak_files[column] = number ? run_file(run, run->samples[number - 1].move) : NULL;
    }
    return out;
}

static bool run_stages(run_view *run, const finding_stream *stream, memo *known, analysis *out,
                       kerf_error *error)
{
    remarks *told = &out->told;
    out->cutters.count = out->scopes.count = 0;
    out->warmth = (stock_warmth){0};
    if (!map_grain(run, &out->grain, told) || !make_cutters(run, &out->cutters) ||
        !array_reserve_large(&out->rows, run->sample_count)) {
        return fail_memory(error);
    }
    physics_row *rows = out->rows.items;
    analysis_show(out, run);
    if (!make_scopes(run, out->grain, &out->scopes, rows)) {
        return fail_memory(error);
    }
    out->rows.count = run->sample_count;
    analysis_show(out, run);
    find_motion(run, rows);
    if (!find_loads(run, rows, error)) {
        return false;
    }
    if (!run->has_forces) {
        return true;
    }
    if (!list_physics_assumptions(run, told) || !find_residue(run, rows)) {
        return fail_memory(error);
    }
    find_heat_and_wear(run, rows, out->cutters.items, &out->warmth);
    find_hole_packing(run, rows);
    if (run->job->physics_layers) {
        find_hold_loads(run, rows);
        find_splitting(run, rows);
        if (!find_chatter(run, known, rows, told, error) ||
            !(find_tabs(run, rows, &out->tabs) || fail_memory(error))) {
            return false;
        }
        analysis_show(out, run);
    }
    return (check_limits(run, stream, rows, told) && check_dwells(run, told)) || fail_memory(error);
}

bool analysis_make(run_view run, const finding_stream *stream, memo *known, analysis *out,
                   kerf_error *error)
{
    const kerf_job *job = run.job;
    remarks_free(&out->told);
    remarks_free(&out->told_late);
    free(out->late_overloads);
    out->late_overloads = NULL;
    bool ok = !job->physics || !job->has_material ||
              material_list_assumptions(&job->material, &out->told) || fail_memory(error);
    if (!ok || (run.keeps_samples && !run_stages(&run, stream, known, out, error))) {
        out->rows.count = 0;
        return false;
    }
    out->summary = analysis_summarise(&run);
    return true;
}

void analysis_show(const analysis *results, run_view *run)
{
    run->cutters = results->cutters.items;
    run->cutter_count = results->cutters.count;
    run->scopes = results->scopes.items;
    run->scope_count = results->scopes.count;
    run->rows = results->rows.items;
    run->row_count = results->rows.count;
    run->tabs = results->tabs.items;
    run->tab_count = results->tabs.count;
    run->summary = &results->summary;
    assert(run->row_count <= run->sample_count);
}

void analysis_free(analysis *results)
{
    free(results->grain);
    array_free(&results->cutters);
    array_free(&results->scopes);
    array_free(&results->rows);
    array_free(&results->tabs);
    remarks_free(&results->told);
    remarks_free(&results->told_late);
    free(results->late_overloads);
    *results = (analysis){0};
}
