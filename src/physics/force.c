// Integrates the model of force.h. The edge is cut into axial slices and a tooth's period into
// phases; the helix delays each slice by at most one phase more than the slice below. A slice adds
// its force to a phase by the share of that phase which it spends in material.
#include "physics/coefficients.h"
#include "physics/hole_tools.h"
#include "physics/slices.h"

#include <string.h>

#define MOST_CORNER_TURN_RAD 0.2F

enum { SLICES_OF_A_TOOL = 24 };

// The slices that wait to be added together.
typedef struct slice_queue {
    int count;
    const edge_stretch *stretches[SLICES_AT_ONCE];
    contact parts[SLICES_AT_ONCE];
} slice_queue;

static void add_queued(force_integrator *sums, slice_queue *queue)
{
    slice cuts[SLICES_AT_ONCE + 3];
    for (int i = 0, end = 0; i < queue->count; i = end) {
        const edge_stretch *stretch = queue->stretches[i];
        for (end = i + 1; end < i + 4 && end < queue->count && queue->stretches[end] == stretch;) {
            end++;
        }
        contact_quad parts = contact_quad_of(stretch, queue->parts + i, (uint32_t)(end - i));
        slices_make(sums, &parts, cuts + i);
    }
    (sums->cut->tool->instructions == ISA_BASELINE ? slices_add_baseline
                                                   : slices_add_avx2)(sums, cuts, queue->count);
    queue->count = 0;
}

static inline void queue_slice(force_integrator *sums, slice_queue *queue,
                               const edge_stretch *stretch, contact part)
{
    queue->stretches[queue->count] = stretch;
    queue->parts[queue->count++] = part;
    if (queue->count == SLICES_AT_ONCE) {
        add_queued(sums, queue);
    }
}

// On a straight stretch each slice lags by exactly one phase, which avoids aliasing.
static void add_contact(force_integrator *sums, slice_queue *queue, contact touch)
{
    const edge_stretch *stretch =
        cutter_stretch(sums->cut->tool, (touch.from_mm + touch.to_mm) / 2);
    float length_mm = touch.to_mm - touch.from_mm;
    if (!(length_mm > 0 && touch.to_rad > touch.from_rad)) {
        return;
    }
    float origin_mm = touch.from_mm;
    float step_mm = length_mm;
    if (stretch->corner_mm > 0) {
        double most_mm = lesser(MOST_CORNER_TURN_RAD * stretch->corner_mm, 2 * sums->lag_step_mm);
        if (length_mm < most_mm) {
            queue_slice(sums, queue, stretch, touch);
            return;
        }
        step_mm /= (float)(1 + (int)lesser(length_mm / most_mm, PHASES));
    } else if (stretch->start.sine > 1e-3) {
        origin_mm = (float)stretch->from_mm;
        step_mm = sums->lag_step_mm / (float)stretch->start.sine;
        step_mm /= (float)(1 + (int)(step_mm / sums->longest_slice_mm));
    }
    contact part = touch;
    for (int i = 1 + (int)((touch.from_mm - origin_mm) / step_mm); part.from_mm < touch.to_mm;
         i++) {
        int whole = (int)((touch.to_mm - part.from_mm) / step_mm - 1e-3F);
        part.to_mm = origin_mm + (float)i * step_mm;
        int added = stretch->corner_mm == 0 && part.from_mm > touch.from_mm
                        ? slices_add_run(sums, stretch, part, whole)
                        : 0;
        if (added > 0) {
            i += added - 1;
            part.from_mm = origin_mm + (float)i * step_mm;
            continue;
        }
        part.to_mm = part.to_mm > touch.to_mm - 1e-3F * step_mm ? touch.to_mm : part.to_mm;
        queue_slice(sums, queue, stretch, part);
        part.from_mm = part.to_mm;
    }
}

// The surface error is taken at heights that survive into the finished part, if there are any.
static bool place_probes(force_integrator *sums, const wall_contact *wall, int side)
{
    bool kept = wall->kept_high_mm > wall->kept_low_mm;
    float low_mm = kept ? wall->kept_low_mm : wall->low_mm;
    float high_mm = kept ? wall->kept_high_mm : wall->high_mm;
    wall_probe *probe = &sums->probes[side];
    for (int i = 0; high_mm > low_mm && i < WALL_LANES; i += 4) {
        quad height_mm = low_mm + (high_mm - low_mm) / (WALL_HEIGHTS - 1) *
                                      quad_lesser((float)i + LANES, quad_of(WALL_HEIGHTS - 1));
        beam_quad integrals = beam_quad_from(&sums->cut->tool->rod, height_mm);
        store(probe->height_mm + i, height_mm);
        store(probe->spindle_rad + i,
              (float)(side * M_PI) + cutter_lag_rad(sums->cut->tool, height_mm));
        store(probe->of_one + i, integrals.of_one);
        store(probe->of_height + i, integrals.of_height);
        store(probe->of_square + i, integrals.of_square);
    }
    return high_mm > low_mm;
}

static void set_frame(const cut_setup *cut, const sample *place, force_shape *out)
{
    float level = sample_level_share(place);
    float x = out->heading[0] = level > 1e-6F ? place->heading[0] / level : 1;
    float y = out->heading[1] = level > 1e-6F ? place->heading[1] / level : 0;
    vec3 stiffness = cut->frame->stiffness_n_mm;
    float compliance_x = stiffness.x > 0 ? (float)(1 / stiffness.x) : 0;
    float compliance_y = stiffness.y > 0 ? (float)(1 / stiffness.y) : 0;
    out->frame_mm_n[0] = compliance_x * x * x + compliance_y * y * y;
    out->frame_mm_n[1] = (compliance_y - compliance_x) * x * y * (cut->reversed ? -1.0F : 1);
    out->frame_mm_n[2] = compliance_x * y * y + compliance_y * x * x;
}

// Where one flute leaves before the next enters, the phases cover only its time in material.
static void set_steps(force_integrator *sums)
{
    const cutter *tool = sums->cut->tool;
    const footprint *size = &sums->out->size;
    sums->pitch_rad = (float)(2 * M_PI / tool->flutes);
    sums->phase_rad =
        (float)clamp(size->last_rad - size->first_rad, 1e-3, sums->pitch_rad) / PHASES;
    sums->longest_slice_mm = (float)greater(tool->stickout_mm, size->high_mm) / SLICES_OF_A_TOOL;
    sums->lag_step_mm = (float)clamp(sums->phase_rad / tool->lag_rad_mm,
                                     (size->high_mm + 1e-3) / 2048, 64 * sums->longest_slice_mm);
}

static void set_means(force_part *part, float share)
{
    quad totals[3] = {0};
    for (size_t phase = 0; phase < PHASES; phase += 4) {
        phase_lanes at = phases_at(&part->phases, phase);
        totals[0] += at.x_n;
        totals[1] += at.y_n;
        totals[2] += at.z_n;
    }
    for (int axis = 0; axis < 3; axis++) {
        part->mean_n[axis] = quad_sum(totals[axis]) * share;
    }
}

static void sum_up(const force_integrator *sums, float edge_length_mm)
{
    force_shape *out = sums->out;
    float share = sums->phase_rad / sums->pitch_rad;
    float contact_mm = quad_sum(sums->contact_mm);
    out->area_mm2 = quad_sum(sums->area_mm2) * sums->phase_rad;
    out->edge_mm = edge_length_mm;
    out->thickness_mm = out->area_mm2 / edge_length_mm;
    // Weighted by what each part removes, so that a skimming bottom does not thin it; scaled to the
    // plain mean of a slot.
    float chip_mm = quad_sum(sums->chip_mm);
    out->mean_chip_share =
        chip_mm > 0 ? (float)(8 / (M_PI * M_PI)) * quad_sum(sums->chip_squared_mm) / chip_mm : 0;
    out->duty = (float)lesser(contact_mm * sums->phase_rad / (2 * M_PI * edge_length_mm), 1);
    set_means(&out->shear, share);
    out->shear.tangential_n = quad_sum(sums->shear_mm) * share * sums->shear_n_mm;
    out->shear.radial_n = out->shear.tangential_n * sums->radial_ratio;
    out->shear.torque_nmm = quad_sum(sums->shear_mm2) * share * sums->shear_n_mm;
    if (out->has_edge) {
        set_means(&out->edge, share);
        out->edge.tangential_n = quad_sum(sums->rubbing_mm) * share * sums->edge_n_mm[0];
        out->edge.radial_n = quad_sum(sums->rubbing_mm) * share * sums->edge_n_mm[1];
        out->edge.torque_nmm = quad_sum(sums->rubbing_mm2) * share * sums->edge_n_mm[0];
    }
}

static void add_hole_tool_loads(const cut_setup *cut, const sample *place, const contact *contacts,
                                force_shape *out)
{
    if (cut->tool->drills) {
        float thrust_n = (float)chisel_thrust_n(cut, place, contacts);
        out->shear.mean_n[2] += thrust_n;
        for (int i = 0; i < PHASES; i++) {
            out->shear.phases.z_n[i] += thrust_n;
        }
    }
    if ((cut->tool->drills || cut->tool->reams) && out->has_edge && sample_is_plunge(place)) {
        out->edge.torque_nmm += (float)land_torque_nmm(cut, &out->size);
    } else if (cut->tool->taps && sample_is_plunge(place)) {
        // Its chip is set by its chamfer and not by the feed, so the whole load is an edge part.
        memset(&out->shear, 0, sizeof out->shear);
        memset(&out->edge, 0, sizeof out->edge);
        out->has_edge = true;
        out->edge.torque_nmm = (float)tap_torque_nmm(cut, place, contacts);
        out->edge.tangential_n = out->edge.torque_nmm / greater_float(out->size.radius_mm, 1e-3F);
    }
}

static bool same_wall(const wall_contact *a, const wall_contact *b)
{
    return a->low_mm == b->low_mm && a->high_mm == b->high_mm && a->kept_low_mm == b->kept_low_mm &&
           a->kept_high_mm == b->kept_high_mm;
}

static bool same_contact(contact a, contact b)
{
    return a.from_mm == b.from_mm && a.to_mm == b.to_mm && a.from_rad == b.from_rad &&
           a.to_rad == b.to_rad;
}

static void find_grain_factors(const cut_setup *cut, const sample *place, const force_shape *shape,
                               float out[GRAIN_STEPS + 1])
{
    double heading_rad = atan2f(shape->heading[1], shape->heading[0]);
    double low_mm = shape->size.low_mm;
    double high_mm = shape->size.high_mm;
    if (sample_is_tilted(place)) {
        vec3 axis = sample_axis(place);
        grain_factors_tilted(cut->grain, basis_along(axis),
                             place->at_mm[2] + axis.z * (low_mm + high_mm) / 2, heading_rad,
                             cut->reversed, out);
    } else {
        grain_factors(cut->grain, place->at_mm[2] + low_mm, place->at_mm[2] + high_mm, heading_rad,
                      cut->reversed, out);
    }
}

bool force_same_shape(const sample *a, const contact *a_contacts, const sample *b,
                      const contact *b_contacts)
{
    bool same = a->at_mm[2] == b->at_mm[2] && a->contact_count == b->contact_count &&
                same_wall(&a->walls[0], &b->walls[0]) && same_wall(&a->walls[1], &b->walls[1]);
    for (int axis = 0; axis < 3; axis++) {
        same = same && a->heading[axis] == b->heading[axis] && a->axis[axis] == b->axis[axis];
    }
    for (uint32_t i = 0; same && i < a->contact_count; i++) {
        same = same_contact(a_contacts[i], b_contacts[i]);
    }
    return same;
}

void force_shape_make(const cut_setup *cut, const sample *place, const contact *contacts,
                      force_shape *out)
{
    force_shape_make_on(cut, place, contacts, NULL, out);
}

void force_shape_make_on(const cut_setup *cut, const sample *place, const contact *contacts,
                         const thin_support *support, force_shape *out)
{
    out->support = support;
    const material *work = cut->work;
    cutting_coefficients with_helix = coefficients_at_helix(work, cut->tool->helix_rad);
    // On a drill's lips the helix is the rake, and pushes nothing along them.
    float along_edge = cut->tool->drills ? 0 : 1;
    wall_probe probes[2];
    force_integrator sums = {
        .probes = probes,
        .cut = cut,
        .out = out,
        .level = sample_level_share(place),
        .sink = -place->heading[2],
        .exponent = (float)(1 - work->mc),
        .shear_n_mm = (float)work->Kt_n_mm2,
        .radial_ratio = (float)work->Kr,
        .axial_ratio = (float)with_helix.Ka * along_edge,
        .edge_n_mm = {(float)with_helix.Kte_n_mm, (float)with_helix.Kre_n_mm,
                      (float)with_helix.Kae_n_mm * along_edge},
    };
    out->size = footprint_measure(cut, place, contacts);
    out->has_edge = work->Kte_n_mm != 0 || work->Kre_n_mm != 0 || work->Kae_n_mm != 0;
    memset(&out->shear, 0, sizeof out->shear);
    if (out->has_edge) {
        memset(&out->edge, 0, sizeof out->edge);
    }
    set_frame(cut, place, out);
    set_steps(&sums);
    float factors[GRAIN_STEPS + 1];
    if (cut->grain) {
        find_grain_factors(cut, place, out, factors);
        sums.grain_factors = factors;
    }
    for (int side = 0; side < 2; side++) {
        wall_contact wall = place->walls[side ^ cut->reversed];
        if (wall.high_mm > wall.low_mm) {
            contacts_cut_wall(cut->tool, place, side ^ cut->reversed, contacts, &wall);
        }
        out->has_wall[side] = place_probes(&sums, &wall, side);
    }
    double lowest_mm = INFINITY;
    double highest_mm = 0;
    slice_queue queue;
    queue.count = 0;
    for (uint32_t i = 0; i < place->contact_count; i++) {
        add_contact(&sums, &queue, contact_as_clockwise(cut, contacts[i]));
        lowest_mm = lesser(lowest_mm, contacts[i].from_mm);
        highest_mm = greater(highest_mm, contacts[i].to_mm);
    }
    add_queued(&sums, &queue);
    sum_up(&sums, (float)greater(highest_mm - lowest_mm, 1e-6) / cut->tool->lead_sine);
    add_hole_tool_loads(cut, place, contacts, out);
}
