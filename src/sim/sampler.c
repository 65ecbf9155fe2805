// Takes a snapshot for each sample while a batch is cut, and then studies them on all threads.
#include "base/search.h"
#include "sim/sim.h"

#include <stdatomic.h>

enum { STUDIED_AT_ONCE = 32, SETTLED_AT_ONCE = 256, MOST_AWAITED_RUNS = 1 << 15 };
enum { SAMPLES_BEHIND = 16 * STUDIED_AT_ONCE };

// For each thread. Snapshots of so many cells take a few megabytes, and stay in the cache.
static const double BATCH_SNAPSHOT_CELLS = 1 << 19;

typedef struct study_batch {
    const kerf_sim *sim;
    stock *work;      // Frozen. NULL if no study is open.
    sample *samples;  // All of the run's.
    snapshots *shots; // One for each thread.
    size_t first, count;
    uint32_t *ends; // For each sample, where its parts end.
    snapshot_part *parts;
    int *workers; // For each range of samples, the thread that holds its contacts.
    atomic_bool failed;
} study_batch;

bool sampler_begin(kerf_sim *sim, kerf_error *error)
{
    sampler *plan = &sim->sampler;
    size_t workers = (size_t)pool_size(sim->threads);
    plan->by_thread = calloc(workers, sizeof *plan->by_thread);
    plan->shots = calloc(workers, sizeof *plan->shots);
    plan->studied = calloc(1, sizeof *plan->studied);
    bool ok = plan->by_thread && plan->shots && plan->studied &&
              (plan->studied->shots = calloc(workers, sizeof *plan->shots));
    for (size_t worker = 0; ok && worker < workers; worker++) {
        plan->by_thread[worker].scratch = engager_new();
        ok = plan->by_thread[worker].scratch != NULL;
    }
    return ok || fail_memory(error);
}

static void free_snapshots(snapshots *by_worker, const pool *threads)
{
    for (int worker = 0; by_worker && worker < pool_size(threads); worker++) {
        snapshots *taken = &by_worker[worker];
        array_free(&taken->runs);
        array_free(&taken->blocks);
        array_free(&taken->bricks);
        array_free(&taken->extras);
    }
}

void sampler_free(kerf_sim *sim)
{
    sampler *plan = &sim->sampler;
    for (int worker = 0; plan->by_thread && worker < pool_size(sim->threads); worker++) {
        array_free(&plan->by_thread[worker].contacts);
        engager_free(plan->by_thread[worker].scratch);
    }
    if (plan->studied) {
        assert(!plan->studied->work);
        free_snapshots(plan->studied->shots, sim->threads);
        free(plan->studied->shots);
    }
    free_snapshots(plan->shots, sim->threads);
    free(plan->by_thread);
    free(plan->shots);
    free(plan->studied);
    array_free(&plan->segment_samples);
    array_free(&sim->engaged.samples);
    array_free(&sim->engaged.contacts);
    array_free(&sim->thin);
    array_free(&sim->holds);
    *plan = (sampler){0};
}

void sampler_try_cache(kerf_sim *sim)
{
    sampler *plan = &sim->sampler;
    if (!sim->wants_engagement || !sim->job->cache_folder || sim->pushed || plan->has_key ||
        !solid_can_be_spelled_out(sim->first_blank)) {
        return;
    }
    plan->key = cache_key_of(sim);
    plan->has_key = true;
    if (cache_load(sim->job->cache_folder, &plan->key, sim->program->moves.count, &sim->engaged)) {
        plan->cached_samples = sim->engaged.samples.count;
        sim->engaged.samples.count = 0;
    }
}

void sampler_look(const kerf_sim *sim, stock_view *view)
{
    const sampler *plan = &sim->sampler;
    if (plan->cached_samples > 0 || view->next->tool == NO_TOOL || view->after_cut) {
        return;
    }
    size_t k = view->segment_index - plan->first_segment;
    size_t end = k + 1 < plan->segment_samples.count ? plan->segment_samples.items[k + 1]
                                                     : sim->engaged.samples.count;
    const tool_body *body = &sim->tools.items[view->next->tool].body;
    for (uint32_t index = plan->segment_samples.items[k]; index < end; index++) {
        view_snapshot(view, body, &sim->engaged.samples.items[index], index, plan->shots);
    }
}

bool sampler_batch_is_full(const kerf_sim *sim)
{
    const sampler *plan = &sim->sampler;
    // The field's checks take one thread, and short batches leave the others a study meanwhile.
    size_t others = (size_t)pool_size(sim->threads) - 1;
    size_t samples = sim->engaged.samples.count - plan->first_sample;
    return plan->shots->awaited >= MOST_AWAITED_RUNS ||
           (plan->shots->awaited > 0 && others > 0 && samples >= others * SAMPLES_BEHIND);
}

size_t sampler_batch_end(const kerf_sim *sim, uint32_t tool_index)
{
    if (!sim->wants_engagement || sim->model->takes_tilt) {
        return SIZE_MAX;
    }
    // About those under the front half of the tool.
    double cells = sim->tools.items[tool_index].body.radius_mm / sim->resolution_mm + 4;
    double samples =
        greater(BATCH_SNAPSHOT_CELLS / (M_PI / 2 * cells * cells), 4 * STUDIED_AT_ONCE);
    return sim->engaged.samples.count + (size_t)samples * (size_t)pool_size(sim->threads);
}

static const tool_edge *edge_of(const kerf_sim *sim, const sample *place)
{
    return &sim->tools.items[sim_setting(sim, place->move)->tool].edge;
}

// The sample that is nearest along the path to where a segment made a wall.
static uint32_t sample_that_made(const study_batch *all, wall_origin wall, size_t before)
{
    const kerf_sim *sim = all->sim;
    const segment *made = wall.cut_by ? stock_segment(all->work, wall.cut_by - 1) : NULL;
    if (!made || before == 0 || sim->program->moves.items[made->move].kind == KERF_RAPID) {
        return NO_SAMPLE;
    }
    vec3 step = v3_sub(made->to_mm, made->from_mm);
    step.z = sim_follows_poses(sim) ? step.z : 0;
    double share =
        v3_dot(step, step) > 0
            ? clamp(v3_dot(v3_sub(wall.at_mm, made->from_mm), step) / v3_dot(step, step), 0, 1)
            : 1;
    double wanted =
        made->move + (made->from_fraction + share * (made->to_fraction - made->from_fraction));
    const sample *samples = all->samples;
    size_t low = 0;
    LOWER_BOUND(low, before - 1, samples[middle].move + (double)samples[middle].fraction < wanted);
    bool earlier_is_nearer =
        low > 0 && wanted - (samples[low - 1].move + (double)samples[low - 1].fraction) <
                       samples[low].move + (double)samples[low].fraction - wanted;
    return (uint32_t)(low - earlier_is_nearer);
}

static void study_range(void *context, size_t first, size_t end, int worker)
{
    study_batch *all = context;
    const kerf_sim *sim = all->sim;
    sampler_scratch *own = &sim->sampler.by_thread[worker];
    all->workers[first / STUDIED_AT_ONCE] = worker;
    engager_forget(own->scratch);
    for (size_t k = first; k < end; k++) {
        sample *place = &all->samples[all->first + k];
        uint32_t first_part = k ? all->ends[k - 1] : 0;
        place->first_contact = (uint32_t)own->contacts.count;
        for (uint32_t next = all->ends[k]; k + 1 < end && next < all->ends[k + 1]; next++) {
            snapshot_part_prefetch(&all->parts[next]);
        }
        wall_origin origins[2] = {{0}, {0}};
        if (!engage_sample(own->scratch, all->work, edge_of(sim, place), all->parts + first_part,
                           all->ends[k] - first_part, place, &own->contacts, origins)) {
            all->failed = true;
        }
        place->contact_count = (uint32_t)own->contacts.count - place->first_contact;
        for (int side = 0; side < 2; side++) {
            place->walls[side].cut_by = sample_that_made(all, origins[side], all->first + k);
        }
    }
}

// A counting sort of every thread's runs by their sample.
static bool sort_parts(study_batch *all)
{
    const snapshots *shots = all->shots;
    const snapshots *last = shots + pool_size(all->sim->threads);
    for (const snapshots *taken = shots; taken < last; taken++) {
        all->failed = all->failed || taken->failed;
        for (size_t r = 0; r < taken->runs.count; r++) {
            all->ends[taken->runs.items[r].sample - all->first]++;
        }
    }
    uint32_t total = 0;
    for (size_t k = 0; k < all->count; k++) {
        uint32_t count = all->ends[k];
        all->ends[k] = total;
        total += count;
    }
    all->parts = malloc(((size_t)total + 1) * sizeof *all->parts);
    for (const snapshots *taken = shots; all->parts && taken < last; taken++) {
        for (size_t r = 0; r < taken->runs.count; r++) {
            snapshot_run run = taken->runs.items[r];
            all->parts[all->ends[run.sample - all->first]++] = snapshot_part_of(taken, run);
        }
    }
    return all->parts && !all->failed;
}

// Moves the contacts from the threads' lists to the simulation's, in the order of the samples.
static bool keep_contacts(const study_batch *all, engagement *engaged)
{
    for (size_t k = 0; k < all->count; k++) {
        sample *place = &engaged->samples.items[all->first + k];
        const contact_list *found =
            &all->sim->sampler.by_thread[all->workers[k / STUDIED_AT_ONCE]].contacts;
        size_t next = engaged->contacts.count;
        if (!array_reserve_large(&engaged->contacts, next + place->contact_count)) {
            return false;
        }
        for (uint32_t i = 0; i < place->contact_count; i++) {
            engaged->contacts.items[next + i] = found->items[place->first_contact + i];
        }
        place->first_contact = (uint32_t)next;
        engaged->contacts.count += place->contact_count;
    }
    return true;
}

bool sampler_catch_up(kerf_sim *sim)
{
    sampler *plan = &sim->sampler;
    study_batch *all = plan->studied;
    if (!all || !all->work) {
        return true;
    }
    pool_finish_behind(sim->threads);
    bool ok = !all->failed && keep_contacts(all, &sim->engaged);
    free(all->work);
    free(all->workers);
    free(all->ends);
    free(all->parts);
    *all = (study_batch){.shots = all->shots};
    for (int worker = 0; worker < pool_size(sim->threads); worker++) {
        snapshots *taken = &all->shots[worker];
        taken->runs.count = taken->blocks.count = taken->bricks.count = taken->extras.count = 0;
        taken->awaited = plan->by_thread[worker].contacts.count = 0;
    }
    return ok;
}

static void swap_snapshots(sampler *plan)
{
    snapshots *taken = plan->shots;
    plan->shots = plan->studied->shots;
    plan->studied->shots = taken;
}

static bool start_study(kerf_sim *sim)
{
    sampler *plan = &sim->sampler;
    study_batch *all = plan->studied;
    swap_snapshots(plan);
    *all = (study_batch){sim,
                         stock_freeze(sim->work),
                         sim->engaged.samples.items,
                         all->shots,
                         .first = plan->first_sample,
                         .count = sim->engaged.samples.count - plan->first_sample};
    if (!all->work) {
        return false;
    }
    all->ends = calloc(all->count + 1, sizeof *all->ends);
    all->workers = calloc(all->count / STUDIED_AT_ONCE + 1, sizeof *all->workers);
    if (!all->ends || !all->workers || !sort_parts(all)) {
        all->failed = true;
        return false;
    }
    pool_start_behind(sim->threads, all->count, STUDIED_AT_ONCE, study_range, all);
    return true;
}

bool sampler_end_batch(kerf_sim *sim, kerf_error *error)
{
    sampler *plan = &sim->sampler;
    if (plan->cached_samples > 0) {
        size_t *shown = &sim->engaged.samples.count;
        while (*shown < plan->cached_samples &&
               sim->engaged.samples.items[*shown].move < sim->moves_done) {
            ++*shown;
        }
        return true;
    }
    bool ok = sampler_catch_up(sim) && start_study(sim);
    bool is_last = !sim->pushed && sim->moves_done == sim->program->moves.count;
    if (ok && (is_last || pool_size(sim->threads) == 1)) {
        ok = sampler_catch_up(sim);
        swap_snapshots(plan); // These are still in the processor's cache.
    }
    if (ok && is_last) {
        free_snapshots(plan->shots, sim->threads);
        free_snapshots(plan->studied->shots, sim->threads);
    }
    plan->first_sample = sim->engaged.samples.count;
    plan->first_segment = stock_segment_count(sim->work);
    plan->segment_samples.count = 0;
    return ok || fail_memory(error);
}

static void settle_range(void *context, size_t first, size_t end, int worker)
{
    study_batch *all = context;
    const kerf_sim *sim = all->sim;
    for (size_t k = first; k < end; k++) {
        sample *place = &sim->engaged.samples.items[all->first + k];
        if (!engage_kept_walls(sim->sampler.by_thread[worker].scratch, sim->work,
                               edge_of(sim, place), place)) {
            all->failed = true;
        }
    }
}

bool sampler_settle_walls(kerf_sim *sim, kerf_error *error)
{
    sampler *plan = &sim->sampler;
    if (!sim->wants_engagement || plan->settled_at == sim->moves_done) {
        return true;
    }
    study_batch all = {.sim = sim,
                       .first = plan->setup_first_sample,
                       .count = sim->engaged.samples.count - plan->setup_first_sample};
    pool_run_ranges(sim->threads, all.count, SETTLED_AT_ONCE, settle_range, &all);
    while (sim->thin.count > 0 && sim->thin.items[sim->thin.count - 1].sample >= all.first) {
        sim->thin.count--;
    }
    if (all.failed) {
        return fail_memory(error);
    }
    run_view run = sim_view(sim);
    if (!walls_find(&run, all.first, plan->known, &sim->thin, error)) {
        return false;
    }
    if (!holds_find(&run, &sim->holds)) {
        return fail_memory(error);
    }
    plan->settled_at = sim->moves_done;
    if (plan->has_key && plan->cached_samples == 0 &&
        sim->moves_done == sim->program->moves.count) {
        cache_store(sim->job->cache_folder, &plan->key, &sim->engaged, CACHE_MOST_BYTES);
    }
    return true;
}

void sim_share_results(kerf_sim *sim, memo *known)
{
    sim->sampler.known = known;
}
