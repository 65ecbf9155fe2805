#include "optimize/feeds/solve.h"

#include "physics/heat.h"

// The search ends with the worst load between these shares of what it may be.
#define NEAR_ENOUGH 0.965
#define FULL_ENOUGH 0.99

// A tool whose length is not given may bend, and be stressed, this much more. An estimate.
#define GUESSED_LENGTH_UNCERTAINTY 1.5

// The shear and edge forces of several teeth can partly cancel, so a peak is given this much room
// to grow faster than the feed.
#define PEAK_ROOM 1.25

enum { SOLVING_STEPS = 5 };

// These grow with the predicted force, and share its uncertainty.
static const check force_checks[] = {
    CHECK_FORCE,           CHECK_POWER,    CHECK_STRESS,  CHECK_DEFLECTION,
    CHECK_WORK_DEFLECTION, CHECK_BREAKAGE, CHECK_SURFACE, CHECK_HOLD};
static const check thermal_checks[] = {CHECK_TOOL_TEMP, CHECK_BUILT_UP, CHECK_WORK_TEMP};

// Some checks apply only to walls that last, which is not known until the last move is cut.
static bool can_judge(const run_view *view, check which)
{
    bool is_of_work = which == CHECK_SURFACE || which == CHECK_WORK_DEFLECTION ||
                      which == CHECK_BREAKAGE || which == CHECK_HOLD;
    return !is_of_work || view->moves_done == view->program->moves.count;
}

bool sample_is_overloaded(const run_view *view, size_t index)
{
    const physics_scope *scope = sample_scope(view, index);
    double actuals[CHECKS];
    reading_actuals(&view->rows[index].reading, actuals);
    bool over = false;
    for (check which = 0; scope->has_forces && which <= CHECK_BREAKAGE; which++) {
        over |= which != CHECK_RUBBING && which != CHECK_LIFE && can_judge(view, which) &&
                check_ratio(which, actuals[which], scope->limits.of[which]) > 1;
    }
    return over;
}

// A sample's cut, ready to be tried at any feed.
typedef struct trial_cut {
    const run_view *view;
    cut_facts cut;
    force_shape shape;
    double surface_weight;    // From the error of a steady cut to that of the finished wall.
    double carried_c[CHECKS]; // Heat beyond a steady cut's. NaN if slowing cannot cool enough.
    bool is_too_hot[CHECKS];
    bool is_rising, is_among_overloads;
    double margins[CHECKS]; // What each load is multiplied by before it meets its limit.
} trial_cut;

static void actuals_at(const trial_cut *trial, double feed_mm_s, double actuals[CHECKS])
{
    const physics_scope *scope = trial->cut.scope;
    const cut_reading *now = &trial->cut.row->reading;
    cut_reading reading = reading_steady(&scope->cut, &trial->shape, feed_mm_s, scope->rpm);
    reading.hold_load_share = now->hold_load_share * reading.load.peak_n / now->load.peak_n;
    reading_actuals(&reading, actuals);
}

// No less than what actuals_at gives, from the sample's own reading and without its shape. No load
// or rise in temperature grows faster than the feed, and no wall is out by more than the tool and
// the work bend.
static void bound_actuals(const trial_cut *trial, double feed_mm_s, double actuals[CHECKS])
{
    const cut_setup *cut = &trial->cut.scope->cut;
    cut_reading reading = trial->cut.row->reading;
    cut_load *load = &reading.load;
    double times = greater(feed_mm_s / trial->cut.row->feed_mm_s, 1);
    reading.surface_error_mm = load->deflection_mm + load->work_deflection_mm;
    load->edge_rise_k *= (float)times;
    load->recut_rise_k *= (float)times;
    load->surface_rise_k *= (float)times;
    if (material_has_thermal(cut->work)) {
        reading.tool_temp_c = (float)tool_temp_c(
            cut->work, load, tool_body_rise_k(0, load->edge_rise_k, cut->coolant, INFINITY));
        reading.work_temp_c = (float)work_temp_c(cut->work, load, 0);
    }
    reading_actuals(&reading, actuals);
    actuals[CHECK_REMOVAL] *= times;
    actuals[CHECK_CHIP] *= times;
    for (size_t i = 0; i < COUNT_OF(force_checks); i++) {
        check which = force_checks[i];
        actuals[which] *= which == CHECK_BREAKAGE ? 1 / (PEAK_ROOM * times) : PEAK_ROOM * times;
    }
}

// The largest ratio of a load to its limit. A short cut stays cooler than a steady one, so a
// temperature that is within its limit can forbid a higher feed, but does not ask for a lower one.
static double worst_of(const trial_cut *trial, double actuals[CHECKS])
{
    const double *limits = trial->cut.scope->limits.of;
    actuals[CHECK_SURFACE] *= trial->surface_weight;
    double worst = greater(actuals[CHECK_REMOVAL] / limits[CHECK_REMOVAL], 1e-9);
    worst = greater(trial->margins[CHECK_CHIP] * actuals[CHECK_CHIP] / limits[CHECK_CHIP], worst);
    for (size_t i = 0; i < COUNT_OF(force_checks); i++) {
        check which = force_checks[i];
        double ratio = check_ratio(which, actuals[which], limits[which]);
        worst =
            can_judge(trial->view, which) ? greater(trial->margins[which] * ratio, worst) : worst;
    }
    for (size_t i = 0; i < COUNT_OF(thermal_checks); i++) {
        check which = thermal_checks[i];
        if (trial->is_too_hot[which] || trial->is_rising) {
            worst = greater((actuals[which] + trial->carried_c[which]) / limits[which], worst);
        }
    }
    return worst;
}

static double worst_share(const trial_cut *trial, double feed_mm_s)
{
    double actuals[CHECKS];
    actuals_at(trial, feed_mm_s, actuals);
    return worst_of(trial, actuals);
}

// The checks in `exact` get no margin.
static void set_margins(trial_cut *trial, const boldness *setting, uint32_t exact)
{
    const cut_setup *cut = &trial->cut.scope->cut;
    double force_error = log(material_force_uncertainty(cut->work));
    double length_error = cut->tool->guessed_stickout ? log(GUESSED_LENGTH_UNCERTAINTY) : 0;
    double of_force = exp(setting->margin_power * force_error);
    // The two errors are independent, so they add as squares.
    double of_tool = exp(setting->margin_power * hypot(force_error, length_error));
    for (size_t i = 0; i < COUNT_OF(force_checks); i++) {
        check which = force_checks[i];
        // A roughing cut that bends more than predicted spoils nothing, unless the tool breaks.
        bool is_of_tool = which == CHECK_STRESS || which == CHECK_SURFACE;
        trial->margins[which] = exact >> which & 1 ? 1 : is_of_tool ? of_tool : of_force;
    }
    trial->margins[CHECK_CHIP] =
        exact >> CHECK_CHIP & 1
            ? 1
            : trial->cut.scope->limits.of[CHECK_CHIP] / cut_aimed_chip_mm(&trial->cut, setting);
}

// Finds how residue on its walls makes this cut differ from a steady one. Returns whether it is too
// hot.
static bool read_present_cut(trial_cut *trial)
{
    const physics_row *row = trial->cut.row;
    const double *limits = trial->cut.scope->limits.of;
    float own_mm =
        worse_error_mm(row->reading.load.wall_error_mm[0], row->reading.load.wall_error_mm[1]);
    trial->surface_weight = row->borrowed ? sample_keeps_wall(trial->cut.place)
                            : own_mm != 0 ? fabsf(row->reading.surface_error_mm / own_mm)
                                          : 0;
    double now[CHECKS];
    reading_actuals(&row->reading, now);
    bool is_too_hot = false;
    for (size_t i = 0; i < COUNT_OF(thermal_checks); i++) {
        check which = thermal_checks[i];
        trial->carried_c[which] = 0;
        is_too_hot |= trial->is_too_hot[which] = now[which] > limits[which];
    }
    return is_too_hot;
}

// Finds how stored heat does the same. Returns whether the temperatures allow a higher feed.
static bool allow_for_stored_heat(trial_cut *trial, double least_mm_s)
{
    const physics_row *row = trial->cut.row;
    const double *limits = trial->cut.scope->limits.of;
    double now[CHECKS];
    reading_actuals(&row->reading, now);
    bool burns = material_is_woody(trial->cut.scope->cut.work);
    bool may_rise = true;
    for (size_t i = 0; i < COUNT_OF(thermal_checks); i++) {
        check which = thermal_checks[i];
        if (trial->is_too_hot[which]) {
            double steady[CHECKS];
            double slowest[CHECKS];
            actuals_at(trial, row->feed_mm_s, steady);
            actuals_at(trial, least_mm_s, slowest);
            double carried_c = greater(now[which] - steady[which], 0);
            // A crawl is no cure for burning or welding, whatever it does to the edge.
            bool cools = !burns && which != CHECK_BUILT_UP &&
                         slowest[which] + carried_c < AIM * limits[which];
            trial->carried_c[which] = cools ? carried_c : NAN;
            may_rise &= slowest[which] > steady[which] || (burns && which == CHECK_WORK_TEMP);
        }
    }
    return may_rise;
}

typedef struct tried_feed {
    double mm_s, share;
} tried_feed;

static tried_feed try_feed(const trial_cut *trial, double feed_mm_s)
{
    return (tried_feed){feed_mm_s, worst_share(trial, feed_mm_s)};
}

// Loads are close to powers of the feed, so false position on their logarithms ends in a few steps.
static double search(const trial_cut *trial, double low_mm_s, double high_mm_s)
{
    tried_feed high = try_feed(trial, high_mm_s);
    if (high.share <= FULL_ENOUGH) {
        return high_mm_s;
    }
    tried_feed low = try_feed(trial, low_mm_s);
    for (int step = 0; step < SOLVING_STEPS && low.share < NEAR_ENOUGH; step++) {
        double fraction = log(AIM / low.share) / log(high.share / low.share);
        tried_feed next = try_feed(trial, low.mm_s * pow(high.mm_s / low.mm_s, fraction));
        *(next.share <= FULL_ENOUGH ? &low : &high) = next;
    }
    return low.mm_s;
}

// The programmed feed is judged by the limits alone, and a new one by the margins too. A limit that
// the user has stated is already their judgement of how far to slow.
static double highest_feed_mm_s(trial_cut *trial, const boldness *setting, double least_mm_s,
                                double most_mm_s)
{
    double kept_mm_s = lesser(trial->cut.programmed_mm_s, most_mm_s);
    trial->is_rising = most_mm_s > kept_mm_s;
    if (trial->is_rising) {
        set_margins(trial, setting, 0);
        double raised_mm_s = search(trial, kept_mm_s, most_mm_s);
        if (raised_mm_s > kept_mm_s) {
            return raised_mm_s;
        }
    }
    trial->is_rising = false;
    set_margins(trial, setting, UINT32_MAX);
    if (worst_share(trial, kept_mm_s) <= (trial->is_among_overloads ? FULL_ENOUGH : 1)) {
        return kept_mm_s;
    }
    uint32_t stated = cut_stated_limits(&trial->cut);
    set_margins(trial, setting, setting->margin_power < 1 ? stated : 0);
    return search(trial, least_mm_s, kept_mm_s);
}

// Most finishing cuts are so light that their shapes need not be made again.
static bool is_surely_light(trial_cut *trial, const boldness *setting, double feed_mm_s)
{
    const physics_row *row = trial->cut.row;
    if (row->borrowed || row->residue_mm[0] > 0 || row->residue_mm[1] > 0 ||
        !(row->feed_mm_s > 0)) {
        return false;
    }
    double actuals[CHECKS];
    bound_actuals(trial, feed_mm_s, actuals);
    trial->is_rising = feed_mm_s > trial->cut.programmed_mm_s;
    set_margins(trial, setting, trial->is_rising ? 0 : UINT32_MAX);
    return worst_of(trial, actuals) <= FULL_ENOUGH;
}

bool sample_is_saved_at(const run_view *view, size_t index, double feed_mm_s, bool *is_saved)
{
    trial_cut trial;
    trial.view = view;
    trial.cut = cut_facts_of(view, index);
    const physics_scope *scope = trial.cut.scope;
    *is_saved = true;
    if (!scope->has_forces || trial.cut.row->reading.load.peak_n == 0) {
        return true;
    }
    if (!physics_shape(view, index, &trial.shape)) {
        return false;
    }
    (void)read_present_cut(&trial);
    double actuals[CHECKS];
    actuals_at(&trial, trial.cut.gain * feed_mm_s, actuals);
    actuals[CHECK_SURFACE] *= trial.surface_weight;
    for (size_t i = 0; i < COUNT_OF(force_checks); i++) {
        check which = force_checks[i];
        double ratio = check_ratio(which, actuals[which], scope->limits.of[which]);
        *is_saved &= check_severity(scope->cut.tool, &scope->limits, which, ratio) < KERF_CRITICAL;
    }
    return true;
}

bool sample_solve_feed(const run_view *view, const boldness *setting, size_t index,
                       bool is_among_overloads, double least_mm_s, double *feed_mm_s)
{
    trial_cut trial;
    trial.view = view;
    trial.cut = cut_facts_of(view, index);
    trial.is_among_overloads = is_among_overloads;
    if (!trial.cut.scope->has_forces || trial.cut.row->reading.load.peak_n == 0 ||
        *feed_mm_s <= least_mm_s) {
        return true;
    }
    double gain = trial.cut.gain;
    double most_mm_s = gain * *feed_mm_s;
    if (!read_present_cut(&trial) && is_surely_light(&trial, setting, most_mm_s)) {
        return true;
    }
    if (!physics_shape(view, index, &trial.shape)) {
        return false;
    }
    if (!allow_for_stored_heat(&trial, gain * least_mm_s)) {
        most_mm_s = lesser(most_mm_s, trial.cut.programmed_mm_s);
    }
    *feed_mm_s = highest_feed_mm_s(&trial, setting, gain * least_mm_s, most_mm_s) / gain;
    return true;
}
