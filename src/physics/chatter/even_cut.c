#include "physics/chatter/chatter.h"
#include "physics/coefficients.h"

// Estimates. The coefficient of process damping is Kt times a length: that of a sharp edge with
// measured modes, and that of a worn one where a warning would rest on a guess.
#define SHARP_RUBBING_MM 0.3
#define WORN_RUBBING_MM 0.6
#define WALL_DAMPING_RATIO 0.03
// The force's slope stops growing for chips thinner than the radius of the cutting edge.
#define THINNEST_CHIP_MM 0.005

// A sideways movement changes the chip by the sine of the edge's slope, so each contact counts by
// its height.
even_cut even_cut_of(const cut_setup *cut, const sample *place, const contact *contacts,
                     double feed_mm_s, double rpm)
{
    if (sample_is_plunge(place) || place->contact_count == 0) {
        return (even_cut){0};
    }
    // Angles count from one that is in the cut, or rounding would hide the spread of a narrow one.
    const float origin_rad = (float)clamp(
        contact_as_clockwise(cut, contacts[place->contact_count - 1]).from_rad, 0, M_PI);
    quad areas = {0};
    quad angles = {0};
    quad squares = {0};
    quad radii_mm = {0};
    quad all_sines = {0};
    for (uint32_t i = 0; i < place->contact_count;) {
        contact_quad touch = next_contacts(cut, contacts + i, place->contact_count - i);
        i += touch.count;
        edge_quad at = stretch_points(touch.stretch, (touch.from_mm + touch.to_mm) / 2);
        quad from_rad = quad_clamp(touch.from_rad, 0, (float)M_PI);
        quad arc_rad = quad_greater(quad_clamp(touch.to_rad, 0, (float)M_PI), from_rad) - from_rad;
        quad middle_rad = (from_rad - origin_rad) + arc_rad / 2;
        quad weight = (touch.to_mm - touch.from_mm) * quad_greater(at.sine, quad_of(0)) * arc_rad;
        weight = quad_choose(contact_lanes(&touch), weight, quad_of(0));
        (void)cutter_apply_lead(cut->tool, &at);
        areas += weight;
        angles += weight * middle_rad;
        squares += weight * (middle_rad * middle_rad + arc_rad * arc_rad * (1.0F / 12));
        radii_mm += weight * at.radius_mm;
        all_sines += weight * at.sine;
    }
    double area = quad_sum(areas);
    double radii = quad_sum(radii_mm);
    double sines = quad_sum(all_sines);
    if (!(area > 1e-6 && radii > 0)) {
        return (even_cut){0};
    }
    double mean_rad = quad_sum(angles) / area;
    double middle_rad = origin_rad + mean_rad;
    double arc_rad =
        sqrt(clamp(12 * (quad_sum(squares) / area - mean_rad * mean_rad), 1e-4, M_PI * M_PI));
    double from_rad = clamp(middle_rad - arc_rad / 2, 0, M_PI - arc_rad);
    return (even_cut){
        .depth_mm = (float)(area / arc_rad),
        .from_rad = (float)from_rad,
        .to_rad = (float)(from_rad + arc_rad),
        .radius_mm = (float)(radii / area),
        .sine = (float)lesser(sines / area, 1),
        .heading_rad = atan2f(place->heading[1], place->heading[0]),
        .tooth_feed_mm =
            (float)(feed_mm_s * sample_level_share(place) * 60 / (rpm * cut->tool->flutes)),
    };
}

static void turn_to_feed(const cut_setup *cut, double heading_rad, mode_set *structure)
{
    double cosine = cos(heading_rad);
    double sine = sin(heading_rad);
    for (vibration_mode *mode = structure->modes; mode < structure->modes + structure->count;
         mode++) {
        double ahead = mode->x * cosine + mode->y * sine;
        mode->y = (mode->y * cosine - mode->x * sine) * (cut->reversed ? -1 : 1);
        mode->x = ahead;
    }
}

void regeneration_make(const cut_setup *cut, const even_cut *even, double rpm, regeneration *out)
{
    const material *work = cut->work;
    modes_of(cut->tool, cut->frame, &out->structure);
    if (even->wall_hz > 0) {
        out->structure.modes[out->structure.count++] =
            (vibration_mode){.x = cos((double)even->wall_rad),
                             .y = sin((double)even->wall_rad),
                             .freq_hz = even->wall_hz,
                             .damping_ratio = WALL_DAMPING_RATIO,
                             .stiffness_n_mm = even->wall_n_mm};
    }
    turn_to_feed(cut, even->heading_rad, &out->structure);
    out->flutes = cut->tool->flutes;
    out->from_rad = even->from_rad;
    out->to_rad = even->to_rad;
    out->lag_rad_mm = cut->tool->lag_rad_mm;
    double chip_mm = even->tooth_feed_mm * even->sine * (cos(out->from_rad) - cos(out->to_rad)) /
                     (out->to_rad - out->from_rad);
    out->slope_n_mm2 =
        work->Kt_n_mm2 * (1 - work->mc) * (float)pow(greater(chip_mm, THINNEST_CHIP_MM), -work->mc);
    double axial_ratio = coefficients_at_helix(work, cut->tool->helix_rad).Ka;
    out->radial_ratio = work->Kr * even->sine + axial_ratio * sqrtf(1 - even->sine * even->sine);
    out->radius_mm = even->radius_mm;
    out->rubbing_n_mm =
        (modes_are_measured(cut->frame) ? SHARP_RUBBING_MM : WORN_RUBBING_MM) * work->Kt_n_mm2;
    out->rpm = rpm;
}

double chatter_limit_mm(const cut_setup *cut, const even_cut *deepest, double rpm, double max_risk)
{
    regeneration model;
    regeneration_make(cut, deepest, rpm, &model);
    double needed_mm = deepest->depth_mm / chatter_depth_ratio(max_risk);
    double most_mm = greater(needed_mm, deepest->depth_mm);
    double floor_mm = (float)stability_floor_mm(&model, 30 * most_mm);
    if (needed_mm < stability_safe_share(&model) * floor_mm) {
        return floor_mm;
    }
    double limit_mm = stability_limit_mm(&model, 3 * most_mm);
    return limit_mm < 3 * most_mm ? limit_mm : greater(limit_mm, floor_mm);
}
