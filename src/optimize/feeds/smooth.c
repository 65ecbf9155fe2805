// From a limit for each cell to a few round feeds, and from those to parts of moves.
#include "base/search.h"
#include "optimize/feeds/plan.h"
#include "optimize/feeds/rotary.h"

// Real stock is not quite where the job says, so the cutting feed starts this far ahead of it.
#define APPROACH_MM 2.0
// A ramp skims in over the top, so its feed starts this far above.
#define RAMP_APPROACH_MM 1.0
// Less than this much of a move in a cell is only rounding.
#define OVERLAP_MM 1e-4

enum { SMOOTHING_PASSES = 6 };

static bool is_slowed(const feed_cell *cell, double feed_mm_s)
{
    return feed_mm_s < cell->programmed_mm_s;
}

// A neighbour's limit takes a cell below its programmed feed only if that neighbour is overloaded.
static void yield_to(feed_cell *cell, double feed_mm_s, bool to_overload)
{
    double least_mm_s = to_overload ? cell->least_mm_s : cell->programmed_mm_s;
    cell->feed_mm_s = (float)lesser(cell->feed_mm_s, greater(feed_mm_s, least_mm_s));
}

// The load between two samples is not known, so each cell also keeps its neighbours' limits.
static void heed_neighbours(const feed_plan *plan)
{
    feed_cell *cells = plan->cells;
    for (size_t i = 0; i < plan->count; i++) {
        cells[i].feed_mm_s = cells[i].most_mm_s;
        for (size_t near = i - cells[i].follows; near <= i + cells[i + 1].follows; near++) {
            yield_to(&cells[i], cells[near].most_mm_s,
                     is_slowed(&cells[near], cells[near].most_mm_s));
        }
    }
}

static double weakest_acceleration_mm_s2(const machine *frame, const sample *place)
{
    double least = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        double rate = frame->acceleration_mm_s2.at[axis];
        least = rate > 0 ? lesser(rate / fabsf(place->heading[axis]), least) : least;
    }
    return least;
}

// Lowers the feed over the braking distance ahead of a slower cell, v² = v0² + 2 a s, so that even
// a control without look-ahead slows down in time.
static void brake_ahead(const feed_plan *plan)
{
    const run_view *view = &plan->base->view;
    double ahead_mm_s = INFINITY;
    double clear_mm = INFINITY; // Of air before the next cut.
    double drop_mm = INFINITY;  // Of an unbroken descent to that cut.
    bool to_overload = false;
    for (size_t i = plan->count; i-- > 0;) {
        feed_cell *cell = &plan->cells[i];
        const sample *place = &view->samples[i];
        if (!cell[1].follows) {
            ahead_mm_s = clear_mm = drop_mm = INFINITY;
        }
        drop_mm = place->heading[2] < 0 ? drop_mm : INFINITY;
        if (!cell->in_air || (clear_mm >= APPROACH_MM && drop_mm >= RAMP_APPROACH_MM)) {
            double rate = weakest_acceleration_mm_s2(&view->job->machine, place);
            ahead_mm_s = sqrt(ahead_mm_s * ahead_mm_s + 2 * rate * place->length_mm);
        }
        clear_mm = cell->in_air ? clear_mm + place->length_mm : 0;
        drop_mm = cell->in_air ? drop_mm - place->heading[2] * place->length_mm : 0;
        yield_to(cell, ahead_mm_s, to_overload);
        if (cell->feed_mm_s < ahead_mm_s) {
            ahead_mm_s = cell->feed_mm_s;
            to_overload = is_slowed(cell, cell->feed_mm_s);
        }
    }
}

// Two digits, with halves where a step would otherwise pass 5%: 950, 1000, 1050, 2000, 2100.
static void round_feed(feed_cell *cell, double least_rise)
{
    if (cell->feed_mm_s >= cell->programmed_mm_s &&
        cell->feed_mm_s <= least_rise * cell->programmed_mm_s) {
        cell->feed_mm_s = cell->programmed_mm_s;
        return;
    }
    double word = (1 + 1e-6) * cell->feed_mm_s * cell->word_per_mm_s;
    double step = pow(10, floor(log10(word)) - 1);
    step /= word < 20 * step ? 2 : 1;
    double rounded_mm_s = floor(word / step) * step / cell->word_per_mm_s;
    if (rounded_mm_s < (1 - 1e-6) * cell->least_mm_s) {
        rounded_mm_s += step / cell->word_per_mm_s;
    }
    cell->feed_mm_s =
        (float)(is_slowed(cell, cell->feed_mm_s) ? lesser(rounded_mm_s, cell->programmed_mm_s)
                                                 : greater(rounded_mm_s, cell->programmed_mm_s));
}

bool cell_falls_under(const feed_cell *cell, double most_mm_s)
{
    feed_cell lowered = *cell;
    lowered.feed_mm_s = (float)greater(most_mm_s, cell->least_mm_s);
    if (lowered.feed_mm_s >= cell->feed_mm_s) {
        return false;
    }
    round_feed(&lowered, 1);
    return lowered.feed_mm_s < (1 - 1e-6) * cell->feed_mm_s;
}

// Cells in a row with one feed.
typedef struct feed_run {
    size_t end;
    float feed_mm_s, least_mm_s, programmed_mm_s, length_mm;
    bool follows, slowed;
} feed_run;

typedef ARRAY(feed_run) feed_runs;

// Adds a run to the first `*count`, where there is room for it.
static void append_run(feed_run *runs, size_t *count, feed_run next)
{
    feed_run *last = *count > 0 ? &runs[*count - 1] : NULL;
    if (!last || !next.follows ||
        fabsf(last->feed_mm_s - next.feed_mm_s) > 1e-6F * next.feed_mm_s) {
        runs[(*count)++] = next;
        return;
    }
    assert(next.end > last->end);
    last->end = next.end;
    last->least_mm_s = fmaxf(last->least_mm_s, next.least_mm_s);
    last->programmed_mm_s = fmaxf(last->programmed_mm_s, next.programmed_mm_s);
    last->length_mm += next.length_mm;
    last->slowed |= next.slowed;
}

// The feed of a slower neighbour that a run could take; 0 if there is none.
static float neighbours_feed_mm_s(const feed_run *run, const feed_run *near, bool touches)
{
    return touches && near->feed_mm_s < run->feed_mm_s &&
                   near->feed_mm_s >= (near->slowed ? run->least_mm_s : run->programmed_mm_s)
               ? near->feed_mm_s
               : 0;
}

static void merge_runs(feed_runs *runs, double worth_s)
{
    size_t kept = 0;
    for (size_t k = 0; k < runs->count; k++) {
        // Joined first to a run that has just taken its feed, or a staircase would only shift.
        append_run(runs->items, &kept, runs->items[k]);
        feed_run run = runs->items[--kept];
        const feed_run *next = &runs->items[k + 1 < runs->count ? k + 1 : k];
        float lower_mm_s =
            fmaxf(neighbours_feed_mm_s(&run, &runs->items[kept ? kept - 1 : 0], run.follows),
                  neighbours_feed_mm_s(&run, next, next->follows));
        if (lower_mm_s == 0 && run.feed_mm_s > run.programmed_mm_s) {
            lower_mm_s = run.programmed_mm_s;
        }
        if (lower_mm_s > 0 && run.length_mm * (1 / lower_mm_s - 1 / run.feed_mm_s) < worth_s) {
            run.feed_mm_s = lower_mm_s;
        }
        append_run(runs->items, &kept, run);
    }
    runs->count = kept;
}

bool plan_smooth(feed_plan *plan, double worth_s)
{
    heed_neighbours(plan);
    brake_ahead(plan);
    feed_runs runs = {0};
    runs.items = calloc(plan->count + 1, sizeof *runs.items);
    if (!runs.items) {
        return false;
    }
    for (size_t i = 0; i < plan->count; i++) {
        feed_cell *cell = &plan->cells[i];
        round_feed(cell, plan->setting->least_rise);
        append_run(runs.items, &runs.count,
                   (feed_run){i + 1, cell->feed_mm_s, cell->least_mm_s, cell->programmed_mm_s,
                              plan->base->view.samples[i].length_mm, cell->follows,
                              is_slowed(cell, cell->feed_mm_s)});
    }
    // The changes of feed that save least time are merged first.
    for (int pass = SMOOTHING_PASSES; pass-- > -1;) {
        merge_runs(&runs, ldexp(worth_s, pass > 0 ? -pass : 0));
    }
    for (size_t k = 0, i = 0; k < runs.count; k++) {
        for (; i < runs.items[k].end; i++) {
            plan->cells[i].feed_mm_s = runs.items[k].feed_mm_s;
        }
    }
    array_free(&runs);
    return true;
}

size_t plan_cell_at(const feed_plan *plan, double distance_mm)
{
    const sample *samples = plan->base->view.samples;
    size_t low = 0;
    LOWER_BOUND(low, plan->count,
                samples[middle].distance_mm + samples[middle].length_mm / 2 <= distance_mm);
    return low;
}

// Short moves with one F share a cell, though a rotary axis may give their tips different speeds.
static float feed_within(const feed_cell *cell, float programmed_mm_s)
{
    if (cell->feed_mm_s == cell->programmed_mm_s) {
        return programmed_mm_s;
    }
    return cell->feed_mm_s * (programmed_mm_s / cell->programmed_mm_s);
}

// Cells `first` to `end` are those that the move lies in.
static bool add_move(const feed_plan *plan, uint32_t index, size_t first, size_t end,
                     feed_parts *out)
{
    const listing *text = &plan->base->text;
    const sample *samples = plan->base->view.samples;
    float programmed_mm_s = listing_feed_mm_s(text, index);
    float lowest_mm_s = first < end ? INFINITY : programmed_mm_s;
    bool varies = false;
    double length_mm = 0;
    for (size_t i = first; i < end; i++) {
        const feed_cell *cell = &plan->cells[i];
        length_mm += samples[i].length_mm;
        varies |= cell->feed_mm_s != plan->cells[first].feed_mm_s;
        lowest_mm_s = fminf(lowest_mm_s, feed_within(cell, programmed_mm_s));
    }
    // A cell may have been solved for a neighbour of this move.
    if (!move_follows_tip(&plan->base->view, index, 0.5) ||
        draft_open_readings(plan->base, index)) {
        lowest_mm_s = fminf(lowest_mm_s, programmed_mm_s);
    }
    lowest_mm_s = text->lines[listing_line(text, index)].keeps_feed ? programmed_mm_s : lowest_mm_s;
    if (!varies || samples[first].move != index || samples[end - 1].move != index ||
        move_split_obstacle(text, index)) {
        return array_push(out, (feed_part){index, 1, lowest_mm_s});
    }
    double done_mm = 0; // Samples far from the stock are longer than the others.
    for (size_t i = first; i < end; i++) {
        done_mm += samples[i].length_mm;
        if ((i + 1 == end || plan->cells[i + 1].feed_mm_s != plan->cells[i].feed_mm_s) &&
            !array_push(
                out, (feed_part){index, (float)(done_mm / length_mm), plan->cells[i].feed_mm_s})) {
            return false;
        }
    }
    return true;
}

bool plan_parts(const feed_plan *plan, feed_parts *out)
{
    const kerf_program *program = plan->base->text.program;
    const sample *samples = plan->base->view.samples;
    double start_mm = 0;
    size_t first = 0;
    out->count = 0;
    for (uint32_t index = 0; index < program->moves.count; index++) {
        double end_mm = start_mm + program_move_part_length_mm(program, index);
        while (first < plan->count &&
               samples[first].distance_mm + samples[first].length_mm / 2 < start_mm + OVERLAP_MM) {
            first++;
        }
        size_t end = first;
        while (end < plan->count &&
               samples[end].distance_mm - samples[end].length_mm / 2 < end_mm - OVERLAP_MM) {
            end++;
        }
        if (move_feeds(&program->moves.items[index]) && !add_move(plan, index, first, end, out)) {
            return false;
        }
        start_mm = end_mm;
    }
    return true;
}
