// The interpreter's state, and what its parts ask of each other. All lengths are millimetres.
#pragma once

#include "program/iso/block.h"
#include "program/iso/iso.h"
#include "program/iso/line.h"
#include "program/iso/prescan.h"
#include "program/iso/source.h"
#include "program/machining/machining.h"

enum {
    MAX_CALL_DEPTH = 64,
    MAX_SUBPROGRAM_FILES = 256,
    MAX_REPEATS = 1000000, // Of a call, a hole or a pocket.
    MAX_ASSIGNMENTS = 64,  // In one block.
    PROBE_RESULTS = 15,    // The variables that one of Renishaw's cycles sets.
    LOCAL_COUNT = 34,      // #1 to #33, after the unused #0.

};

#define NO_TOOL (-1)

typedef struct modes {
    int feed_mode;  // G(93), G(94) or G(95).
    int work_index; // In work_systems.
    bool incremental, absolute_centres, return_to_r, exact_stop;
    bool shifted; // G92 is in force.
    double mm_per_unit;
    double feed_mm; // For each minute or each revolution.
} modes;

// What M70 saves.
typedef struct saved_modes {
    modes modes;
    int plane;
    spindle_state spindle;
} saved_modes;

typedef struct home {
    double at[AXIS_COUNT]; // In machine coordinates.
    unsigned unplaced;     // MOVE_UNPLACED bits.
    bool is_written;       // In the block, as with G53.
} home;

// What has been read of a G68.2 that takes several blocks.
typedef struct plane_parts {
    int last; // Its Q.
    vec3 points_mm[4], x_axis;
    double spin_deg;
} plane_parts;

// Whether the control keeps the tip on its path over the part while rotary axes turn.
typedef enum tip_control { TIP_FREE, TIP_BY_ANGLES, TIP_BY_VECTORS } tip_control;

// All that stands between a program's coordinates and the tip's.
typedef struct offsets {
    home homes[2];
    vec3 via_mm; // The point that the last G28 went through.
    double shift[AXIS_COUNT], saved_shift[AXIS_COUNT], local[AXIS_COUNT], common[AXIS_COUNT];
    vec3 scale, scale_centre_mm, mirror, mirror_centre_mm;
    vec3 scale_centre_deg;
    vec3 rotation_centre_mm;
    double rotation_rad;
    int rotation_plane;
    double length_mm;   // As G43 applies it.
    frame tilt;         // As G68.2 gives it, in the work system.
    bool follows_table; // By G254, the origin goes round with the part.
} offsets;

// A point that a block names, in the program's coordinates.
typedef struct target {
    vec3 at_mm, rotary_deg;
    unsigned unplaced; // MOVE_UNPLACED bits.
} target;

// The words of a drilling cycle that outlast their block.
typedef struct drilling {
    bool active, has_r, has_bottom, r_incremental, bottom_incremental;
    double initial_mm, r_mm, bottom_mm;
    unsigned initial_unplaced;
    int tool; // In the spindle when a block last named the cycle.
    double peck_mm, dwell_s;
    double tap_out_factor, tap_out_rpm, tap_pitch_mm; // 0 unless they are given.
    double tap_rpm;                                   // Where the cycle gives it.
    double break_gap_mm, rapid_in_mm, feed_out_mm_s, chip_clean_rpm;
    vec3 ijk_mm;
} drilling;

typedef struct cursor {
    source *source;
    const char *at; // The next line.
    uint32_t line;  // The number of the one before it.
} cursor;

typedef enum call_kind {
    CALL_SUBPROGRAM,
    CALL_SUBROUTINE,
    CALL_MACRO,
    CALL_MODAL_MACRO,
    CALL_O_WORD
} call_kind;

typedef struct call {
    call_kind kind;
    cursor start, back;
    int repeats;
    double arguments[LOCAL_COUNT], callers_locals[LOCAL_COUNT];
    size_t open_repeats; // Of the caller.
    uint32_t scope;      // Tells its named parameters from those of earlier calls.
    bool has_saved_modes, restores_modes;
    saved_modes saved;
} call;

typedef struct open_repeat {
    uint32_t offset;
    double left;
} open_repeat;

typedef struct flow {
    source sources[1 + MAX_SUBPROGRAM_FILES]; // The main program comes first.
    size_t source_count, loaded_bytes;
    cursor now;
    cursor run_start; // Where the last jump led.
    const char *line_start;
    call calls[1 + MAX_CALL_DEPTH]; // The first stands for the main program.
    int depth;
    uint32_t scope_count;
    ARRAY(open_repeat) repeats;
    int64_t blocks_left, bytes_left;
    bool seeking_branch; // The last test of an `if` failed.
    bool has_modal_macro;
    call modal_macro;
    bool tape_open, has_blocks, ended;
} flow;

typedef struct parameter {
    uint64_t key; // Its number, or its name_key.
    excerpt name; // Empty for a number.
} parameter;

typedef struct variable {
    uint64_t key;
    double value;
    uint32_t scope;
} variable;

// NaN stands for a vacant value.
typedef struct variables {
    double locals[LOCAL_COUNT];
    variable *table; // Open addressing.
    size_t count, capacity;
    bool has_doubts;
    uint64_t doubt; // The unknown parameter behind a value that this line has read, or 0.
} variables;

// Comments on what the radius offsets hold are counted, so that the latest wins. One is kept as its
// count, which is negative if it says wear.
typedef struct offset_comments {
    int count;
    int of_all; // The last that names no tool; 0 if there is none.
} offset_comments;

struct interpreter {
    builder *b;
    const dialect *dialect;
    prescan prescan;
    bool dialect_chosen, prescanned_whole;
    bool counts_increments, units_stated, centres_stated;
    kerf_start start;
    uint32_t assumed; // Bit for each `reading` that has been listed.

    modes modes;
    int motion, last_plain_motion;
    code_handler *motion_handler; // Of `motion`, unless that is one of G0 to G3 and G80.
    uint32_t used_words; // WORD bits that a handler sets, so that the move does not read them too.
    offsets offsets;
    machining machining;
    // The position as the program counts it. Working it out from the tip would add rounding to each
    // incremental move.
    vec3 at_mm, rotary_deg;
    vec3 table_deg, rotary_origin_deg; // A, B and C free of offsets, and those offsets.
    bool tip_by_vectors;
    bool length_holds_tip; // That came with the length offset, and goes with it.
    plane_parts plane_parts;
    size_t moves_before_file;
    unsigned never_placed; // MOVE_UNKNOWN bits.
    unsigned learnt_axes;  // Those of G54's origin that the program has set before it moved.

    bool polar, spline_continues;
    vec3 polar_centre_mm;
    double polar_radius_mm, polar_angle_deg;
    vec3 spline_control_mm; // The last one of a G5, from its end.
    drilling drilling;
    struct pocket_wall *wall; // While the subprogram of a G150 is read.
    bool has_chosen_e;
    double return_level_mm; // Okuma's G71.
    bool has_return_level, returns_to_level;
    int last_spindle_code; // 3, 4, 5 or 19 for that M-code; 0 before the first.
    corner_shape corner;   // What the block asks for at the end of its move.

    int tool, next_tool;
    int d_register, h_register;  // NO_TOOL if none was named.
    size_t moves_at_retract;     // At the last tool change, or move in Z by G28, G30 or G53.
    uint64_t first_probe_result; // Of the nominal ones that a probing cycle has left; or 0.
    bool probe_is_certain;       // The last probing move's result is no guess.
    bool awaits_g43;
    bool has_length_offset, has_used_g43, has_used_g44;
    bool g91_is_from_home; // A G28 or G30 block turned it on, and no block has named it since.
    bool taps_rigidly;     // There was an M29 or a rigid cycle since the last tool change.

    offset_survey *survey;
    offset_comments offset_comments;

    flow flow;
    variables variables;
    squeezed_line line, later_line; // The second is for looking ahead.
};

// By an M25, in this program or an earlier one of the job, and no block has set Z since.
static inline bool may_have_lifted(const interpreter *in)
{
    return in->b->setting.guesses & GUESS_DIALECT;
}

#define refuse(in, ...) builder_fail((in)->b, __VA_ARGS__)

// Readings that are listed as an assumption the first time they matter.
typedef enum reading {
    READING_DWELL,
    READING_WHOLE_NUMBERS,
    READING_G70,
    READING_CENTRES,
    READING_REPEATS,
    READING_MACHINE_ZERO,
    READING_PROBE,
    READING_SYSTEM_VARIABLE,
    READING_BLOCK_DELETE,
    READING_COMMAS,
    READING_COMPENSATION,
    READING_NO_COMPENSATION,
    READING_CORNERS,
    READING_PECK_GAP,
    READING_BORE_SHIFT,
    READING_PLAIN_POCKET,
    READING_POLE,
    READING_RAPID_IN,
    READING_RETURN,
    READING_SUBROUTINES,
} reading;

static inline bool first_time(interpreter *in, reading which)
{
    bool first = !(in->assumed & 1U << which);
    in->assumed |= 1U << which;
    return first;
}

// For a code that no source explains for this control. `how` says how it is read.
bool guess_reading(interpreter *in, const char *code, const char *how);

#define assume_once(in, which, ...) (!first_time(in, which) || builder_assume((in)->b, __VA_ARGS__))
#define assume_routine_once(in, which, ...)                                                        \
    (!first_time(in, which) || builder_assume_routine((in)->b, __VA_ARGS__))

static inline target present_target(const interpreter *in)
{
    return (target){in->at_mm, in->rotary_deg, in->machining.position_flags};
}

// interpreter.c: runs lines until the present call has returned.
bool run_until_return(interpreter *in);

// plain.c: runs lines for as long as they are plain straight moves.
bool run_plain_lines(interpreter *in);

// units.c: once a file has run.
bool judge_units(interpreter *in);

// watch.c
bool tell_watcher(interpreter *in, uint32_t line);

// words.c
bool block_read(interpreter *in, const char *code, block *out);
bool unexpected(interpreter *in, const char *at, const char *wanted);
bool whole_number(interpreter *in, double value, const char *what, int low, int high, int *out);
bool whole_word(interpreter *in, const block *words, char letter, int low, int high, int *out);
double length_word(const interpreter *in, const block *words, char letter);
double angle_word_deg(const interpreter *in, const block *words, char letter);
double axis_word(const interpreter *in, const block *words, int axis);
double argument_word(const interpreter *in, const block *words, char letter); // NaN if vacant.
bool dwell_word(interpreter *in, const block *words, double *seconds);

// expression.c. A value is a number, a parameter, a function or an expression in brackets.
bool value_read(interpreter *in, const char **text, double *value);
bool word_value_read(interpreter *in, const char **text, char letter, double *value);
bool expression_read(interpreter *in, const char **text, double *value);
bool parameter_read(interpreter *in, const char **text, parameter *out); // After the #.
bool number_read_checked(interpreter *in, const char **text, char letter, literal *out);

// variables.c
double variable_get(const interpreter *in, uint64_t key); // NaN if it was never set.
bool variable_set(interpreter *in, uint64_t key, double value);
bool parameter_exists(interpreter *in, parameter which);
bool parameter_get(interpreter *in, parameter which, double *value);
bool parameter_set(interpreter *in, parameter which, double value);
// The line acts on the values that it has read, so what follows rests on any that is not known.
bool parameters_take_effect(interpreter *in);
// The same for a line that has tested them, with the text that follows it, and for a block's words.
bool parameters_steer(interpreter *in, const char *next_line);
bool parameters_enter_block(interpreter *in, const block *words);
// Whether the line's values come from a work offset whose place on the machine is not known.
bool parameters_rest_on_origin(const interpreter *in);

static inline uint64_t tool_key(tool_register which, int number)
{
    return (uint64_t)which << 32 | (uint32_t)number;
}

// system.c: parameters that show or change the machine's state. `*handled` says if it was one.
bool system_hides_origin(const interpreter *in, uint64_t key); // It holds one that is not known.
bool system_get(interpreter *in, parameter which, double *value);
bool system_set(interpreter *in, parameter which, double value, bool *handled);

// calls.c
bool flow_begin(interpreter *in, const char *path, buffer text);
void flow_end(interpreter *in);
bool flow_spend(interpreter *in, int64_t blocks, int64_t bytes);
bool jump_to(interpreter *in, const mark *place);
bool jump_past(interpreter *in, const mark *place);
bool jump_to_sequence(interpreter *in, int number);
bool call_o_word(interpreter *in, uint64_t key, excerpt name, const double arguments[LOCAL_COUNT]);
bool call_macro(interpreter *in, const block *words);
bool call_modal_macro(interpreter *in);
bool call_subprogram(interpreter *in, const block *words);
bool call_block_or_program(interpreter *in, int number); // N if there is one, and else O.
bool call_subroutine(interpreter *in, const mark *start, int repeats);
bool call_return(interpreter *in);
bool run_m99(interpreter *in, const block *words);

// subroutines.c: Fadal's L and M17.
bool names_subroutine(const interpreter *in, const block *words);
bool run_subroutine_word(interpreter *in, const block *words);
bool run_m17(interpreter *in, const block *words);

// control.c. `*code` is left at what remains of the line to be run as a block.
bool run_control(interpreter *in, const char **code);

// execute.c
bool block_run(interpreter *in, block *words);
saved_modes modes_save(const interpreter *in);
bool modes_restore(interpreter *in, saved_modes saved);
bool program_end(interpreter *in);

// frames.c
vec3 rotated_in_plane(vec3 v, int plane, double angle_rad);
double length_error_mm(const interpreter *in);
frame frame_of(const interpreter *in, const work_system *work);
target position_in(const interpreter *in, const work_system *work, const frame *map);
void frame_update(interpreter *in); // After any change to the offsets; the tip stays.
bool run_transform(interpreter *in, const block *words);

// tilt.c
bool set_tip_control(interpreter *in, tip_control control);
bool run_tilt(interpreter *in, const block *words);
bool run_square_to_plane(interpreter *in, const block *words);
bool cancel_tilt(interpreter *in);
double rotary_target_deg(const interpreter *in, const block *words, int letter);
// Ahead of a straight move. Takes out the words that it has dealt with.
bool prepare_rotary(interpreter *in, block *words);

// origins.c
bool select_work(interpreter *in, const block *words);
bool note_work_in_use(interpreter *in); // After the offset in use has been chosen or set.
// `adds` says that the value comes from the one before.
bool set_origin(interpreter *in, int work, int axis, double value, bool adds);
// The axes on which the job or the program has said where G54 is on the machine.
unsigned axes_placed_on_machine(const interpreter *in);
bool run_g10_work(interpreter *in, const block *words, int form);
bool run_shift(interpreter *in, const block *words);

// home.c
bool run_home(interpreter *in, const block *words);
bool run_machine_move(interpreter *in, const block *words);

// probing.c
bool run_probe(interpreter *in, const block *words);
bool is_probing_cycle(int number); // Of a program that Renishaw or Haas puts in the control.
bool run_probing_cycle(interpreter *in, const block *words, int number);

// motion.c
bool block_target(interpreter *in, const block *words, target *out);
bool block_feed(interpreter *in, const block *words, path_move *out);
bool move_to(interpreter *in, path_move how, target to);
bool rapid_to(interpreter *in, target to);
bool arc_to(interpreter *in, path_move how, target to, vec3 centre_mm, double turn_rad);
// Compensation is off meanwhile, and the next move after it leads in again.
bool run_uncompensated(interpreter *in, const block *words, code_handler *run);
bool run_motion(interpreter *in, block *words);

// curves.c
bool run_arc(interpreter *in, const block *words);
bool run_spline(interpreter *in, const block *words);
bool run_pocket(interpreter *in, const block *words);

// makers.c: codes that only one maker's control has.
bool lift_for_change(interpreter *in);
bool run_retract(interpreter *in, const block *words);
bool read_offset_words(interpreter *in, block *words); // E and H, where they need no G-code.
bool run_move_after_change(interpreter *in, const block *words);
bool select_work_by_h(interpreter *in, const block *words);
bool run_move_in_h(interpreter *in, const block *words);
bool set_return_level(interpreter *in, const block *words);
bool choose_return_level(interpreter *in, const block *words);
bool run_m45(interpreter *in, const block *words);

// engraving.c and general_pocket.c: Haas's G47 and G150.
bool run_engraving(interpreter *in, const block *words);
bool run_general_pocket(interpreter *in, const block *words);
// Goes at rapid to the X, Y and R of either, and gives the heights of R and Z.
bool go_over_start(interpreter *in, const block *words, double *top_mm, double *bottom_mm);
bool add_to_wall(interpreter *in, const path_move *how, target to); // In place of the move.

// cycle_words.c
bool is_tapping(const interpreter *in);
bool is_pecking(const interpreter *in);
bool store_cycle_words(interpreter *in, const block *words);

// drilling.c
bool is_cycle(int motion);
bool run_cycle(interpreter *in, const block *words);
bool run_rigid_tapping(interpreter *in, const block *words); // A cycle that needs no M29.
bool run_bolt_pattern(interpreter *in, const block *words);
bool run_synchronised(interpreter *in, const block *words);

// tools.c
// Call once a file's dialect is known.
bool begin_tool_lengths(interpreter *in);

// What H`number` holds: what the program has stored, or else that tool's gauge length, or NaN.
bool length_register(interpreter *in, int number, double *length_mm);

bool run_tool_words(interpreter *in, const block *words);
bool run_length(interpreter *in, const block *words);
bool tool_register_set(interpreter *in, uint64_t key, double value_mm);
bool run_g10_tool(interpreter *in, const block *words, int form);
double register_or_zero(const interpreter *in, tool_register which, int number);
bool warn_of_other_tool(interpreter *in, char letter, int number);
bool check_g43(interpreter *in);
void cancel_length(interpreter *in, const char *code);

// radius.c
bool heed_compensation_comment(interpreter *in, excerpt comment);
bool run_compensation(interpreter *in, const block *words);

// The radius that the present D stands for.
bool offset_radius(interpreter *in, double *radius_mm);
