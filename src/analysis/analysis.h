// From a run's samples to loads, temperatures and findings.
#pragma once

#include "analysis/run.h"
#include "base/memo.h"

#include <kerfsim/chatter.h>

typedef ARRAY(physics_tool) physics_tools;
typedef ARRAY(physics_scope) physics_scopes;

// The stock's warmth after the last row.
typedef struct stock_warmth {
    double rise_k, last_cut_s;
} stock_warmth;

typedef struct analysis {
    struct grain_map *grain; // NULL where forces are the same in all directions.
    physics_tools cutters;
    physics_scopes scopes;
    ARRAY(physics_row) rows;
    size_t first_sample; // That of the first row: 0, unless analysis_move_on made them.
    stock_warmth warmth;
    tab_passes tabs;
    remarks told;
    kerf_physics summary;

    // Of the rows that analysis_extend has added.
    struct overload *late_overloads; // One for each check, or NULL.
    remarks told_late;
} analysis;

// Who is told of each finding as it is made.
typedef struct finding_stream {
    kerf_finding_callback *callback;
    void *context;
    size_t first_sample; // Findings that start before it have been sent already.
} finding_stream;

// `out` is zeroed, or is an earlier analysis of the same run, whose memory is used again.
// `known` keeps results for other runs of the same job, and may be NULL.
bool analysis_make(run_view run, const finding_stream *stream, memo *known, analysis *out,
                   kerf_error *error);
void analysis_free(analysis *results);

// These two make rows by the stages that need only the samples before, at a cost that follows the
// new ones. The first adds them to a whole analysis, with their peaks and findings.
bool analysis_extend(run_view run, analysis *out, kerf_error *error);

// The second leaves only the rows of the samples from `first` to `end`, which may not go back.
bool analysis_move_on(run_view run, size_t first, size_t end, analysis *out, kerf_error *error);

// Copies what analysis_move_on goes on from. False if memory ran out, as in the next.
bool analysis_copy_rows(analysis *to, const analysis *from, const kerf_program *program);

// The findings of all its rows, which `window` shows.
bool analysis_tell_rows(const run_view *window, analysis *results, remarks *told);

// A view that has only the rows from `first_row` on, and their samples, counted from 0.
run_view analysis_window(run_view run, const analysis *results, size_t first_row);

kerf_physics analysis_summarise(const run_view *run);

// Replaces the present setup's entries, while its stock is at hand. False if memory ran out.
bool holds_find(const run_view *run, held_works *out);

// Points the view at the results.
void analysis_show(const analysis *results, run_view *run);

// As kerf_sim_lobes, for an analysed run.
kerf_lobes *lobes_of_finding(const run_view *run, const kerf_finding *finding, kerf_error *error);
