// The table of M-codes, and the handlers that belong to no other file.
#include "program/guess_gaps.h"
#include "program/iso/interpreter.h"

static bool note_skipped(interpreter *in, const block *words)
{
    return flow_spend(in, 4, 0) &&
           builder_finding(in->b, KERF_NOTE, "M%d is taken to move nothing, and is skipped",
                           words->m_running) &&
           (in->dialect->codes == MARLIN || builder_doubt_m_code(in->b, words->m_running));
}

static bool skip_m25(interpreter *in, const block *words)
{
    if (in->dialect_chosen || (in->machining.position_flags & unplaced_bits(2))) {
        return note_skipped(in, words);
    }
    return note_skipped(in, words) && builder_guess(in->b, GUESS_DIALECT, "--dialect") &&
           builder_assume(in->b, "M25",
                          "on a Centroid or a Hurco it takes Z home; if so, give --dialect "
                          "centroid or hurco");
}

static bool refuse_reciprocation(interpreter *in, const block *words)
{
    return refuse(
        in, KERF_UNSUPPORTED,
        "on a Fadal, M%d moves an axis to and fro, which kerfsim cannot follow; write the "
        "moves out",
        words->m_running);
}

static bool ask_rigid_tapping(interpreter *in, const block *words)
{
    (void)words;
    in->taps_rigidly = true;
    return true;
}

static bool run_stop(interpreter *in, const block *words)
{
    // Marlin has no optional stop: its M1 and its pauses all wait for the operator.
    if (words->m_running == 0 || in->dialect->codes == MARLIN) {
        if (in->dialect->m0_stops_spindle) {
            machining_spindle(&in->machining, 0, in->machining.spindle.rpm);
            machining_coolant(&in->machining, COOLANT_OFF);
        }
        return machining_operator_stop(&in->machining);
    }
    in->machining.spindle_may_stand = in->dialect->m0_stops_spindle;
    machining_stop(&in->machining);
    return true;
}

// Marlin's home offsets and baby steps.
static bool shift_unfollowed(interpreter *in, const block *words)
{
    return note_skipped(in, words) &&
           (!builder_has_cut(in->b) ||
            builder_doubt_offset(in->b, wording_of("M%d", words->m_running).text));
}

static bool run_pallet_change(interpreter *in, const block *words)
{
    (void)words;
    return machining_pallet_change(&in->machining);
}

static bool run_end(interpreter *in, const block *words)
{
    (void)words;
    return program_end(in);
}

// The spindle and the coolant, as on every control.
static bool run_common(interpreter *in, const block *words)
{
    int code = words->m_running;
    in->last_spindle_code = code <= 5 || code == 19 ? code : in->last_spindle_code;
    return machining_m_code(&in->machining, code);
}

static bool set_through_coolant(interpreter *in, const block *words)
{
    machining_coolant(&in->machining, words->m_running == 88 ? COOLANT_THROUGH : COOLANT_OFF);
    return true;
}

static bool save_modes(interpreter *in, const block *words)
{
    int code = words->m_running;
    call *top = &in->flow.calls[in->flow.depth];
    if (code == 72) {
        return top->has_saved_modes
                   ? modes_restore(in, top->saved)
                   : refuse(in, KERF_BAD_VALUE,
                            "M72 has no modes to restore; save them with M70 in the same call");
    }
    top->saved = modes_save(in);
    top->has_saved_modes = code != 71;
    top->restores_modes = code == 73;
    return true;
}

static bool switch_tip_control(interpreter *in, const block *words)
{
    int code = words->m_running;
    return (code > 129 || (in->dialect->codes & HURCO) ||
            builder_assume(in->b, "M128",
                           "M128 and M129 switch tool centre point on and off, as on a Heidenhain "
                           "control; if they are your machine's own codes, give --dialect")) &&
           set_tip_control(in, code == 128 || code == 428 ? TIP_BY_ANGLES : TIP_FREE);
}

// M6 and M61 have no handler: run_tool_words runs them with the T, ahead of the other M-codes.
static const code_row m_codes[] = {
    {G(0), G(1), GROUP_AFTER_MOVE, ALL, .run = run_stop},
    {ONE(2), GROUP_AFTER_MOVE, ALL, .run = run_end, .edits = MAY_INHERIT_FEED},
    {G(3), G(4), GROUP_BEFORE_MOVE, ALL, .run = run_common, .edits = MAY_FEED},
    {ONE(5), GROUP_BEFORE_MOVE, ALL, .run = run_common, .edits = MAY_FEED},
    {ONE(5), GROUP_AFTER_MOVE, FANUC | HAAS, .run = run_common, .edits = MAY_FEED},
    {ONE(6), GROUP_BEFORE_MOVE, ALL, .edits = MAY_INHERIT_FEED},
    {G(7), G(8), GROUP_BEFORE_MOVE, ALL, .run = run_common, .edits = MAY_FEED | MAY_SPLIT},
    {ONE(9), GROUP_BEFORE_MOVE, ALL, .run = run_common, .edits = MAY_FEED},
    {ONE(9), GROUP_AFTER_MOVE, FANUC | HAAS, .run = run_common, .edits = MAY_FEED},
    {G(11), G(12), GROUP_BEFORE_MOVE, FADAL, .run = refuse_reciprocation},
    {G(13), G(14), GROUP_BEFORE_MOVE, ALL, .run = run_common},
    {G(13), G(14), GROUP_BEFORE_MOVE, HAAS, .run = note_skipped},
    {G(13), G(14), GROUP_BEFORE_MOVE, FADAL, .run = refuse_reciprocation},
    {ONE(15), GROUP_BEFORE_MOVE, FADAL, .run = refuse_reciprocation},
    {ONE(16), GROUP_BEFORE_MOVE, ALL, .run = note_skipped},
    {ONE(16), GROUP_BEFORE_MOVE, HAAS, .edits = MAY_INHERIT_FEED, .meaning = G(6)},
    {ONE(17), GROUP_AFTER_MOVE, FADAL, .run = run_m17},
    {ONE(19), GROUP_BEFORE_MOVE, ALL, .run = run_common},
    {ONE(25), GROUP_BEFORE_MOVE, ALL, .run = skip_m25},
    {ONE(25), GROUP_AFTER_MOVE, MARLIN, .run = run_stop},
    {ONE(25), GROUP_AFTER_MOVE, CENTROID | HURCO, .run = run_retract},
    {ONE(29), GROUP_BEFORE_MOVE, ALL, .run = ask_rigid_tapping},
    {ONE(30), GROUP_AFTER_MOVE, ALL, .run = run_end, .edits = MAY_INHERIT_FEED},
    {G(31), G(33), GROUP_AFTER_MOVE, FADAL, .run = run_pallet_change},
    {ONE(45), GROUP_AFTER_MOVE, FADAL, .run = run_m45},
    {ONE(47), GROUP_AFTER_MOVE, ALL, .run = note_skipped},
    {G(48), G(49), GROUP_IGNORED, .sets = ALL},
    {ONE(50), GROUP_BEFORE_MOVE, ALL, .run = note_skipped},
    {ONE(50), GROUP_AFTER_MOVE, HAAS, .run = run_pallet_change},
    {ONE(51), GROUP_BEFORE_MOVE, MAZAK, .run = set_through_coolant, .meaning = G(88)},
    {G(52), G(54), GROUP_BEFORE_MOVE, OKUMA, .run = choose_return_level},
    {ONE(60), GROUP_AFTER_MOVE, ALL, .run = run_pallet_change},
    {ONE(61), GROUP_BEFORE_MOVE, .sets = ALL},
    {G(70), G(73), GROUP_BEFORE_MOVE, ALL, .run = note_skipped},
    {G(70), G(73), GROUP_BEFORE_MOVE, LINUXCNC | ISO, .run = save_modes},
    {ONE(88), GROUP_BEFORE_MOVE, ALL, .run = set_through_coolant},
    {ONE(89), GROUP_BEFORE_MOVE, ALL, .run = set_through_coolant},
    {ONE(89), GROUP_AFTER_MOVE, FANUC | HAAS, .run = set_through_coolant},
    {ONE(97), GROUP_AFTER_MOVE, ALL, .run = call_subprogram},
    {ONE(97), GROUP_IGNORED, .sets = FADAL}, // Compensation with sharp corners, as it is anyway.
    {ONE(98), GROUP_AFTER_MOVE, ALL, .run = call_subprogram},
    {ONE(99), GROUP_AFTER_MOVE, ALL, .run = run_m99},
    {ONE(125), GROUP_BEFORE_MOVE, ALL, .run = note_skipped},
    {ONE(125), GROUP_AFTER_MOVE, MARLIN, .run = run_stop},
    {G(126), G(127), GROUP_IGNORED, .sets = HURCO},
    {G(128), G(129), GROUP_BEFORE_MOVE, ISO | HURCO, .run = switch_tip_control},
    {G(128), G(129), GROUP_BEFORE_MOVE, HAAS | MARLIN, .run = note_skipped},
    {ONE(140), GROUP_AFTER_MOVE, HURCO, .run = run_retract},
    {ONE(198), GROUP_AFTER_MOVE, ALL, .run = call_subprogram},
    {ONE(206), GROUP_BEFORE_MOVE, ALL, .run = note_skipped},
    {ONE(206), GROUP_BEFORE_MOVE, MARLIN, .run = shift_unfollowed},
    {ONE(290), GROUP_BEFORE_MOVE, ALL, .run = note_skipped},
    {ONE(290), GROUP_BEFORE_MOVE, MARLIN, .run = shift_unfollowed},
    {G(428), G(429), GROUP_BEFORE_MOVE, ALL, .run = switch_tip_control},
    {G(428), G(429), GROUP_BEFORE_MOVE, MARLIN, .run = note_skipped},
    {ONE(600), GROUP_BEFORE_MOVE, ALL, .run = note_skipped},
    {ONE(600), GROUP_AFTER_MOVE, MARLIN, .run = run_stop},
};

const code_row *m_code_find(int tenths, code_sets sets, bool borrow)
{
    static const code_row unknown = {.group = GROUP_BEFORE_MOVE, .run = note_skipped};
    const code_row *row = code_find(m_codes, COUNT_OF(m_codes), tenths, sets, borrow);
    return row ? row : &unknown;
}
