// The hot path. Nearly all lines of a long program are straight moves of plain numbers, and these
// are read here in one pass. Any other line is left untouched for the general path.
#include "base/chars.h"
#include "program/iso/interpreter.h"

enum { MAX_EXACT_DIGITS = 15 };

typedef struct plain_state {
    double x_mm, y_mm, z_mm, feed_mm;
    int motion;
} plain_state;

static bool may_run_plain(const interpreter *in)
{
    return (in->motion == G(0) || in->motion == G(1)) && !in->modes.incremental &&
           in->modes.feed_mode == G(94) && in->modes.feed_mm > 0 && !in->polar && !in->awaits_g43 &&
           !may_have_lifted(in) && !in->flow.has_modal_macro && in->units_stated &&
           in->flow.has_blocks && machining_is_direct(&in->machining);
}

// NULL if there is no plain number at `at`.
static inline __attribute__((always_inline)) const char *
read_number(const char *at, bool needs_point, double *value)
{
    while (*at == ' ') {
        at++;
    }
    bool negative = *at == '-';
    at += negative;
    const char *start = at;
    uint64_t digits = 0;
    for (; is_digit(*at); at++) {
        digits = digits * 10 + (uint64_t)(*at - '0');
    }
    size_t count = (size_t)(at - start);
    size_t decimals = 0;
    if (*at == '.') {
        for (start = ++at; is_digit(*at); at++) {
            digits = digits * 10 + (uint64_t)(*at - '0');
        }
        decimals = (size_t)(at - start);
    } else if (needs_point && digits != 0) {
        return NULL;
    }
    if (count + decimals - 1 >= MAX_EXACT_DIGITS) {
        return NULL;
    }
    double size = decimal_value(digits, (unsigned)decimals);
    *value = negative ? -size : size;
    return at;
}

// Moves past `letter` and the spaces ahead of it, if it is next.
static inline bool take_letter(const char **at, char letter)
{
    while (**at == ' ') {
        ++*at;
    }
    if ((**at & ~0x20) != letter) {
        return false;
    }
    ++*at;
    return true;
}

static inline __attribute__((always_inline)) bool
read_word(const char **at, char letter, double mm_per_unit, bool needs_point, double *value_mm)
{
    const char *after = *at;
    double value = 0;
    after = take_letter(&after, letter) ? read_number(after, needs_point, &value) : NULL;
    if (!after) {
        return false;
    }
    *value_mm = value * mm_per_unit;
    *at = after;
    return true;
}

// Takes N, G, X, Y, Z and F in that order, so that each has branches of its own to predict. Returns
// the next line, or NULL if something else is left over.
static inline const char *read_line(const char *at, double mm_per_unit, bool needs_point,
                                    plain_state *state, bool *moves)
{
    if (take_letter(&at, 'N')) {
        if (!is_digit(*at)) {
            return NULL;
        }
        while (is_digit(*at)) {
            at++;
        }
    }
    if (take_letter(&at, 'G')) {
        at += at[0] == '0' && is_digit(at[1]);
        if (*at != '0' && *at != '1') {
            return NULL;
        }
        state->motion = (*at++ - '0') * G(1);
    }
    *moves = read_word(&at, 'X', mm_per_unit, needs_point, &state->x_mm);
    *moves |= read_word(&at, 'Y', mm_per_unit, needs_point, &state->y_mm);
    *moves |= read_word(&at, 'Z', mm_per_unit, needs_point, &state->z_mm);
    if (*at == '\n') {
        return at + 1;
    }
    if (read_word(&at, 'F', mm_per_unit, false, &state->feed_mm) && !(state->feed_mm > 0)) {
        return NULL;
    }
    at += strspn(at, " ");
    return *at == '\n' ? at + 1 : NULL;
}

static void keep_state(interpreter *in, cursor now, plain_state state, bool moved)
{
    in->flow.now = now;
    in->at_mm = v3(state.x_mm, state.y_mm, state.z_mm);
    in->machining.at_mm =
        moved ? v3_add(in->at_mm, in->machining.frame.origin_mm) : in->machining.at_mm;
    in->modes.feed_mm = state.feed_mm;
    in->motion = in->last_plain_motion = state.motion;
}

// WebAssembly changes to a function's optimised code only between calls, so each takes few lines.
static __attribute__((noinline)) bool run_some_lines(interpreter *in, bool *has_more)
{
    enum { LINES_AT_ONCE = 1024 };
    builder *b = in->b;
    cursor now = in->flow.now;
    plain_state state = {in->at_mm.x, in->at_mm.y, in->at_mm.z, in->modes.feed_mm, in->motion};
    double mm_per_unit = in->modes.mm_per_unit;
    // The general path lists how a number without a point is read, or warns of it.
    bool needs_point = in->counts_increments ||
                       ((in->dialect->counts_increments || in->dialect->may_count_increments) &&
                        !(in->assumed & 1U << READING_WHOLE_NUMBERS));
    unsigned flags = in->modes.exact_stop ? MOVE_EXACT_STOP : 0;
    vec3 origin_mm = in->machining.frame.origin_mm;
    bool moved = false;
    int count = 0;
    for (; count < LINES_AT_ONCE; count++) {
        plain_state next = state;
        bool moves = false;
        const char *after = read_line(now.at, mm_per_unit, needs_point, &next, &moves);
        // Only the general path tells a blank line from a block, as a watcher needs.
        if (!after || after - now.at > MAX_LINE_BYTES || (b->watcher && !moves)) {
            break;
        }
        state = next;
        now.at = after;
        b->line = ++now.line;
        if (moves) {
            vec3 tip_mm = v3_add(v3(state.x_mm, state.y_mm, state.z_mm), origin_mm);
            if (!(state.motion == G(1) ? builder_line(b, tip_mm, state.feed_mm * (1.0 / 60), flags)
                                       : builder_rapid(b, tip_mm, flags))) {
                return false;
            }
            moved = true;
        }
        if (b->watcher) {
            keep_state(in, now, state, moved);
            if (!tell_watcher(in, now.source == in->flow.sources ? now.line : 0)) {
                return false;
            }
        }
    }
    keep_state(in, now, state, moved);
    *has_more = count == LINES_AT_ONCE;
    return true;
}

bool run_plain_lines(interpreter *in)
{
    for (bool has_more = may_run_plain(in); has_more;) {
        if (!run_some_lines(in, &has_more)) {
            return false;
        }
    }
    return true;
}
