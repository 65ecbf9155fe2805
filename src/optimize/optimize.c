// First the actions that change the path or the speed, and then the feeds, which depend on both.

#include "optimize/actions/actions.h"
#include "optimize/feeds/feeds.h"
#include "optimize/readings.h"

#include <string.h>

enum { USUAL_ROUNDS = 12 };

static bool is_change_kind(const char *name)
{
    action_kind kind = action_kind_named(name);
    return kind < ACTION_KINDS && ACTION_TRAITS[kind].agent != BY_USER;
}

static bool fail_change_kind(const char *name, kerf_error *error)
{
    wording known = {""};
    const char *last = "";
    for (action_kind kind = 0; kind < ACTION_KINDS; kind++) {
        if (ACTION_TRAITS[kind].agent != BY_USER) {
            known = wording_of("%s%s%s", known.text, known.text[0] ? ", " : "", last);
            last = ACTION_TRAITS[kind].name;
        }
    }
    return fail(error, KERF_BAD_VALUE, "'%s' is no kind of change; they are %s and %s", name,
                known.text, last);
}

static bool check_options(const kerf_optimize_options *options, kerf_error *error)
{
    for (const char *const *kind = options->skipped; kind && *kind; kind++) {
        if (!is_change_kind(*kind)) {
            return fail_change_kind(*kind, error);
        }
    }
    for (size_t i = 0; i < options->choice_count; i++) {
        if (!check_reserved(options->choices + i, error)) {
            return false;
        }
    }
    if ((unsigned)options->boldness > KERF_BOLD) {
        return fail(error, KERF_BAD_VALUE, "the boldness must be cautious, normal or bold");
    }
    return check_reserved(options, error) &&
           (options->rounds >= 0 || fail(error, KERF_BAD_VALUE, "the rounds cannot be negative"));
}

static bool check_choice(kerf_optimization *run, const kerf_choice *choice)
{
    const remarks *told = &run->original->told;
    if (choice->finding == 0 || choice->finding > told->findings.count) {
        return fail(run->error, KERF_BAD_VALUE,
                    "there is no finding %zu, as the program has %zu; take the id from 'kerfsim "
                    "sim --json' with the same options",
                    choice->finding, told->findings.count);
    }
    const kerf_finding *finding = &told->findings.items[choice->finding - 1];
    bool is_offered = !choice->action;
    bool is_possible = false;
    for (size_t i = 0; i < finding->action_count; i++) {
        bool is_meant = !choice->action || strcmp(choice->action, finding->actions[i].kind) == 0;
        is_offered |= is_meant;
        is_possible |= is_meant && is_change_kind(finding->actions[i].kind);
    }
    if (!is_offered) {
        return fail(run->error, KERF_BAD_VALUE, "finding %zu (%s) has no action '%s'",
                    choice->finding, finding->kind, choice->action);
    }
    return is_possible ||
           run_declined_as(run, finding->action_count ? finding->actions[0].kind : finding->kind,
                           finding_origins(run->original, finding), choice->finding,
                           "no edit of the program does this; it is for you to do");
}

static const char *why_not_slower(const kerf_optimization *run, const kerf_finding *finding)
{
    const draft *last = run->current;
    if (!draft_holds(last, finding)) {
        return "it is in the file of a subprogram";
    }
    for (size_t line = finding->first_line; line <= finding->last_line; line++) {
        if (last->text.lines[line].feed_in_doubt) {
            return "under another reading its F differs, so a number in its place might be faster";
        }
        if (last->text.lines[line].keeps_feed) {
            return "a later block relies on this feed, and no block is added to put it back";
        }
    }
    return run->rounds_left == 0 ? "no round is left to prove it in"
                                 : "the feed cannot go low enough without rubbing, leaving the "
                                   "makers' range or passing a tenth of the programmed one";
}

// Says why each finding that asks for a lower feed is still there.
static bool explain_overloads(kerf_optimization *run)
{
    const draft *last = run->current;
    bool ok = true;
    for (size_t i = 0; ok && i < last->told.findings.count; i++) {
        const kerf_finding *finding = &last->told.findings.items[i];
        bool is_overload =
            finding_traits_of(finding)->feed == POLICY_OVERLOAD && finding->actual > finding->limit;
        if (finding->severity > KERF_NOTE && is_overload && run_answers(run, last, finding) &&
            run_allows(run, ACTION_REDUCE_FEED, finding)) {
            ok = run_declined(run, ACTION_REDUCE_FEED, finding_origins(last, finding),
                              run_finding_id(run, finding), why_not_slower(run, finding));
        }
    }
    return ok;
}

// Else a program that is left slow for want of facts would look like one that cannot be faster.
static bool explain_guesses(kerf_optimization *run)
{
    const draft *first = run->original;
    const kerf_program *program = first->text.program;
    line_span lines = {SIZE_MAX, 0};
    guess_set open = 0;
    for (size_t i = 0; i < program->moves.count; i++) {
        size_t line = listing_line(&first->text, i);
        guess_set own = draft_open_readings(first, i);
        if (own && line > 0 && move_feeds(&program->moves.items[i])) {
            open |= own;
            lines.first = line < lines.first ? line : lines.first;
            lines.last = line > lines.last ? line : lines.last;
        }
    }
    const char *why = open & GUESS_TOOL ? "a guessed tool is never sped up"
                      : open & GUESS_STOCK
                          ? "with a guessed stock, no feed rises"
                          : "these moves may meet other stock than was simulated, so no feed rises";
    return !open || !run_allows(run, ACTION_RAISE_FEED, NULL) ||
           run_declined(
               run, ACTION_RAISE_FEED, lines, 0,
               remarks_text(&run->strings, "%s; give %s", why, readings_needs(program, open).text));
}

static bool improve_file(kerf_optimization *run)
{
    const draft *first = run->original;
    line_span everywhere = {1, source_line_count(&first->text.source)};
    run->rounds_left = run->options.rounds ? run->options.rounds : USUAL_ROUNDS;
    if (first->text.why_not_edited) {
        return run_declined(run, ACTION_REDUCE_FEED, everywhere, 0, first->text.why_not_edited);
    }
    return (first->view.has_forces ||
            run_declined(run, ACTION_REDUCE_FEED, everywhere, 0,
                         "without a material the loads are not known, so no cut is changed; give "
                         "--material")) &&
           optimize_actions(run) && optimize_feeds(run) && explain_overloads(run) &&
           explain_guesses(run);
}

static bool improve(kerf_optimization *run)
{
    bool ok = true;
    for (size_t i = 0; ok && i < run->options.choice_count; i++) {
        ok = check_choice(run, &run->options.choices[i]);
    }
    for (size_t file = 0; ok && file < run->files.distinct.count; file++) {
        run_turn_to(run, file);
        ok = improve_file(run);
    }
    run_turn_to(run, 0);
    return ok;
}

static bool publish(kerf_optimization *run)
{
    const draft *last = run->current;
    for (size_t i = 0; i < last->file_count; i++) {
        kerf_optimized_program next = {.file = run->files.distinct.items[i].name,
                                       .new_name = last->program->files.items[last->texts[i].file],
                                       .bytes = last->texts[i].source.raw.bytes,
                                       .size = last->texts[i].source.raw.size};
        if (!array_push(&run->programs, next)) {
            return fail_memory(run->error);
        }
    }
    kerf_optimize_result *result = &run->result;
    result->programs = run->programs.items;
    result->program_count = run->programs.count;
    result->bytes = result->programs->bytes;
    result->size = result->programs->size;
    result->file = result->programs->file;
    result->applied = run->applied.items;
    result->applied_count = run->applied.count;
    result->declined = run->declined.items;
    result->declined_count = run->declined.count;
    kerf_sim_set_progress(run->original->sim, NULL, NULL);
    kerf_sim_set_progress(run->current->sim, NULL, NULL);
    run->options = (kerf_optimize_options){0};
    run->error = NULL;
    return true;
}

static bool add_file(kerf_optimization *run, const char *name, bool is_path)
{
    job_files *files = &run->files;
    size_t index = 0;
    while (index < files->distinct.count && strcmp(files->distinct.items[index].name, name) != 0) {
        index++;
    }
    if (index == files->distinct.count) {
        job_file added = {remarks_text(&run->strings, "%s", name), is_path};
        if (!added.name || !array_push(&files->distinct, added)) {
            return false;
        }
    }
    return array_push(&files->order, index);
}

// Takes over `raw`, the text of `only`. If that is NULL, the job's files are read.
static kerf_optimization *optimize(const kerf_job *job, const job_file *only, buffer raw,
                                   const kerf_optimize_options *options, kerf_error *error)
{
    kerf_optimization *run = calloc(1, sizeof *run);
    bool ok = run && (!only || add_file(run, only->name, only->is_path));
    for (size_t i = 0; ok && !only && i < job->programs.count; i++) {
        ok = add_file(run, job->programs.items[i], strcmp(job->programs.items[i], "-") != 0);
    }
    if (!ok) {
        kerf_optimization_free(run);
        free(raw.bytes);
        (void)fail_memory(error);
        return NULL;
    }
    run->job = job;
    run->error = error;
    run->options = options ? *options : run->options;
    run->original = run->start = run->current = draft_original(run, raw);
    if (!run->original || !improve(run) || !publish(run)) {
        kerf_optimization_free(run);
        return NULL;
    }
    return run;
}

kerf_optimization *kerf_optimize(const kerf_job *job, const kerf_optimize_options *options,
                                 kerf_error *error)
{
    if (job->programs.count == 0) {
        error_set(error, KERF_BAD_VALUE, "the job has no program; name one in programs");
        return NULL;
    }
    return !options || check_options(options, error)
               ? optimize(job, NULL, (buffer){0}, options, error)
               : NULL;
}

kerf_optimization *kerf_optimize_text(const kerf_job *job, const char *name, const char *bytes,
                                      size_t size, const kerf_optimize_options *options,
                                      kerf_error *error)
{
    if (options && !check_options(options, error)) {
        return NULL;
    }
    buffer raw = {calloc(size + 1, 1), size};
    if (!raw.bytes) {
        (void)fail_memory(error);
        return NULL;
    }
    memcpy(raw.bytes, size > 0 ? bytes : "", size);
    bool is_path = name && job->programs.count == 1 && strcmp(name, job->programs.items[0]) == 0 &&
                   strcmp(name, "-") != 0;
    return optimize(job, &(job_file){name ? name : "program", is_path}, raw, options, error);
}

void kerf_optimization_free(kerf_optimization *run)
{
    if (run) {
        if (run->current != run->original) {
            draft_free(run->current);
        }
        draft_free(run->original);
        memo_free(&run->known);
        array_free(&run->applied);
        array_free(&run->declined);
        remarks_free(&run->strings);
        array_free(&run->programs);
        array_free(&run->files.distinct);
        array_free(&run->files.order);
        free(run);
    }
}

const kerf_optimize_result *kerf_optimization_result(const kerf_optimization *run)
{
    return &run->result;
}

kerf_sim *kerf_optimization_before(kerf_optimization *run)
{
    return run->original->sim;
}

kerf_sim *kerf_optimization_after(kerf_optimization *run)
{
    return run->current->sim;
}

const kerf_job *kerf_optimization_job(const kerf_optimization *run)
{
    return &run->current->job;
}
