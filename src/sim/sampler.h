// Places samples along the path, and has their engagement measured as the stock is cut.
#pragma once

#include "sim/cache.h"
#include "stock/engage.h"

#include <kerfsim/sim.h>

enum { MOST_SAMPLES = 20000000 };

// What belongs to one thread. The gap keeps its neighbour's off the same cache line.
typedef struct sampler_scratch {
    contact_list contacts;
    engager *scratch;
    char gap[128];
} sampler_scratch;

typedef struct sampler {
    // The move being cut, or the group of short moves that it is in, and its samples.
    size_t group_end, planned_move;
    uint32_t planned_count, next_planned;
    double planned_fraction, planned_length_mm;
    double measured_height_mm; // Of the planned move.
    double distance_mm;        // At the start of the move being cut.
    double move_length_mm;

    size_t first_sample, first_segment; // Of the batch.
    ARRAY(uint32_t)
    segment_samples;             // For each of its segments, the first sample that is not earlier.
    sampler_scratch *by_thread;  // One for each thread,
    snapshots *shots;            // and one of these.
    struct study_batch *studied; // The batch before, whose samples may still be being studied.
    size_t setup_first_sample, settled_at;

    struct memo *known; // The caller's, or NULL.

    cache_key key;
    bool has_key;
    size_t cached_samples; // If not 0, all were loaded, and are shown as their moves are cut.
} sampler;

bool sampler_begin(kerf_sim *sim, kerf_error *error);
void sampler_free(kerf_sim *sim);

// Call before the first move.
void sampler_try_cache(kerf_sim *sim);

// Call for every move, before its segments.
void sampler_begin_move(kerf_sim *sim, size_t move_index);

// Call for every segment, before it is queued. Sets `*watch_mm` to how far its samples look, or 0.
bool sampler_add_segment(kerf_sim *sim, const segment *next, bool travels, double *watch_mm,
                         kerf_error *error);

// The last move that the samples so far can depend on.
size_t sampler_last_move_read(const kerf_sim *sim);

void sampler_look(const kerf_sim *sim, stock_view *view);

// Whether the snapshots of a batch may be so large that it should end, even within a move.
bool sampler_batch_is_full(const kerf_sim *sim);

// The count of samples at which a batch that begins now should end, once its move is done.
size_t sampler_batch_end(const kerf_sim *sim, uint32_t tool_index);

// Call once the batch is cut. Threads then study its samples in the gaps of the next batch's work.
bool sampler_end_batch(kerf_sim *sim, kerf_error *error);

// Completes that study; until then its samples must not be read. False if memory ran out.
bool sampler_catch_up(kerf_sim *sim);

// Works out which walls of this setup's samples are surfaces of the stock as it is now, and which
// were thin.
bool sampler_settle_walls(kerf_sim *sim, kerf_error *error);
