// Puts a report together: a header in JSON, the packed numbers, a picture and the programs' text.
#include "base/paths.h"
#include "base/text.h"
#include "optimize/draft.h"
#include "output/report/parts.h"
#include "program/iso/iso.h"
#include "stock/overview.h"

#include <string.h>

typedef struct report_builder {
    kerf_sim *sim;
    const kerf_optimize_result *optimized; // Its texts stand in for the files; may be NULL.
    json_t *header;
    pack numbers;
    byte_list text;
    kerf_error *error;
} report_builder;

// `item` is NULL if it failed, with the error set.
static bool add_part(report_builder *d, const char *key, json_t *item)
{
    return item && (json_object_set_new(d->header, key, item) == 0 || fail_memory(d->error));
}

// A pipe cannot be read twice, so the page does without its text.
static bool add_source(report_builder *d, const char *side, size_t file, const char *path,
                       const kerf_source *given)
{
    kerf_source edited;
    for (size_t i = 0; !given && d->optimized && i < d->optimized->program_count; i++) {
        const kerf_optimized_program *each = &d->optimized->programs[i];
        if (strcmp(each->new_name, path) == 0) {
            edited = (kerf_source){.name = path, .bytes = each->bytes, .size = each->size};
            given = &edited;
        }
    }
    bool is_given = given && strcmp(given->name, path) == 0;
    if (!is_given && (strcmp(path, "-") == 0 || !path_is_file(path))) {
        return true;
    }
    char name[32];
    (void)snprintf(name, sizeof name, "%s%zu", side, file);
    buffer text = {0};
    bool ok = (is_given ? text_copy(given->bytes, given->size, &text, d->error)
                        : text_read(path, MAX_PROGRAM_BYTES, &text, d->error)) &&
              (block_add_deflated(&d->text, name, text.bytes, text.size) || fail_memory(d->error));
    free(text.bytes);
    return ok;
}

// `side` is "source" for the text that the report is of, and "original" for that before it.
static bool add_sources(report_builder *d, const char *side, const kerf_program *program,
                        const kerf_source *given)
{
    bool ok = true;
    for (size_t file = 0; ok && file < program->files.count; file++) {
        ok = add_source(d, side, file, program->files.items[file], given);
    }
    return ok;
}

static json_t *json_fixable(void)
{
    json_t *kinds = json_array();
    for (action_kind kind = 0; kind < ACTION_KINDS; kind++) {
        if (ACTION_TRAITS[kind].agent != BY_USER) {
            kinds = result_with_item(kinds, json_string(ACTION_TRAITS[kind].name));
        }
    }
    return kinds;
}

// The page switches units by looking up each metric text in the header's `inch_wordings`.
static bool add_wording(report_builder *d, const char *metric, const char *inches)
{
    json_t *key = result_text(metric);
    bool ok = key && json_object_set_new(json_object_get(d->header, "inch_wordings"),
                                         json_string_value(key), result_text(inches)) == 0;
    json_decref(key);
    return ok || fail_memory(d->error);
}

static bool add_remark_wordings(report_builder *d, kerf_remarks told)
{
    bool ok = true;
    for (size_t i = 0; ok && i < told.finding_count; i++) {
        ok = add_wording(d, told.findings[i].message, told.findings[i].message_in_inches);
    }
    for (size_t i = 0; ok && i < told.assumption_count; i++) {
        ok = add_wording(d, told.assumptions[i].message, told.assumptions_in_inches[i].message);
    }
    return ok;
}

static bool add_tool_wordings(report_builder *d)
{
    const kerf_program *program = kerf_sim_program(d->sim);
    bool ok = true;
    for (size_t i = 0; ok && i < program->tools.count; i++) {
        wording metric = tool_wording(&program->tools.items[i].spec);
        wording inches = metric;
        ok = add_wording(d, wording_choose(metric.text, false), wording_choose(inches.text, true));
    }
    return ok;
}

static bool add_change_wordings(report_builder *d, const kerf_change *changes, size_t count)
{
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        ok = add_wording(d, changes[i].message, changes[i].message_in_inches);
    }
    return ok;
}

// Frees `part`, which is NULL if it could not be made.
static bool begin(report_builder *d, kerf_mesh *part, const kerf_source *source)
{
    kerf_sim *sim = d->sim;
    bool ok = part && kerf_sim_settle(sim, d->error);
    run_view run = sim_view(sim);
    d->header = json_pack("{ss sb so so s[] s{}}", "version", kerf_version(), "inches",
                          run.job->inches, "machine", result_text(run.job->machine.name), "fixable",
                          json_fixable(), "lobes", "inch_wordings");
    // The picture takes the most memory, so it is drawn before the rest is packed.
    ok = ok &&
         (!run.job->report_picture || block_add_picture(&d->text, "picture", part, d->error)) &&
         add_part(d, "result", result_of_sim(sim, d->error)) &&
         add_remark_wordings(d, remarks_view(run.told)) && add_tool_wordings(d) &&
         add_part(d, "program", report_program(&run, &d->numbers, d->error)) &&
         add_part(d, "samples", report_samples(sim, "sample", &d->numbers, d->error)) &&
         add_part(d, "stock", report_stock(&run, part, &d->numbers, d->error)) &&
         add_part(d, "bodies", report_bodies(&run, &d->numbers, d->error)) &&
         add_sources(d, "source", run.program, source);
    kerf_mesh_free(part);
    return ok;
}

// Not json_dumps, which leaves out part of a key if memory runs out there.
static bool put_header(FILE *stream, const void *header, kerf_error *error)
{
    return json_dumpf(header, stream, JSON_COMPACT) == 0 || fail_memory(error);
}

static kerf_report *finish(report_builder *d, bool ok)
{
    buffer json = {0};
    bool is_whole =
        ok && json_object_set_new(d->header, "series", pack_index(&d->numbers)) == 0 &&
        buffer_write(&json, put_header, d->header, NULL) &&
        block_add_deflated(&d->text, "header", json.bytes, json.size) &&
        block_add_deflated(&d->text, "numbers", d->numbers.bytes.items, d->numbers.bytes.count);
    kerf_report *report = is_whole ? malloc(sizeof *report) : NULL;
    if (report) {
        *report = (kerf_report){(char *)d->text.items, d->text.count};
    } else {
        array_free(&d->text);
    }
    if (ok && !report) {
        (void)fail_memory(d->error);
    }
    free(json.bytes);
    json_decref(d->header);
    pack_free(&d->numbers);
    return report;
}

static bool begin_with_own_part(report_builder *d, const kerf_source *source)
{
    run_view run;
    if (!playback_view(d->sim, &run, d->error)) {
        return false;
    }
    bool has_target = kerf_sim_has_target(d->sim);
    double cell_mm = has_target ? run.resolution_mm : stock_overview_cell_mm(run.stock);
    kerf_mesh *part = has_target ? kerf_sim_deviation_mesh(d->sim, d->error)
                      : cell_mm > run.resolution_mm
                          ? stock_overview_mesh(run.stock, cell_mm, run.watcher, d->error)
                          : sim_quick_mesh(d->sim, d->error);
    return begin(d, part, source) &&
           add_part(d, "mesh_resolution_mm", report_part(result_measure(cell_mm), d->error)) &&
           add_part(d, "lobes", report_lobes(d->sim, d->error));
}

kerf_report *kerf_report_of_sim(kerf_sim *sim, const kerf_source *source, kerf_error *error)
{
    report_builder d = {.sim = sim, .error = error};
    return check_reserved(source, error) ? finish(&d, begin_with_own_part(&d, source)) : NULL;
}

static bool add_difference(report_builder *d, const kerf_program *a, const kerf_diff_result *found)
{
    json_t *result = json_object_get(d->header, "result");
    json_t *facts = json_pack(
        "{so so so so}", "a_file", result_text(a->files.count ? a->files.items[0] : ""), "a_time_s",
        result_measure(a->totals.time_s), "max_deeper_mm", result_measure(found->max_deeper_mm),
        "max_left_mm", result_measure(found->max_left_mm));
    return add_part(d, "diff", report_part(facts, d->error)) &&
           add_remark_wordings(d, found->remarks) && add_sources(d, "original", a, NULL) &&
           (json_object_update_new(result, result_remarks(found->remarks)) == 0 ||
            fail_memory(d->error));
}

kerf_report *kerf_report_of_diff(kerf_diff *diff, kerf_error *error)
{
    report_builder d = {.sim = kerf_diff_b(diff), .error = error};
    const kerf_diff_result *found = kerf_diff_run(diff, error);
    return finish(&d, found && begin(&d, kerf_diff_mesh(diff, error), NULL) &&
                          add_difference(&d, kerf_sim_program(kerf_diff_a(diff)), found));
}

// A file's old text, and for each new line the old one that it comes from.
static bool add_old_text(report_builder *d, const kerf_optimization *run, size_t index)
{
    const listing *old = &run->original->texts[index];
    const line_list *origins = &run->current->all_origins[index];
    char name[32];
    (void)snprintf(name, sizeof name, "line%u", (unsigned)old->file);
    PACK_SERIES(&d->numbers, "origin", name, 1,
                source_line_count(&run->current->texts[index].source),
                (double)line_origin(origins, i + 1));
    kerf_source text = {.name = run->programs.items[index].file,
                        .bytes = old->source.raw.bytes,
                        .size = old->source.raw.size};
    return add_source(d, "original", old->file, text.name, &text);
}

static bool add_original(report_builder *d, kerf_optimization *run)
{
    const kerf_optimize_result *result = kerf_optimization_result(run);
    kerf_sim *before = kerf_optimization_before(run);
    json_t *samples = report_samples(before, "before", &d->numbers, d->error);
    json_t *original = samples ? result_of_sim(before, d->error) : NULL;
    json_decref(samples);
    if (!original) {
        return false;
    }
    json_t *facts = json_pack("{so so so}", "before", original, "applied",
                              result_changes(result->applied, result->applied_count), "declined",
                              result_changes(result->declined, result->declined_count));
    bool ok = add_part(d, "optimized", report_part(facts, d->error));
    for (size_t i = 0; ok && i < result->program_count; i++) {
        ok = add_old_text(d, run, i);
    }
    return ok && add_change_wordings(d, result->applied, result->applied_count) &&
           add_change_wordings(d, result->declined, result->declined_count);
}

kerf_report *kerf_report_of_optimization(kerf_optimization *run, kerf_error *error)
{
    report_builder d = {.sim = kerf_optimization_after(run),
                        .optimized = kerf_optimization_result(run),
                        .error = error};
    return finish(&d, begin_with_own_part(&d, NULL) && add_original(&d, run));
}

void kerf_report_free(kerf_report *report)
{
    if (report) {
        free(report->data);
    }
    free(report);
}
