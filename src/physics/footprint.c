#include "physics/footprint.h"

#include <string.h>

#define HALF_TURN ((float)M_PI)
// A contact that ends this near to the side of the tool makes a wall.
#define AT_WALL_RAD 0.06F
#define SAME_HEIGHT_MM 1e-3F
// Beside a wall of its own making, as in a helix, an edge can graze over this much at most.
#define GRAZE_RAD 0.075F
#define WALL_SINE 0.9F

enum { MOST_MEASURED = 256, RINGS_OF_A_CORNER = 32 };

// The two ends of a contact and its middle.
KERNEL edge_quad contact_points(const cutter *tool, contact touch)
{
    float middle_mm = (touch.from_mm + touch.to_mm) / 2;
    return stretch_points(cutter_stretch(tool, middle_mm),
                          (quad){touch.from_mm, touch.to_mm, middle_mm, middle_mm});
}

// The largest sine over each arc.
KERNEL quad most_ahead(quad from_rad, quad to_rad, quad from_sine, quad to_sine)
{
    quad_mask passes_front = ((from_rad <= HALF_TURN / 2) & (to_rad >= HALF_TURN / 2)) |
                             (to_rad >= 2.5F * HALF_TURN) | (from_rad <= -1.5F * HALF_TURN);
    return quad_choose(passes_front, quad_of(1), quad_greater(from_sine, to_sine));
}

// What each contact adds to the width and the arc at its height. There is room for a last quad.
typedef struct bands {
    size_t count;
    float from_mm[MOST_MEASURED + 4], to_mm[MOST_MEASURED + 4];
    float width_mm[MOST_MEASURED + 4], arc_rad[MOST_MEASURED + 4];
} bands;

static quad quad_at(const float *first)
{
    quad four;
    memcpy(&four, first, sizeof four);
    return four;
}

static void put_quad(float *first, quad four)
{
    memcpy(first, &four, sizeof four);
}

// Behind the axis a tip only skims, unless it plunges; so width and arc are those of the front.
// A band that does not count is given no height.
KERNEL void add_bands(bands *all, const contact_quad *touch, const edge_quad *middle, bool plunges)
{
    quad from_rad = quad_clamp(touch->from_rad, 0, HALF_TURN);
    quad to_rad = quad_clamp(touch->to_rad, 0, HALF_TURN);
    quad_mask counts = plunges ? contact_lanes(touch) : contact_lanes(touch) & (middle->sine > 0);
    put_quad(all->from_mm + all->count, touch->from_mm);
    put_quad(all->to_mm + all->count, quad_choose(counts, touch->to_mm, quad_of(-INFINITY)));
    put_quad(all->width_mm + all->count,
             middle->radius_mm * (quad_turn_of(from_rad).cosine - quad_turn_of(to_rad).cosine));
    put_quad(all->arc_rad + all->count,
             plunges ? touch->to_rad - touch->from_rad : to_rad - from_rad);
    all->count += touch->count;
}

// Several arcs may be in contact at one height. Slivers of height do not count.
static void add_up_bands(bands *all, footprint *out)
{
    put_quad(all->from_mm + all->count, quad_of(0));
    put_quad(all->to_mm + all->count, quad_of(-INFINITY));
    quad longest_mm = {0};
    for (size_t i = 0; i < all->count; i += 4) {
        longest_mm = quad_greater(longest_mm, quad_at(all->to_mm + i) - quad_at(all->from_mm + i));
    }
    float sliver_mm = lesser_float(quad_largest(longest_mm) / 4, 0.02F);
    quad widest_mm = {0};
    quad most_rad = {0};
    for (size_t i = 0; i < all->count; i += 4) {
        quad from_mm = quad_at(all->from_mm + i);
        quad to_mm = quad_at(all->to_mm + i);
        quad along_mm = (from_mm + to_mm) / 2;
        quad width_mm = {0};
        quad arc_rad = {0};
        for (size_t k = 0; k < all->count; k++) {
            quad_mask holds = (all->from_mm[k] <= along_mm) & (along_mm < all->to_mm[k]);
            width_mm += quad_choose(holds, quad_of(all->width_mm[k]), quad_of(0));
            arc_rad += quad_choose(holds, quad_of(all->arc_rad[k]), quad_of(0));
        }
        quad_mask counts = to_mm - from_mm >= sliver_mm;
        widest_mm = quad_greater(widest_mm, quad_choose(counts, width_mm, quad_of(0)));
        most_rad = quad_greater(most_rad, quad_choose(counts, arc_rad, quad_of(0)));
    }
    out->radial_mm = quad_largest(widest_mm);
    out->arc_rad = quad_largest(most_rad);
}

// The most or the least of each figure, over points of the contacts.
typedef struct extremes {
    quad chip_share, sine, radius_mm, first_rad, last_rad;
} extremes;

// `ahead` is the share of the feed that each contact meets across the axis, at most.
KERNEL edge_quad add_points(const cutter *tool, const contact_quad *touch, quad along_mm,
                            quad ahead, float rise, extremes *so_far)
{
    edge_quad at = stretch_points(touch->stretch, along_mm);
    (void)cutter_apply_lead(tool, &at);
    quad lag_rad = cutter_lag_rad(tool, at.height_mm);
    *so_far = (extremes){quad_greater(so_far->chip_share, ahead * at.sine - rise * at.cosine),
                         quad_greater(so_far->sine, at.sine),
                         quad_greater(so_far->radius_mm, at.radius_mm),
                         quad_lesser(so_far->first_rad, touch->from_rad + lag_rad),
                         quad_greater(so_far->last_rad, touch->to_rad + lag_rad)};
    return at;
}

footprint footprint_measure(const cut_setup *cut, const sample *place, const contact *contacts)
{
    float level = sample_level_share(place);
    float rise = place->heading[2];
    bool plunges = sample_is_plunge(place);
    bands all;
    all.count = 0;
    extremes most = {.first_rad = quad_of(INFINITY), .last_rad = quad_of(-INFINITY)};
    quad lows_mm = quad_of(INFINITY);
    quad highs_mm = {0};
    quad cut_highs_mm = {0};
    for (uint32_t i = 0; i < place->contact_count;) {
        contact_quad touch = next_contacts(cut, contacts + i, place->contact_count - i);
        i += touch.count;
        quad ahead =
            level * most_ahead(touch.from_rad, touch.to_rad, quad_turn_of(touch.from_rad).sine,
                               quad_turn_of(touch.to_rad).sine);
        quad low_mm = add_points(cut->tool, &touch, touch.from_mm, ahead, rise, &most).height_mm;
        quad high_mm = add_points(cut->tool, &touch, touch.to_mm, ahead, rise, &most).height_mm;
        edge_quad middle =
            add_points(cut->tool, &touch, (touch.from_mm + touch.to_mm) / 2, ahead, rise, &most);
        quad_mask cuts = (touch.to_rad - touch.from_rad > GRAZE_RAD) |
                         ((touch.from_rad > GRAZE_RAD) & (touch.to_rad < HALF_TURN - GRAZE_RAD));
        lows_mm = quad_lesser(lows_mm, low_mm);
        highs_mm = quad_greater(highs_mm, high_mm);
        cut_highs_mm = quad_greater(cut_highs_mm, quad_choose(cuts, high_mm, quad_of(0)));
        if (all.count + touch.count <= MOST_MEASURED) {
            add_bands(&all, &touch, &middle, plunges);
        }
    }
    float cut_high_mm = quad_largest(cut_highs_mm);
    footprint out = {.low_mm = quad_least(lows_mm),
                     .high_mm = quad_largest(highs_mm),
                     .chip_share = quad_largest(most.chip_share),
                     .radial_share = level * quad_largest(most.sine),
                     .radius_mm = quad_largest(most.radius_mm),
                     .first_rad = quad_least(most.first_rad),
                     .last_rad = quad_largest(most.last_rad)};
    add_up_bands(&all, &out);
    out.is_slot = out.radial_mm > 1.8F * out.radius_mm;
    out.low_mm = lesser_float(out.low_mm, out.high_mm);
    out.depth_mm = (cut_high_mm > out.low_mm ? cut_high_mm : out.high_mm) - out.low_mm;
    if (out.is_slot && !plunges) {
        out.slot_mm = lesser_float(place->walls[0].high_mm, place->walls[1].high_mm);
    }
    return out;
}

load_hints footprint_hints(const cut_setup *cut, const sample *place, const contact *contacts)
{
    load_hints out = {0};
    float level = sample_level_share(place);
    float low_mm = INFINITY;
    float swept_mm = 0;
    float radius_mm = 0;
    float edge_mm[2] = {INFINITY, 0};
    for (uint32_t i = 0; i < place->contact_count; i++) {
        contact touch = contact_as_clockwise(cut, contacts[i]);
        edge_quad at = contact_points(cut->tool, touch);
        float length_mm = touch.to_mm - touch.from_mm;
        float arc_rad = touch.to_rad - touch.from_rad;
        // The two ends, and Gauss's two points between.
        quad_turn turn = quad_turn_of(touch.from_rad + arc_rad * (quad){0, 1, 0.211F, 0.789F});
        quad sines = turn.sine;
        sines[0] =
            most_ahead(quad_of(touch.from_rad), quad_of(touch.to_rad), sines, quad_of(sines[1]))[0];
        quad chips = quad_greater(level * at.sine[2] * sines - place->heading[2] * at.cosine[2],
                                  quad_of(1e-9F));
        quad shears = length_mm * quad_power(chips, (float)(1 - cut->work->mc));
        quad forces = shears * (quad){0, 0, arc_rad, arc_rad};
        float inward = (float)cut->work->Kr * at.sine[2] + (float)cut->work->Ka * at.cosine[2];
        out.mean_force += quad_sum(forces);
        out.torque += quad_sum(forces) * at.radius_mm[2];
        out.ahead_force -= quad_sum(forces * (turn.cosine + inward * turn.sine));
        out.left_force += quad_sum(forces * (turn.sine - inward * turn.cosine));
        out.peak_force += shears[0];
        out.area_mm2 += length_mm * arc_rad * at.radius_mm[2] * (chips[2] + chips[3]) / 2;
        out.chip_share = greater_float(out.chip_share, chips[0]);
        out.depth_mm = greater_float(out.depth_mm, at.height_mm[1]);
        low_mm = lesser_float(low_mm, at.height_mm[0]);
        swept_mm += length_mm * arc_rad;
        radius_mm = greater_float(radius_mm, at.radius_mm[1]);
        edge_mm[0] = lesser_float(edge_mm[0], touch.from_mm);
        edge_mm[1] = greater_float(edge_mm[1], touch.to_mm);
    }
    out.depth_mm -= low_mm;
    out.heat = swept_mm / greater_float(edge_mm[1] - edge_mm[0], 1e-6F) * sqrtf(radius_mm);
    out.left_force *= cut->reversed ? -1.0F : 1;
    return out;
}

static double widest_radius_mm(const cutter *tool)
{
    double top_mm = tool_edge_along_mm(&tool->edge, tool->flute_length_mm);
    return greater(tool->diameter_mm / 2, tool_edge_at(&tool->edge, top_mm).radius_mm);
}

// Adds the rings of one stretch, up to `top_mm` along the edge. The material starts `gap_mm` to
// the right of the axis.
static void add_rings(const cutter *tool, const edge_stretch *stretch, double top_mm, double gap_mm,
                      steady_cut *out)
{
    bool upright = stretch->corner_mm == 0 && fabs(stretch->start.cosine) < 1e-6;
    bool level = stretch->corner_mm == 0 && stretch->start.sine < 1e-9;
    int spare = STEADY_MAX_CONTACTS / tool->edge.count;
    int rings = level ? 0 : upright ? 1 : spare < RINGS_OF_A_CORNER ? spare : RINGS_OF_A_CORNER;
    double length_mm = lesser(stretch->to_mm, top_mm) - stretch->from_mm;
    for (int i = 0; i < rings && length_mm > 0; i++) {
        double from_mm = stretch->from_mm + length_mm * i / rings;
        double to_mm = stretch->from_mm + length_mm * (i + 1) / rings;
        double radius_mm = tool_edge_at(&tool->edge, (from_mm + to_mm) / 2).radius_mm;
        if (gap_mm < radius_mm) {
            double arc_rad = acos(clamp(gap_mm / radius_mm, -1, 1));
            out->contacts[out->place.contact_count++] =
                (contact){(float)from_mm, (float)to_mm, (float)(M_PI - arc_rad), HALF_TURN};
        }
    }
}

void steady_cut_make(const cutter *tool, double axial_mm, double radial_mm, bool climb,
                     steady_cut *out)
{
    out->place =
        (sample){.heading = {1, 0, 0}, .walls = {{.cut_by = NO_SAMPLE}, {.cut_by = NO_SAMPLE}}};
    double top_mm = tool_edge_along_mm(&tool->edge, axial_mm);
    double radius_mm = widest_radius_mm(tool);
    for (int i = 0; i < tool->edge.count; i++) {
        add_rings(tool, &tool->edge.stretches[i], top_mm, radius_mm - radial_mm, out);
    }
    for (uint32_t i = 0; !climb && i < out->place.contact_count; i++) {
        out->contacts[i] = contact_as_clockwise(&(cut_setup){.reversed = true}, out->contacts[i]);
    }
    float side_from_mm = (float)tool->edge.stretches[tool->edge.count - 1].start.height_mm;
    for (int side = 0; side < 2; side++) {
        if (side == climb || radial_mm >= 2 * radius_mm - 1e-9) {
            wall_contact *wall = &out->place.walls[side];
            wall->low_mm = wall->kept_low_mm = side_from_mm;
            wall->high_mm = wall->kept_high_mm = (float)axial_mm;
        }
    }
}

// The arc from a wall that takes `extra_mm` more than `arc_rad` does.
static float thicker_arc_rad(float arc_rad, float extra_mm, float radius_mm)
{
    return (float)acos(clamp(cos((double)arc_rad) - extra_mm / radius_mm, -1, 1));
}

static bool reaches_wall(const cutter *tool, contact touch, int side)
{
    float from_wall_rad = side ? HALF_TURN - touch.to_rad : touch.from_rad;
    return fabsf(from_wall_rad) <= AT_WALL_RAD && contact_points(tool, touch).sine[2] > WALL_SINE;
}

bool contacts_cut_wall(const cutter *tool, const sample *place, int side, const contact *contacts,
                       wall_contact *cut_part)
{
    float low_mm = INFINITY;
    float high_mm = 0;
    for (uint32_t i = 0; i < place->contact_count; i++) {
        if (reaches_wall(tool, contacts[i], side)) {
            quad heights_mm = contact_points(tool, contacts[i]).height_mm;
            low_mm = lesser_float(low_mm, heights_mm[0]);
            high_mm = greater_float(high_mm, heights_mm[1]);
        }
    }
    *cut_part = place->walls[side];
    if (high_mm <= low_mm) {
        return false;
    }
    cut_part->low_mm = greater_float(cut_part->low_mm, low_mm);
    cut_part->high_mm = lesser_float(cut_part->high_mm, high_mm);
    cut_part->kept_low_mm = greater_float(cut_part->kept_low_mm, low_mm);
    cut_part->kept_high_mm = lesser_float(cut_part->kept_high_mm, high_mm - SAME_HEIGHT_MM);
    return true;
}

uint32_t contacts_thicken(const cutter *tool, const sample *place, int side, float extra_mm,
                          contact *contacts)
{
    bool cuts = false;
    for (contact *touch = contacts; touch < contacts + place->contact_count; touch++) {
        if (!reaches_wall(tool, *touch, side)) {
            continue;
        }
        edge_quad at = contact_points(tool, *touch);
        cuts = true;
        if (side) {
            touch->from_rad =
                HALF_TURN - thicker_arc_rad(HALF_TURN - touch->from_rad, extra_mm, at.radius_mm[2]);
        } else {
            touch->to_rad = thicker_arc_rad(touch->to_rad, extra_mm, at.radius_mm[2]);
        }
    }
    if (cuts) {
        return place->contact_count;
    }
    const wall_contact *wall = &place->walls[side];
    double from_mm = tool_edge_along_mm(&tool->edge, wall->low_mm);
    double to_mm = tool_edge_along_mm(&tool->edge, wall->high_mm);
    const edge_stretch *stretch = cutter_stretch(tool, (float)(from_mm + to_mm) / 2);
    contact *added = &contacts[place->contact_count];
    added->from_mm = (float)greater(from_mm, stretch->from_mm);
    added->to_mm = (float)lesser(to_mm, stretch->to_mm);
    float arc_rad = thicker_arc_rad(0, extra_mm, contact_points(tool, *added).radius_mm[2]);
    added->from_rad = side ? HALF_TURN - arc_rad : 0;
    added->to_rad = side ? HALF_TURN : arc_rad;
    return place->contact_count + 1;
}
