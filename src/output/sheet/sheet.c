// The setup sheet's page, with one section for each setup.
#include "output/sheet/sheet.h"

#include "base/file.h"
#include "output/format.h"
#include "output/playback.h"

#include <kerfsim/sheet.h>

static void put_header(const sheet *page, const char *subtitle)
{
    static const char *const words[] = {"OK", "CHECK", "DO NOT RUN"};
    markup(page->out,
           "<header><h1>%s<small>%s</small></h1><div class=\"verdict %s\">%s</div></header>\n",
           page->title, subtitle, kerf_outcome_name(page->outcome), words[page->outcome]);
}

static double time_between_s(const kerf_program *program, size_t first_move, size_t end_move)
{
    double time_s = 0;
    for (size_t k = first_move; k < end_move; k++) {
        time_s += program->moves.items[k].time_s;
    }
    return time_s;
}

static void put_facts(const sheet *page, const sheet_setup *in)
{
    const kerf_job *job = sim_view(page->sim).job;
    markup(page->out, "<dl class=\"wide\"><dt>Program</dt><dd>");
    for (size_t k = in->first_program; k < in->end_program && k < job->programs.count; k++) {
        markup(page->out, "%s%s", k > in->first_program ? ", then " : "",
               sheet_file_name(job->programs.items[k]));
    }
    markup(page->out, "</dd><dt>Cycle time</dt><dd>%s",
           sheet_time(time_between_s(page->program, in->first_move, in->end_move)).text);
    if (job->setups.count > 1) {
        markup(page->out, " of %s in all", sheet_time(page->program->totals.time_s).text);
    }
    const char *machine_name = job->machine.name[0] ? job->machine.name : job->machine.id;
    const char *material_name = job->material.name[0] ? job->material.name : job->material.id;
    markup(page->out, "</dd><dt>Machine</dt><dd>%s</dd><dt>Material</dt><dd>%s</dd></dl>\n",
           machine_name[0] ? machine_name : "not given",
           job->has_material && material_name[0] ? material_name : "not given");
}

static int compare_groups(const void *left, const void *right)
{
    const kerf_hole *a = *(const kerf_hole *const *)left;
    const kerf_hole *b = *(const kerf_hole *const *)right;
    return COMPARE_THEN(a->group, b->group, COMPARE(a, b));
}

// Runs the setup, unless its simulation is the finished one.
static bool finish_setup(const sheet *page, sheet_setup *in)
{
    size_t count = 0;
    if (!kerf_sim_step(in->sim, in->end_move - sim_view(in->sim).moves_done, page->error) ||
        !kerf_sim_count_holes(in->sim, &count, page->error) ||
        !(in->after = sim_quick_mesh(in->sim, page->error))) {
        return false;
    }
    in->run = sim_view(in->sim);
    for (size_t k = 0; k < count; k++) {
        const kerf_hole *hole = kerf_sim_hole(in->sim, k);
        if (hole->cuts[hole->cut_count - 1].move >= in->first_move &&
            !array_push(&in->holes, hole)) {
            return fail_memory(page->error);
        }
    }
    array_sort(&in->holes, compare_groups);
    return true;
}

static bool put_setup(const sheet *page, const sheet_setup *in, size_t index, size_t count)
{
    wording name =
        count > 1 ? wording_of("Setup %zu of %zu", index + 1, count) : wording_of("Setup sheet");
    markup(page->out, "<section>");
    put_header(page, wording_of("%s. Lengths are in %s%s.", name.text,
                                page->inches ? "inches" : "millimetres",
                                page->inches == page->program->starts_in_inches ? ""
                                : page->inches ? ", and the program's in millimetres"
                                               : ", and the program's in inches")
                         .text);
    put_facts(page, in);
    kerf_remarks told;
    if (!kerf_sim_remarks(page->sim, &told, page->error)) {
        return false;
    }
    bool must_stop = page->outcome == KERF_VERDICT_DO_NOT_RUN;
    if (must_stop) {
        sheet_put_verdict(page, in, told);
    }
    if (!sheet_put_pictures(page, in)) {
        return false;
    }
    sheet_put_clamping(page, in);
    if (!sheet_put_tools(page, in)) {
        return false;
    }
    sheet_put_operations(page, in);
    if (!must_stop) {
        sheet_put_verdict(page, in, told);
    }
    if (in->holes.count > 0) {
        markup(page->out, "<h2>Holes, as %s leaves them</h2>\n",
               count > 1 ? wording_of("setup %zu", index + 1).text : "the job");
        if (!sheet_put_plan(page, in)) {
            return false;
        }
        sheet_put_holes(page, in);
    }
    markup(page->out, "<div class=\"sign\"><span>Set up by</span><span>First part checked by</span>"
                      "<span>Date</span></div></section>\n");
    return true;
}

static size_t first_move_of(const kerf_program *program, size_t program_index)
{
    return program_index < program->first_moves.count ? program->first_moves.items[program_index]
                                                      : program->moves.count;
}

static sheet_setup setup_at(const run_view *run, size_t index)
{
    size_t count = run->job->setups.count;
    sheet_setup in = {.stated = count ? &run->job->setups.items[index] : NULL};
    in.first_program = index > 0 ? in.stated->first_program : 0;
    in.end_program = index + 1 < count ? in.stated[1].first_program : SIZE_MAX;
    in.first_move = index > 0 ? first_move_of(run->program, in.first_program) : 0;
    in.end_move = first_move_of(run->program, in.end_program);
    return in;
}

// The simulation keeps only its last setup, so a twin cuts the earlier ones again.
static bool put_setups(const sheet *page, const run_view *run)
{
    size_t count = run->job->setups.count > 0 ? run->job->setups.count : 1;
    kerf_sim *twin = count > 1 ? sim_new_twin(run, page->error) : NULL;
    kerf_mesh *left = NULL;
    bool ok = count == 1 || twin;
    for (size_t k = 0; ok && k < count; k++) {
        sheet_setup in = setup_at(run, k);
        in.sim = k + 1 < count ? twin : page->sim;
        in.before = k > 0 && !in.stated->has_transform ? left : NULL;
        ok = finish_setup(page, &in) && put_setup(page, &in, k, count);
        kerf_mesh_free(left);
        left = in.after;
        array_free(&in.holes);
    }
    kerf_mesh_free(left);
    kerf_sim_free(twin);
    return ok;
}

static bool put_page(FILE *stream, const void *context, kerf_error *error)
{
    sheet page = *(const sheet *)context;
    page.out = stream;
    page.error = error;
    run_view run = sim_view(page.sim);
    markup(stream,
           "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
           "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
           "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
           "style-src 'unsafe-inline'; img-src data:\">\n"
           "<meta name=\"generator\" content=\"kerfsim %s\">\n"
           "<title>Setup sheet: %s</title>\n<link rel=\"icon\" href=\"data:,\">\n<style>\n",
           kerf_version(), page.title);
    (void)fputs(SHEET_STYLE, stream);
    markup(stream, "@page{@bottom-left{font:8pt sans-serif;content:");
    markup_css_string(stream, page.title);
    markup(stream, "}}\n</style>\n</head>\n<body>\n");
    bool ok = put_setups(&page, &run);
    markup(stream, "</body>\n</html>\n");
    return ok;
}

bool kerf_write_sheet(kerf_sim *sim, const kerf_sheet *options, const char *path, kerf_error *error)
{
    run_view run;
    kerf_remarks told;
    if (!check_reserved(options, error) || !output_check_name(KERF_OUTPUT_SHEET, path, error) ||
        !playback_view(sim, &run, error) || !kerf_sim_remarks(sim, &told, error)) {
        return false;
    }
    const char *first = kerf_program_file(run.program, 0);
    sheet page = {.sim = sim,
                  .program = run.program,
                  .title = options && options->title ? options->title
                                                     : sheet_file_name(first ? first : "Part"),
                  .outcome = told.verdict->outcome,
                  .inches = run.job->inches};
    return file_write(path, put_page, &page, error);
}
