// A cell is the stretch of path that one sample stands for, and has one feed. Moves are split only
// where two cells meet, so the new program is sampled at the very places that were solved.
#pragma once

#include "optimize/draft.h"
#include "optimize/feeds/boldness.h"
#include "optimize/feeds/write.h"

typedef struct feed_cell {
    float programmed_mm_s;
    float floor_mm_s;            // The least that it may have if it is asked to slow down.
    float least_mm_s, most_mm_s; // What it may have.
    float feed_mm_s;             // What it gets.
    float word_per_mm_s;
    bool in_air;  // Under every reading.
    bool follows; // It starts where the one before it ends.
} feed_cell;

typedef struct feed_plan {
    const draft *base;
    feed_cell *cells; // As the base's samples.
    size_t count;
    const boldness *setting;
} feed_plan;

// Works out what each cell of the current draft may have. Free the cells even after a failure.
bool plan_limits(const kerf_optimization *run, feed_plan *out);

// Eases the entries and exits of cuts, and keeps a cut's feed until the whole tool is clear.
void plan_limit_ends(const feed_plan *plan);

// Lowers the limits as the findings of `version`, a draft with the same path, advise for what the
// limits do not cover. Returns whether any feed must now fall.
bool plan_heed_advice(const kerf_optimization *run, const feed_plan *plan, const draft *version);

// Whether such a limit would give the cell a lower feed. One that is at its least may be rounded
// up.
bool cell_falls_under(const feed_cell *cell, double most_mm_s);

// Lowers a cell's limit as far as it may go. Returns whether its feed must now fall.
bool cell_lower_limit(feed_cell *cell, double feed_mm_s);

// Chooses round feeds within the limits. A change of feed must gain `worth_s` to be made. False if
// memory ran out, here and below.
bool plan_smooth(feed_plan *plan, double worth_s);

bool plan_parts(const feed_plan *plan, feed_parts *out);

// The cell at a distance along the path, or the next after it.
size_t plan_cell_at(const feed_plan *plan, double distance_mm);

static inline uint32_t plan_line(const feed_plan *plan, size_t cell)
{
    return listing_line(&plan->base->text, plan->base->view.samples[cell].move);
}
