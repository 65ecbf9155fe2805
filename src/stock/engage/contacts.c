// Finds where a tool's edge is in material. Each band of the edge is tried at evenly spread angles
// against the exact surface, and every change between two angles is then closed in on.
#include "stock/engage/study.h"

enum { CURVED_BANDS = 12, FLAT_BANDS = 4, MOST_SPANS = 4 };

// At the ends of its range an edge only touches the tool's own trail, so they are tried this far
// in.
static const double END_INSET_RAD = 0.012;

// Likewise along the edge.
static const double RIM_INSET_MM = 0.01;

// A stretch of edge makes a wall if the sine of its normal's angle is above this.
static const double WALL_SINE = 0.9;

static void bite_angles(const study *tool, band *part, double first_rad, double step_rad,
                        float within_mm, bite out[LANES])
{
    points lines;
    spread_lines(tool, part->radius_mm, first_rad, step_rad, &lines);
    bite_lines(tool, part, &lines, within_mm, out);
}

// For each arc, a bit for each of the angles at which it is in material.
static void find_solid_lanes(const study *tool, const ring_arc *arcs, int count, unsigned *lanes)
{
    if (tool->grid) {
        field_scene_solid_rings(tool->in_field, arcs, count, lanes);
    } else {
        scene_solid_lanes(tool->around, arcs, count, lanes);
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
                              bite before, bite after)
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
        bite_angles(tool, part, from_rad + step_rad, step_rad, within_mm, tried);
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

// The outer lines run along the wall that earlier passes left. Where the rays name only some of
// their chords, those lines meet a false skin as high as that wall. This tells whether one of
// them stands well above the cut beside it. `inwards` is 1 or -1.
static bool may_meet_skin(const bite *end, int inwards)
{
    enum { OUTER_LINES = 5 };
    bool steps_down = false;
    for (int k = 0; k < OUTER_LINES; k++, end += inwards) {
        bite cut = end[inwards];
        steps_down |= cut.to_mm > 0 && end->to_mm > cut.to_mm + 0.1F * (cut.to_mm - cut.from_mm);
    }
    return steps_down;
}

static void scan_band(study *tool, band *part, double from_rad, double to_rad)
{
    bite tried[2 * LANES];
    int count = 2 * LANES;
    double first_rad = from_rad + END_INSET_RAD;
    double step_rad = (to_rad - from_rad - 2 * END_INSET_RAD) / (count - 1);
    for (int k = 0; k < count; k += LANES) {
        bite_angles(tool, part, first_rad + k * step_rad, step_rad, 0, tried + k);
        if (!tool->grid && (k ? may_meet_skin(tried + count - 1, -1) : may_meet_skin(tried, 1))) {
            points lines;
            spread_lines(tool, part->radius_mm, first_rad + k * step_rad, step_rad, &lines);
            bite_lines_by_walls(tool, part, &lines, tried + k);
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
                sudden ? find_change_rad(tool, part, before_rad, step_rad, tried[k - 1], tried[k])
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

// A band where all that can change is whether it is in material.
typedef struct ring_scan {
    bite whole;
    ring_arc spread; // Its first LANES angles.
    double from_rad, to_rad;
    int count;               // Of angles.
    unsigned tried, changes; // Those in material, and those after which that changes.
} ring_scan;

// Good to 3e-8, and exact at 0.
static double quick_asin(double sine)
{
    double x = fabs(sine);
    double xx = x * x;
    double low = (1.5707963050 - 0.2145988016 * x) + xx * (0.0889789874 - 0.0501743046 * x);
    double high = (0.0308918810 - 0.0170881256 * x) + xx * (0.0066700901 - 0.0012624911 * x);
    return x > 0 ? copysign(M_PI / 2 - sqrt(greater(1 - x, 0)) * (low + xx * xx * high), sine) : 0;
}

// A point of the edge moves into the material where the feed has a part along its normal. False if
// none of the ring does.
static bool place_ring(const study *tool, edge_point at, double from_mm, double to_mm,
                       ring_scan *out)
{
    double outwards = tool->run * at.sine;
    double backwards = tool->rise * at.cosine;
    if (outwards - backwards < 1e-3) {
        return false;
    }
    out->whole = (bite){(float)from_mm, (float)to_mm};
    out->from_rad = backwards <= -outwards ? -M_PI / 2 : quick_asin(backwards / outwards);
    out->to_rad = M_PI - out->from_rad;
    double range_rad = out->to_rad - out->from_rad;
    out->count = range_rad > 1.5 * M_PI ? 2 * LANES : LANES;
    out->spread = (ring_arc){arc_around(tool, at.radius_mm, out->from_rad + END_INSET_RAD,
                                        (range_rad - 2 * END_INSET_RAD) / (out->count - 1)),
                             tool->tip_mm + (float)at.height_mm};
    return true;
}

// The angles between a ring's `k`th and the next.
static ring_arc ring_between(const ring_scan *scan, int k)
{
    ring_arc fine = scan->spread;
    fine.lines.step_rad *= 1.0 / (LANES + 1);
    fine.lines.first_rad += k * scan->spread.lines.step_rad + fine.lines.step_rad;
    return fine;
}

static void try_rings(const study *tool, ring_scan *scans, int count)
{
    ring_arc arcs[2 * CURVED_BANDS];
    unsigned lanes[2 * CURVED_BANDS];
    int listed = 0;
    for (const ring_scan *scan = scans; scan < scans + count; scan++) {
        arcs[listed] = arcs[listed + 1] = scan->spread;
        arcs[listed + 1].lines.first_rad += LANES * scan->spread.lines.step_rad;
        listed += scan->count / LANES;
    }
    if (listed == 0) {
        return;
    }
    find_solid_lanes(tool, arcs, listed, lanes);
    const unsigned *next = lanes;
    for (ring_scan *scan = scans; scan < scans + count; scan++) {
        scan->tried = *next++;
        scan->tried |= scan->count > LANES ? *next++ << LANES : 0;
        scan->changes = (scan->tried ^ scan->tried >> 1) & ((1U << (scan->count - 1)) - 1);
    }
}

// As scan_band. All the rings are asked about together, which lets the processor overlap them.
static void scan_rings(study *tool, ring_scan *scans, int count)
{
    try_rings(tool, scans, count);
    ring_arc arcs[2 * LANES * CURVED_BANDS];
    unsigned lanes[2 * LANES * CURVED_BANDS];
    int listed = 0;
    for (const ring_scan *scan = scans; scan < scans + count; scan++) {
        for (unsigned left = scan->changes; left;) {
            arcs[listed++] = ring_between(scan, next_lane(&left));
        }
    }
    if (listed > 0) {
        find_solid_lanes(tool, arcs, listed, lanes);
    }
    listed = 0;
    for (const ring_scan *scan = scans; scan < scans + count; scan++) {
        double from_rad = scan->from_rad;
        for (unsigned left = scan->changes; left; listed++) {
            bool leaves = scan->tried >> next_lane(&left) & 1;
            int before = __builtin_ctz((lanes[listed] ^ (leaves ? ALL_LANES : 0)) | 1U << LANES);
            double change_rad =
                arcs[listed].lines.first_rad + (before - 0.5) * arcs[listed].lines.step_rad;
            if (leaves) {
                add_contact(tool, scan->whole, 1, from_rad, change_rad);
            }
            from_rad = change_rad;
        }
        if (scan->tried >> (scan->count - 1)) {
            add_contact(tool, scan->whole, 1, from_rad, scan->to_rad);
        }
    }
}

static unsigned whole_ring_lanes(study *tool, double along_mm)
{
    edge_point at = tool_edge_at(tool->edge, along_mm);
    ring_arc arc = {arc_around(tool, at.radius_mm, 0, 2 * M_PI / LANES),
                    tool->tip_mm + (float)at.height_mm};
    unsigned lanes = 0;
    find_solid_lanes(tool, &arc, 1, &lanes);
    return lanes;
}

// A tool that plunges into a smaller hole cuts a ring, which for a reamer is far narrower than a
// band. Returns where along the edge that ring begins, or else `from_mm`.
static double hole_wall_mm(study *tool, double from_mm, double to_mm)
{
    double outside_mm = to_mm - RIM_INSET_MM;
    if (tool->run > LEAST_RUN || tool->rise >= 0 || outside_mm < from_mm + RIM_INSET_MM ||
        whole_ring_lanes(tool, from_mm + RIM_INSET_MM) != 0 ||
        whole_ring_lanes(tool, outside_mm) != ALL_LANES) {
        return from_mm;
    }
    for (int halving = 0; halving < 10; halving++) {
        double middle_mm = (from_mm + outside_mm) / 2;
        *(whole_ring_lanes(tool, middle_mm) ? &outside_mm : &from_mm) = middle_mm;
    }
    return (from_mm + outside_mm) / 2;
}

// The point that is `step_mm` farther along a stretch. On a corner, that turns it by an angle with
// this sine and cosine.
static edge_point next_point(const edge_stretch *stretch, edge_point at, double step_mm,
                             double sine, double cosine)
{
    if (stretch->corner_mm == 0) {
        return (edge_point){at.radius_mm + step_mm * at.cosine, at.height_mm + step_mm * at.sine,
                            at.sine, at.cosine};
    }
    edge_point next = {.sine = at.sine * cosine + at.cosine * sine,
                       .cosine = at.cosine * cosine - at.sine * sine};
    next.radius_mm = at.radius_mm + stretch->corner_mm * (next.sine - at.sine);
    next.height_mm = at.height_mm + stretch->corner_mm * (at.cosine - next.cosine);
    return next;
}

static void scan_stretch(study *tool, const edge_stretch *stretch, double to_mm)
{
    if (is_upright(stretch)) {
        band side = upright_band(tool, stretch, to_mm);
        for (; tool->run > LEAST_RUN && side.span < MOST_SPANS &&
               (side.span == 0 || side.span < side.spans_seen);
             side.span++) {
            scan_band(tool, &side, 0, M_PI);
        }
        return;
    }
    bool is_flat = stretch->corner_mm == 0 && stretch->start.sine == 0;
    // A small corner under a tall side adds little, and a typed profile has many stretches.
    double share = (to_mm - stretch->from_mm) / tool_edge_along_mm(tool->edge, tool->reach_mm);
    int bands = is_flat ? FLAT_BANDS : (int)clamp(ceil(3 * CURVED_BANDS * share), 1, CURVED_BANDS);
    double from_mm = hole_wall_mm(tool, stretch->from_mm, to_mm);
    double length_mm = (to_mm - from_mm) / bands;
    double turn_rad = stretch->corner_mm > 0 ? length_mm / stretch->corner_mm : 0;
    double sine = sin(turn_rad);
    double cosine = cos(turn_rad);
    edge_point at = tool_edge_at(tool->edge, from_mm + length_mm / 2);
    ring_scan scans[CURVED_BANDS];
    int count = 0;
    for (int k = 0; k < bands; k++) {
        count += place_ring(tool, at, from_mm + k * length_mm, from_mm + (k + 1) * length_mm,
                            &scans[count]);
        at = next_point(stretch, at, length_mm, sine, cosine);
    }
    scan_rings(tool, scans, count);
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
    tool.reach_mm = tool.grid ? tool.in_field->peak_mm : tool.around->peak_mm - tool.tip_mm;
    size_t first_contact = contacts->count;
    double end_mm = tool.reach_mm > 0 ? tool_edge_along_mm(edge, tool.reach_mm) : 0;
    for (const edge_stretch *stretch = edge->stretches;
         stretch < edge->stretches + edge->count && stretch->from_mm < end_mm; stretch++) {
        double to_mm = lesser(stretch->to_mm, end_mm);
        scan_stretch(&tool, stretch, to_mm);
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
