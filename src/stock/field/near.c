// Finds the zones that a sweep comes near.
#include "stock/field/cutter.h"

// A range of this many zones is not worth dividing.
enum { FEW_ZONES = 18 };

typedef struct zone_search {
    const field *grid;
    const tilted_sweep *path;
    const tool_section *part;
    bool (*visit)(void *context, size_t index);
    void *context;
} zone_search;

// The box around the tool section at one end of its sweep, up to where its axis leaves `room` for
// good.
static box3 section_bounds(const tool_section *part, vec3 tip_mm, vec3 axis, box3 room)
{
    double top_mm = part->top_mm;
    vec3 rim_mm;
    for (int k = 0; k < 3; k++) {
        double along = axis.at[k];
        rim_mm.at[k] = part->under.radius_mm * sqrt(greater(1 - along * along, 0));
        if (fabs(along) > 0.5) {
            double wall_mm =
                along > 0 ? room.high.at[k] + rim_mm.at[k] : room.low.at[k] - rim_mm.at[k];
            top_mm = lesser(top_mm, (wall_mm - tip_mm.at[k]) / along);
        }
    }
    vec3 bottom = v3_add(tip_mm, v3_scale(axis, part->bottom_mm));
    vec3 top = v3_add(tip_mm, v3_scale(axis, greater(top_mm, part->bottom_mm)));
    return (box3){v3_sub(v3_min(bottom, top), rim_mm), v3_add(v3_max(bottom, top), rim_mm)};
}

static zone_range zones_under(const field *grid, const tilted_sweep *path, const tool_section *part)
{
    double band_mm = 2 * FIELD_BAND * grid->voxel_mm;
    double spare_mm = band_mm + v3_distance(path->tips_mm[0], path->tips_mm[1]);
    vec3 spare = v3(spare_mm, spare_mm, spare_mm);
    box3 room = {v3_sub(grid->work->bounds.low, spare), v3_add(grid->work->bounds.high, spare)};
    box3 swept = box3_union(section_bounds(part, path->tips_mm[0], path->frames[0].z, room),
                            section_bounds(part, path->tips_mm[1], path->frames[1].z, room));
    double per_mm = 1 / (ZONE_SIDE * grid->voxel_mm);
    zone_range range;
    for (int k = 0; k < 3; k++) {
        double low = (swept.low.at[k] - band_mm - grid->origin_mm.at[k]) * per_mm;
        double high = (swept.high.at[k] + band_mm - grid->origin_mm.at[k]) * per_mm;
        range.low[k] = (int)clamp(low, 0, grid->zones_across[k]);
        range.high[k] = (int)clamp(high + 1, 0, grid->zones_across[k]);
    }
    return range;
}

static bool visit_all(const zone_search *search, zone_range range)
{
    int at[3];
    for (at[2] = range.low[2]; at[2] < range.high[2]; at[2]++) {
        for (at[1] = range.low[1]; at[1] < range.high[1]; at[1]++) {
            for (at[0] = range.low[0]; at[0] < range.high[0]; at[0]++) {
                size_t index = zone_index(search->grid, at);
                const zone *area = search->grid->zones[index];
                if ((!area || area->cubes[0].air != UINT8_MAX) &&
                    !search->visit(search->context, index)) {
                    return false;
                }
            }
        }
    }
    return true;
}

// Whether the cylinder around the tool section stays more than `gap_mm` from a point.
static bool stays_away(const tilted_sweep *path, const tool_section *part, vec3 point_mm,
                       double gap_mm)
{
    vec3 start = basis_into(&path->frames[0], v3_sub(point_mm, path->tips_mm[0]));
    vec3 end = basis_into(&path->frames[1], v3_sub(point_mm, path->tips_mm[1]));
    double beyond_mm = greater(
        greater(part->bottom_mm - greater(start.z, end.z), lesser(start.z, end.z) - part->top_mm),
        0);
    start.z = end.z = 0;
    double beside_mm =
        greater(v3_segment_distance(v3(0, 0, 0), start, end) - part->under.radius_mm, 0);
    return beside_mm * beside_mm + beyond_mm * beyond_mm > gap_mm * gap_mm;
}

static bool visit_range(const zone_search *search, zone_range range, int few)
{
    vec3 size;
    vec3 middle;
    int longest = 0;
    for (int k = 0; k < 3; k++) {
        size.at[k] = range.high[k] - range.low[k];
        middle.at[k] = 0.5 * ZONE_SIDE * (range.high[k] + range.low[k]);
        longest = size.at[k] > size.at[longest] ? k : longest;
    }
    if (size.x * size.y * size.z <= few) {
        return visit_all(search, range);
    }
    const field *grid = search->grid;
    double reach_mm = (0.5 * ZONE_SIDE * v3_length(size) + FIELD_BAND + 1) * grid->voxel_mm;
    vec3 centre_mm = field_point_mm(grid, middle.x, middle.y, middle.z);
    if (stays_away(search->path, search->part, centre_mm, reach_mm)) {
        return true;
    }
    zone_range second = range;
    range.high[longest] = second.low[longest] = (range.low[longest] + range.high[longest]) / 2;
    return visit_range(search, range, 2) && visit_range(search, second, 2);
}

bool field_each_zone_near(const field *grid, const tilted_sweep *path, const tool_section *part,
                          bool (*visit)(void *context, size_t index), void *context)
{
    zone_search search = {grid, path, part, visit, context};
    return visit_range(&search, zones_under(grid, path, part), FEW_ZONES);
}
