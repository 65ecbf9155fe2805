#include "optimize/draft.h"

#include "optimize/judge.h"
#include "optimize/readings.h"
#include "program/iso/iso.h"

#include <kerfsim/physics.h>
#include <string.h>

static void renumber(const line_list *origins, size_t *first, size_t *last)
{
    line_span old = {*first, *last};
    line_span now = {SIZE_MAX, 0};
    for (size_t line = 1; line < origins->count; line++) {
        if (spans_meet(old, (line_span){origins->items[line], origins->items[line]}, 0)) {
            now.first = now.last ? now.first : line;
            now.last = line;
        }
    }
    *first = old.first > 0 && now.last ? now.first : old.first;
    *last = old.last < SIZE_MAX && now.last ? now.last : old.last;
}

// With several files, lines that name none of them keep their numbers: see listings_read.
static bool copy_job(const kerf_optimization *run, draft *version)
{
    kerf_job *job = &version->job;
    *job = *run->job;
    memset(&job->operations, 0, sizeof job->operations);
    memset(&job->accepted, 0, sizeof job->accepted);
    bool ok = true;
    for (size_t i = 0; ok && i < run->job->operations.count; i++) {
        job_operation operation = run->job->operations.items[i];
        renumber(version->all_origins, &operation.lines[0], &operation.lines[1]);
        ok = array_push(&job->operations, operation);
    }
    for (size_t i = 0; ok && i < run->job->accepted.count; i++) {
        acceptance known = run->job->accepted.items[i];
        size_t file = 0;
        for (size_t k = 0; known.file && k < version->file_count; k++) {
            if (strcmp(run->job->accepted.items[i].file, run->files.distinct.items[k].name) == 0) {
                known.file = version->program->files.items[version->texts[k].file];
                file = k;
            }
        }
        renumber(&version->all_origins[file], &known.first_line, &known.last_line);
        ok = array_push(&job->accepted, known);
    }
    return ok;
}

// The text is read under the original's name, so that it finds the same subprograms.
static bool rename_file(kerf_program *program, size_t file, const char *name)
{
    char *copy = name ? strdup(name) : NULL;
    if (!copy) {
        return false;
    }
    char **old = &program->files.items[file];
    for (size_t i = 0; i < program->remarks.findings.count; i++) {
        kerf_finding *finding = &program->remarks.findings.items[i];
        finding->file = strcmp(finding->file, *old) == 0 ? copy : finding->file;
    }
    free(*old);
    *old = copy;
    return true;
}

const char *run_output_path(const kerf_optimization *run, size_t file, const char *output,
                            remarks *strings)
{
    if (run->files.distinct.count == 1) {
        return output;
    }
    const char *name = run->files.distinct.items[file].name;
    const char *slash = strrchr(name, '/');
    bool has_slash = output[0] && output[strlen(output) - 1] == '/';
    return remarks_text(strings, "%s%s%s", output, has_slash ? "" : "/", slash ? slash + 1 : name);
}

static void select_file(draft *version, size_t file)
{
    version->text = version->texts[file];
    version->origins = version->all_origins[file];
}

static bool cut_until(const kerf_optimization *run, draft *version, size_t end, kerf_error *error)
{
    return run_allows(run, ACTION_RAISE_FEED, NULL)
               ? finish_run_and_mark(version->sim, end, &version->finishes, error)
               : kerf_sim_step(version->sim, end - sim_view(version->sim).moves_done, error);
}

// The moves up to the last that comes from a line of the original, or from one before it.
static size_t moves_through(const draft *version, size_t origin)
{
    size_t end = version->program->moves.count;
    for (; end > 0; end--) {
        uint32_t line = listing_line(&version->text, end - 1);
        if (line > 0 && draft_origin(version, line) <= origin) {
            break;
        }
    }
    return end;
}

static bool judge_until(const kerf_optimization *run, draft *version, size_t end, early_test *test,
                        kerf_error *error)
{
    if (!cut_until(run, version, end, error)) {
        return false;
    }
    version->job.physics_layers = false; // Chatter and the like are dear, and not judged here.
    bool is_analysed = kerf_sim_settle(version->sim, error) != NULL;
    version->job.physics_layers = run->job->physics_layers;
    if (!is_analysed) {
        return false;
    }
    version->view = sim_view(version->sim);
    return test->judge(test->context, version, &test->has_failed) || fail_memory(error);
}

// A trial that passes has its start analysed twice, so the start must be a small part of it.
static bool test_early(const kerf_optimization *run, draft *version, early_test *test,
                       kerf_error *error)
{
    enum { MOST_SHARE = 4, FEWEST_MOVES = 2000, STAGE_GROWTH = 8 };
    size_t count = version->program->moves.count;
    if (!test || test->last_line == 0 || count < FEWEST_MOVES) {
        return true;
    }
    size_t end =
        moves_through(version, draft_origins(run->current, (line_span){1, test->last_line}).last);
    bool ok = true;
    for (size_t parts = test->in_stages ? STAGE_GROWTH * STAGE_GROWTH : 1;
         ok && !test->has_failed && parts > 0; parts /= STAGE_GROWTH) {
        if (end / parts > 0 && end / parts <= count / MOST_SHARE) {
            ok = judge_until(run, version, end / parts, test, error);
        }
    }
    return ok;
}

// `output` is NULL to keep the names.
static bool simulate(kerf_optimization *run, draft *version, const char *output, early_test *test,
                     kerf_error *error)
{
    version->program = listings_read(run->job, &run->files, version->texts, error);
    if (!version->program) {
        return false;
    }
    select_file(version, run->edited);
    bool ok = true;
    for (size_t i = 0; ok && output && i < version->file_count; i++) {
        ok = rename_file(version->program, version->texts[i].file,
                         run_output_path(run, i, output, &run->strings));
    }
    if (!ok || !copy_job(run, version)) {
        return fail_memory(error);
    }
    version->sim = kerf_sim_new(&version->job, version->program, error);
    if (!version->sim) {
        return false;
    }
    kerf_sim_keep_samples(version->sim);
    sim_share_results(version->sim, &run->known);
    kerf_sim_set_progress(version->sim, run->options.progress, run->options.progress_context);
    if (!test_early(run, version, test, error)) {
        return false;
    }
    if (test && test->has_failed) {
        return true;
    }
    kerf_remarks told;
    if (!cut_until(run, version, version->program->moves.count, error) ||
        !kerf_sim_remarks(version->sim, &told, error)) {
        return false;
    }
    version->view = sim_view(version->sim);
    return remarks_append(&version->told, version->view.told) || fail_memory(error);
}

static draft *draft_new(const kerf_optimization *run)
{
    size_t count = run->files.distinct.count;
    draft *version = calloc(1, sizeof *version);
    if (version && (version->texts = calloc(count, sizeof *version->texts)) &&
        (version->all_origins = calloc(count, sizeof *version->all_origins))) {
        version->file_count = count;
        return version;
    }
    draft_free(version);
    (void)fail_memory(run->error);
    return NULL;
}

draft *draft_original(kerf_optimization *run, buffer given)
{
    draft *version = draft_new(run);
    if (!version) {
        free(given.bytes);
        return NULL;
    }
    version->texts[0].source.raw = given;
    bool ok = true;
    for (size_t i = 0; ok && !given.bytes && i < version->file_count; i++) {
        ok = file_read(run->files.distinct.items[i].name, MAX_PROGRAM_BYTES,
                       &version->texts[i].source.raw, run->error);
    }
    if (!ok || !simulate(run, version, NULL, NULL, run->error)) {
        draft_free(version);
        return NULL;
    }
    return version;
}

// A file that is not being edited is rendered with no changes.
static bool render_file(const draft *base, size_t file, edits *changes, draft *out)
{
    edits none = {.source = &base->texts[file].source};
    line_list *origins = &out->all_origins[file];
    bool ok = edits_render(changes ? changes : &none, &out->texts[file].source.raw, origins);
    for (size_t line = 0; ok && line < origins->count; line++) {
        origins->items[line] =
            (uint32_t)line_origin(&base->all_origins[file], origins->items[line]);
    }
    edits_free(&none);
    return ok;
}

bool draft_edited(kerf_optimization *run, edits *changes, early_test *test, draft **out,
                  const char **why_not)
{
    draft *version = draft_new(run);
    bool ok = version != NULL;
    *out = NULL;
    for (size_t i = 0; ok && i < version->file_count; i++) {
        ok = render_file(run->current, i, i == run->edited ? changes : NULL, version);
    }
    if (!ok) {
        draft_free(version);
        return fail_memory(run->error);
    }
    run->rounds_left--;
    run->result.iterations++;
    kerf_error refusal = {0};
    ok = simulate(run, version, run->options.new_name, test, &refusal);
    if (ok && !test->has_failed) {
        *out = version;
        return true;
    }
    draft_free(version);
    if (ok) {
        return true;
    }
    if (refusal.status >= KERF_OUT_OF_MEMORY) {
        return fail(run->error, refusal.status, "%s", refusal.message);
    }
    *why_not = remarks_text(&run->strings, "the edited program is refused: %s", refusal.message);
    return *why_not || fail_memory(run->error);
}

void draft_free(draft *version)
{
    if (!version) {
        return;
    }
    kerf_sim_free(version->sim);
    for (size_t i = 0; i < version->file_count; i++) {
        listing_free(&version->texts[i]);
        array_free(&version->all_origins[i]);
    }
    free(version->texts);
    free(version->all_origins);
    kerf_program_free(version->program);
    array_free(&version->job.operations);
    array_free(&version->job.accepted);
    array_free(&version->finishes);
    remarks_free(&version->told);
    free(version);
}

void draft_adopt(kerf_optimization *run, draft *next)
{
    if (run->current != run->original && run->current != run->start) {
        draft_free(run->current);
    }
    run->current = next;
}

void run_turn_to(kerf_optimization *run, size_t file)
{
    if (run->start != run->original && run->start != run->current) {
        draft_free(run->start);
    }
    run->start = run->current;
    run->edited = file;
    select_file(run->original, file);
    select_file(run->current, file);
}

guess_set draft_open_readings(const draft *version, size_t index)
{
    return move_open_readings(&version->view, index) | version->text.open_branches;
}

static line_span origins_in(const line_list *origins, line_span lines)
{
    line_span out = {line_origin(origins, lines.first), line_origin(origins, lines.last)};
    for (size_t line = lines.first; line <= lines.last && line < origins->count; line++) {
        size_t origin = origins->items[line];
        out.first = origin < out.first ? origin : out.first;
        out.last = origin > out.last ? origin : out.last;
    }
    return out;
}

line_span draft_origins(const draft *version, line_span lines)
{
    return origins_in(&version->origins, lines);
}

bool draft_holds(const draft *version, const kerf_finding *finding)
{
    return finding->first_line > 0 &&
           strcmp(finding->file, version->program->files.items[version->text.file]) == 0;
}

size_t draft_file_named(const draft *version, const char *name)
{
    size_t i = 0;
    while (i < version->file_count &&
           strcmp(name, version->program->files.items[version->texts[i].file]) != 0) {
        i++;
    }
    return i;
}

bool run_answers(const kerf_optimization *run, const draft *version, const kerf_finding *finding)
{
    return draft_file_named(version, finding->file) % version->file_count == run->edited;
}

line_span finding_origins(const draft *version, const kerf_finding *finding)
{
    line_span lines = {finding->first_line, finding->last_line};
    size_t file = draft_file_named(version, finding->file);
    return file < version->file_count ? origins_in(&version->all_origins[file], lines) : lines;
}

static bool make_change(kerf_optimization *run, const char *name, line_span lines, size_t finding,
                        const char *message, kerf_change *out)
{
    *out = (kerf_change){.kind = name,
                         .file = run_edited_name(run),
                         .first_line = lines.first,
                         .last_line = lines.last,
                         .finding = finding};
    return remarks_word(&run->strings, message, &out->message, &out->message_in_inches) ||
           fail_memory(run->error);
}

bool run_applied(kerf_optimization *run, action_kind kind, line_span lines, size_t finding,
                 const char *message)
{
    kerf_change change;
    return make_change(run, ACTION_TRAITS[kind].name, lines, finding, message, &change) &&
           (array_push(&run->applied, change) || fail_memory(run->error));
}

bool run_declined(kerf_optimization *run, action_kind kind, line_span lines, size_t finding,
                  const char *message)
{
    return run_declined_as(run, ACTION_TRAITS[kind].name, lines, finding, message);
}

bool run_declined_as(kerf_optimization *run, const char *name, line_span lines, size_t finding,
                     const char *message)
{
    kerf_change change;
    if (!make_change(run, name, lines, finding, message, &change)) {
        return false;
    }
    if (finding > 0 &&
        !draft_holds(run->original, &run->original->told.findings.items[finding - 1])) {
        change.file = run->original->told.findings.items[finding - 1].file;
    }
    for (size_t i = 0; i < run->declined.count; i++) {
        const kerf_change *told = &run->declined.items[i];
        if (strcmp(told->kind, name) == 0 && strcmp(told->message, change.message) == 0 &&
            strcmp(told->file, change.file) == 0 && told->first_line == lines.first &&
            told->last_line == lines.last) {
            return true;
        }
    }
    return array_push(&run->declined, change) || fail_memory(run->error);
}

bool run_allows(const kerf_optimization *run, action_kind kind, const kerf_finding *finding)
{
    return run_allows_in(run, kind, run->current, finding);
}

bool run_allows_in(const kerf_optimization *run, action_kind kind, const draft *version,
                   const kerf_finding *finding)
{
    const kerf_optimize_options *options = &run->options;
    for (const char *const *skipped = options->skipped; skipped && *skipped; skipped++) {
        if (action_kind_named(*skipped) == kind) {
            return false;
        }
    }
    if (kind == ACTION_RAISE_FEED) {
        return !options->only_slow && options->choice_count == 0;
    }
    for (size_t i = 0; finding && i < options->choice_count; i++) {
        const kerf_choice *choice = &options->choices[i];
        if ((!choice->action || action_kind_named(choice->action) == kind) &&
            findings_match(run->original, &run->original->told.findings.items[choice->finding - 1],
                           version, finding)) {
            return true;
        }
    }
    return !finding || options->choice_count == 0;
}

size_t run_finding_id(const kerf_optimization *run, const kerf_finding *finding)
{
    const remarks *told = &run->original->told;
    size_t id = 0;
    for (size_t i = told->findings.count; i-- > 0;) {
        if (finding == &told->findings.items[i]) {
            return i + 1;
        }
        id = findings_match(run->original, &told->findings.items[i], run->current, finding) ? i + 1
                                                                                            : id;
    }
    return id;
}

const kerf_action *finding_feed_action(const kerf_finding *finding)
{
    for (size_t i = 0; i < finding->action_count; i++) {
        if (ACTION_TRAITS[action_kind_of(&finding->actions[i])].agent == BY_FEED_PLAN) {
            return &finding->actions[i];
        }
    }
    return NULL;
}

check finding_settled_check(const kerf_finding *finding)
{
    switch (finding_kind_of(finding)) {
    case FINDING_CUTTING_FORCE:
        return CHECK_FORCE;
    case FINDING_SPINDLE_POWER:
        return CHECK_POWER;
    case FINDING_TOOL_STRESS:
        return CHECK_STRESS;
    case FINDING_TOOL_DEFLECTION:
        return CHECK_DEFLECTION;
    default:
        return CHECKS;
    }
}
