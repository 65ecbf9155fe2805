// A point or a thin tool can pass between the nodes, so its tip is tried against the surfaces
// themselves. Beside a cut these are known less well, since short segments may have marked no node.
#include "stock/field/overlap.h"

static const double TIP_INSET_MM = 1e-4;

bool field_tip_is_fine(const field *grid, const tool_section *part)
{
    return part->under.radius_mm < grid->voxel_mm ||
           cap_rise_mm(&part->under, grid->voxel_mm) > grid->voxel_mm / 2;
}

overlap field_follow_tip(const field *grid, const tilted_sweep *path, const tool_section *part)
{
    overlap found = {.depth_mm = 0};
    if (!field_tip_is_fine(grid, part)) {
        return found;
    }
    vec3 ends_mm[2];
    for (int end = 0; end < 2; end++) {
        ends_mm[end] = v3_add(path->tips_mm[end],
                              v3_scale(path->frames[end].z, part->bottom_mm + TIP_INSET_MM));
    }
    pose start = {path->tips_mm[0], path->frames[0].z};
    const tilted_sweep at_start = tilted_sweep_make(start, start);
    double length_mm = v3_distance(ends_mm[0], ends_mm[1]);
    for (double left_mm = length_mm; left_mm > 0;) {
        vec3 at_mm = v3_mix(ends_mm[0], ends_mm[1], left_mm / length_mm);
        double clear_mm = solid_distance_mm(grid->work->blank, at_mm, NULL);
        left_mm -= greater(clear_mm, grid->voxel_mm / 2);
        if (clear_mm >= 0 || tilted_sweep_depth_mm(&at_start, part, at_mm, NULL) >= 0) {
            continue;
        }
        uint32_t cut_by = 0;
        double depth_mm = -field_distance_mm(grid, at_mm, &cut_by);
        if (depth_mm > greater(found.depth_mm, cut_by ? grid->voxel_mm / 2 : 0) &&
            !field_was_lately_swept(grid, at_mm)) {
            at_mm = v3_add(at_mm, v3_scale(path->frames[1].z, cut_by ? 0 : depth_mm));
            found = (overlap){at_mm, depth_mm};
        }
    }
    return found;
}
