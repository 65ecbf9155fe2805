#include "physics/limits.h"

#include "physics/chatter/chatter.h"
#include "physics/heat.h"

// A machine that gives way by more than this is likely to stall or lose steps.
#define MOST_FRAME_GIVE_MM 0.3
#define MOST_THRUST_GIVE_MM 0.6
#define ORDINARY_FORCE_N 100
#define CRITICAL_RATIO 1.5
// Long, slender bits for wood and plastic bend in the very cuts that their makers recommend.
// Whether one breaks is for its stress to say.
#define HARMLESS_BEND_DIAMETERS 0.2

static double given_or(double given, double derived)
{
    return given > 0 ? given : derived;
}

static double weakest_stiffness_n_mm(const machine *frame)
{
    return lesser(given_or(frame->stiffness_n_mm.x, INFINITY),
                  given_or(frame->stiffness_n_mm.y, INFINITY));
}

double work_deflection_limit_mm(const material *work, const physics_limits *given)
{
    return given_or(given->max_workpiece_deflection_mm, material_is_metal(work) ? 0.1 : 0.2);
}

double least_safety_factor(const physics_limits *given)
{
    return given_or(given->min_feature_safety_factor, 2);
}

cut_limits limits_make(const cut_setup *cut, const physics_limits *given, double rpm)
{
    const cutter *tool = cut->tool;
    const material *work = cut->work;
    double stiffness_n_mm = weakest_stiffness_n_mm(cut->frame);
    double deflection_mm = greater(0.02 * tool->diameter_mm, 0.1) +
                           lesser(ORDINARY_FORCE_N / stiffness_n_mm, MOST_FRAME_GIVE_MM);
    double z_n_mm = cut->frame->stiffness_n_mm.z;
    double force_n = tool->drills ? MOST_THRUST_GIVE_MM * given_or(z_n_mm, stiffness_n_mm)
                                  : MOST_FRAME_GIVE_MM * stiffness_n_mm;
    double softening_c = AMBIENT_C + 0.8 * (given_or(work->melting_point_c, INFINITY) - AMBIENT_C);
    bool can_stick = !tool->non_stick && cut->coolant < COOL_MIST;
    bool bend_is_judged = given->max_tool_deflection_mm > 0 || material_is_metal(work);
    return (cut_limits){
        {
            [CHECK_REMOVAL] = given_or(given->max_removal_rate_mm3_min, INFINITY),
            [CHECK_CHIP] = given_or(given->max_chip_mm, thickest_chip_mm(tool, work)),
            [CHECK_RUBBING] = thinnest_tooth_feed_mm(tool, work),
            [CHECK_FORCE] = given_or(given->max_cutting_force_n, force_n),
            [CHECK_POWER] =
                given_or(given->max_spindle_power_fraction, 1) * available_power_w(cut->frame, rpm),
            [CHECK_STRESS] = tool->safe_stress_mpa,
            [CHECK_DEFLECTION] = given_or(given->max_tool_deflection_mm, deflection_mm),
            [CHECK_SURFACE] =
                given_or(given->max_surface_error_mm,
                         greater(0.75 * deflection_mm, material_is_metal(work) ? 0.1 : 0.2)),
            [CHECK_TOOL_TEMP] = given_or(given->max_tool_temp_c, tool->safe_temp_c),
            [CHECK_BUILT_UP] = can_stick ? given_or(work->bue_temp_c, INFINITY) : INFINITY,
            [CHECK_WORK_TEMP] = given_or(given->max_workpiece_temp_c, softening_c),
            [CHECK_LIFE] = 1,
            [CHECK_WORK_DEFLECTION] = work_deflection_limit_mm(work, given),
            [CHECK_BREAKAGE] = least_safety_factor(given),
            [CHECK_SLIVER] = 1,
            [CHECK_PACKING] = 1,
            [CHECK_CHATTER] = given_or(given->max_chatter_risk, usual_max_chatter_risk(cut->frame)),
            [CHECK_TEAR_OUT] = 1,
            [CHECK_DELAMINATION] = 1,
            [CHECK_TAB_MARK] =
                given_or(given->max_tab_mark_height_mm, material_is_metal(work) ? 0.05 : 0.1),
            [CHECK_TAB_LOAD] = 1 / least_safety_factor(given),
            [CHECK_HOLD] = 1 / least_safety_factor(given),
        },
        bend_is_judged ? 0 : HARMLESS_BEND_DIAMETERS * tool->diameter_mm};
}

cut_reading reading_steady(const cut_setup *cut, const force_shape *shape, double feed_mm_s,
                           double rpm)
{
    cut_reading out = {.load = load_at(cut, shape, feed_mm_s, rpm),
                       .tooth_feed_mm = (float)(feed_mm_s * 60 / (rpm * cut->tool->flutes)),
                       .surface_error_mm = NAN,
                       .tool_temp_c = NAN,
                       .work_temp_c = NAN};
    if (shape->has_wall[0] || shape->has_wall[1]) {
        out.surface_error_mm = worse_error_mm(out.load.wall_error_mm[0], out.load.wall_error_mm[1]);
    }
    if (material_has_thermal(cut->work)) {
        double body_k = tool_body_rise_k(0, out.load.edge_rise_k, cut->coolant, INFINITY);
        out.tool_temp_c = (float)tool_temp_c(cut->work, &out.load, body_k);
        out.work_temp_c = (float)work_temp_c(cut->work, &out.load, 0);
    }
    out.life_used = cut->work->v15_m_min > 0 ? 60 * out.load.wear_per_s : NAN;
    return out;
}

void reading_actuals(const cut_reading *reading, double actuals[CHECKS])
{
    const cut_load *load = &reading->load;
    actuals[CHECK_REMOVAL] = 60.0 * load->removal_mm3_s;
    actuals[CHECK_CHIP] = load->chip_mm;
    actuals[CHECK_RUBBING] = reading->tooth_feed_mm;
    actuals[CHECK_FORCE] = load->peak_n;
    actuals[CHECK_POWER] = load->power_w;
    actuals[CHECK_STRESS] = load->stress_mpa;
    actuals[CHECK_DEFLECTION] = load->deflection_mm;
    actuals[CHECK_SURFACE] = reading->surface_error_mm;
    actuals[CHECK_TOOL_TEMP] = reading->tool_temp_c;
    actuals[CHECK_BUILT_UP] = reading->tool_temp_c + load->recut_rise_k;
    actuals[CHECK_WORK_TEMP] = reading->work_temp_c;
    actuals[CHECK_LIFE] = reading->life_used;
    actuals[CHECK_WORK_DEFLECTION] = load->work_deflection_mm;
    actuals[CHECK_BREAKAGE] = load->work_stress_share > 0 ? 1 / load->work_stress_share : INFINITY;
    actuals[CHECK_SLIVER] = load->sliver_stress_share;
    actuals[CHECK_PACKING] = load->packing_share;
    actuals[CHECK_HOLD] = reading->hold_load_share;
    actuals[CHECK_CHATTER] = reading->chatter_risk;
    actuals[CHECK_TEAR_OUT] = reading->tear_out_share;
    actuals[CHECK_DELAMINATION] = reading->delamination_share;
    actuals[CHECK_TAB_MARK] = reading->tab_mark_mm;
    actuals[CHECK_TAB_LOAD] = reading->tab_load_share;
}

kerf_severity check_severity(const cutter *tool, const cut_limits *limits, check which,
                             double ratio)
{
    bool guessed_length =
        tool->guessed_stickout && (which != CHECK_STRESS || tool->guessed_flute_length);
    bool bends = which == CHECK_STRESS || which == CHECK_DEFLECTION || which == CHECK_SURFACE;
    bool unsure = (which == CHECK_CHIP && tool->guessed_flutes) || (bends && guessed_length);
    bool harmless =
        which == CHECK_RUBBING || which == CHECK_BUILT_UP || which == CHECK_TEAR_OUT ||
        which == CHECK_PACKING ||
        (which == CHECK_DEFLECTION && ratio * limits->of[which] < limits->harmless_bend_mm);
    if (which == CHECK_SLIVER) {
        return KERF_NOTE;
    }
    if (ratio > CRITICAL_RATIO * (unsure ? 2 : 1) && !harmless) {
        return KERF_CRITICAL;
    }
    return ratio > 1 ? KERF_WARNING : KERF_NOTE;
}

double share_within_limit(const cut_setup *cut, const force_shape *shape, double feed_mm_s,
                          double rpm, slowing what, check which, double limit)
{
    double good = 0;
    double bad = 1;
    double share = 0.1;
    for (int i = 0; i < 16 && (i == 0 || good > 0); i++) {
        cut_reading reading =
            reading_steady(cut, shape, what == SLOW_SPINDLE ? feed_mm_s : feed_mm_s * share,
                           what == SLOW_FEED ? rpm : rpm * share);
        double actuals[CHECKS];
        reading_actuals(&reading, actuals);
        *(check_ratio(which, actuals[which], limit) <= 1 ? &good : &bad) = share;
        share = (good + bad) / 2;
    }
    return good;
}

kerf_sample sample_blank(void)
{
    kerf_sample out = {.tool_stress_mpa = NAN};
    for (int i = 0; i < KERF_MAX_COLUMNS; i++) {
        out.values[i] = NAN;
    }
    return out;
}

void reading_to_sample(const cut_reading *reading, bool has_forces, kerf_sample *out)
{
    const cut_load *load = &reading->load;
    double *values = out->values;
    values[KERF_COLUMN_AXIAL_DEPTH_MM] = load->axial_mm;
    values[KERF_COLUMN_RADIAL_DEPTH_MM] = load->radial_mm;
    values[KERF_COLUMN_ENGAGEMENT_DEG] = load->arc_rad / RAD_PER_DEG;
    values[KERF_COLUMN_MRR_MM3_MIN] = 60.0 * load->removal_mm3_s;
    values[KERF_COLUMN_CHIP_MM] = load->chip_mm;
    if (!has_forces) {
        return;
    }
    values[KERF_COLUMN_FX_N] = load->mean_n[0];
    values[KERF_COLUMN_FY_N] = load->mean_n[1];
    values[KERF_COLUMN_FZ_N] = load->mean_n[2];
    values[KERF_COLUMN_TANGENTIAL_N] = load->tangential_n;
    values[KERF_COLUMN_RADIAL_N] = load->radial_n;
    values[KERF_COLUMN_FORCE_PEAK_N] = load->peak_n;
    values[KERF_COLUMN_TORQUE_NM] = load->torque_nm;
    values[KERF_COLUMN_POWER_W] = load->power_w;
    values[KERF_COLUMN_DEFLECTION_MM] = load->deflection_mm;
    values[KERF_COLUMN_SURFACE_ERROR_MM] = reading->surface_error_mm;
    values[KERF_COLUMN_ROUGHNESS_UM] = load->roughness_um;
    values[KERF_COLUMN_TOOL_TEMP_C] = reading->tool_temp_c;
    values[KERF_COLUMN_WORK_TEMP_C] = reading->work_temp_c;
    values[KERF_COLUMN_WORK_DEFLECTION_MM] = load->work_deflection_mm;
    values[KERF_COLUMN_BREAKAGE_RISK] = lesser(load->work_stress_share, 1);
    values[KERF_COLUMN_TOOL_LIFE_USED] = reading->life_used;
    values[KERF_COLUMN_CHATTER_RISK] = reading->chatter_risk;
    out->tool_stress_mpa = load->stress_mpa;
}

const char *kerf_column_name(kerf_column column)
{
    static const char *const names[KERF_COLUMNS] = {
        "line",
        "time_s",
        "distance_mm",
        "x_mm",
        "y_mm",
        "z_mm",
        "tool",
        "feed_mm_min",
        "rpm",
        "axial_depth_mm",
        "radial_depth_mm",
        "engagement_deg",
        "chip_mm",
        "mrr_mm3_min",
        "fx_n",
        "fy_n",
        "fz_n",
        "tangential_n",
        "radial_n",
        "force_peak_n",
        "torque_nm",
        "power_w",
        "deflection_mm",
        "surface_error_mm",
        "roughness_um",
        "tool_temp_c",
        "work_temp_c",
        "work_deflection_mm",
        "breakage_risk",
        "chatter_risk",
        "tool_life_used",
    };
    return (unsigned)column < KERF_COLUMNS ? names[column] : NULL;
}
