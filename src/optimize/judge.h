// Whether an edited program may take the place of the one that it was made from.
#pragma once

#include "optimize/draft.h"

// New lines count as the line that they were added to, which may be next to a finding's own.
enum { LINE_SLACK = 1 };

// Whether two drafts' findings are about the same trouble in the same place.
bool findings_match(const draft *first, const kerf_finding *a, const draft *second,
                    const kerf_finding *b);

// How far a finding is past its limit, as a ratio; 1 if it has none.
double finding_excess(const kerf_finding *finding);

// Whether a finding of `trial` is one that `base` does not have, or has in a milder form.
bool finding_is_new(const draft *base, const draft *trial, const kerf_finding *finding);

// The worst excess of what is left in `trial` of a finding of `base`; 0 if it is gone.
double finding_excess_left(const draft *base, const kerf_finding *finding, const draft *trial);

// The reason to take a change back. It lives as long as the run; NULL if memory ran out.
const char *new_finding_reason(kerf_optimization *run, const kerf_finding *finding);

// These give what is wrong with the trial, or NULL.

// It must be read in the same way, and tap, thread and probe exactly as the base does.
const char *judge_reading(const draft *base, const draft *trial);

// Its path must be the base's, though moves may be split. `rpms` is by the base's move, and NULL
// if no speed may change.
const char *judge_path(const draft *base, const draft *trial, const float *rpms);

// Its part must be the original's. False if the run must stop.
bool judge_part(kerf_optimization *run, draft *trial, const char **why_not);
