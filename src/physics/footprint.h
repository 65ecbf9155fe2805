// The depth, width and arc of engagement of a cut, from its contacts alone.
#pragma once

#include "physics/cutter.h"
#include "shape/engagement.h"

#include <string.h>

typedef struct footprint {
    float low_mm, high_mm; // Above the tip.
    float radial_mm;       // Across the feed, at the height where that is most.
    float arc_rad;         // Likewise.
    float depth_mm;        // Between those heights, less what only grazes a wall.
    float radius_mm;       // The largest in contact.
    float chip_share;      // The thickest chip over the feed per tooth.
    float radial_share;    // How much of a change in radius goes into the chip; 0 in a plunge.
    float slot_mm;         // The height of a slot's lower wall, earlier passes included; else 0.
    bool is_slot;          // The cut is as wide as the tool is at its top.
    // The turns of the spindle between which one flute is in material.
    float first_rad, last_rad;
} footprint;

static inline bool sample_is_plunge(const sample *place)
{
    return place->heading[2] < -0.95F;
}

// The share of the feed that is across the tool's axis.
static inline float sample_level_share(const sample *place)
{
    return sqrtf(place->heading[0] * place->heading[0] + place->heading[1] * place->heading[1]);
}

// A tool that turns anticlockwise is the mirror image of one that turns clockwise.
static inline contact contact_as_clockwise(const cut_setup *cut, contact touch)
{
    return cut->reversed ? (contact){touch.from_mm, touch.to_mm, (float)M_PI - touch.to_rad,
                                     (float)M_PI - touch.from_rad}
                         : touch;
}

// Up to four contacts of one stretch, side by side. Spare lanes repeat the last.
typedef struct contact_quad {
    const edge_stretch *stretch;
    uint32_t count;
    quad from_mm, to_mm, from_rad, to_rad;
} contact_quad;

KERNEL contact_quad contact_quad_of(const edge_stretch *stretch, const contact *first,
                                    uint32_t count)
{
    quad rows[4];
    memcpy(&rows[0], first, sizeof *first);
    memcpy(&rows[1], first + (count > 1), sizeof *first);
    memcpy(&rows[2], first + (count > 1) + (count > 2), sizeof *first);
    memcpy(&rows[3], first + count - 1, sizeof *first);
    quad mm[2] = {__builtin_shufflevector(rows[0], rows[1], 0, 4, 1, 5),
                  __builtin_shufflevector(rows[2], rows[3], 0, 4, 1, 5)};
    quad rad[2] = {__builtin_shufflevector(rows[0], rows[1], 2, 6, 3, 7),
                   __builtin_shufflevector(rows[2], rows[3], 2, 6, 3, 7)};
    return (contact_quad){stretch,
                          count,
                          __builtin_shufflevector(mm[0], mm[1], 0, 1, 4, 5),
                          __builtin_shufflevector(mm[0], mm[1], 2, 3, 6, 7),
                          __builtin_shufflevector(rad[0], rad[1], 0, 1, 4, 5),
                          __builtin_shufflevector(rad[0], rad[1], 2, 3, 6, 7)};
}

// As many of `left` contacts as make a quad, and as contact_as_clockwise gives them.
KERNEL contact_quad next_contacts(const cut_setup *cut, const contact *first, uint32_t left)
{
    const edge_stretch *stretch = cutter_stretch(cut->tool, (first->from_mm + first->to_mm) / 2);
    contact_quad out = contact_quad_of(stretch, first, left < 4 ? left : 4);
    quad middle_mm = (out.from_mm + out.to_mm) / 2;
    quad_mask leaves = (middle_mm < (float)stretch->from_mm) | (middle_mm > (float)stretch->to_mm);
    if (leaves[1] | leaves[2] | leaves[3]) {
        out = contact_quad_of(stretch, first, leaves[1] ? 1 : leaves[2] ? 2 : 3);
    }
    if (cut->reversed) {
        quad from_rad = (float)M_PI - out.to_rad;
        out.to_rad = (float)M_PI - out.from_rad;
        out.from_rad = from_rad;
    }
    return out;
}

// The lanes that are not spare.
KERNEL quad_mask contact_lanes(const contact_quad *four)
{
    return (quad_mask){0, 1, 2, 3} < (int32_t)four->count;
}

// `contacts` has place->contact_count entries, here and wherever the two come together.
footprint footprint_measure(const cut_setup *cut, const sample *place, const contact *contacts);

// Figures that rise and fall with the loads of a cut and cost far less, for a feed per tooth of 1.
typedef struct load_hints {
    float mean_force, peak_force, torque, area_mm2, chip_share;
    float ahead_force, left_force, depth_mm, heat;
} load_hints;

load_hints footprint_hints(const cut_setup *cut, const sample *place, const contact *contacts);

enum { STEADY_MAX_CONTACTS = 256 };

// A straight cut along +X beside a wall, clockwise.
typedef struct steady_cut {
    sample place;
    contact contacts[STEADY_MAX_CONTACTS];
} steady_cut;

// `radial_mm` counts from the tool's widest point within the flutes.
void steady_cut_make(const cutter *tool, double axial_mm, double radial_mm, bool climb,
                     steady_cut *out);

// Whether the tool cuts the wall on a side, and does not only graze it. If so, `cut_part` leaves
// out the heights that it grazes, such as those of an earlier level; otherwise it is the whole
// wall.
bool contacts_cut_wall(const cutter *tool, const sample *place, int side, const contact *contacts,
                       wall_contact *cut_part);

// Rewrites the contacts as if the material beside a wall were thicker by `extra_mm`, and returns
// their new count. There must be room for one more.
uint32_t contacts_thicken(const cutter *tool, const sample *place, int side, float extra_mm,
                          contact *contacts);
