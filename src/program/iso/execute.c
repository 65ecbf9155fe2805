// Runs the words of a block in the order that RS274/NGC gives them.
#include "program/guess_gaps.h"
#include "program/iso/interpreter.h"

saved_modes modes_save(const interpreter *in)
{
    return (saved_modes){in->modes, in->machining.plane, in->machining.spindle};
}

bool modes_restore(interpreter *in, saved_modes saved)
{
    for (int axis = 0; axis < AXIS_COUNT && saved.modes.shifted != in->modes.shifted; axis++) {
        in->offsets.shift[axis] = saved.modes.shifted ? in->offsets.saved_shift[axis] : 0;
    }
    in->modes = saved.modes;
    in->machining.plane = saved.plane;
    if (in->units_stated && saved.modes.mm_per_unit != in->b->mm_per_unit) {
        builder_units(in->b, saved.modes.mm_per_unit);
    }
    machining_spindle(&in->machining, saved.spindle.direction, saved.spindle.rpm);
    machining_coolant(&in->machining, saved.spindle.coolant);
    frame_update(in);
    return note_work_in_use(in);
}

// As on the controls, M2 and M30 keep the units, the tool and the stored offsets.
bool program_end(interpreter *in)
{
    if (!machining_flush(&in->machining)) {
        return false;
    }
    saved_modes next = {in->modes, .plane = 2, .spindle.rpm = in->machining.spindle.rpm};
    next.modes.work_index = 1;
    next.modes.feed_mode = G(94);
    next.modes.incremental = false;
    in->motion = in->last_plain_motion;
    in->machining.side = 0;
    in->polar = false;
    in->drilling = (drilling){0};
    in->offsets.rotation_rad = 0;
    in->offsets.scale = in->offsets.mirror = v3(1, 1, 1);
    in->flow.ended = true;
    return modes_restore(in, next);
}

static bool takes_e(const interpreter *in, const block *words)
{
    int motion = words->g[GROUP_MOTION] != NO_CODE ? words->g[GROUP_MOTION] : in->motion;
    return words->g[GROUP_IGNORED] != NO_CODE || words->g[GROUP_ONCE] == G(47) ||
           ((in->dialect->haas_cycles || in->dialect->mazak_cycles) && is_cycle(motion)) ||
           (words->m_count > 0 && !(in->dialect->macro_b && (words->words & AXIS_WORDS)));
}

static bool cycle_takes_d(const interpreter *in, const block *words)
{
    int motion = words->g[GROUP_MOTION] != NO_CODE ? words->g[GROUP_MOTION] : in->motion;
    return words->g[GROUP_ONCE] == G(47) || (in->dialect->mazak_cycles && is_cycle(motion));
}

static bool check_letters(interpreter *in, const block *words)
{
    bool is_dwell = words->g[GROUP_DWELL] != NO_CODE;
    unsigned strange = words->words & (WORD('V') | WORD('W') | (is_dwell ? 0 : WORD('U')));
    if (strange) {
        return refuse(in, KERF_UNSUPPORTED,
                      "%c moves an axis that kerfsim does not have, as on a lathe or a foam "
                      "cutter; it follows X, Y, Z, A, B and C",
                      'A' + __builtin_ctz(strange));
    }
    if (has_word(words, 'E') && !takes_e(in, words)) {
        return refuse(in, KERF_UNSUPPORTED,
                      "E is no word of a milling program: it is a 3D printer's extruder, or an "
                      "exponent, which G-code numbers do not have");
    }
    if (has_word(words, 'O') && words->m_count == 0) {
        return refuse(in, KERF_BAD_SYNTAX,
                      "the letter O stands inside a block; check whether it should be a zero");
    }
    if (word(words, 'F') < 0 || word(words, 'S') < 0) {
        return refuse(in, KERF_BAD_VALUE, "%c is negative; give a number of 0 or more",
                      word(words, 'F') < 0 ? 'F' : 'S');
    }
    return true;
}

static bool list_whole_numbers(interpreter *in, const block *words)
{
    char letter = 0;
    // Posts write a peck as Q3000 on purpose, but Q3 is a slip.
    int motion = words->g[GROUP_MOTION];
    bool has_short_peck = (motion == G(73) || motion == G(83)) && word(words, 'Q') < 100;
    uint32_t lengths = LINEAR_WORDS;
    if (in->counts_increments && words->m_count == 0) {
        lengths |= WORD('R') | (has_short_peck ? WORD('Q') : 0);
    }
    for (uint32_t rest = words->whole_words & lengths; rest; rest &= rest - 1) {
        int index = __builtin_ctz(rest);
        letter = (char)(words->values[index] != 0 ? 'A' + index : letter);
    }
    if (!letter || words->g[GROUP_DWELL] != NO_CODE || words->g[GROUP_ONCE] == G_SETTING) {
        return true;
    }
    if (!in->counts_increments && !in->dialect->counts_increments) {
        return !in->dialect->may_count_increments ||
               in->b->job->whole_numbers != WHOLE_NUMBERS_AUTO ||
               !first_time(in, READING_WHOLE_NUMBERS) ||
               (builder_leave_gap(in->b, "whole_numbers") &&
                builder_assume(in->b, "numbers without a point",
                               "%s is taken to read X10 as ten whole units; give whole_numbers",
                               in->dialect->title));
    }
    if (!in->counts_increments) {
        return assume_routine_once(
            in, READING_WHOLE_NUMBERS, "numbers without a point",
            "X10 is read as ten whole units, though %s can count it in its least "
            "increment; whole_numbers = \"increments\" reads it so",
            in->dialect->title);
    }
    bool is_stated = in->b->job->whole_numbers != WHOLE_NUMBERS_AUTO;
    return (is_stated || builder_guess(in->b, GUESS_INCREMENTS, "whole_numbers")) &&
           assume_once(in, READING_WHOLE_NUMBERS, "numbers without a point",
                       "X10 is read as 0.010 mm or 0.0010 in, as %s does by default; "
                       "whole_numbers = \"units\" reads it as 10",
                       in->dialect->title) &&
           (in->prescan.points == 0 ||
            builder_finding(in->b, KERF_WARNING,
                            "a coordinate has no decimal point, so it counts thousandths of a "
                            "millimetre or ten-thousandths of an inch; add the point if whole "
                            "units are meant"));
}

static bool set_units(interpreter *in, const block *words)
{
    if (words->g[GROUP_UNITS] != NO_CODE) {
        in->modes.mm_per_unit = words->g[GROUP_UNITS] == G(20) ? MM_PER_INCH : 1;
        in->units_stated = true;
        builder_units(in->b, in->modes.mm_per_unit);
    }
    if (in->units_stated || !(words->words & LINEAR_WORDS) ||
        (word(words, 'X') == 0 && word(words, 'Y') == 0 && word(words, 'Z') == 0)) {
        return true;
    }
    in->units_stated = true;
    return builder_assume_units(in->b, in->modes.mm_per_unit);
}

// Runs the handler of the block's code of this group, if it has one.
static bool run_group(interpreter *in, block *words, code_group group)
{
    if (words->g[group] == NO_CODE || !words->g_handlers[group]) {
        return true;
    }
    in->used_words = 0;
    bool done = words->g_handlers[group](in, words);
    words->words &= ~in->used_words;
    return done;
}

static bool set_modes(interpreter *in, block *words)
{
    const int *g = words->g;
    modes *m = &in->modes;
    m->feed_mode = g[GROUP_FEED] != NO_CODE ? g[GROUP_FEED] : m->feed_mode;
    in->machining.plane =
        g[GROUP_PLANE] != NO_CODE ? (G(19) - g[GROUP_PLANE]) / 10 : in->machining.plane;
    m->exact_stop = g[GROUP_PATH] != NO_CODE ? g[GROUP_PATH] != G(64) : m->exact_stop;
    if (g[GROUP_DISTANCE] != NO_CODE) {
        in->g91_is_from_home = g[GROUP_DISTANCE] == G(91) &&
                               (g[GROUP_ONCE] == G(28) || g[GROUP_ONCE] == G(30)) &&
                               (!m->incremental || in->g91_is_from_home);
    }
    m->incremental = g[GROUP_DISTANCE] != NO_CODE ? g[GROUP_DISTANCE] == G(91) : m->incremental;
    m->return_to_r = g[GROUP_RETURN] != NO_CODE ? g[GROUP_RETURN] == G(99) : m->return_to_r;
    if (g[GROUP_CENTRE] != NO_CODE) {
        m->absolute_centres = g[GROUP_CENTRE] == G(90.1);
        in->centres_stated = true;
    }
    if (!run_group(in, words, GROUP_POLAR) || !set_units(in, words)) {
        return false;
    }
    bool f_is_dwell = g[GROUP_DWELL] != NO_CODE && in->dialect->dwells_by_f;
    if (has_word(words, 'F') && m->feed_mode != G(93) && !f_is_dwell) {
        m->feed_mm = word(words, 'F') * m->mm_per_unit;
    }
    in->flow.has_modal_macro &= g[GROUP_MACRO_OFF] == NO_CODE;
    return true;
}

static bool run_m_codes(interpreter *in, block *words, code_group when)
{
    for (int i = 0; i < words->m_count; i++) {
        const code_row *row = words->m_rows[i];
        words->m_running = words->m[i];
        if (row->group == when && row->run && !row->run(in, words)) {
            return false;
        }
    }
    return true;
}

// S may be a dwell's time, or an argument of some other code.
static bool sets_speed(const block *words)
{
    bool times_dwell =
        words->g[GROUP_DWELL] != NO_CODE && !(words->words & (WORD('P') | WORD('X') | WORD('U')));
    return has_word(words, 'S') && !times_dwell && words->g[GROUP_ONCE] != G(92.4) &&
           (words->m_count != 1 || words->m[0] < 100);
}

static void set_motion(interpreter *in, const block *words)
{
    int code = words->g[GROUP_MOTION];
    if (code != NO_CODE) {
        in->motion_handler = words->g_handlers[GROUP_MOTION];
    } else if (words->g[GROUP_CYCLE_OFF] != NO_CODE) {
        bool has_none = in->dialect_chosen && in->dialect->g80_cancels_motion;
        code = has_none ? G(80) : is_cycle(in->motion) ? in->last_plain_motion : in->motion;
    }
    if (code == NO_CODE) {
        return;
    }
    in->spline_continues &= code == G(5);
    in->motion = code;
    in->last_plain_motion = code <= G(3) ? code : in->last_plain_motion;
    if (in->drilling.active && !is_cycle(code)) {
        in->drilling = (drilling){0};
    }
}

static bool check_g91(interpreter *in, const block *words)
{
    if (!in->g91_is_from_home || !in->modes.incremental ||
        (word(words, 'X') == 0 && word(words, 'Y') == 0 && word(words, 'Z') == 0)) {
        return true;
    }
    in->g91_is_from_home = false;
    return builder_finding(in->b, KERF_WARNING,
                           "G91 is still on from the trip home, so this move is an increment; add "
                           "G90, or G91 if that is meant");
}

static bool check_g53(interpreter *in, const block *words)
{
    return words->g[GROUP_MACHINE] == NO_CODE || !in->modes.incremental ||
           !in->dialect->g53_needs_g90 ||
           builder_finding(in->b, KERF_WARNING,
                           "%s stops with an error at G53 while G91 is on; add G90 to this block",
                           in->dialect->title);
}

static bool list_scaled_angles(interpreter *in, const block *words)
{
    return !(words->words & ROTARY_WORDS) || !in->dialect->scales_rotary ||
           in->offsets.scale.x == 1 ||
           builder_assume(in->b, "G51",
                          "it scales A, B and C too, as on Haas's Next Generation Control; an "
                          "older control may leave them as they are");
}

static bool run_action(interpreter *in, block *words)
{
    set_motion(in, words);
    if (!run_group(in, words, GROUP_SCALING_OFF) || !run_group(in, words, GROUP_ROTATION_OFF)) {
        return false;
    }
    if (words->g[GROUP_ONCE] != NO_CODE || words->g[GROUP_MACHINE] != NO_CODE) {
        return check_g53(in, words) &&
               run_group(in, words, words->g[GROUP_ONCE] != NO_CODE ? GROUP_ONCE : GROUP_MACHINE);
    }
    bool names_axes = words->words & AXIS_WORDS;
    return check_g91(in, words) && list_scaled_angles(in, words) && run_motion(in, words) &&
           (!in->flow.has_modal_macro || !names_axes || call_modal_macro(in));
}

// Once Z is set anew, it no longer matters whether an M25 took it home.
static bool settle_height(interpreter *in, const block *words)
{
    int once = words->g[GROUP_ONCE];
    bool goes_home = once == G(28) || once == G(30) || words->g[GROUP_MACHINE] != NO_CODE;
    bool is_placed = once == NO_CODE && !in->modes.incremental && !is_cycle(in->motion);
    if (may_have_lifted(in) && has_word(words, 'Z') && (goes_home || is_placed) &&
        !has_m(words, 25)) {
        builder_end_guess(in->b, GUESS_DIALECT);
    }
    return true;
}

bool block_run(interpreter *in, block *words)
{
    if (takes_arguments(words)) {
        block modes_only = *words;
        modes_only.words = 0;
        return set_modes(in, &modes_only) && list_whole_numbers(in, words) &&
               run_group(in, words, GROUP_ONCE);
    }
    if (names_subroutine(in, words)) {
        return set_modes(in, words) && run_subroutine_word(in, words);
    }
    if ((in->dialect->e_selects_work && !read_offset_words(in, words)) ||
        !check_letters(in, words) || !set_modes(in, words) || !list_whole_numbers(in, words)) {
        return false;
    }
    if ((words->g[GROUP_ONCE] == G_CHANGE_AND_MOVE || (in->dialect->m6_lifts && has_m(words, 6))) &&
        !lift_for_change(in)) {
        return false;
    }
    if (sets_speed(words)) {
        machining_spindle(&in->machining, in->machining.spindle.direction, word(words, 'S'));
    }
    // A D alone changes the offset of the compensation in force.
    return run_tool_words(in, words) && run_m_codes(in, words, GROUP_BEFORE_MOVE) &&
           run_group(in, words, GROUP_DWELL) && run_group(in, words, GROUP_WORK) &&
           (words->g[GROUP_COMPENSATION] == NO_CODE
                ? !has_word(words, 'D') || cycle_takes_d(in, words) || run_compensation(in, words)
                : run_group(in, words, GROUP_COMPENSATION)) &&
           run_group(in, words, GROUP_LENGTH) && run_action(in, words) &&
           settle_height(in, words) && run_m_codes(in, words, GROUP_AFTER_MOVE);
}
