// The state of a search for thin walls, shared by walls.c and models.c.
#pragma once

#include "analysis/walls/feature.h"
#include "base/memo.h"

#include <stdatomic.h>

typedef struct candidate {
    uint32_t sample;
    int side;
    feature found;             // The estimate, and then the screen or the model if it is a station.
    elastic_response screened; // By the formulas.
    double finished_thickness_mm;
    double risk;     // The screen's movement or stress over its limit; 0 if no model is wanted.
    uint64_t origin; // A hash of all that its screen and its model come from; 0 if none is made.
    bool starts_run, is_station, solved;
} candidate;

typedef struct wall_search {
    const run_view *run;
    memo *known;
    size_t first_sample, sample_count;
    double poisson, softest_mpa;
    int8_t *sides; // For each sample, the side that may be thin plus 1, or 0.
    ARRAY(candidate) candidates;
    ARRAY(candidate *) stations;
    atomic_bool failed;
} wall_search;

static inline const sample *sample_of(const wall_search *all, const candidate *place)
{
    return &all->run->samples[place->sample];
}

static inline stock_replay *replay_at(const wall_search *all, const candidate *place,
                                      wall_load *load)
{
    const sample *moment = sample_of(all, place);
    feature_load(all->run, moment, place->side, load);
    return replay_new(&load->sight,
                      stock_segment_of(all->run->stock, moment->move, moment->fraction),
                      v3_from(moment->at_mm));
}

static inline void keep_for_others(wall_search *all, uint64_t hash, const void *result, size_t size)
{
    all->failed = all->failed || !memo_keep(all->known, hash, result, size);
}

// Solves the riskiest of the screened stations, and corrects the others by those. It leaves the
// stations in order of risk.
void stations_solve(wall_search *all);
