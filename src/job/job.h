// What the user asked for.
#pragma once

#include "base/array.h"
#include "base/remarks.h"
#include "job/fixture.h"
#include "job/machine.h"
#include "job/material.h"
#include "job/physics_keys.h"
#include "job/tool_table.h"
#include "shape/cad_model.h"
#include "shape/solid.h"
#include "shape/tool.h"
#include "shape/transform.h"

#include <kerfsim/job.h>

typedef struct work_offset {
    int code;       // 54 to 59 for G54 to G59; 591 to 593 for G59.1 to G59.3; 1000 + P for G54.1.
    vec3 origin_mm; // From G54's origin.
} work_offset;

typedef ARRAY(work_offset) work_offsets;

// One of several pieces of stock, each at a work offset of its own.
typedef struct stock_part {
    int code;
    char offset_name[16];
    solid *solid;   // From that offset's origin.
    box3 bounds;    // From G54's, in the first setup.
    bool is_placed; // The job gives its offset.
} stock_part;

// A run of the job's programs; it ends where the next setup starts.
typedef struct setup {
    size_t first_program;
    transform transform; // Applied to the stock, as the setup before left it, before they run.
    bool has_transform;  // Also set, to no change, if the fixtures or the offsets change.
    bool has_fixtures, has_origin, has_offsets; // Of its own, in place of the job's.
    vec3 origin_mm;
    work_offsets offsets;
} setup;

// Findings of this kind within these lines are known, and become notes.
typedef struct acceptance {
    finding_kind kind;
    size_t first_line, last_line; // 0 and SIZE_MAX if no lines were given.
    char *why;                    // Empty if not given.
    char *file;                   // As in `programs`; NULL for any program.
} acceptance;

// What G41 and G42 offset by. In the order of the key's choices, as is the next.
typedef enum compensation_kind {
    COMPENSATION_AUTO,
    COMPENSATION_FULL,
    COMPENSATION_WEAR,
} compensation_kind;

// What a coordinate without a decimal point counts.
typedef enum whole_number_kind {
    WHOLE_NUMBERS_AUTO,
    WHOLE_NUMBERS_UNITS,
    WHOLE_NUMBERS_INCREMENTS,
} whole_number_kind;

// What a program's lengths are in until it says.
typedef enum program_unit { PROGRAM_UNITS_AUTO, PROGRAM_UNITS_MM, PROGRAM_UNITS_IN } program_unit;

typedef enum model_choice { MODEL_AUTO, MODEL_DEXEL, MODEL_FIELD } model_choice;

// Whether the job turns or moves its target, or has it aligned with the part.
typedef enum target_placing { PLACING_UNSTATED, PLACING_STATED, PLACING_AUTO } target_placing;

#define DEFAULT_TOLERANCE_MM 0.02

struct kerf_job {
    ARRAY(char *) programs;
    ARRAY(int) program_tools;         // For each, the tool that it starts with, or -1.
    ARRAY(char *) subprogram_folders; // Searched after the calling program's own folder.
    char dialect[16];                 // Empty: detect it.
    bool block_delete;                // Skip lines that start with '/'.
    bool has_start, has_origin;
    bool machine_is_estimated; // It is one of those built in.
    int work_divisor; // Tests shrink the limits on loops and moves by this, if it is above 0.
    compensation_kind compensation;
    whole_number_kind whole_numbers;
    program_unit program_units;
    vec3 start_mm;
    double spindle_rpm; // Of a spindle that the program does not control; else 0.
    work_offsets offsets;
    machine machine;
    vec3 origin_mm; // The machine's coordinates with the spindle's face at G54's origin.

    solid *stock;            // NULL: automatic.
    ARRAY(stock_part) parts; // If there are any, `stock` is their union.
    model_choice model;
    double resolution_mm; // 0: automatic.
    double tolerance_mm;
    int threads;        // 0: one for each core.
    char *cache_folder; // NULL: no cache.

    tool_table tools;
    uint32_t edits;               // Counts the caller's changes, any of which may be to a tool.
    ARRAY(fixture_plan) fixtures; // Of all setups.
    double clearance_mm;
    cad_model *target; // As it was read, without target_transform; NULL if there is none.
    char *target_name, *target_path;
    double target_tolerance_mm; // That it was read for.
    transform target_transform;
    target_placing target_placing;
    ARRAY(setup) setups; // Empty if the job has no [[setups]].
    ARRAY(acceptance) accepted;

    material material;
    vec3 grain;           // Zero if not given.
    coolant_kind coolant; // If unset, the program's M-codes decide.
    workholding workholding;
    sampling_kind sampling;
    physics_limits limits;
    ARRAY(job_operation) operations; // Later ones win.
    bool has_gauge_lengths;          // Some tool has one.
    bool has_material;
    bool physics;        // False turns it off even with a material.
    bool physics_layers; // Thin walls, chatter, splitting and tabs.

    bool inches;         // Show inches in the text summary.
    bool report_picture; // The still picture, for browsers without WebGL.

    ARRAY(char *) inputs; // Every path that the job has been given.

    remarks remarks; // What was guessed while reading the job's files.
};

// Every public function that changes a job calls this, so that what was worked out from the job
// is not used again. tests/job/edits.c finds those functions in the headers, and tries each.
static inline void job_begin_edit(kerf_job *job)
{
    job->edits++;
}

// The setup in which a program runs; NULL if the job has none.
const setup *job_setup_of(const kerf_job *job, size_t program_index);
// The `origin_mm` that holds for a program; NULL if none is given.
const vec3 *job_origin_of(const kerf_job *job, size_t program_index);
const work_offsets *job_offsets_of(const kerf_job *job, size_t program_index);

// `in` may be NULL, as above.
bool setup_has_fixture(const setup *in, const fixture_plan *plan);

// Adds the solids that hold `blank` in a setup to `out`.
bool job_place_fixtures(const kerf_job *job, const setup *in, const solid *blank, fixture_list *out,
                        kerf_error *error);

// Lays the job's sources for tool `number` over what the program's comments say (may be NULL), and
// completes the result. If none gives a size, `out` is a guess and `*guessed` is set.
bool job_resolve_tool(const kerf_job *job, int number, const tool_spec *from_comments,
                      tool_spec *out, bool *guessed, kerf_error *error);

// Whether those sources state the tool's shape, and do not leave it to a name or the default.
bool job_states_shape(const kerf_job *job, int number, const tool_spec *from_comments);

// Whether they or the comments give an angle for the shape that the tool ends up with.
bool job_states_angle(const kerf_job *job, int number, const tool_spec *from_comments);
