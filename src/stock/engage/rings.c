// The contacts of a stretch of the edge that is not upright. Each of its bands is a level ring,
// where all that can change with the angle is whether it is in material.
#include "stock/engage/study.h"

enum {
    CURVED_BANDS = 12,
    FLAT_BANDS = 4,
    LEAST_FITTED_BANDS = 4,
    MOST_CHANGES = 2 * LANES * CURVED_BANDS
};

// At its ends a stretch only touches the tool's own trail, so they are tried this far in.
static const double RIM_INSET_MM = 0.01;

// A contact's ends are found to this share of its length along the edge.
static const double END_SHARE = 0.01;

typedef struct edge_range {
    double from_mm, to_mm;
} edge_range;

typedef struct ring_scan {
    contact whole;           // All of it that moves into the material.
    const ring_arc *spread;  // Its first LANES angles.
    int count;               // Of angles.
    unsigned tried, changes; // Those in material, and those after which that changes.
} ring_scan;

typedef struct ring_list {
    int count, arc_count;
    ring_scan scans[CURVED_BANDS];
    ring_arc arcs[2 * CURVED_BANDS];
} ring_list;

// A ring enters or leaves the material within `width_rad` after `from_rad`.
typedef struct ring_change {
    float from_rad, width_rad, radius_mm, z_mm;
    bool leaves;
} ring_change;

// For each arc, a bit for each of the angles at which it is in material.
static void find_solid_lanes(const study *tool, const ring_arc *arcs, int count, unsigned *lanes)
{
    if (tool->grid) {
        field_scene_solid_rings(tool->in_field, arcs, count, lanes);
    } else {
        scene_solid_lanes(tool->around, arcs, count, lanes);
    }
}

// Abramowitz and Stegun, Handbook of Mathematical Functions, 4.4.46. Good to a float's rounding,
// and made exact at 0.
static inline wide quick_asin(wide sine)
{
    wide x = wide_abs(sine);
    wide xx = x * x;
    wide low = (1.5707963050F - 0.2145988016F * x) + xx * (0.0889789874F - 0.0501743046F * x);
    wide high = (0.0308918810F - 0.0170881256F * x) + xx * (0.0066700901F - 0.0012624911F * x);
    wide size_rad = (float)(M_PI / 2) - safe_sqrt(1 - x) * (low + xx * xx * high);
    return pick(sine > 0, size_rad, pick(sine < 0, -size_rad, splat(0)));
}

// Tries every ring at its evenly spread angles, and lists the changes between them. They are asked
// about together, which lets the processor overlap them.
static int try_rings(const study *tool, ring_list *rings, ring_change changes[MOST_CHANGES])
{
    unsigned lanes[2 * CURVED_BANDS];
    if (rings->count == 0) {
        return 0;
    }
    find_solid_lanes(tool, rings->arcs, rings->arc_count, lanes);
    int count = 0;
    for (ring_scan *scan = rings->scans; scan < rings->scans + rings->count; scan++) {
        const unsigned *own = lanes + (scan->spread - rings->arcs);
        const line_arc *spread = &scan->spread->lines;
        scan->tried = own[0] | (scan->count > LANES ? own[1] << LANES : 0);
        scan->changes = (scan->tried ^ scan->tried >> 1) & ((1U << (scan->count - 1)) - 1);
        for (unsigned left = scan->changes; left;) {
            int k = next_lane(&left);
            changes[count++] = (ring_change){(float)(spread->first_rad + k * spread->step_rad),
                                             (float)spread->step_rad, spread->radius_mm,
                                             scan->spread->z_mm, scan->tried >> k & 1};
        }
    }
    return count;
}

// Changes as they are narrowed. Each has the same number of lanes, which try it at rising angles.
typedef struct change_lanes {
    ring_points tried;
    float from_rad[LANES], width_rad[LANES];
    float number[LANES]; // Of the lane among its change's, from 1.
    unsigned leaving;
} change_lanes;

static unsigned find_solid_points(const study *tool, const ring_points *at, float gap_mm)
{
    if (!tool->grid) {
        return scene_solid_points(tool->around, at, gap_mm);
    }
    points lines;
    ring_point_lines(at, &lines);
    return field_scene_solid_points(tool->in_field, &lines, at->z_mm, at->lanes);
}

// Moves each change on past the angles at which it has not come.
static void advance_changes(change_lanes *all, int each, unsigned changed)
{
    if (each == 1) {
        FOR_EACH_VECTOR(k)
        {
            wide step_rad = pick(bits_mask(changed >> k), splat(0), load(all->width_rad + k));
            store(all->from_rad + k, load(all->from_rad + k) + step_rad);
        }
        return;
    }
    for (int first = 0; all->tried.lanes >> first; first += each) {
        float step_rad =
            (float)__builtin_ctz(changed >> first | 1U << each) * all->width_rad[first];
        for (int lane = first; lane < first + each; lane++) {
            all->from_rad[lane] += step_rad;
        }
    }
}

// Narrows up to LANES changes to a sixteenth of their width. Many are halved four times, and a few
// are split in more parts and fewer rounds.
static void narrow_changes(const study *tool, ring_change *changes, int count)
{
    const int parts = count == 1 ? LANES : 3 * count <= LANES ? 4 : 2;
    const int each = parts - 1;
    change_lanes all;
    all.tried.ahead_x = (float)tool->ahead_x;
    all.tried.ahead_y = (float)tool->ahead_y;
    all.tried.lanes = (1U << count * each) - 1;
    all.leaving = 0;
    FOR_EACH_VECTOR(k)
    {
        store(all.tried.radius_mm + k, splat(changes->radius_mm));
        store(all.tried.z_mm + k, splat(changes->z_mm));
        store(all.from_rad + k, splat(changes->from_rad));
        store(all.width_rad + k, splat(0));
        store(all.number + k, splat(0));
    }
    float gap_mm = 0;
    for (int i = 0, lane = 0; i < count; i++) {
        for (int number = 1; number <= each; number++, lane++) {
            all.tried.radius_mm[lane] = changes[i].radius_mm;
            all.tried.z_mm[lane] = changes[i].z_mm;
            all.from_rad[lane] = changes[i].from_rad;
            all.width_rad[lane] = changes[i].width_rad;
            all.number[lane] = (float)number;
            all.leaving |= (unsigned)changes[i].leaves << lane;
        }
        gap_mm = greater_float(gap_mm, changes[i].radius_mm * changes[i].width_rad);
    }
    const float share = 1 / (float)parts;
    for (int narrowed = 1; narrowed < LANES; narrowed *= parts) {
        FOR_EACH_VECTOR(k)
        {
            wide width_rad = load(all.width_rad + k) * share;
            store(all.width_rad + k, width_rad);
            store(all.tried.angle_rad + k,
                  load(all.from_rad + k) + load(all.number + k) * width_rad);
        }
        gap_mm *= share;
        advance_changes(&all, each, all.leaving ^ find_solid_points(tool, &all.tried, gap_mm));
    }
    for (int i = 0, lane = 0; i < count; i++, lane += each) {
        changes[i].from_rad = all.from_rad[lane];
        changes[i].width_rad = all.width_rad[lane];
    }
}

static void add_contacts(study *tool, const ring_list *rings, ring_change *changes, int count)
{
    for (int first = 0; first < count; first += LANES) {
        narrow_changes(tool, changes + first, count - first < LANES ? count - first : LANES);
    }
    contact_list *list = tool->contacts;
    if (!array_reserve(list, list->count + (size_t)(count + rings->count))) {
        tool->failed = true;
        return;
    }
    // Each stretch between changes is written, and is kept only if it is in material.
    contact *added = list->items + list->count;
    const ring_change *next = changes;
    for (const ring_scan *scan = rings->scans; scan < rings->scans + rings->count; scan++) {
        contact part = scan->whole;
        for (unsigned left = scan->changes; left; left &= left - 1, next++) {
            part.to_rad = next->from_rad + next->width_rad / 2;
            *added = part;
            added += next->leaves;
            part.from_rad = part.to_rad;
        }
        part.to_rad = scan->whole.to_rad;
        *added = part;
        added += scan->tried >> (scan->count - 1);
    }
    list->count = (size_t)(added - list->items);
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

// The middles of a stretch's bands.
typedef struct band_points {
    float radius_mm[LANES], height_mm[LANES], sine[LANES], cosine[LANES];
} band_points;

static void find_middles(const study *tool, const edge_stretch *stretch, double from_mm,
                         double length_mm, int bands, band_points *out)
{
    double half_rad = stretch->corner_mm > 0 ? length_mm / 2 / stretch->corner_mm : 0;
    double half_sine = sin(half_rad);
    double half_cosine = cos(half_rad);
    edge_point at = from_mm > stretch->from_mm ? tool_edge_at(tool->edge, from_mm) : stretch->start;
    at = next_point(stretch, at, length_mm / 2, half_sine, half_cosine);
    // The last vector is filled up with points past the end.
    for (int k = 0; k < ((bands + WIDTH - 1) & -WIDTH); k++) {
        out->radius_mm[k] = (float)at.radius_mm;
        out->height_mm[k] = (float)at.height_mm;
        out->sine[k] = (float)at.sine;
        out->cosine[k] = (float)at.cosine;
        at = next_point(stretch, at, length_mm, 2 * half_sine * half_cosine,
                        1 - 2 * half_sine * half_sine);
    }
}

// A point of the edge moves into the material where the feed has a part along its normal. A ring is
// left out if none of it does.
static void lay_rings(const study *tool, const edge_stretch *stretch, edge_range range, int bands,
                      ring_list *rings)
{
    double length_mm = (range.to_mm - range.from_mm) / bands;
    band_points at;
    find_middles(tool, stretch, range.from_mm, length_mm, bands, &at);
    float from_rad[LANES];
    float step_rad[LANES];
    unsigned cutting = 0;
    unsigned long_ones = 0;
    for (int k = 0; k < bands; k += WIDTH) {
        wide outwards = (float)tool->run * load(at.sine + k);
        wide backwards = (float)tool->rise * load(at.cosine + k);
        wide first_rad = quick_asin(pick(backwards <= -outwards, splat(-1), backwards / outwards));
        wide_mask is_long = first_rad < (float)(-M_PI / 4);
        store(from_rad + k, first_rad);
        store(step_rad + k,
              ((float)(M_PI - 2 * END_INSET_RAD) - 2 * first_rad) *
                  pick(is_long, splat(1.0F / (2 * LANES - 1)), splat(1.0F / (LANES - 1))));
        cutting |= mask_bits(outwards - backwards >= 1e-3F) << k;
        long_ones |= mask_bits(is_long) << k;
    }
    const float tip_mm = tool->tip_mm;
    ring_arc next = {.lines = arc_around(tool, 0, 0, 0)};
    ring_arc *arcs = rings->arcs;
    ring_scan *scan = rings->scans;
    for (cutting &= (1U << bands) - 1; cutting; scan++) {
        int k = next_lane(&cutting);
        int arc_count = 1 + (int)(long_ones >> k & 1);
        scan->whole = (contact){(float)(range.from_mm + k * length_mm),
                                (float)(range.from_mm + (k + 1) * length_mm), from_rad[k],
                                (float)M_PI - from_rad[k]};
        scan->spread = arcs;
        scan->count = arc_count * LANES;
        next.lines.radius_mm = at.radius_mm[k];
        next.lines.first_rad = from_rad[k] + END_INSET_RAD;
        next.lines.step_rad = step_rad[k];
        next.z_mm = tip_mm + at.height_mm[k];
        arcs[0] = next;
        next.lines.first_rad += LANES * next.lines.step_rad;
        arcs[1] = next;
        arcs += arc_count;
    }
    rings->count = (int)(scan - rings->scans);
    rings->arc_count = (int)(arcs - rings->arcs);
}

static bool cuts_at(const study *tool, double along_mm)
{
    ring_list one;
    const edge_stretch *stretch = tool->edge->stretches;
    while (along_mm > stretch->to_mm) {
        stretch++;
    }
    lay_rings(tool, stretch, (edge_range){along_mm, along_mm}, 1, &one);
    unsigned lanes[2] = {0};
    if (one.count > 0) {
        find_solid_lanes(tool, one.arcs, one.arc_count, lanes);
    }
    return (lanes[0] | lanes[1]) != 0;
}

// Where a contact ends, between a place on the edge that cuts and one that does not. Its other end
// is at least as far as `other_mm`.
static double find_end_mm(const study *tool, double cuts_mm, double clear_mm, double other_mm)
{
    enum { MOST_HALVINGS = 8 };
    for (int k = 0;
         k < MOST_HALVINGS && fabs(clear_mm - cuts_mm) > END_SHARE * fabs(cuts_mm - other_mm);
         k++) {
        double middle_mm = (cuts_mm + clear_mm) / 2;
        *(cuts_at(tool, middle_mm) ? &cuts_mm : &clear_mm) = middle_mm;
    }
    return (cuts_mm + clear_mm) / 2;
}

// The end that lies within `step_mm`, a band up or down, of the outermost ring that cuts. It may
// be the limit of the bands.
static double end_beyond_mm(const study *tool, double ring_mm, double step_mm, double limit_mm,
                            double other_mm)
{
    if (fabs(limit_mm - ring_mm) > fabs(step_mm)) {
        return find_end_mm(tool, ring_mm, ring_mm + step_mm, other_mm);
    }
    double inside_mm = limit_mm - step_mm / 16;
    return cuts_at(tool, inside_mm) ? limit_mm : find_end_mm(tool, ring_mm, inside_mm, other_mm);
}

// A band is in material or not as a whole, which misplaces each end of a contact by up to half of
// one. This returns the part of the bands' range that is in material, where that matters.
static edge_range range_in_contact(const study *tool, const ring_list *rings, bool is_cone,
                                   edge_range range, int bands)
{
    double band_mm = (range.to_mm - range.from_mm) / bands;
    const ring_scan *low = rings->scans;
    const ring_scan *end = rings->scans + rings->count;
    while (low < end && !low->tried) {
        low++;
    }
    if (low == end) {
        double tip_mm = range.from_mm + band_mm / 32;
        if (is_cone && cuts_at(tool, tip_mm)) {
            range.to_mm = find_end_mm(tool, tip_mm, range.from_mm + band_mm / 2, range.from_mm);
        }
        return range;
    }
    while (!end[-1].tried) {
        end--;
    }
    double low_mm = low->whole.from_mm + band_mm / 2;
    double top_mm = end[-1].whole.to_mm - band_mm / 2;
    // On a corner the arcs shrink towards the ends, which then matter less, unless the contact is
    // short. But a field's bands run on to a height that depends on its grid.
    bool ends_matter = is_cone || top_mm - low_mm < 0.3 * (range.to_mm - range.from_mm);
    bool may_end_lower = top_mm + band_mm < range.to_mm || range.to_mm == tool->end_mm;
    if (ends_matter || (tool->grid && may_end_lower)) {
        range.to_mm = end_beyond_mm(tool, top_mm, band_mm, range.to_mm, low_mm);
    }
    if (ends_matter) {
        range.from_mm = end_beyond_mm(tool, low_mm, -band_mm, range.from_mm, range.to_mm);
    }
    return range;
}

void study_scan_rings(study *tool, const edge_stretch *stretch, double to_mm)
{
    bool is_flat = stretch->corner_mm == 0 && stretch->start.sine == 0;
    // A small corner under a tall side adds little, and a typed profile has many stretches.
    double share = (to_mm - stretch->from_mm) / tool->end_mm;
    int bands = is_flat ? FLAT_BANDS : (int)clamp(ceil(3 * CURVED_BANDS * share), 1, CURVED_BANDS);
    edge_range range = {hole_wall_mm(tool, stretch->from_mm, to_mm), to_mm};
    ring_list rings;
    ring_change changes[MOST_CHANGES];
    lay_rings(tool, stretch, range, bands, &rings);
    int count = try_rings(tool, &rings, changes);
    edge_range fitted = is_flat || bands < LEAST_FITTED_BANDS
                            ? range
                            : range_in_contact(tool, &rings, stretch->corner_mm == 0, range, bands);
    if (fitted.from_mm > range.from_mm || fitted.to_mm < range.to_mm) {
        lay_rings(tool, stretch, fitted, bands, &rings);
        count = try_rings(tool, &rings, changes);
    }
    if (rings.count > 0) {
        add_contacts(tool, &rings, changes, count);
    }
}
