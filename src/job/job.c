#include "job/job.h"

#include "base/file.h"
#include "base/number.h"
#include "base/paths.h"
#include "job/job_keys.h"

#include <string.h>

kerf_job *kerf_job_new(kerf_error *error)
{
    kerf_job *job = calloc(1, sizeof *job);
    if (!job) {
        (void)fail_memory(error);
        return NULL;
    }
    job->tolerance_mm = DEFAULT_TOLERANCE_MM;
    job->physics = job->physics_layers = job->report_picture = true;
    job->target_transform = TRANSFORM_IDENTITY;
    return job;
}

void job_clear_programs(kerf_job *job)
{
    array_free_items(&job->programs);
    array_free(&job->program_tools);
    for (size_t k = 0; k < job->setups.count; k++) {
        array_free(&job->setups.items[k].offsets);
    }
    array_free(&job->setups);
    job_drop_fixtures(job, true);
}

void job_clear_subprogram_folders(kerf_job *job)
{
    array_free_items(&job->subprogram_folders);
}

void job_clear_accepted(kerf_job *job)
{
    for (size_t i = 0; i < job->accepted.count; i++) {
        free(job->accepted.items[i].why);
        free(job->accepted.items[i].file);
    }
    array_free(&job->accepted);
}

void job_clear_target(kerf_job *job)
{
    cad_model_free(job->target);
    free(job->target_name);
    free(job->target_path);
    job->target = NULL;
    job->target_name = NULL;
    job->target_path = NULL;
}

void kerf_job_free(kerf_job *job)
{
    if (!job) {
        return;
    }
    job_clear_programs(job);
    job_clear_subprogram_folders(job);
    job_drop_fixtures(job, false);
    array_free(&job->fixtures);
    job_clear_accepted(job);
    job_clear_target(job);
    array_free_items(&job->inputs);
    array_free(&job->offsets);
    array_free(&job->operations);
    machine_free(&job->machine);
    tool_table_free(&job->tools);
    free(job->cache_folder);
    job_set_stock(job, NULL);
    remarks_free(&job->remarks);
    free(job);
}

bool kerf_job_set_cache(kerf_job *job, const char *folder, kerf_error *error)
{
    if (folder && path_is_in_memory(folder)) {
        return fail_at(error, folder, 0, KERF_BAD_VALUE,
                       "the cache cannot be kept in memory; name a folder on a disk, or none");
    }
    free(job->cache_folder);
    job->cache_folder = folder && *folder ? strdup(folder) : NULL;
    return job->cache_folder || !folder || !*folder || fail_memory(error);
}

static bool job_note_input(kerf_job *job, const char *path)
{
    char *copy = strdup(path);
    if (!copy || !array_push(&job->inputs, copy)) {
        free(copy);
        return false;
    }
    return true;
}

char *key_path(const key_context *context, const char *path)
{
    char *joined = path_beside(context->file, path);
    // A file written on Windows has backslashes between folders.
    if (joined && context->file && strchr(path, '\\') && !path_exists(joined)) {
        for (char *c = joined + strlen(joined) - strlen(path); *c; c++) {
            *c = (char)(*c == '\\' ? '/' : *c);
        }
    }
    if (joined && context->job && !job_note_input(context->job, joined)) {
        free(joined);
        return NULL;
    }
    return joined;
}

const char *kerf_job_input(const kerf_job *job, size_t index)
{
    return index < job->inputs.count ? job->inputs.items[index] : NULL;
}

bool kerf_parse_length(const char *text, double *length_mm)
{
    return number_read_length(&text, length_mm) && text[strspn(text, " \t")] == '\0';
}

bool kerf_job_shows_inches(const kerf_job *job)
{
    return job->inches;
}

key_context job_caller_context(kerf_job *job, kerf_error *error)
{
    job_begin_edit(job);
    return (key_context){
        .job = job, .source = SOURCE_CALLER, .loose_names = true, .unit_mm = 1, .error = error};
}

bool job_add_program(const key_context *context, const char *path)
{
    char *found = strcmp(path, "-") == 0 ? strdup(path) : key_path(context, path);
    kerf_job *job = context->job;
    if (!found || !array_reserve(&job->program_tools, job->programs.count + 1) ||
        !array_push(&job->programs, found)) {
        free(found);
        return fail_memory(context->error);
    }
    job->program_tools.count = job->programs.count; // The list of programs may have been replaced.
    job->program_tools.items[job->programs.count - 1] = -1;
    return true;
}

bool kerf_job_add_program(kerf_job *job, const char *path, kerf_error *error)
{
    key_context context = job_caller_context(job, error);
    return job_add_program(&context, path);
}
