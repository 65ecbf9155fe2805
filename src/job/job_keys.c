#include "job/job_keys.h"

#include "job/importers.h"
#include "job/machine_file.h"
#include "job/material_file.h"
#include "job/tool_keys.h"

#include <string.h>

static bool read_program_file(const key_context *context, const key_rule *rule, const value *given,
                              void *field)
{
    (void)field;
    const char *path = key_text(context, rule, given);
    return path && job_add_program(context, path);
}

static const key_rule program_keys[] = {
    {"file", read_program_file, .offset = NOT_KEPT},
    {"tool", read_whole, .offset = 0, .high = MAX_TOOL_NUMBER},
    {0},
};

static bool add_program(const key_context *context, const key_rule *rule, const value *given,
                        void *field)
{
    if (given->kind != VALUE_TABLE) {
        return read_program_file(context, rule, given, field);
    }
    int tool = -1;
    if (!keys_read(context, program_keys, given, &tool)) {
        return false;
    }
    if (!value_member(given, "file")) {
        return fail(context->error, KERF_BAD_VALUE,
                    "this program has no file; write { file = \"part.nc\", tool = 1 }");
    }
    context->job->program_tools.items[context->job->programs.count - 1] = tool;
    return true;
}

static bool add_programs(const key_context *context, const key_rule *rule, const value *given,
                         void *field)
{
    return keys_read_list(context, rule, given, field, add_program);
}

static bool read_programs(const key_context *context, const key_rule *rule, const value *given,
                          void *field)
{
    job_clear_programs(context->job);
    return add_programs(context, rule, given, field);
}

static bool add_folder(const key_context *context, const key_rule *rule, const value *given,
                       void *field)
{
    (void)field;
    const char *text = key_text(context, rule, given);
    if (!text) {
        return false;
    }
    char *path = key_path(context, text);
    if (!path || !array_push(&context->job->subprogram_folders, path)) {
        free(path);
        return fail_memory(context->error);
    }
    return true;
}

static bool read_folders(const key_context *context, const key_rule *rule, const value *given,
                         void *field)
{
    job_clear_subprogram_folders(context->job);
    return keys_read_list(context, rule, given, field, add_folder);
}

static bool add_library(const key_context *context, const key_rule *rule, const value *given,
                        void *field)
{
    (void)field;
    const char *text = key_text(context, rule, given);
    char *path = text ? key_path(context, text) : NULL;
    bool ok = text && (path ? kerf_job_add_tool_library(context->job, path, context->error)
                            : fail_memory(context->error));
    free(path);
    return ok;
}

static bool read_libraries(const key_context *context, const key_rule *rule, const value *given,
                           void *field)
{
    return keys_read_list(context, rule, given, field, add_library);
}

static bool read_start(const key_context *context, const key_rule *rule, const value *given,
                       void *field)
{
    if (!read_lengths3(context, rule, given, field)) {
        return false;
    }
    context->job->has_start = true;
    return true;
}

static bool read_origin(const key_context *context, const key_rule *rule, const value *given,
                        void *field)
{
    if (!read_lengths3(context, rule, given, field)) {
        return false;
    }
    context->job->has_origin = true;
    return true;
}

static const key_rule setup_keys[] = {
    {"name", read_text, .offset = NOT_KEPT},
    {"programs", add_programs, .offset = NOT_KEPT},
    {"stock_transform", read_table, offsetof(setup, transform), .members = transform_keys},
    {"fixtures", read_setup_fixtures, .offset = 0},
    {"origin_mm", read_lengths3, offsetof(setup, origin_mm), POSITION},
    {"offsets_mm", read_offsets, .offset = offsetof(setup, offsets)},
    {0},
};

static bool stands_apart(const setup *each)
{
    return each->has_fixtures || each->has_origin || each->has_offsets;
}

static bool add_setup(const key_context *context, const key_rule *rule, const value *given,
                      void *field)
{
    kerf_job *job = field;
    setup next = {.first_program = job->programs.count,
                  .transform = TRANSFORM_IDENTITY,
                  .has_origin = value_member(given, "origin_mm") != NULL,
                  .has_offsets = value_member(given, "offsets_mm") != NULL};
    bool ok = read_table(context, rule, given, &next) &&
              (job->programs.count > next.first_program ||
               fail(context->error, KERF_BAD_VALUE,
                    "this setup runs nothing; give it programs = [\"name.nc\"]"));
    const setup *before = job_setup_of(job, next.first_program);
    next.has_transform = value_member(given, "stock_transform") ||
                         (next.first_program > 0 && stands_apart(&next)) ||
                         (before && stands_apart(before));
    if (!ok || !(array_push(&job->setups, next) || fail_memory(context->error))) {
        array_free(&next.offsets);
        return false;
    }
    return true;
}

static bool read_setups(const key_context *context, const key_rule *rule, const value *given,
                        void *field)
{
    return keys_read_each(context, rule, given, field, add_setup);
}

static bool read_resolution(const key_context *context, const key_rule *rule, const value *given,
                            void *field)
{
    if (value_is_auto(given)) {
        *(double *)field = 0;
        return true;
    }
    return read_length(context, rule, given, field);
}

// The reader of programs knows the names, and checks them.
static bool read_dialect(const key_context *context, const key_rule *rule, const value *given,
                         void *field)
{
    char *name = field;
    if (!read_text(context, rule, given, name)) {
        return false;
    }
    for (char *c = name; *c; c++) {
        *c = (char)(*c >= 'A' && *c <= 'Z' ? *c | 0x20 : *c);
    }
    if (value_is_auto(given)) {
        name[0] = '\0';
    }
    return true;
}

#define FIELD(name) .offset = offsetof(kerf_job, name)

static const key_rule job_keys[] = {
    {"format", read_format, .offset = NOT_KEPT},
    {"programs", read_programs, .offset = NOT_KEPT},
    {"setups", read_setups, .members = setup_keys},
    {"stock", read_stock, .offset = 0},
    {"fixtures", read_fixtures, .offset = NOT_KEPT},
    {"target", read_target, .offset = 0},
    {"target_transform", read_target_transform, FIELD(target_transform), .members = transform_keys},
    {"tools", read_tools, .offset = NOT_KEPT},
    {"tool_libraries", read_libraries, .offset = NOT_KEPT},
    {"machine", read_machine, .offset = NOT_KEPT},
    {"start_mm", read_start, FIELD(start_mm), POSITION},
    {"origin_mm", read_origin, FIELD(origin_mm), POSITION},
    {"spindle_rpm", read_number, FIELD(spindle_rpm), .low = 1, .high = 1e6},
    {"offsets_mm", read_offsets, FIELD(offsets)},
    {"accept", read_accepted, .members = accept_keys},
    {"resolution_mm", read_resolution, FIELD(resolution_mm), .low = ABOVE_ZERO, .high = 1000},
    {"tolerance_mm", read_length, FIELD(tolerance_mm), .high = 1000},
    {"clearance_mm", read_length, FIELD(clearance_mm), .high = 1000},
    {"threads", read_whole, FIELD(threads), .high = 1024},
    {"dialect", read_dialect, FIELD(dialect), .high = SIZE_OF_FIELD(kerf_job, dialect)},
    {"block_delete", read_boolean, FIELD(block_delete)},
    {"compensation", read_enum, FIELD(compensation), .choices = "auto, full, wear"},
    {"whole_numbers", read_enum, FIELD(whole_numbers), .choices = "auto, units, increments"},
    {"program_units", read_enum, FIELD(program_units), .choices = "auto, mm, in"},
    {"subprogram_folders", read_folders, .offset = NOT_KEPT},
    {"model", read_enum, FIELD(model), .choices = "auto, dexel, field"},
    {"units", read_units, FIELD(inches)},
    {"report_picture", read_boolean, FIELD(report_picture)},
    {"material", read_material, .offset = NOT_KEPT},
    {"physics", read_boolean, FIELD(physics)},
    {"physics_layers", read_boolean, FIELD(physics_layers)},
    {"coolant", read_choice_from_one, FIELD(coolant), .choices = "dry, air, mist, flood, through"},
    {"workholding", read_workholding, FIELD(workholding)},
    {"grain", read_numbers3, FIELD(grain), POSITION},
    {"sampling", read_choice_from_one, FIELD(sampling), .choices = SAMPLING_CHOICES},
    {"physics_limits", read_physics_limits, FIELD(limits)},
    {"operations", read_operations, .offset = NOT_KEPT},
    {0},
};

static bool read_job(const key_context *context, const value *table, void *object)
{
    kerf_job *job = object;
    const value *programs = value_member(table, "programs");
    const value *setups = value_member(table, "setups");
    if (setups && programs && programs->line > setups->line) {
        return fail_at(context->error, context->file, programs->line, KERF_BAD_VALUE,
                       "programs comes after setups; put them in a setup of their own");
    }
    if (setups && !programs) {
        job_clear_programs(job);
    }
    key_context within = *context;
    within.top_rules = job_keys;
    // STEP files are read for the tolerance, wherever it stands. A bad one is refused in its turn.
    const value *tolerance = value_member(table, "tolerance_mm");
    if (tolerance) {
        key_context quiet = within;
        quiet.error = NULL;
        (void)read_length(&quiet, &(key_rule){.name = "tolerance_mm", .high = 1000}, tolerance,
                          &job->tolerance_mm);
    }
    if (!keys_read(&within, job_keys, table, job) || !job_refine_target(job, context->error)) {
        return false;
    }
    // Programs named before the first setup run on the stock as it is given.
    if (job->setups.count > 0 && job->setups.items[0].first_program > 0) {
        if (!array_reserve(&job->setups, job->setups.count + 1)) {
            return fail_memory(context->error);
        }
        memmove(job->setups.items + 1, job->setups.items, job->setups.count++ * sizeof(setup));
        job->setups.items[0] = (setup){.transform = TRANSFORM_IDENTITY};
    }
    return job_place_parts(job, context->error);
}

static bool is_camotics_project(const char *name)
{
    return path_has_extension(name, ".camotics") || path_has_extension(name, ".xml") ||
           path_has_extension(name, ".openscam") || path_has_extension(name, ".json");
}

bool kerf_job_parse(kerf_job *job, const char *name, const char *bytes, size_t size,
                    kerf_error *error)
{
    job_begin_edit(job);
    key_context context = {
        .job = job, .file = name, .source = SOURCE_JOB_FILE, .unit_mm = 1, .error = error};
    return is_camotics_project(name)
               ? camotics_read_project(job, name, bytes, size, error)
               : keys_parse_file(&context, bytes, size, read_job, job,
                                 "the job file is empty; start with programs = [\"part.nc\"]");
}

bool kerf_job_load(kerf_job *job, const char *path, kerf_error *error)
{
    buffer file;
    bool ok = file_read(path, TOML_LIMIT_BYTES, &file, error) &&
              kerf_job_parse(job, path, file.bytes, file.size, error);
    free(file.bytes);
    return ok;
}

bool kerf_job_set(kerf_job *job, const char *key, const char *text, kerf_error *error)
{
    key_context context = job_caller_context(job, error);
    return keys_set(&context, key, text, read_job, job);
}
