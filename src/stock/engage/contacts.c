// Finds where a tool's edge is in material. Each band of the edge is tried at evenly spread angles
// against the exact surface, and every change between two angles is then closed in on.
#include "stock/engage/study.h"

enum { MOST_SPANS = 4 };

// A stretch of edge makes a wall if the sine of its normal's angle is above this.
static const double WALL_SINE = 0.9;

static void bite_angles(const study *tool, band *part, double first_rad, double step_rad,
                        float within_mm, bool by_walls, bite out[LANES])
{
    points lines;
    spread_lines(tool, part->radius_mm, first_rad, step_rad, &lines);
    if (by_walls) {
        bite_lines_by_walls(tool, part, &lines, out);
    } else {
        bite_lines(tool, part, &lines, within_mm, out);
    }
}

static float bite_difference_mm(bite a, bite b)
{
    bool in_air = a.to_mm == 0 || b.to_mm == 0;
    return in_air && a.to_mm != b.to_mm ? INFINITY
                                        : fabsf(a.from_mm - b.from_mm) + fabsf(a.to_mm - b.to_mm);
}

// A ring in the middle of the longest stretch that only one of two bites has. The bites become the
// ring's own.
static band telling_ring(const band *part, bite *before, bite *after)
{
    bool by_tops = fabsf(before->to_mm - after->to_mm) >= fabsf(before->from_mm - after->from_mm);
    bool is_before = by_tops ? before->to_mm > after->to_mm : before->from_mm < after->from_mm;
    bite own = is_before ? *before : *after;
    bite other = is_before ? *after : *before;
    float along_mm = by_tops ? (greater_float(own.from_mm, other.to_mm) + own.to_mm) / 2
                             : (own.from_mm + lesser_float(own.to_mm, other.from_mm)) / 2;
    float z_mm = part->low_mm + (along_mm - part->from_mm);
    *(is_before ? before : after) = (bite){part->from_mm, part->to_mm};
    *(is_before ? after : before) = (bite){0};
    return (band){part->radius_mm, z_mm, z_mm, part->from_mm, part->to_mm, 0, 0};
}

// The angle, within `step_rad` after `from_rad`, at which `before` gives way to `after`.
static double find_change_rad(const study *tool, band *part, double from_rad, double step_rad,
                              bite before, bite after, bool by_walls)
{
    float within_mm = bite_difference_mm(before, after) / 16;
    // A field is searched along each line, and where those have one span a ring tells as much.
    band ring_band;
    if (tool->grid && part->spans_seen == 1) {
        ring_band = telling_ring(part, &before, &after);
        part = &ring_band;
    }
    // Thin passes are in material over a few degrees only, so an upright edge is looked at twice.
    for (int round = 0; round < 2; round++) {
        bite tried[LANES];
        step_rad /= LANES + 1;
        bite_angles(tool, part, from_rad + step_rad, step_rad, within_mm, by_walls, tried);
        for (int lane = 0; lane < LANES && bite_difference_mm(tried[lane], before) <=
                                               bite_difference_mm(tried[lane], after);
             lane++) {
            from_rad += step_rad;
        }
    }
    return from_rad + step_rad / 2;
}

static void add_contact(study *tool, bite sum, int count, double from_rad, double to_rad)
{
    contact added = {sum.from_mm / (float)count, sum.to_mm / (float)count, (float)from_rad,
                     (float)to_rad};
    tool->failed |= sum.to_mm > 0 && !array_push(tool->contacts, added);
}

static bool stands_above(bite high, bite low)
{
    return high.to_mm > low.to_mm + 0.1F * (low.to_mm - low.from_mm);
}

// Where the rays name only some of a path's chords, a line that passes between those meets false
// material as high as the stock once was: a skin on an earlier wall, along which the outer lines
// run, or a pillar on a floor. This tells which of one half of the lines may have met either.
static unsigned doubtful_lines(const band *part, const bite tried[2 * LANES], int half)
{
    enum { OUTER_LINES = 5, LAST = 2 * LANES - 1 };
    const int inwards = half ? -1 : 1;
    unsigned doubtful = 0;
    for (int i = 0, k = half * LAST; i < LANES; i++, k += inwards) {
        bite own = tried[k];
        bite inner = tried[k + inwards];
        if (i < OUTER_LINES && inner.to_mm > 0) {
            // The wall may be only a little higher than the cut.
            bool is_highest = own.to_mm > part->to_mm - 1e-3F && own.to_mm > inner.to_mm + 0.01F;
            doubtful |= (unsigned)(is_highest || stands_above(own, inner)) << k % LANES;
        } else if (i >= OUTER_LINES) {
            doubtful |=
                (unsigned)(stands_above(own, tried[k - 2]) && stands_above(own, tried[k + 2]))
                << k % LANES;
        }
    }
    return doubtful;
}

static void scan_band(study *tool, band *part, double from_rad, double to_rad)
{
    bite tried[2 * LANES];
    int count = 2 * LANES;
    double first_rad = from_rad + END_INSET_RAD;
    double step_rad = (to_rad - from_rad - 2 * END_INSET_RAD) / (count - 1);
    for (int k = 0; k < count; k += LANES) {
        bite_angles(tool, part, first_rad + k * step_rad, step_rad, 0, false, tried + k);
    }
    const unsigned doubtful[2] = {doubtful_lines(part, tried, 0), doubtful_lines(part, tried, 1)};
    bool by_walls[2] = {doubtful[0], doubtful[1]};
    for (int half = 0, k = 0; half < 2; half++, k += LANES) {
        if (by_walls[half] && tool->grid) {
            points lines;
            spread_lines(tool, part->radius_mm, first_rad + k * step_rad, step_rad, &lines);
            by_walls[half] = has_false_top(tool, part, &lines, tried + k, doubtful[half]);
        }
        if (by_walls[half]) {
            bite_angles(tool, part, first_rad + k * step_rad, step_rad, 0, true, tried + k);
        }
    }
    int start = 0;
    bite sum = tried[0];
    for (int k = 1; k < count; k++) {
        float length_mm = tried[start].to_mm - tried[start].from_mm;
        if (bite_difference_mm(tried[start], tried[k]) > 0.01F + 0.04F * length_mm) {
            double before_rad = first_rad + (k - 1) * step_rad;
            bool sudden = bite_difference_mm(tried[k - 1], tried[k]) > 0.05F + 0.2F * length_mm;
            double change_rad =
                sudden ? find_change_rad(tool, part, before_rad, step_rad, tried[k - 1], tried[k],
                                         by_walls[k / LANES] || by_walls[(k - 1) / LANES])
                       : before_rad + step_rad / 2;
            add_contact(tool, sum, k - start, from_rad, change_rad);
            from_rad = change_rad;
            start = k;
            sum = (bite){0};
        }
        sum = (bite){sum.from_mm + tried[k].from_mm, sum.to_mm + tried[k].to_mm};
    }
    add_contact(tool, sum, count - start, from_rad, to_rad);
}

static void scan_upright(study *tool, const edge_stretch *stretch, double to_mm)
{
    band side = upright_band(tool, stretch, to_mm);
    for (; tool->run > LEAST_RUN && side.span < MOST_SPANS &&
           (side.span == 0 || side.span < side.spans_seen);
         side.span++) {
        scan_band(tool, &side, 0, M_PI);
    }
}

static double widest_mm(const tool_edge *edge)
{
    double widest = 0;
    for (const edge_stretch *stretch = edge->stretches; stretch < edge->stretches + edge->count;
         stretch++) {
        widest = greater(widest, stretch->start.radius_mm);
    }
    return widest;
}

bool engage_sample(engager *scratch, const stock *work, const tool_edge *edge,
                   const snapshot_part *parts, size_t count, sample *place, contact_list *contacts,
                   wall_origin segment_ids[2])
{
    if (count == 0) {
        return true; // The tool is in air.
    }
    study tool = study_of(scratch, work, edge, place);
    tool.contacts = contacts;
    double radius_mm = widest_mm(edge) + 2 * GRAZE_MM;
    if (tool.grid ? !field_scene_begin(tool.in_field, tool.grid, tool.at_mm, &tool.frame, radius_mm,
                                       parts, count)
                  : !scene_begin(tool.around, work, tool.at_mm, radius_mm, parts, count)) {
        return false;
    }
    double reach_mm = tool.grid ? tool.in_field->peak_mm : tool.around->peak_mm - tool.tip_mm;
    size_t first_contact = contacts->count;
    tool.end_mm = reach_mm > 0 ? tool_edge_along_mm(edge, reach_mm) : 0;
    for (const edge_stretch *stretch = edge->stretches;
         stretch < edge->stretches + edge->count && stretch->from_mm < tool.end_mm; stretch++) {
        double to_mm = lesser(stretch->to_mm, tool.end_mm);
        if (is_upright(stretch)) {
            scan_upright(&tool, stretch, to_mm);
        } else {
            study_scan_rings(&tool, stretch, to_mm);
        }
        for (int side = 0; side < 2 && tool.run > LEAST_RUN && stretch->corner_mm == 0 &&
                           stretch->start.sine > WALL_SINE;
             side++) {
            if (place->walls[side].high_mm <= place->walls[side].low_mm) {
                study_find_wall(&tool, stretch, to_mm, side, first_contact, &place->walls[side],
                                &segment_ids[side]);
            }
        }
    }
    return !tool.failed && !tool.around->local.failed && !tool.in_field->failed;
}
