// Thin walls, fins, posts and floors at the cut, as they stood at that moment.
#pragma once

#include "analysis/run.h"
#include "base/memo.h"

// In the order of their samples, with at most one for each.
typedef ARRAY(thin_support) thin_support_list;

// Appends the supports for the samples from `first_sample` on, which must all be of the present
// setup. `known` keeps solved models for other runs, and may be NULL.
bool walls_find(const run_view *run, size_t first_sample, memo *known, thin_support_list *out,
                kerf_error *error);

// NULL where nothing is thin.
const thin_support *walls_at(const run_view *run, size_t sample_index);
