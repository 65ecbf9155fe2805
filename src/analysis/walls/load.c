// Where a sample presses on the stock.
#include "analysis/walls/feature.h"

static const tool_spec *tool_of(const run_view *run, const sample *place)
{
    return &run->program->tools.items[run_setting(run, place->move)->tool].spec;
}

static bool presses(const run_view *run, const sample *place, int side)
{
    if (side != THIN_FLOOR) {
        const wall_contact *wall = &place->walls[side];
        return wall->high_mm > wall->low_mm && wall->gap_mm <= 0;
    }
    // The bottom of a hole is no floor, however thin it gets before the tool breaks through.
    tool_shape shape = tool_of(run, place)->shape;
    return place->contact_count > 0 && shape != TOOL_DRILL && shape != TOOL_SPOT &&
           shape != TOOL_REAMER && shape != TOOL_TAP;
}

bool feature_load(const run_view *run, const sample *place, int side, wall_load *out)
{
    if (!presses(run, place, side)) {
        return false;
    }
    vec3 along = v3_unit(v3(place->heading[0], place->heading[1], 0));
    stock_sight sight = sight_along(run->stock, sample_axis(place));
    vec3 at_mm = basis_into(&sight.frame, v3_from(place->at_mm));
    double tip_mm = at_mm.z - sight.bounds.high.z;
    *out = (wall_load){.sight = sight,
                       .at_mm = at_mm,
                       .along = v3_length(along) > 0 ? along : v3(1, 0, 0),
                       .outward = v3(0, 0, -1),
                       .low_mm = tip_mm,
                       .high_mm = tip_mm,
                       .tip_mm = tip_mm,
                       .on_floor = true};
    if (side == THIN_FLOOR) {
        const tool_spec *tool = tool_of(run, place);
        bool is_flat = tool->shape == TOOL_FLAT || tool->shape == TOOL_BULL;
        out->flat_mm = is_flat ? tool->diameter_mm - 2 * tool->corner_mm : 0;
        return true;
    }
    const wall_contact *wall = &place->walls[side];
    const tool_edge *edge = &run->tools[run_setting(run, place->move)->tool].edge;
    double radius_mm =
        tool_edge_at(edge, tool_edge_along_mm(edge, (wall->low_mm + wall->high_mm) / 2)).radius_mm;
    // The force acts where the edge cuts, which is less than it touches under an earlier pass.
    double low_mm = INFINITY;
    double high_mm = -INFINITY;
    double arc_rad = 0;
    for (uint32_t k = 0; k < place->contact_count; k++) {
        const contact *touch = &run->contacts[place->first_contact + k];
        double near_rad = side ? M_PI - touch->to_rad : touch->from_rad;
        double far_rad = side ? M_PI - touch->from_rad : touch->to_rad;
        arc_rad = near_rad < M_PI / 4 ? clamp(far_rad, arc_rad, M_PI / 2) : arc_rad;
        low_mm = lesser(low_mm, tool_edge_at(edge, touch->from_mm).height_mm);
        high_mm = greater(high_mm, tool_edge_at(edge, touch->to_mm).height_mm);
    }
    bool cuts_beside = low_mm < wall->high_mm && high_mm > wall->low_mm;
    out->outward = v3_scale(v3(-along.y, along.x, 0), side ? -1 : 1);
    out->face_mm = v3_add(out->at_mm, v3_scale(out->outward, radius_mm));
    out->at_mm = v3_add(out->at_mm, v3_scale(v3_add(v3_scale(out->outward, cos(arc_rad / 2)),
                                                    v3_scale(along, sin(arc_rad / 2))),
                                             radius_mm));
    out->spread_mm = radius_mm * sin(arc_rad);
    out->low_mm = tip_mm + (cuts_beside ? greater(low_mm, wall->low_mm) : wall->low_mm);
    out->high_mm = tip_mm + (cuts_beside ? lesser(high_mm, wall->high_mm) : wall->high_mm);
    out->on_floor = false;
    return true;
}
