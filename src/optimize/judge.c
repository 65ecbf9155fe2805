#include "optimize/judge.h"

#include "program/geometry.h"
#include "stock/compare.h"

#include <string.h>

// Three coordinates, each rounded to a ten-thousandth of an inch.
#define SAME_PATH_MM 0.004
#define SAME_PLACE_MM 1.0
#define SAME_TAB_MM 3.0
#define CLEARLY_WORSE 1.05

bool findings_match(const draft *first, const kerf_finding *a, const draft *second,
                    const kerf_finding *b)
{
    if (strcmp(a->kind, b->kind) != 0 ||
        strcmp(a->unit ? a->unit : "", b->unit ? b->unit : "") != 0 ||
        (a->actual < a->limit) != (b->actual < b->limit)) {
        return false;
    }
    if (first == second) {
        return a == b;
    }
    finding_match match = finding_traits_of(a)->match;
    return match == MATCH_KIND ||
           (match == MATCH_TAB &&
            hypot(a->at_mm[0] - b->at_mm[0], a->at_mm[1] - b->at_mm[1]) < SAME_TAB_MM) ||
           (match == MATCH_PLACE &&
            v3_distance(v3_from(a->at_mm), v3_from(b->at_mm)) < SAME_PLACE_MM) ||
           (draft_file_named(first, a->file) == draft_file_named(second, b->file) &&
            spans_meet(finding_origins(first, a), finding_origins(second, b), LINE_SLACK));
}

double finding_excess(const kerf_finding *finding)
{
    double ratio = fabs(finding->actual / finding->limit);
    return !(ratio > 0) || isinf(ratio) ? 1 : greater(ratio, 1 / ratio);
}

bool finding_is_new(const draft *base, const draft *trial, const kerf_finding *finding)
{
    for (size_t i = 0; finding->severity > KERF_NOTE && i < base->told.findings.count; i++) {
        const kerf_finding *old = &base->told.findings.items[i];
        if (old->severity >= finding->severity &&
            finding_excess(finding) <= CLEARLY_WORSE * finding_excess(old) &&
            findings_match(base, old, trial, finding)) {
            return false;
        }
    }
    return finding->severity > KERF_NOTE;
}

double finding_excess_left(const draft *base, const kerf_finding *finding, const draft *trial)
{
    double excess = 0;
    for (size_t i = 0; i < trial->told.findings.count; i++) {
        const kerf_finding *left = &trial->told.findings.items[i];
        if (left->severity > KERF_NOTE && findings_match(base, finding, trial, left)) {
            excess = greater(excess, finding_excess(left));
        }
    }
    return excess;
}

const char *new_finding_reason(kerf_optimization *run, const kerf_finding *finding)
{
    return remarks_text(&run->strings, "taken back, as then " BOTH_WORDINGS " [%s]",
                        finding->message, finding->message_in_inches, finding->kind);
}

static size_t next_protected(const kerf_program *program, size_t index)
{
    while (index < program->moves.count && !move_is_protected(program, index)) {
        index++;
    }
    return index;
}

static bool same_rate(double a, double b)
{
    return fabs(a - b) <= 1e-5 * greater(a, b);
}

const char *judge_reading(const draft *base, const draft *trial)
{
    const kerf_program *old = base->text.program;
    const kerf_program *now = trial->text.program;
    if (strcmp(old->totals.dialect, now->totals.dialect) != 0) {
        return "the edited text reads as another dialect; give --dialect";
    }
    size_t i = next_protected(old, 0);
    size_t k = next_protected(now, 0);
    while (i < old->moves.count && k < now->moves.count &&
           v3_distance(old->moves.items[i].to_mm, now->moves.items[k].to_mm) < SAME_PATH_MM &&
           same_rate(old->moves.items[i].feed_mm_s, now->moves.items[k].feed_mm_s) &&
           listing_setting(&base->text, i)->rpm == listing_setting(&trial->text, k)->rpm) {
        i = next_protected(old, i + 1);
        k = next_protected(now, k + 1);
    }
    return i < old->moves.count || k < now->moves.count
               ? "it would alter tapping, threading or probing"
               : NULL;
}

static bool is_near(vec3 a, vec3 b, double within_mm)
{
    vec3 step = v3_sub(a, b);
    return v3_dot(step, step) <= within_mm * within_mm;
}

// Moves `*next` past the trial's moves that follow one of the base's. False if they do not.
static bool follow_move(const kerf_program *old, size_t index, const kerf_program *now,
                        size_t *next)
{
    const move *whole = &old->moves.items[index];
    if (whole->kind != KERF_ARC && *next < now->moves.count &&
        now->moves.items[*next].kind == whole->kind &&
        is_near(whole->to_mm, now->moves.items[*next].to_mm, 1e-4)) {
        ++*next;
        return true;
    }
    double length_mm = greater(program_move_length_mm(old, index), 1e-9);
    for (double done_mm = 0; *next < now->moves.count;) {
        size_t k = (*next)++;
        const move *part = &now->moves.items[k];
        double added_mm = program_move_length_mm(now, k);
        vec3 middle_mm = program_move_point_mm(old, index, (done_mm + added_mm / 2) / length_mm);
        done_mm += added_mm;
        if (part->kind != whole->kind ||
            (added_mm > 0 && !is_near(middle_mm, program_move_point_mm(now, k, 0.5),
                                      SAME_PATH_MM + 1e-4 * done_mm))) {
            return false;
        }
        if (done_mm > 0.99 * length_mm - SAME_PATH_MM && is_near(whole->to_mm, part->to_mm, 1e-4)) {
            return true;
        }
    }
    return false;
}

const char *judge_path(const draft *base, const draft *trial, const float *rpms)
{
    const kerf_program *old = base->text.program;
    const kerf_program *now = trial->text.program;
    size_t next = 0;
    for (size_t i = 0; i < old->moves.count; i++) {
        if (!follow_move(old, i, now, &next)) {
            return "the edited text does not follow the same path";
        }
        if (!move_feeds(&old->moves.items[i])) {
            continue;
        }
        double rpm = rpms ? rpms[i] : listing_setting(&base->text, i)->rpm;
        if (!same_rate(listing_setting(&trial->text, next - 1)->rpm, rpm)) {
            return "its S word also governs other cuts";
        }
        if (draft_open_readings(base, i) &&
            now->moves.items[next - 1].feed_mm_s > (1 + 1e-4) * old->moves.items[i].feed_mm_s) {
            return "it would raise a feed that rests on a guess";
        }
        if (!rpms && listing_line(&base->text, i) == 0 &&
            !same_rate(old->moves.items[i].feed_mm_s, now->moves.items[next - 1].feed_mm_s)) {
            return "it would change the feed in another file";
        }
    }
    return next < now->moves.count ? "the edited text does not follow the same path" : NULL;
}

bool judge_part(kerf_optimization *run, draft *trial, const char **why_not)
{
    const run_view *old = &run->original->view;
    const run_view *now = &trial->view;
    box3 first = solid_bounds(old->blank);
    box3 second = solid_bounds(now->blank);
    if (!is_near(first.low, second.low, 1e-6) || !is_near(first.high, second.high, 1e-6) ||
        old->resolution_mm != now->resolution_mm) {
        *why_not = "the parts cannot be compared, as the guessed stock or grid changes; give "
                   "--stock and --resolution";
        return true;
    }
    double tolerance_mm = run->job->tolerance_mm;
    // A reclamped blank has cuts of its own.
    bool is_same =
        old->blank == old->first_blank && now->blank == now->first_blank &&
        (old->blank == now->blank || solid_volume_mm3(old->blank) == solid_volume_mm3(now->blank));
    if (is_same && !stocks_show_same_cuts(now->stock, old->stock,
                                          lesser(SAME_PATH_MM, tolerance_mm / 4), &is_same)) {
        return fail_memory(run->error);
    }
    if (is_same) {
        return true;
    }
    comparison *pair = sim_compare_parts(trial->sim, run->original->sim, tolerance_mm, run->error);
    if (!pair) {
        return false;
    }
    double less_mm = compare_deviations(pair)->less_mm;
    double more_mm = compare_deviations(pair)->more_mm;
    compare_free(pair);
    bool gouges = less_mm > tolerance_mm;
    if (!gouges && more_mm <= tolerance_mm) {
        return true;
    }
    *why_not = remarks_text(&run->strings, "taken back, as it would %s %s %s than the original",
                            gouges ? "cut" : "leave", MM("%.3f", gouges ? less_mm : more_mm),
                            gouges ? "deeper" : "more");
    return *why_not || fail_memory(run->error);
}
