// The stages of the analysis, in order. Each reads the run and the results of earlier stages
// through the view, and can write only to the arguments that follow it. Where that is `rows`, the
// comment names its columns. Those without an error are false if memory ran out.
#pragma once

#include "analysis/analysis.h"
#include "analysis/walls/walls.h"
#include "physics/chatter/chatter.h"

// How many rows a thread takes at a time, where each costs little.
enum { ROWS_AT_ONCE = 8192 };

// Keeps a map that is there already.
bool map_grain(const run_view *run, struct grain_map **out, remarks *told);

// This and the next add to what earlier samples have left in `out`.
bool make_cutters(const run_view *run, physics_tools *out);

// Clears the rows, and sets their scope.
bool make_scopes(const run_view *run, const struct grain_map *grain, physics_scopes *out,
                 physics_row *rows);
bool list_physics_assumptions(const run_view *run, remarks *told);

// Time and feed.
void find_motion(const run_view *run, physics_row *rows);

// Load, feed per tooth and `borrowed`.
bool find_loads(const run_view *run, physics_row *rows, kerf_error *error);

// Residue and surface errors, and a new load where residue is cut.
bool find_residue(const run_view *run, physics_row *rows);

// Temperatures and life used, and each cutter's whole life used.
void find_heat_and_wear(const run_view *run, physics_row *rows, physics_tool *cutters,
                        stock_warmth *warmth);

// Tear-out and delamination.
void find_splitting(const run_view *run, physics_row *rows);

// The packing of chips in holes.
void find_hole_packing(const run_view *run, physics_row *rows);

// The load on the vise, tape or vacuum table.
void find_hold_loads(const run_view *run, physics_row *rows);

// Chatter risk.
bool find_chatter(const run_view *run, memo *known, physics_row *rows, remarks *told,
                  kerf_error *error);

// Tab marks and tab loads, and a load of their own for the borrowed rows at a tab.
bool find_tabs(const run_view *run, physics_row *rows, tab_passes *all);

// Severity.
bool check_limits(const run_view *run, const finding_stream *stream, physics_row *rows,
                  remarks *told);

// The same for the rows from `first` on. Each check has one finding for all such late rows.
bool check_late_limits(const run_view *run, uint32_t first, physics_row *rows,
                       struct overload **late, remarks *told);

// Findings for dwells that burn or melt the work.
bool check_dwells(const run_view *run, remarks *told);

// The findings of the last stages, as breach_report makes the others. The numbers are of samples.
// A tab's finding has the tab's own lines and place.
kerf_finding *chatter_report_run(const run_view *run, const breach *broken, uint32_t first,
                                 uint32_t last, uint32_t worst, remarks *told);
kerf_finding *splitting_report(const run_view *run, const breach *broken, uint32_t worst,
                               remarks *told);
kerf_finding *hold_report(const run_view *run, const breach *broken, uint32_t worst, remarks *told);
kerf_finding *tab_report(const run_view *run, const breach *broken, uint32_t worst, remarks *told);

// Searches the moves of the present setup.
bool tabs_search(const run_view *run, tab_passes *out);

// A sample's cut as the stability model takes it, with the mode of a thin wall if there is one.
even_cut physics_even_cut(const run_view *run, size_t index);
