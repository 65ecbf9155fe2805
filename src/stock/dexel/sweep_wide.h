// Where vertical lines meet a swept tool, for a vector of lines at once.
//
// A line `across` from the path and `along` it sees the tool's underside at the height
// slope * s + rise(distance from the axis at s). That is convex in s, so its least value is at the
// best s for an endless move, clamped to the real one.
#pragma once

#include "shape/sweep.h"
#include "stock/dexel/grid.h"
#include "stock/lanes_wide.h"

// Lines in the frame of a sweep.
typedef struct station {
    wide along, across;
    wide nearest;   // The s at which the axis is nearest.
    wide distance2; // The square of that distance.
} station;

KERNEL station station_along(const sweep *path, wide along, wide across)
{
    station line = {.along = along, .across = across};
    line.nearest = wide_clamp(line.along, path->first_mm, path->last_mm);
    wide beyond = line.along - line.nearest;
    line.distance2 = beyond * beyond + line.across * line.across;
    return line;
}

KERNEL station station_at(const sweep *path, wide x_mm, wide y_mm)
{
    wide x = x_mm - path->x_mm;
    wide y = y_mm - path->y_mm;
    return station_along(path, x * path->ux + y * path->uy, y * path->ux - x * path->uy);
}

KERNEL station station_of(const sweep *path, const points *lines, int k)
{
    return station_at(path, load(lines->x_mm + k), load(lines->y_mm + k));
}

KERNEL wide cap_rise_at_radius(const cap *end, wide radius)
{
    wide rise = wide_greater(radius - end->cone_from_mm, splat(0)) * end->cone_slope;
    if (end->corner_mm > 0) {
        wide out = wide_clamp(radius, end->flat_mm, end->cone_from_mm) - end->flat_mm;
        rise += end->corner_mm - safe_sqrt(end->corner_mm * end->corner_mm - out * out);
    }
    return rise;
}

KERNEL wide cap_rise(const cap *end, wide radius2)
{
    if (end->kind == CAP_BALL) {
        return end->corner_mm - safe_sqrt(end->corner_mm * end->corner_mm - radius2);
    }
    return end->kind == CAP_FLAT ? splat(0) : cap_rise_at_radius(end, wide_sqrt(radius2));
}

// A torus on a slope has no closed form. The part y of its normal that points across the path
// solves corner * y + flat * y / sqrt(sine^2 + cosine^2 y^2) = across. The left side rises and is
// concave, so Newton's method from below never overshoots. A lane stops once its step is small,
// which keeps its result apart from the other lanes'.
KERNEL wide torus_lead(const cap *end, float sine, wide across)
{
    enum { MOST_STEPS = 24 };
    float sine2 = sine * sine;
    wide goal = wide_lesser(across, splat(end->flat_mm + end->corner_mm));
    wide y = wide_greater((goal - end->flat_mm) / end->corner_mm, splat(0));
    wide inverse = splat(0);
    for (int i = 0; i < MOST_STEPS; i++) {
        inverse = 1 / wide_sqrt(sine2 + (1 - sine2) * y * y);
        wide flat = end->flat_mm * inverse;
        wide step = (goal - y * (end->corner_mm + flat)) /
                    (end->corner_mm + flat * (sine2 * inverse * inverse));
        wide_mask moving = step > 2e-4F * y * (1 - y) + 1e-7F * y;
        if (!mask_bits(moving)) {
            break;
        }
        y = pick(moving, y + step, y);
    }
    return fabsf(sine) * safe_sqrt(1 - y * y) * (end->corner_mm + end->flat_mm * inverse);
}

// How far ahead of the axis, uphill, an endless move touches the line.
KERNEL wide contact_lead(const cap *end, const sweep *path, wide across)
{
    wide to_rim = safe_sqrt(end->radius_mm * end->radius_mm - across * across);
    float slope = fabsf(path->slope);
    if (end->kind == CAP_BALL) {
        return to_rim * fabsf(path->sine);
    }
    if (end->kind == CAP_FLAT || (end->cone_slope > 0 && slope >= end->cone_slope)) {
        return to_rim;
    }
    wide lead = end->kind == CAP_CONE ? safe_sqrt(end->flat_mm * end->flat_mm - across * across)
                                      : torus_lead(end, path->sine, wide_abs(across));
    if (end->cone_slope > 0) {
        float cone = slope / sqrtf((end->cone_slope - slope) * (end->cone_slope + slope));
        lead = wide_greater(lead, wide_abs(across) * cone);
    }
    return wide_lesser(lead, to_rim);
}

KERNEL bool cap_leads(const cap *end, const sweep *path)
{
    return fabsf(path->slope) > (end->kind == CAP_BALL ? 0 : 1e-7F);
}

// The first half of cap_underside.
KERNEL wide cap_lead(const cap *end, const sweep *path, wide across)
{
    return cap_leads(end, path) ? contact_lead(end, path, across) : splat(0);
}

// The second half.
KERNEL wide cap_underside_led(const cap *end, const sweep *path, const station *line, wide lead)
{
    float rim2 = end->radius_mm * end->radius_mm;
    wide s = line->nearest;
    wide radius2 = line->distance2;
    if (cap_leads(end, path)) {
        s = wide_clamp(line->along - lead * copysignf(1, path->slope), path->first_mm,
                       path->last_mm);
        radius2 = (line->along - s) * (line->along - s) + line->across * line->across;
    }
    wide height = path->z_mm + s * path->slope + cap_rise(end, wide_lesser(radius2, splat(rim2)));
    return pick(line->distance2 <= rim2, height, splat(INFINITY));
}

// The lowest that a cap whose centre rides on the path gets on each line; INFINITY for a miss.
KERNEL wide cap_underside(const cap *end, const sweep *path, const station *line)
{
    return cap_underside_led(end, path, line, cap_lead(end, path, line->across));
}

KERNEL wide body_underside(const tool_section *sections, int count, const sweep *path,
                           const station *line)
{
    wide lowest = cap_underside(&sections->under, path, line) + sections->bottom_mm;
    for (const tool_section *part = sections + 1; part < sections + count; part++) {
        lowest = wide_lesser(lowest, cap_underside(&part->under, path, line) + part->bottom_mm);
    }
    return lowest;
}

// A height that the tip stays above while it is within `reach_mm` of each line.
KERNEL wide tip_floor(const sweep *path, const station *line, float reach_mm)
{
    wide downhill = line->along + (path->slope > 0 ? -reach_mm : reach_mm);
    return path->z_mm + path->slope * wide_clamp(downhill, path->first_mm, path->last_mm);
}

// The least height above the tip of a tool section at `gap` or more from its axis; INFINITY past
// its rim.
KERNEL wide section_floor(const tool_section *part, wide gap)
{
    wide rise = part->under.kind == CAP_BALL || part->under.kind == CAP_FLAT
                    ? cap_rise(&part->under, gap * gap)
                    : cap_rise_at_radius(&part->under, gap);
    return pick(gap <= part->under.radius_mm, rise + part->bottom_mm, splat(INFINITY));
}

KERNEL wide body_floor(const tool_section *sections, int count, wide gap)
{
    wide lowest = section_floor(sections, gap);
    for (const tool_section *part = sections + 1; part < sections + count; part++) {
        lowest = wide_lesser(lowest, section_floor(part, gap));
    }
    return lowest;
}
