// Tries each kind of action on all the findings that call for it at once, and one by one if
// they fail together.
#include "optimize/actions/actions.h"

#include "optimize/feeds/cut.h"
#include "optimize/feeds/feeds.h"
#include "optimize/judge.h"
#include "optimize/readings.h"

#include <limits.h>
#include <string.h>

// Another pass costs about as much time as half the feed does.
#define MILD_SHARE_OF_FEED 0.5
#define CLEARLY_BETTER 0.97

enum { MOST_REPEATS = 3 };

// How an action is carried out by an edit.
typedef struct action_method {
    void (*make)(attempt *task);
    action_kind kind;
    bool yields_to_feed; // A mildly lower feed is the better cure.
} action_method;

// Speed first, as all loads follow from it, and spring passes last, as they answer what is left.
static const action_method methods[] = {
    {change_speed, ACTION_CHANGE_SPEED, false},
    {reorder_passes, ACTION_REORDER_PASSES, false},
    {reverse_direction, ACTION_REVERSE_DIRECTION, false},
    {ramp_entry, ACTION_RAMP_ENTRY, true},
    {split_depth, ACTION_SPLIT_DEPTH, true},
    {offset_tab, ACTION_OFFSET_TAB, true},
    {add_spring_pass, ACTION_SPRING_PASS, true},
};

enum {
    EDIT_ACTIONS = 0
#define ROW(id, name, key, unit, agent) +(BY_##agent == BY_EDIT) // NOLINT(*-macro-parentheses)
#include "base/action_kinds.inc"
#undef ROW
};
_Static_assert(COUNT_OF(methods) == EDIT_ACTIONS,
               "each action that is done by EDIT needs a method");

typedef struct failure {
    const action_method *how;
    finding_kind cause;
    line_span lines; // Of the original.
} failure;

typedef struct action_loop {
    kerf_optimization *run;
    ARRAY(failure) failures;
    ARRAY(attempt) attempts; // Of the present batch.
    int kept_rounds;         // For the feeds.
    bool compares_each;      // Trial with the original part.
    bool path_changed;
    // No program runs until it is within the machine's limits. So such a change may bring new
    // findings on credit, as long as later actions cure them before only so many rounds are left.
    int credit_ends_at;
    bool owed[FINDING_KINDS];
} action_loop;

bool attempt_covers(const attempt *task, size_t index)
{
    uint32_t line = listing_line(&task->batch->base->text, index);
    return line >= task->finding->first_line && line <= task->finding->last_line;
}

void attempt_touch(attempt *task, size_t line)
{
    task->lines.first = task->lines.last && task->lines.first < line ? task->lines.first : line;
    task->lines.last = task->lines.last > line ? task->lines.last : line;
}

bool attempt_claim(attempt *task, move_span moves)
{
    const listing *text = &task->batch->base->text;
    for (size_t i = moves.first; i < moves.end; i++) {
        guess_set open = draft_open_readings(task->batch->base, i);
        const char *why_not = open ? attempt_guess(task, open) : move_rewrite_obstacle(text, i);
        task->is_shared |= task->batch->claimed[i];
        task->why_not = why_not ? why_not : task->why_not;
        if (why_not || task->batch->claimed[i]) {
            return false;
        }
    }
    for (size_t i = moves.first; i < moves.end; i++) {
        task->batch->claimed[i] = true;
        attempt_touch(task, listing_line(text, i));
    }
    return true;
}

static const kerf_action *offered(const kerf_optimization *run, const kerf_finding *finding,
                                  action_kind kind)
{
    for (size_t i = 0; i < finding->action_count; i++) {
        if (action_kind_of(&finding->actions[i]) == kind && run_allows(run, kind, finding)) {
            return &finding->actions[i];
        }
    }
    return NULL;
}

static bool feed_is_enough(const attempt *task)
{
    const kerf_action *slower = finding_feed_action(task->finding);
    slower = slower && run_allows(task->batch->run, action_kind_of(slower), task->finding) ? slower
                                                                                           : NULL;
    const draft *base = task->batch->base;
    double least_mm_s = 0;
    for (size_t i = 0; slower && i < base->program->moves.count; i++) {
        if (!attempt_covers(task, i)) {
            continue;
        }
        least_mm_s = greater(least_mm_s, MILD_SHARE_OF_FEED * listing_feed_mm_s(&base->text, i));
        size_t first = sample_from(&base->view, i);
        if (first < base->view.row_count && base->view.samples[first].move == i) {
            least_mm_s = greater(least_mm_s, sample_makers_least_mm_s(&base->view, first));
        }
    }
    return slower && slower->value / 60 >= least_mm_s;
}

static bool has_failed(const action_loop *loop, action_kind kind, const kerf_finding *finding)
{
    line_span lines = finding_origins(loop->run->current, finding);
    for (size_t i = 0; i < loop->failures.count; i++) {
        const failure *old = &loop->failures.items[i];
        if (old->how->kind == kind && old->cause == finding_kind_of(finding) &&
            spans_meet(old->lines, lines, 0)) {
            return true;
        }
    }
    return false;
}

// A wall's error is cured with one more pass, where steps in depth may take many.
static bool is_wanted(const action_loop *loop, const action_method *how, const attempt *task)
{
    const kerf_finding *finding = task->finding;
    bool awaits_spring = how->make == split_depth &&
                         offered(loop->run, finding, ACTION_SPRING_PASS) &&
                         !has_failed(loop, ACTION_SPRING_PASS, finding);
    return task->action && finding->severity > KERF_NOTE && !awaits_spring &&
           !has_failed(loop, how->kind, finding) && !(how->yields_to_feed && feed_is_enough(task));
}

static bool give_up(action_loop *loop, const action_method *how, const kerf_finding *finding,
                    const char *why_not)
{
    kerf_optimization *run = loop->run;
    line_span lines = finding_origins(run->current, finding);
    return (array_push(&loop->failures, (failure){how, finding_kind_of(finding), lines}) ||
            fail_memory(run->error)) &&
           run_declined(run, how->kind, lines, run_finding_id(run, finding), why_not);
}

const char *attempt_guess(const attempt *task, guess_set open)
{
    kerf_optimization *run = task->batch->run;
    const char *why = remarks_text(&run->strings, "it would rest on a guess; give %s",
                                   readings_needs(task->batch->base->text.program, open).text);
    task->batch->changes.failed |= !why;
    return why ? why : "it would rest on a guess";
}

// A change of path cannot be proved under an open reading, nor a speed with a guessed tool. NULL if
// the action rests on no guess.
static const char *guess_behind(const action_method *how, const attempt *task)
{
    const draft *base = task->batch->base;
    if (finding_kind_of(task->finding) == FINDING_MACHINE_LIMIT) {
        return NULL;
    }
    guess_set open = 0;
    for (size_t i = 0; i < base->text.program->moves.count; i++) {
        open |= attempt_covers(task, i) ? draft_open_readings(base, i) : 0;
    }
    open &= how->make == change_speed ? GUESS_TOOL : GUESSES_OF_CUT;
    if (open || how->make != change_speed) {
        return open ? attempt_guess(task, open) : NULL;
    }
    bool is_guess =
        finding_kind_of(task->finding) == FINDING_CHATTER && base->job.machine.mode_count == 0;
    return is_guess && task->batch->run->options.choice_count == 0
               ? "without measured modes the speed is a guess; give [[modes]], or ask for it with "
                 "--apply"
               : NULL;
}

static bool is_in_debt(const action_loop *loop)
{
    const draft *last = loop->run->current;
    bool owes = false;
    for (size_t i = 0; !owes && i < last->told.findings.count; i++) {
        const kerf_finding *finding = &last->told.findings.items[i];
        owes =
            loop->owed[finding_kind_of(finding)] && finding_is_new(loop->run->start, last, finding);
    }
    return owes;
}

static bool has_round(const action_loop *loop)
{
    int rounds_left = loop->run->rounds_left;
    return rounds_left > loop->kept_rounds &&
           (rounds_left > loop->credit_ends_at || !is_in_debt(loop));
}

static bool gather(action_loop *loop, const action_method *how, action_batch *batch, bool only_one)
{
    const remarks *told = &batch->base->told;
    loop->attempts.count = 0;
    for (size_t i = 0; i < told->findings.count && !(only_one && loop->attempts.count > 0); i++) {
        const kerf_finding *finding = &told->findings.items[i];
        attempt task = {
            .batch = batch, .finding = finding, .action = offered(loop->run, finding, how->kind)};
        if (!run_answers(loop->run, batch->base, finding) || !is_wanted(loop, how, &task)) {
            continue;
        }
        if (!draft_holds(batch->base, finding)) {
            task.why_not = "it is in the file of a subprogram";
        } else if (!has_round(loop)) {
            task.why_not = "no round is left to prove it in";
        } else if (!(task.why_not = guess_behind(how, &task))) {
            how->make(&task);
        }
        bool ok = task.lines.last > 0
                      ? array_push(&loop->attempts, task) || fail_memory(loop->run->error)
                      : task.is_shared ||
                            give_up(loop, how, finding,
                                    task.why_not ? task.why_not
                                                 : "no move on these lines lends itself to it");
        if (!ok) {
            return false;
        }
    }
    return true;
}

static bool write_feeds(action_batch *batch)
{
    const kerf_program *program = batch->base->text.program;
    feed_parts parts = {0};
    bool ok = true;
    for (uint32_t i = 0; ok && i < program->moves.count; i++) {
        ok = !move_feeds(&program->moves.items[i]) ||
             array_push(&parts, (feed_part){i, 1, batch->feeds_mm_s[i]});
    }
    ok = ok && feeds_write(&batch->base->text, &parts, &batch->changes);
    array_free(&parts);
    return ok || fail_memory(batch->run->error);
}

// A new finding on the lines of the attempt that comes first in the program is not the work of the
// others. So that attempt is left as the only one, and need not be tried alone.
static void narrow_blame(action_loop *loop, const draft *trial, const kerf_finding *finding)
{
    const attempt *first = loop->attempts.items;
    for (const attempt *next = first; next < loop->attempts.items + loop->attempts.count; next++) {
        first = next->lines.first < first->lines.first ? next : first;
    }
    line_span lines = finding_origins(trial, finding);
    bool blames = draft_holds(trial, finding);
    for (const attempt *next = loop->attempts.items;
         next < loop->attempts.items + loop->attempts.count; next++) {
        line_span edited = draft_origins(loop->run->current, next->lines);
        blames &= next == first
                      ? lines.first + LINE_SLACK >= edited.first && lines.last <= edited.last
                      : edited.first > lines.last + LINE_SLACK;
    }
    if (blames) {
        loop->attempts.items[0] = *first;
        loop->attempts.count = 1;
    }
}

static bool has_credit(const action_loop *loop)
{
    bool has = loop->run->rounds_left > loop->credit_ends_at;
    for (size_t i = 0; i < loop->attempts.count; i++) {
        has &= finding_kind_of(loop->attempts.items[i].finding) == FINDING_MACHINE_LIMIT;
    }
    return has;
}

// Sets `*why_not` if the trial does harm.
static bool judge_harm(action_loop *loop, const action_method *how, const action_batch *batch,
                       draft *trial, const char **why_not)
{
    *why_not = judge_reading(batch->base, trial);
    if (!*why_not && how->make == change_speed) {
        *why_not = judge_path(batch->base, trial, batch->rpms);
    }
    for (size_t i = 0; !*why_not && i < trial->told.findings.count; i++) {
        const kerf_finding *finding = &trial->told.findings.items[i];
        if (!finding_is_new(batch->base, trial, finding)) {
            continue;
        }
        if (has_credit(loop)) {
            loop->owed[finding_kind_of(finding)] = true;
            continue;
        }
        *why_not = new_finding_reason(loop->run, finding);
        if (!*why_not) {
            return fail_memory(loop->run->error);
        }
        narrow_blame(loop, trial, finding);
    }
    return *why_not || how->make == change_speed || !loop->compares_each ||
           judge_part(loop->run, trial, why_not);
}

// Whether some sample of a trial's start is already as bad as the finding was.
static bool is_no_better(const draft *base, const kerf_finding *finding, const draft *trial)
{
    const run_view *view = &trial->view;
    check which = finding_settled_check(finding);
    line_span lines = finding_origins(base, finding);
    double bad = greater(CLEARLY_BETTER * finding_excess(finding), 1.001);
    for (size_t i = 0; which < CHECKS && i < view->row_count; i++) {
        size_t line = draft_origin(trial, listing_line(&trial->text, view->samples[i].move));
        double actuals[CHECKS];
        reading_actuals(&view->rows[i].reading, actuals);
        if (line >= lines.first && line <= lines.last && !view->rows[i].borrowed &&
            check_ratio(which, actuals[which], sample_scope(view, i)->limits.of[which]) > bad) {
            return true;
        }
    }
    return false;
}

static bool judge_start(void *context, const draft *trial, bool *none_helps)
{
    const action_loop *loop = context;
    *none_helps = true;
    for (size_t i = 0; *none_helps && i < loop->attempts.count; i++) {
        *none_helps = is_no_better(loop->run->current, loop->attempts.items[i].finding, trial);
    }
    return true;
}

static early_test test_of_attempts(action_loop *loop)
{
    size_t last_line = 0;
    for (size_t i = 0; i < loop->attempts.count; i++) {
        const kerf_finding *finding = loop->attempts.items[i].finding;
        if (finding_settled_check(finding) == CHECKS) {
            return (early_test){0};
        }
        last_line = finding->last_line > last_line ? finding->last_line : last_line;
    }
    return (early_test){
        .last_line = last_line, .judge = judge_start, .context = loop, .in_stages = true};
}

// Gives up on each attempt that has not helped, and says in `*all` whether every one has. Without
// a trial, none has.
static bool judge_help(action_loop *loop, const action_method *how, const draft *trial, bool *all)
{
    bool ok = true;
    *all = true;
    for (size_t i = 0; ok && i < loop->attempts.count; i++) {
        const kerf_finding *finding = loop->attempts.items[i].finding;
        if (!trial || finding_excess_left(loop->run->current, finding, trial) >
                          CLEARLY_BETTER * finding_excess(finding)) {
            *all = false;
            ok = give_up(loop, how, finding, "taken back, as the finding was no better for it");
        }
    }
    return ok;
}

static bool keep(action_loop *loop, const action_method *how, draft *trial)
{
    kerf_optimization *run = loop->run;
    bool ok = true;
    for (size_t i = 0; ok && i < loop->attempts.count; i++) {
        const attempt *task = &loop->attempts.items[i];
        ok = run_applied(run, how->kind, draft_origins(run->current, task->lines),
                         run_finding_id(run, task->finding), task->message);
    }
    loop->path_changed |= how->make != change_speed;
    draft_adopt(run, trial);
    return ok;
}

typedef enum outcome { NOTHING_TO_TRY, KEPT, TAKEN_BACK, SOME_DO_HARM } outcome;

static bool prove(action_loop *loop, const action_method *how, action_batch *batch, outcome *result)
{
    draft *trial = NULL;
    const char *why_not = NULL;
    bool helps = false;
    early_test test = test_of_attempts(loop);
    bool ok = (how->make != change_speed || write_feeds(batch)) &&
              draft_edited(loop->run, &batch->changes, &test, &trial, &why_not) &&
              (!trial || judge_harm(loop, how, batch, trial, &why_not)) &&
              (why_not || judge_help(loop, how, trial, &helps));
    *result = helps ? KEPT : why_not && loop->attempts.count > 1 ? SOME_DO_HARM : TAKEN_BACK;
    if (ok && helps) {
        return keep(loop, how, trial);
    }
    draft_free(trial);
    return ok && (!why_not || *result == SOME_DO_HARM ||
                  give_up(loop, how, loop->attempts.items[0].finding, why_not));
}

static bool try_batch(action_loop *loop, const action_method *how, bool only_one, outcome *result)
{
    const draft *base = loop->run->current;
    const kerf_program *program = base->text.program;
    action_batch batch = {.run = loop->run,
                          .base = base,
                          .changes.source = &base->text.source,
                          .claimed = calloc(program->moves.count + 1, sizeof *batch.claimed),
                          .rpms = calloc(program->moves.count + 1, sizeof *batch.rpms),
                          .feeds_mm_s = calloc(program->moves.count + 1, sizeof *batch.feeds_mm_s)};
    bool ok = (batch.claimed && batch.rpms && batch.feeds_mm_s) || fail_memory(loop->run->error);
    for (size_t i = 0; ok && how->make == change_speed && i < program->moves.count; i++) {
        batch.rpms[i] = listing_setting(&base->text, i)->rpm;
        batch.feeds_mm_s[i] = listing_feed_mm_s(&base->text, i);
    }
    *result = NOTHING_TO_TRY;
    ok = ok && gather(loop, how, &batch, only_one) &&
         (loop->attempts.count == 0 || prove(loop, how, &batch, result));
    edits_free(&batch.changes);
    free(batch.claimed);
    free(batch.rpms);
    free(batch.feeds_mm_s);
    return ok;
}

// Sets `*went_on` if anything was tried.
static bool try_kind(action_loop *loop, const action_method *how, int *repeats, bool *went_on)
{
    bool only_one = false;
    outcome result = TAKEN_BACK;
    while (result != NOTHING_TO_TRY && *repeats < MOST_REPEATS) {
        size_t failure_count = loop->failures.count;
        if (!try_batch(loop, how, only_one, &result)) {
            return false;
        }
        only_one |= result == SOME_DO_HARM;
        *repeats += result == KEPT && !only_one;
        *went_on |= result != NOTHING_TO_TRY || loop->failures.count > failure_count;
    }
    return true;
}

static bool try_all_kinds(action_loop *loop)
{
    int repeats[COUNT_OF(methods)] = {0};
    bool ok = true;
    for (bool went_on = true; ok && went_on;) {
        went_on = false;
        for (size_t k = 0; ok && k < COUNT_OF(methods); k++) {
            ok = try_kind(loop, &methods[k], &repeats[k], &went_on);
        }
    }
    array_free(&loop->failures);
    array_free(&loop->attempts);
    return ok;
}

// If a finding that was let in on credit is still there, all is done again without any. Half of the
// actions' rounds are kept for that.
static bool try_on_credit(action_loop *loop)
{
    kerf_optimization *run = loop->run;
    size_t applied_count = run->applied.count;
    size_t declined_count = run->declined.count;
    loop->credit_ends_at = loop->kept_rounds + (run->rounds_left - loop->kept_rounds + 1) / 2;
    bool ok = try_all_kinds(loop);
    bool owes = ok && is_in_debt(loop);
    loop->credit_ends_at = INT_MAX;
    memset(loop->owed, 0, sizeof loop->owed);
    if (!owes) {
        return ok;
    }
    draft_adopt(run, run->start);
    run->applied.count = applied_count;
    run->declined.count = declined_count;
    loop->path_changed = false;
    return try_all_kinds(loop);
}

// Comparing parts can take longer than simulating, and seldom fails. So it is done once for all the
// actions, and only if that fails are they tried again with a comparison for each.
bool optimize_actions(kerf_optimization *run)
{
    action_loop loop = {.run = run,
                        .kept_rounds = (int)lesser(FEED_ROUNDS, floor(run->rounds_left / 3.0))};
    size_t applied_count = run->applied.count;
    size_t declined_count = run->declined.count;
    const char *why_not = NULL;
    bool ok =
        try_on_credit(&loop) && (!loop.path_changed || judge_part(run, run->current, &why_not));
    if (!ok || !why_not) {
        return ok;
    }
    draft_adopt(run, run->start);
    bool may_retry = run->applied.count > applied_count + 1 && run->rounds_left > loop.kept_rounds;
    for (size_t i = applied_count; ok && !may_retry && i < run->applied.count; i++) {
        const kerf_change *undone = &run->applied.items[i];
        ok = run_declined_as(run, undone->kind, (line_span){undone->first_line, undone->last_line},
                             undone->finding, why_not);
    }
    run->applied.count = applied_count;
    run->declined.count = may_retry ? declined_count : run->declined.count;
    loop.compares_each = true;
    return ok && (!may_retry || try_all_kinds(&loop));
}
