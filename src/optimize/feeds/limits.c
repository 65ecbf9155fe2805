// What feeds each cell may have: by the user's choices, the findings and the physics.
#include "optimize/feeds/plan.h"
#include "optimize/feeds/solve.h"

#include <stdatomic.h>

#define LEAST_SHARE_OF_PROGRAMMED 0.1

// A tab's mark comes from the load over this many diameters of path before it.
#define TAB_APPROACH_DIAMETERS 1.25

enum { CHUNK_CELLS = 256 };

typedef struct line_rule {
    bool may_slow, must_not_rise, is_accepted, is_overloaded;
    bool is_critical; // It may be slowed below the makers' range.
} line_rule;

typedef struct limit_batch {
    const kerf_optimization *run;
    feed_plan *plan;
    line_rule *rules;     // By line.
    float *original_mm_s; // By the original's line, its highest feed.
    bool may_rise;
    atomic_bool failed;
} limit_batch;

static void note_finding(const limit_batch *batch, const kerf_finding *finding)
{
    const kerf_optimization *run = batch->run;
    bool is_load = finding_is_load(finding);

    bool counts = finding->severity > KERF_NOTE;
    bool slows = counts && is_load && run_allows(run, ACTION_REDUCE_FEED, finding);
    for (size_t line = finding->first_line; line <= finding->last_line; line++) {
        line_rule *rule = &batch->rules[line];
        rule->may_slow |= slows;
        rule->is_overloaded |= slows;
        rule->is_critical |= is_load && finding->severity == KERF_CRITICAL;
        rule->must_not_rise |= finding_traits_of(finding)->feed == POLICY_HELD;
        rule->is_accepted |= is_load && !counts;
    }
}

static void make_rules(const limit_batch *batch)
{
    const kerf_optimization *run = batch->run;
    const draft *base = run->current;
    bool slows = run->options.choice_count == 0 && run_allows(run, ACTION_REDUCE_FEED, NULL);
    for (size_t line = 0; line <= source_line_count(&base->text.source); line++) {
        batch->rules[line].may_slow = slows;
    }
    for (size_t i = 0; i < base->told.findings.count; i++) {
        if (draft_holds(base, &base->told.findings.items[i])) {
            note_finding(batch, &base->told.findings.items[i]);
        }
    }
    const listing *first = &run->original->text;
    for (size_t i = 0; i < first->program->moves.count; i++) {
        float *highest = &batch->original_mm_s[listing_line(first, i)];
        *highest = fmaxf(*highest, listing_feed_mm_s(first, i));
    }
}

// A ball's feed marks are weighed against those of its stepover instead.
static bool keeps_finish(const draft *base, size_t index)
{
    return base->finishes.items[index] &&
           sample_scope(&base->view, index)->cut.tool->ball_radius_mm == 0;
}

static bool set_range(const limit_batch *batch, size_t index, feed_cell *cell)
{
    const draft *base = batch->plan->base;
    const run_view *view = &base->view;
    uint32_t line = plan_line(batch->plan, index);
    const line_rule *rule = &batch->rules[line];
    double programmed_mm_s = cell->programmed_mm_s;
    double most_mm_s = sample_most_feed_mm_s(view, batch->plan->setting, index);
    if (!batch->may_rise || rule->must_not_rise || keeps_finish(base, index) ||
        draft_open_readings(base, view->samples[index].move)) {
        most_mm_s = lesser(most_mm_s, programmed_mm_s);
    }
    double tenth_mm_s = LEAST_SHARE_OF_PROGRAMMED *
                        greater(programmed_mm_s, batch->original_mm_s[draft_origin(base, line)]);
    double least_mm_s =
        lesser(greater(tenth_mm_s, sample_least_feed_mm_s(view, index)), programmed_mm_s);
    // A crawl that leaves the finding critical only adds rubbing to it.
    bool crawl_helps = rule->is_critical;
    if (crawl_helps && !sample_is_saved_at(view, index, least_mm_s, &crawl_helps)) {
        return false;
    }
    if (!crawl_helps) {
        least_mm_s = greater(least_mm_s, sample_makers_least_mm_s(view, index));
    }
    // The machine's highest feed may be below either.
    least_mm_s = lesser(least_mm_s, greater(most_mm_s, tenth_mm_s));
    cell->floor_mm_s = (float)least_mm_s;
    least_mm_s = rule->may_slow ? least_mm_s : programmed_mm_s;
    most_mm_s = greater(most_mm_s, least_mm_s);
    // With nothing raised, a cut that is fine at the speed it reaches will stay so.
    bool is_fine =
        !batch->may_rise && !view->rows[index].borrowed && !sample_is_overloaded(view, index);
    bool ok = is_fine || sample_solve_feed(view, batch->plan->setting, index, rule->is_overloaded,
                                           least_mm_s, &most_mm_s);
    cell->least_mm_s = (float)least_mm_s;
    cell->most_mm_s = (float)most_mm_s;
    return ok;
}

static void limit_range(void *context, size_t first, size_t end, int worker)
{
    (void)worker;
    limit_batch *batch = context;
    const feed_plan *plan = batch->plan;
    const listing *text = &plan->base->text;
    const sample *samples = plan->base->view.samples;
    double word_per_mm_s = 0;
    for (size_t i = first; i < end; i++) {
        const sample *place = &samples[i];
        if (i == first || place->move != place[-1].move) {
            uint32_t line = plan_line(plan, i);
            bool is_free = line_takes_feed(text, line) && !text->lines[line].keeps_feed &&
                           !batch->rules[line].is_accepted;
            word_per_mm_s = is_free ? feed_word_per_mm_s(text, place->move) : 0;
        }
        float programmed_mm_s = listing_feed_mm_s(text, place->move);
        feed_cell *cell = &plan->cells[i];
        *cell = (feed_cell){programmed_mm_s,
                            programmed_mm_s,
                            programmed_mm_s,
                            programmed_mm_s,
                            programmed_mm_s,
                            (float)word_per_mm_s,
                            sample_is_in_air(&plan->base->view, i) &&
                                !draft_open_readings(plan->base, place->move),
                            i > 0 && place->distance_mm - place[-1].distance_mm <
                                         (place->length_mm + place[-1].length_mm) / 2 + 1e-3};
        if (word_per_mm_s > 0 && programmed_mm_s > 0 && !set_range(batch, i, cell)) {
            batch->failed = true;
        }
    }
}

bool cell_lower_limit(feed_cell *cell, double feed_mm_s)
{
    float most_mm_s = (float)greater(feed_mm_s, cell->least_mm_s);
    bool slows = most_mm_s < cell->most_mm_s && cell_falls_under(cell, most_mm_s);
    cell->most_mm_s = fminf(most_mm_s, cell->most_mm_s);
    return slows;
}

static bool heed_action(const feed_plan *plan, const draft *version, const kerf_finding *finding,
                        const kerf_action *action, bool may_slow)
{
    const run_view *view = &version->view;
    bool is_tab = action_kind_of(action) == ACTION_SLOW_TAB;
    double from_mm = INFINITY;
    bool slows = false;
    for (size_t i = view->sample_count; i-- > 0;) {
        const sample *place = &view->samples[i];
        uint32_t line = listing_line(&version->text, place->move);
        if (line >= finding->first_line && line <= finding->last_line) {
            double radius_mm = view->tools[run_setting(view, place->move)->tool].body.radius_mm;
            from_mm = place->distance_mm - is_tab * TAB_APPROACH_DIAMETERS * 2 * radius_mm;
        }
        bool is_hit = is_tab || view->rows[i].severity > KERF_NOTE;
        if (place->distance_mm >= from_mm && is_hit) {
            feed_cell *cell = &plan->cells[plan_cell_at(plan, place->distance_mm)];
            cell->least_mm_s = may_slow ? cell->floor_mm_s : cell->least_mm_s;
            slows |= cell_lower_limit(
                cell,
                may_slow ? action->value / 60 : greater(action->value / 60, cell->programmed_mm_s));
        }
    }
    return slows;
}

bool plan_heed_advice(const kerf_optimization *run, const feed_plan *plan, const draft *version)
{
    bool slows = false;
    for (size_t i = 0; i < version->told.findings.count; i++) {
        const kerf_finding *finding = &version->told.findings.items[i];
        const kerf_action *action = finding_feed_action(finding);
        if (action && finding->severity > KERF_NOTE && draft_holds(version, finding) &&
            finding_traits_of(finding)->feed == POLICY_ADVISED) {
            slows |= heed_action(plan, version, finding, action,
                                 run_allows_in(run, action_kind_of(action), version, finding));
        }
    }
    return slows;
}

bool plan_limits(const kerf_optimization *run, feed_plan *out)
{
    const draft *base = run->current;
    size_t count = base->view.sample_count;
    *out = (feed_plan){base, calloc(count + 1, sizeof *out->cells), count,
                       boldness_of(run->options.boldness)};
    limit_batch batch = {
        .run = run,
        .plan = out,
        .rules = calloc(base->text.source.lines.count, sizeof *batch.rules),
        .original_mm_s =
            calloc(run->original->text.source.lines.count, sizeof *batch.original_mm_s),
        .may_rise = run_allows(run, ACTION_RAISE_FEED, NULL),
    };
    bool ok = (out->cells && batch.rules && batch.original_mm_s) || fail_memory(run->error);
    if (ok) {
        make_rules(&batch);
    }
    ok = ok &&
         run_in_parallel(&base->view, "solving", count, CHUNK_CELLS, limit_range, &batch,
                         run->error) &&
         (!batch.failed || fail_memory(run->error));
    if (ok) {
        (void)plan_heed_advice(run, out, base);
        plan_limit_ends(out);
    }
    free(batch.rules);
    free(batch.original_mm_s);
    return ok;
}
