// The highest feed at which one sample of a simulation keeps its limits.
#pragma once

#include "optimize/feeds/cut.h"

// Whether it breaks a limit that a lower feed might keep.
bool sample_is_overloaded(const run_view *view, size_t index);

// Whether no load of the cut would be critical at this feed. False if memory ran out.
bool sample_is_saved_at(const run_view *view, size_t index, double feed_mm_s, bool *is_saved);

// Lowers `*feed_mm_s` to the highest that keeps every limit, but not below `least_mm_s`. A feed
// that changes also keeps the margins. False if memory ran out.
// Among overloads, moves are split and their contacts shift a little. So a cut there that only just
// keeps a limit is slowed too, or it would often cost a round.
bool sample_solve_feed(const run_view *view, const boldness *setting, size_t index,
                       bool is_among_overloads, double least_mm_s, double *feed_mm_s);
