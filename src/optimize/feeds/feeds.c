// Plans the feeds, simulates the text, and tightens the plan wherever that finds trouble.
#include "optimize/feeds/feeds.h"

#include "optimize/feeds/solve.h"
#include "optimize/judge.h"

#include <string.h>

enum { SPARE_LINES = 2000, MOST_EARLY_FAILURES = 3 };

typedef struct feed_loop {
    kerf_optimization *run;
    feed_plan plan;
    feed_parts parts;
    edits changes;
    int early_failures;
} feed_loop;

static size_t added_lines(const edits *changes)
{
    size_t count = 0;
    for (size_t i = 0; i < changes->splices.count; i++) {
        count += changes->splices.items[i].place != EDIT_WITHIN;
    }
    return count;
}

static bool make_edits(feed_loop *loop)
{
    const listing *text = &loop->plan.base->text;
    size_t most_lines = source_line_count(&text->source) + SPARE_LINES;
    double worth_s = loop->plan.setting->worth_s;
    do {
        edits_free(&loop->changes);
        if (!plan_smooth(&loop->plan, worth_s) || !plan_parts(&loop->plan, &loop->parts) ||
            !feeds_write(text, &loop->parts, &loop->changes)) {
            return fail_memory(loop->run->error);
        }
        worth_s *= 1.5;
    } while (added_lines(&loop->changes) > most_lines && worth_s < 1e6);
    return true;
}

// Heat and residue carry over from cut to cut, so new feeds can overload a sample after all.
static bool tighten(feed_loop *loop, const draft *trial, bool *changed)
{
    const feed_plan *plan = &loop->plan;
    const run_view *view = &trial->view;
    for (size_t i = 0; i < view->sample_count; i++) {
        const sample *place = &view->samples[i];
        if (view->rows[i].severity == KERF_NOTE || !sample_is_overloaded(view, i)) {
            continue;
        }
        size_t index = plan_cell_at(plan, place->distance_mm);
        if (index >= plan->count || !cell_falls_under(&plan->cells[index], 0)) {
            continue;
        }
        double feed_mm_s = listing_feed_mm_s(&trial->text, place->move);
        double solved_mm_s = feed_mm_s;
        if (!sample_solve_feed(view, plan->setting, i, false, plan->cells[index].least_mm_s,
                               &solved_mm_s)) {
            return fail_memory(loop->run->error);
        }
        if (solved_mm_s < feed_mm_s && feed_mm_s > 1.001 * plan->cells[index].programmed_mm_s) {
            solved_mm_s = greater(solved_mm_s, plan->cells[index].programmed_mm_s);
        }
        *changed |= solved_mm_s < feed_mm_s && cell_lower_limit(&plan->cells[index], solved_mm_s);
    }
    return true;
}

// Puts the programmed feed back on some of the original's lines, where it was raised or else where
// it was lowered. Returns whether there were any.
static bool take_back(const feed_plan *plan, line_span lines, bool raised)
{
    bool any = false;
    for (size_t i = 0; i < plan->count; i++) {
        feed_cell *cell = &plan->cells[i];
        size_t line = draft_origin(plan->base, plan_line(plan, i));
        if (line < lines.first || line > lines.last) {
            continue;
        }
        if (raised) {
            any |= cell_lower_limit(cell, cell->programmed_mm_s);
        } else if (cell->feed_mm_s < cell->programmed_mm_s) {
            cell->least_mm_s = cell->most_mm_s = cell->programmed_mm_s;
            any = true;
        }
    }
    return any;
}

// The original's lines from the last run of changed feeds ahead of `lines` to their end.
static line_span with_changes_before(const feed_plan *plan, line_span lines)
{
    bool was_changed = false;
    size_t first = lines.first;
    for (size_t i = 0; i < plan->count; i++) {
        size_t line = draft_origin(plan->base, plan_line(plan, i));
        if (line >= lines.first && line <= lines.last) {
            break;
        }
        bool is_changed = plan->cells[i].feed_mm_s != plan->cells[i].programmed_mm_s;
        first = is_changed && !was_changed && line < lines.first ? line : first;
        was_changed = is_changed;
    }
    return (line_span){first, lines.last};
}

static bool has_changes(const feed_plan *plan, line_span lines)
{
    bool any = false;
    for (size_t i = 0; !any && i < plan->count; i++) {
        size_t line = draft_origin(plan->base, plan_line(plan, i));
        any = line >= lines.first && line <= lines.last &&
              plan->cells[i].feed_mm_s != plan->cells[i].programmed_mm_s;
    }
    return any;
}

// Sets `*why_not` if the trial has a new finding, and `*changed` if the plan can do better.
static bool revise(feed_loop *loop, const draft *trial, const char **why_not, bool *changed)
{
    kerf_optimization *run = loop->run;
    if (!tighten(loop, trial, changed)) {
        return false;
    }
    bool tightened = *changed;
    bool advised = plan_heed_advice(run, &loop->plan, trial);
    *changed |= advised;
    for (size_t i = 0; i < trial->told.findings.count; i++) {
        const kerf_finding *finding = &trial->told.findings.items[i];
        if (!finding_is_new(run->current, trial, finding)) {
            continue;
        }
        *why_not = new_finding_reason(run, finding);
        if (!*why_not) {
            return fail_memory(run->error);
        }
        if ((tightened && finding_is_load(finding)) ||
            (advised && finding_traits_of(finding)->feed == POLICY_ADVISED)) {
            continue;
        }
        line_span lines =
            draft_holds(trial, finding) ? finding_origins(trial, finding) : (line_span){1, 0};
        // Heat carries over, so its cause may lie in the cut before.
        if (finding_kind_of(finding) == FINDING_THERMAL && !has_changes(&loop->plan, lines)) {
            lines = with_changes_before(&loop->plan, lines);
        }
        bool was_raised = take_back(&loop->plan, lines, true);
        bool was_changed = was_raised || take_back(&loop->plan, lines, false);
        *changed |= was_changed;
        if (was_changed && !run_declined(run, was_raised ? ACTION_RAISE_FEED : ACTION_REDUCE_FEED,
                                         lines, 0, *why_not)) {
            return false;
        }
    }
    return true;
}

static bool is_worth_it(const draft *base, const draft *trial, double share)
{
    bool is_better = trial->text.time_s < (1 - share) * base->text.time_s;
    for (size_t i = 0; !is_better && i < base->told.findings.count; i++) {
        const kerf_finding *finding = &base->told.findings.items[i];
        is_better = finding->severity > KERF_NOTE &&
                    finding_excess_left(base, finding, trial) < 0.99 * finding_excess(finding);
    }
    return is_better;
}

static bool judge_start(void *context, const draft *trial, bool *is_tightened)
{
    feed_loop *loop = context;
    const draft *base = loop->run->current;
    return judge_reading(base, trial) || judge_path(base, trial, NULL) ||
           tighten(loop, trial, is_tightened);
}

// The feeds are nearest to their limits where the loads were too high.
static early_test test_of_overloads(feed_loop *loop)
{
    const draft *base = loop->run->current;
    early_test test = {.judge = judge_start, .context = loop};
    for (size_t i = 0; loop->early_failures < MOST_EARLY_FAILURES && i < base->told.findings.count;
         i++) {
        const kerf_finding *finding = &base->told.findings.items[i];
        if (finding->severity > KERF_NOTE && draft_holds(base, finding) &&
            finding_settled_check(finding) < CHECKS && finding->last_line > test.last_line) {
            test.last_line = finding->last_line;
        }
    }
    return test;
}

// One round. Sets `*goes_on` if another is called for.
static bool try_plan(feed_loop *loop, bool *goes_on)
{
    kerf_optimization *run = loop->run;
    line_span everywhere = {1, source_line_count(&run->original->text.source)};
    draft *trial = NULL;
    const char *why_not = NULL;
    bool changed = false;
    *goes_on = false;
    if (!make_edits(loop)) {
        return false;
    }
    if (loop->changes.splices.count == 0) {
        return true;
    }
    early_test test = test_of_overloads(loop);
    if (!draft_edited(run, &loop->changes, &test, &trial, &why_not)) {
        return false;
    }
    if (test.has_failed) {
        // It showed nothing of the rest, so it must not take a round from that.
        run->rounds_left++;
        loop->early_failures++;
        *goes_on = true;
        return true;
    }
    why_not = why_not ? why_not : judge_reading(run->current, trial);
    why_not = why_not ? why_not : judge_path(run->current, trial, NULL);
    bool is_sound = !why_not;
    bool ok = !is_sound || revise(loop, trial, &why_not, &changed);
    *goes_on = ok && changed && run->rounds_left > 0;
    // If no local change removes the new finding, or no round is left for one, raise no feed at
    // all.
    if (ok && is_sound && why_not && run->rounds_left > 0 && (!changed || run->rounds_left == 1) &&
        take_back(&loop->plan, everywhere, true)) {
        *goes_on = true;
        ok = run_declined(run, ACTION_RAISE_FEED, everywhere, 0, why_not);
    }
    if (ok && !*goes_on && why_not) {
        ok = run_declined(run, ACTION_REDUCE_FEED, everywhere, 0, why_not);
    } else if (ok && !*goes_on &&
               is_worth_it(run->current, trial, loop->plan.setting->worth_share)) {
        ok = feeds_report(run, &loop->parts);
        draft_adopt(run, trial);
        return ok;
    }
    draft_free(trial);
    return ok;
}

bool optimize_feeds(kerf_optimization *run)
{
    feed_loop loop = {.run = run, .changes.source = &run->current->text.source};
    bool goes_on = run->rounds_left > 0;
    bool ok = !goes_on || plan_limits(run, &loop.plan);
    while (ok && goes_on) {
        ok = try_plan(&loop, &goes_on);
    }
    free(loop.plan.cells);
    array_free(&loop.parts);
    edits_free(&loop.changes);
    return ok;
}
