// One version of the program: its text, and a simulation of that text from scratch.
#pragma once

#include "base/memo.h"
#include "optimize/finish.h"
#include "optimize/text/edits.h"
#include "optimize/text/listing.h"
#include "sim/view.h"

#include <kerfsim/optimize.h>

// The job's files are edited in turn, and the whole job is simulated each time.
typedef struct draft {
    kerf_program *program;
    listing *texts;         // For each distinct file.
    line_list *all_origins; // Likewise: by line, the original's line; empty if they are the same.
    size_t file_count;
    listing text; // Shallow copies of those of the file that is being edited.
    line_list origins;
    kerf_job job; // A shallow copy of the user's, with the lines that it names renumbered.
    kerf_sim *sim;
    run_view view;         // Of the finished simulation.
    finish_marks finishes; // Empty if no feed may rise.
    remarks told;
} draft;

struct kerf_optimization {
    memo known; // Most drafts leave the same walls, and take the same kinds of cut.
    const kerf_job *job;
    kerf_optimize_options options;
    job_files files;
    size_t edited; // Which of the distinct files.
    draft *original, *current;
    draft *start; // The current draft when that file's turn began.
    int rounds_left;
    ARRAY(kerf_change) applied, declined;
    ARRAY(kerf_optimized_program) programs;
    remarks strings;
    kerf_error *error; // Of the call that is running.
    kerf_optimize_result result;
};

static inline const char *run_edited_name(const kerf_optimization *run)
{
    return run->files.distinct.items[run->edited].name;
}

// Where the new text of a file goes: `output` itself, or into that folder if there are several.
// NULL if memory ran out.
const char *run_output_path(const kerf_optimization *run, size_t file, const char *output,
                            remarks *strings);

// Reads the job's files, or takes over `given` as the only one if it has bytes. NULL on failure.
draft *draft_original(kerf_optimization *run, buffer given);

// Begins the turn of one of the distinct files.
void run_turn_to(kerf_optimization *run, size_t file);

// A trial mostly fails where the findings are. If that is near its start, as in roughing, it is
// judged there before the rest is cut.
typedef struct early_test {
    size_t last_line; // Of the current draft; 0 for no test.
    // Sees the trial cut up to there. False if memory ran out.
    bool (*judge)(void *context, const draft *trial, bool *fails);
    void *context;
    bool in_stages; // One bad sample decides it, so it first sees far shorter starts.
    bool has_failed;
} early_test;

// Makes the edits to the current draft and simulates the result, which uses up a round. `*out` is
// NULL if it fails `test`, or if the text is refused, and then `*why_not` says why. False only if
// the run must stop.
bool draft_edited(kerf_optimization *run, edits *changes, early_test *test, draft **out,
                  const char **why_not);

void draft_free(draft *version);

// Makes `next` the current draft.
void draft_adopt(kerf_optimization *run, draft *next);

// The guesses under which a move's line may meet other material than it did; 0 if there are none.
guess_set draft_open_readings(const draft *version, size_t index);

static inline size_t line_origin(const line_list *origins, size_t line)
{
    return line < origins->count ? origins->items[line] : line;
}

static inline size_t draft_origin(const draft *version, size_t line)
{
    return line_origin(&version->origins, line);
}

typedef struct line_span {
    size_t first, last;
} line_span;

static inline bool spans_meet(line_span a, line_span b, size_t slack)
{
    return a.first <= b.last + slack && b.first <= a.last + slack;
}

// The original's lines that these come from.
line_span draft_origins(const draft *version, line_span lines);

// Whether a finding is on lines of the file that is being edited.
bool draft_holds(const draft *version, const kerf_finding *finding);

// Whether a finding is answered in this turn. That of a subprogram's file is, in the first.
bool run_answers(const kerf_optimization *run, const draft *version, const kerf_finding *finding);

// Which distinct file has this name in the draft; `file_count` if none has.
size_t draft_file_named(const draft *version, const char *name);

// A finding's lines, as the original numbers them.
line_span finding_origins(const draft *version, const kerf_finding *finding);

// These record a change on lines of the original. False if memory ran out, or `message` is NULL.
bool run_applied(kerf_optimization *run, action_kind kind, line_span lines, size_t finding,
                 const char *message);
bool run_declined(kerf_optimization *run, action_kind kind, line_span lines, size_t finding,
                  const char *message);
// The same under any public name, for a finding that has no action.
bool run_declined_as(kerf_optimization *run, const char *name, line_span lines, size_t finding,
                     const char *message);

// Whether the user lets this kind of change be made; for a finding of the current draft, if given.
bool run_allows(const kerf_optimization *run, action_kind kind, const kerf_finding *finding);
bool run_allows_in(const kerf_optimization *run, action_kind kind, const draft *version,
                   const kerf_finding *finding);

// The finding's action that names a lower feed; NULL if it has none.
const kerf_action *finding_feed_action(const kerf_finding *finding);

// Whether the feed plan solves for the limit that this finding breaks.
static inline bool finding_is_load(const kerf_finding *finding)
{
    feed_policy policy = finding_traits_of(finding)->feed;
    return policy == POLICY_LIMITED || policy == POLICY_OVERLOAD;
}

// The check behind a finding, if no later cut can change its outcome. Else CHECKS.
check finding_settled_check(const kerf_finding *finding);

// The id of the original's finding that one of the current draft carries on; 0 if there is none.
size_t run_finding_id(const kerf_optimization *run, const kerf_finding *finding);
