#include "physics/load.h"

#include "physics/chip_load.h"
#include "physics/heat.h"
#include "physics/phases.h"

#define RA_OF_HEIGHT 0.2566

double mark_height_mm(double radius_mm, double pitch_mm)
{
    return radius_mm - sqrt(greater(radius_mm * radius_mm - pitch_mm * pitch_mm / 4, 0));
}

double mark_ra_um(double radius_mm, double pitch_mm)
{
    return 1000 * RA_OF_HEIGHT * mark_height_mm(radius_mm, pitch_mm);
}

// Below a curve's first point the torque holds, and above its last the power.
static double power_on_curve_w(const machine *frame, double rpm)
{
    double low_rpm = 0;
    double low_w = 0;
    for (int i = 0; i < frame->curve_count; i++) {
        const double *point = frame->power_curve[i];
        if (rpm < point[0]) {
            return low_w + (point[1] - low_w) * (rpm - low_rpm) / (point[0] - low_rpm);
        }
        low_rpm = point[0];
        low_w = point[1];
    }
    return low_w;
}

double available_power_w(const machine *frame, double rpm)
{
    if (frame->curve_count > 0) {
        return power_on_curve_w(frame, rpm);
    }
    return lesser(frame->max_power_w > 0 ? frame->max_power_w : INFINITY,
                  frame->max_torque_nm > 0 ? frame->max_torque_nm * rpm * M_PI / 30 : INFINITY);
}

static void set_work_peaks(const force_shape *shape, float scale, cut_load *out)
{
    const thin_support *support = shape->support;
    quad most_n = {0};
    for (size_t i = 0; i < PHASES; i += 4) {
        phase_lanes at = phase_at(shape, i, scale);
        quad push_n = support->side == THIN_FLOOR ? at.z_n : at.y_n;
        most_n = quad_greater(most_n, quad_greater(push_n, -push_n));
    }
    double stress_share = support->strength_mpa > 0
                              ? quad_largest(most_n) * support->stress_mpa_n / support->strength_mpa
                              : 0;
    if (support->is_sliver) {
        out->sliver_stress_share = (float)stress_share;
        return;
    }
    out->work_deflection_mm = (float)(quad_largest(most_n) / support->stiffness_n_mm);
    out->work_stress_share = (float)stress_share;
}

// Material is left where the tool moves away from the wall.
static float wall_error_mm(const force_shape *shape, int side, float scale)
{
    quad left_mm = {0};
    quad right_mm = {0};
    for (int i = 0; shape->has_wall[side] && i < WALL_HEIGHTS; i += 4) {
        quad y_mm = load(shape->shear.wall_mm[side] + i) * scale +
                    (shape->has_edge ? load(shape->edge.wall_mm[side] + i) : quad_of(0));
        left_mm = quad_greater(left_mm, y_mm);
        right_mm = quad_greater(right_mm, -y_mm);
    }
    float away_mm = quad_largest(side ? left_mm : right_mm);
    float into_mm = quad_largest(side ? right_mm : left_mm);
    return away_mm >= into_mm ? away_mm : -into_mm;
}

static void set_means(const cut_setup *cut, const force_shape *shape, float scale, cut_load *out)
{
    static const force_part none;
    const force_part *shear = &shape->shear;
    const force_part *edge = shape->has_edge ? &shape->edge : &none;
    float ahead_n = shear->mean_n[0] * scale + edge->mean_n[0];
    float left_n = (shear->mean_n[1] * scale + edge->mean_n[1]) * (cut->reversed ? -1.0F : 1);
    out->mean_n[0] = ahead_n * shape->heading[0] - left_n * shape->heading[1];
    out->mean_n[1] = ahead_n * shape->heading[1] + left_n * shape->heading[0];
    out->mean_n[2] = shear->mean_n[2] * scale + edge->mean_n[2];
    out->tangential_n = shear->tangential_n * scale + edge->tangential_n;
    out->radial_n = shear->radial_n * scale + edge->radial_n;
    out->torque_nm = (shear->torque_nmm * scale + edge->torque_nmm) / 1000;
}

// Beside an earlier pass, the width of a ball's cut is its stepover.
static double roughness_um(const cutter *tool, const footprint *size, double tooth_feed_mm)
{
    if (tool->ball_radius_mm == 0) {
        return mark_ra_um(greater(size->radius_mm, tooth_feed_mm / 2), tooth_feed_mm);
    }
    return mark_ra_um(tool->ball_radius_mm,
                      greater(tooth_feed_mm, size->is_slot ? 0 : size->radial_mm));
}

// The feed per tooth that would give the chip of the tooth which stands out most. Runout is radial,
// so it does nothing to a plunge.
static double strongest_tooth_feed_mm(const cutter *tool, const footprint *size,
                                      double tooth_feed_mm)
{
    if (tool->runout_mm == 0 || size->radial_share == 0) {
        return tooth_feed_mm;
    }
    double extra_mm = tool->runout_mm * (float)sin(M_PI / tool->flutes) * size->radial_share;
    return lesser(tooth_feed_mm + extra_mm / greater(size->chip_share, 1e-6),
                  tool->flutes * tooth_feed_mm);
}

cut_load load_at(const cut_setup *cut, const force_shape *shape, double feed_mm_s, double rpm)
{
    const footprint *size = &shape->size;
    double tooth_feed_mm = feed_mm_s * 60 / (rpm * cut->tool->flutes);
    float scale = (float)pow(tooth_feed_mm, 1 - cut->work->mc);
    double strongest_mm = strongest_tooth_feed_mm(cut->tool, size, tooth_feed_mm);
    float peak_scale =
        strongest_mm > tooth_feed_mm ? (float)pow(strongest_mm, 1 - cut->work->mc) : scale;
    cut_load out = {.axial_mm = size->depth_mm,
                    .radial_mm = size->radial_mm,
                    .arc_rad = size->arc_rad,
                    .chip_mm = cut->tool->taps ? NAN : (float)(size->chip_share * strongest_mm),
                    .removal_mm3_s = (float)(shape->area_mm2 * feed_mm_s),
                    .roughness_um = (float)roughness_um(cut->tool, size, tooth_feed_mm)};
    set_means(cut, shape, scale, &out);
    (cut->tool->instructions == ISA_BASELINE ? load_set_peaks_baseline : load_set_peaks_avx2)(
        cut->tool, shape, peak_scale, &out);
    if (shape->support) {
        set_work_peaks(shape, peak_scale, &out);
    }
    for (int side = 0; side < 2; side++) {
        out.wall_error_mm[side ^ cut->reversed] = wall_error_mm(shape, side, peak_scale);
    }
    if (size->slot_mm > 0) {
        out.packing_share = (float)slot_packing_share(cut, size->depth_mm, size->slot_mm);
    }
    out.power_w = (float)(out.torque_nm * rpm * M_PI / 30);
    heat_add_to_load(cut, shape, feed_mm_s, rpm, &out);
    return out;
}
