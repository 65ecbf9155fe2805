// A run's long lists only grow, so a snapshot keeps their lengths. It copies the short ones, and
// the stock keeps its own marks. Where that stock is gone, as after a new setup, the moves are cut
// again.
#include "program/push.h"
#include "sim/target.h"
#include "stock/marks.h"

#include <string.h>

typedef struct sim_snapshot {
    kerf_snapshot id;
    uint64_t mark;
    size_t moves_done, last_call_from, segment_count, sample_count, contact_count;
    size_t last_move_read;
    bool is_automatic;
    program_mark pushed;
    ARRAY(run_tool) tools;
    sampler sampler; // Without its arrays.
    checks checks;   // With its own copy of the lists that checks_copy names.
    analysis recent;
} sim_snapshot;

// What the checks know of the moves so far. False if memory ran out.
static bool checks_copy(checks *to, const checks *from)
{
    to->passes_fixtures_blindly = from->passes_fixtures_blindly;
    to->segments_judged = from->segments_judged;
    to->contour_end = from->contour_end;
    to->hole = from->hole;
    to->creeping = from->creeping;
    to->reached = from->reached;
    return array_copy(&to->incidents, &from->incidents) &&
           array_copy(&to->last_incidents, &from->last_incidents) &&
           array_copy(&to->breaches, &from->breaches) &&
           array_copy(&to->last_breaches, &from->last_breaches) &&
           array_copy(&to->bodies.incidents, &from->bodies.incidents) &&
           array_copy(&to->air, &from->air);
}

// Some of what is known of the moves so far has come from looking at later ones: always the next,
// and the whole of a hole or a compensated contour, up to the move that ends it.
static size_t last_move_read(const kerf_sim *sim)
{
    size_t last = sampler_last_move_read(sim);
    size_t hole_end = (size_t)sim->checks.hole.last_move + 1;
    last = hole_end > last ? hole_end : last;
    return sim->checks.contour_end > last ? sim->checks.contour_end : last;
}

static void snapshot_free(sim_snapshot *taken)
{
    array_free(&taken->tools);
    array_free(&taken->checks.incidents);
    array_free(&taken->checks.last_incidents);
    array_free(&taken->checks.breaches);
    array_free(&taken->checks.last_breaches);
    array_free(&taken->checks.bodies.incidents);
    array_free(&taken->checks.air);
    analysis_free(&taken->recent);
    free(taken);
}

// The stock, and then the fixtures; NULL past the last.
static stock *obstacle_stock(const kerf_sim *sim, size_t index)
{
    return index == 0                            ? sim->work
           : index <= sim->checks.fixtures.count ? sim->checks.fixtures.items[index - 1].work
                                                 : NULL;
}

static void drop_marks(kerf_sim *sim, uint64_t mark)
{
    for (size_t k = 0; obstacle_stock(sim, k); k++) {
        stock_drop_mark(obstacle_stock(sim, k), mark);
    }
}

static bool take(kerf_sim *sim, sim_snapshot *out, kerf_error *error)
{
    out->mark = ++sim->snapshots.last_id;
    out->moves_done = sim->moves_done;
    out->last_call_from = sim->last_call_from;
    out->segment_count = stock_segment_count(sim->work);
    out->sample_count = sim->engaged.samples.count;
    out->contact_count = sim->engaged.contacts.count;
    out->last_move_read = last_move_read(sim);
    out->sampler = sim->sampler;
    if (sim->pushed) {
        program_take_mark(sim->pushed, &out->pushed);
    }
    // Or else each trial would first go through all the earlier samples.
    bool ok = (!sim->pushed || sim_follow_last_call(sim, error)) &&
              ((array_copy(&out->tools, &sim->tools) && checks_copy(&out->checks, &sim->checks) &&
                analysis_copy_rows(&out->recent, &sim->recent, sim->program)) ||
               fail_memory(error));
    for (size_t k = 0; ok && obstacle_stock(sim, k); k++) {
        ok = stock_add_mark(obstacle_stock(sim, k), out->mark, error);
    }
    if (!ok) {
        drop_marks(sim, out->mark);
    }
    return ok;
}

kerf_snapshot kerf_sim_snapshot(kerf_sim *sim, kerf_error *error)
{
    snapshot_list *all = &sim->snapshots;
    if (!sim_is_usable(sim, error)) {
        return 0;
    }
    sim_snapshot *added = calloc(1, sizeof *added);
    if (!added || !array_reserve(&all->taken, all->taken.count + 1)) {
        free(added);
        return fail_memory(error);
    }
    if (!take(sim, added, error)) {
        snapshot_free(added);
        return 0;
    }
    all->taken.items[all->taken.count++] = added;
    return added->id = added->mark;
}

static void keep_snapshots(kerf_sim *sim, size_t count)
{
    while (sim->snapshots.taken.count > count) {
        snapshot_free(sim->snapshots.taken.items[--sim->snapshots.taken.count]);
    }
}

void sim_forget_snapshots(kerf_sim *sim)
{
    keep_snapshots(sim, 0);
    array_free(&sim->snapshots.taken);
}

// SIZE_MAX if it is forgotten.
static size_t index_of(const kerf_sim *sim, kerf_snapshot id)
{
    size_t index = sim->snapshots.taken.count - 1;
    while (index != SIZE_MAX && sim->snapshots.taken.items[index]->id != id) {
        index--;
    }
    return index;
}

void kerf_sim_release(kerf_sim *sim, kerf_snapshot snapshot)
{
    size_t index = index_of(sim, snapshot);
    if (index != SIZE_MAX) {
        sim_snapshot **slot = &sim->snapshots.taken.items[index];
        drop_marks(sim, (*slot)->mark);
        snapshot_free(*slot);
        memmove(slot, slot + 1, (--sim->snapshots.taken.count - index) * sizeof(sim_snapshot *));
    }
}

static void put_back_samples(kerf_sim *sim, const sim_snapshot *taken)
{
    sampler now = sim->sampler;
    sim->sampler = taken->sampler;
    sim->sampler.segment_samples = now.segment_samples;
    sim->sampler.shots = now.shots;
    sim->sampler.known = now.known;
    sim->sampler.settled_at = now.settled_at <= taken->moves_done ? now.settled_at : SIZE_MAX;
    // The cache is read at the first move, and holds the contacts of all.
    sim->sampler.key = now.key;
    sim->sampler.has_key = now.has_key;
    sim->sampler.cached_samples = now.cached_samples;
    sim->engaged.samples.count = taken->sample_count;
    if (now.cached_samples == 0) {
        sim->engaged.contacts.count = taken->contact_count;
    }
    if (sim->analysed_at > taken->moves_done) {
        sim->analysed_at = SIZE_MAX;
        sim->analysed.rows.count = 0;
    }
    if (sim->stream.first_sample > taken->sample_count) {
        sim->stream.first_sample = taken->sample_count;
    }
}

static bool put_back(kerf_sim *sim, const sim_snapshot *taken, kerf_error *error)
{
    sim_forget_part(sim);
    chunks_go_back(&sim->chunks, sim->work, taken->segment_count);
    for (size_t k = 0; obstacle_stock(sim, k); k++) {
        stock_go_back(obstacle_stock(sim, k), taken->mark);
    }
    finder_keep_segments(&sim->checks.caster.finder, taken->segment_count);
    put_back_samples(sim, taken);
    sim->moves_done = taken->moves_done;
    sim->last_call_from = taken->last_call_from;
    sim->checks.loose_at =
        sim->checks.loose_at <= sim->moves_done ? sim->checks.loose_at : SIZE_MAX;
    sim->broken = !array_copy(&sim->tools, &taken->tools) ||
                  !checks_copy(&sim->checks, &taken->checks) ||
                  !analysis_copy_rows(&sim->recent, &taken->recent, sim->program);
    return !sim->broken || fail_memory(error);
}

// Keeps the snapshots up to this one, and leaves the pushed moves as they are.
static bool return_to(kerf_sim *sim, size_t index, kerf_error *error)
{
    sim_snapshot *taken = sim->snapshots.taken.items[index];
    keep_snapshots(sim, index + 1);
    if (stock_has_mark(sim->work, taken->mark)) {
        return put_back(sim, taken, error);
    }
    assert(!sim->pushed);
    return sim_start_over(sim, error) && kerf_sim_step(sim, taken->last_call_from, error) &&
           kerf_sim_step(sim, taken->moves_done - sim->moves_done, error) &&
           take(sim, taken, error);
}

bool kerf_sim_restore(kerf_sim *sim, kerf_snapshot snapshot, kerf_error *error)
{
    size_t index = index_of(sim, snapshot);
    if (index == SIZE_MAX) {
        return fail(error, KERF_BAD_VALUE,
                    "there is no such snapshot; one is forgotten when it is released, at a reset, "
                    "and when the simulation goes back to before it");
    }
    if (!sim_is_usable(sim, error) || !return_to(sim, index, error)) {
        return false;
    }
    if (sim->pushed) {
        program_go_back(sim->pushed, &sim->snapshots.taken.items[index]->pushed);
    }
    return true;
}

bool sim_go_back(kerf_sim *sim, size_t moves_done, kerf_error *error)
{
    size_t kept = sim->snapshots.taken.count;
    for (; kept > 0; kept--) {
        const sim_snapshot *taken = sim->snapshots.taken.items[kept - 1];
        if (taken->moves_done <= moves_done && taken->pushed.was.moves.count <= moves_done) {
            break;
        }
    }
    keep_snapshots(sim, kept);
    if (!(kept > 0 ? return_to(sim, kept - 1, error) : sim_start_over(sim, error))) {
        return false;
    }
    sim->broken = sim->pushed &&
                  !((program_keep_moves(sim->pushed, sim->job, moves_done) || fail_memory(error)) &&
                    sim_add_tools(sim, error));
    return !sim->broken && kerf_sim_step(sim, moves_done - sim->moves_done, error);
}

bool sim_return_before(kerf_sim *sim, size_t changed_move)
{
    for (size_t index = sim->snapshots.taken.count; index-- > 0;) {
        const sim_snapshot *taken = sim->snapshots.taken.items[index];
        if (taken->last_move_read < changed_move && stock_has_mark(sim->work, taken->mark)) {
            return return_to(sim, index, NULL);
        }
    }
    return false;
}

// The automatic snapshot without which the gap is the shortest; 0 if there is none.
static kerf_snapshot least_needed(const kerf_sim *sim)
{
    sim_snapshot *const *all = sim->snapshots.taken.items;
    size_t count = sim->snapshots.taken.count;
    kerf_snapshot found = 0;
    size_t shortest = SIZE_MAX;
    for (size_t k = 0; k < count; k++) {
        size_t gap = (k + 1 < count ? all[k + 1]->moves_done : sim->moves_done) -
                     (k > 0 ? all[k - 1]->moves_done : 0);
        if (all[k]->is_automatic && gap < shortest) {
            shortest = gap;
            found = all[k]->id;
        }
    }
    return found;
}

bool kerf_sim_run_with_snapshots(kerf_sim *sim, kerf_error *error)
{
    enum { STRETCHES = 16, MOST_COPIES = 4 };
    size_t total = sim->program->moves.count;
    size_t stride = total / STRETCHES + 1;
    size_t first = sim->moves_done;
    while (sim_step(sim, stride - sim->moves_done % stride, sim->moves_done > first, error)) {
        while ((sim->snapshots.taken.count >= STRETCHES ||
                stock_marked_copies(sim->work) > MOST_COPIES) &&
               least_needed(sim)) {
            kerf_sim_release(sim, least_needed(sim));
        }
        if (sim->moves_done == total) {
            return true;
        }
        if (!kerf_sim_snapshot(sim, error)) {
            return false;
        }
        sim->snapshots.taken.items[sim->snapshots.taken.count - 1]->is_automatic = true;
    }
    return false;
}

// Without samples, so that nothing is learnt from a move that is not the program's.
kerf_mesh *kerf_sim_mesh_midway(kerf_sim *sim, double fraction, kerf_error *error)
{
    if (!(fraction > 0 && fraction <= 1) || sim->moves_done == sim->program->moves.count) {
        error_set(error, KERF_BAD_VALUE,
                  "there must be a next move, and a fraction of it above 0 and up to 1");
        return NULL;
    }
    kerf_snapshot before = kerf_sim_snapshot(sim, error);
    if (!before) {
        return NULL;
    }
    bool wants_engagement = sim->wants_engagement;
    sim->wants_engagement = false;
    sim->stop_fraction = fraction;
    sim->broken = !sim_cut_batch(sim, sim->moves_done + 1, error);
    sim->stop_fraction = 0;
    sim->wants_engagement = wants_engagement;
    kerf_mesh *mesh = sim->broken ? NULL : stock_mesh(sim->work, sim->watcher, error);
    if (!sim->broken && !kerf_sim_restore(sim, before, error)) {
        kerf_mesh_free(mesh);
        mesh = NULL;
    }
    kerf_sim_release(sim, before);
    return mesh;
}
