#include "stock/field/thin_cuts.h"

#include "base/search.h"
#include "stock/field/cutter.h"
#include "stock/field/readers.h"

// A tool is thin if it is a voxel from its axis only above this height, in voxels.
static const double THIN_HEIGHT = 0.25;

// Between the places at which a tool's axis is tried, in voxels.
static const double STEP = 0.5;

// A segment adds nothing where another holds its axis deeper by this many voxels.
static const double BURIED = 0.02;

// Places that follow each other mostly have the same nearest node.
enum { RECENT_MARKS = 24 };

typedef struct thin_mark {
    uint64_t place;
    uint32_t cut_by;
} thin_mark;

static uint64_t every_third_bit(int number)
{
    uint64_t bits = (uint32_t)number & 0x1fffffU;
    bits = (bits | bits << 32) & 0x1f00000000ffffU;
    bits = (bits | bits << 16) & 0x1f0000ff0000ffU;
    bits = (bits | bits << 8) & 0x100f00f00f00f00fU;
    bits = (bits | bits << 4) & 0x10c30c30c30c30c3U;
    return (bits | bits << 2) & 0x1249249249249249U;
}

static uint64_t place_of(node at)
{
    return every_third_bit(at.i) | every_third_bit(at.j) << 1 | every_third_bit(at.k) << 2;
}

static node node_at(uint64_t place)
{
    node at = {0};
    for (int bit = 0; place; bit++, place >>= 3) {
        at = node_corner(at, 1 << bit, (int)(place & 7));
    }
    return at;
}

// Below this height the tool's radius is under a voxel.
static double thin_height_mm(const tool_body *body, double voxel_mm)
{
    double height_mm = INFINITY;
    for (const tool_section *part = body->sections; part < body->sections + body->section_count;
         part++) {
        if (part->under.radius_mm >= voxel_mm) {
            height_mm = lesser(height_mm, part->bottom_mm + cap_rise_mm(&part->under, voxel_mm));
        }
    }
    return height_mm;
}

static bool mark_point(const field *grid, uint32_t cut_by, vec3 point_mm, thin_cuts *out)
{
    node at = field_node_near(grid, point_mm);
    uint32_t named = 0;
    // A node that far out has no material in the voxels around it.
    if (field_node(grid, at, &named) >= OPEN_AIR) {
        return true;
    }
    thin_mark mark = {place_of(at), cut_by};
    for (size_t k = out->count;
         k-- > 0 && k + RECENT_MARKS >= out->count && out->items[k].cut_by == cut_by;) {
        if (out->items[k].place == mark.place) {
            return true;
        }
    }
    bool is_buried =
        named != 0 && named != cut_by &&
        field_surface_distance_mm(grid, named, point_mm, NULL) >
            field_surface_distance_mm(grid, cut_by, point_mm, NULL) + BURIED * grid->voxel_mm;
    return is_buried || array_push(out, mark);
}

// Walks the sheet that the thin part of the axis sweeps.
static bool mark_segment(const field *grid, size_t index, double height_mm, thin_cuts *out)
{
    const pose from = field_pose(grid, index, false);
    const pose to = field_pose(grid, index, true);
    const box3 bounds = grid->work->bounds;
    if (pose_under_top_mm(from, bounds) < 0 && pose_under_top_mm(to, bounds) < 0) {
        return true;
    }
    double step_mm = STEP * grid->voxel_mm;
    vec3 travel_mm = v3_sub(to.tip_mm, from.tip_mm);
    double steps = greater(ceil(v3_length(v3_cross(travel_mm, from.axis)) / step_mm), 1);
    // Each walk up the axis also covers what the tip climbs on its way to the next.
    height_mm += fabs(v3_dot(travel_mm, from.axis)) / steps;
    bool ok = true;
    for (int64_t step = 0; ok && step <= (int64_t)steps; step++) {
        pose tool = pose_mix(from, to, (double)step / steps);
        double top_mm = lesser(height_mm, pose_under_top_mm(tool, bounds));
        double bottom_mm =
            greater(-pose_under_top_mm((pose){tool.tip_mm, v3_scale(tool.axis, -1)}, bounds), 0);
        int64_t rises = top_mm < bottom_mm ? -1 : (int64_t)ceil((top_mm - bottom_mm) / step_mm);
        for (int64_t rise = 0; ok && rise <= rises; rise++) {
            double up_mm = lesser(bottom_mm + (double)rise * step_mm, top_mm);
            ok = mark_point(grid, (uint32_t)index + 1,
                            v3_add(tool.tip_mm, v3_scale(tool.axis, up_mm)), out);
        }
    }
    return ok;
}

static int compare_marks(const void *left, const void *right)
{
    const thin_mark *a = left;
    const thin_mark *b = right;
    return COMPARE_THEN(a->place, b->place, COMPARE(a->cut_by, b->cut_by));
}

bool thin_cuts_find(const field *grid, thin_cuts *out)
{
    const stock *work = grid->work;
    bool ok = true;
    for (uint32_t tool = 0; tool < work->tools.count; tool++) {
        double height_mm = thin_height_mm(&work->tools.items[tool], grid->voxel_mm);
        for (size_t k = 0;
             ok && height_mm > THIN_HEIGHT * grid->voxel_mm && k < work->segments.count; k++) {
            ok = work->segments.items[k].tool != tool || mark_segment(grid, k, height_mm, out);
        }
    }
    array_sort(out, compare_marks);
    return ok;
}

static int compare_nodes(const void *left, const void *right)
{
    const node *a = left;
    const node *b = right;
    return COMPARE_THEN(a->k, b->k, COMPARE_THEN(a->j, b->j, COMPARE(a->i, b->i)));
}

bool thin_cuts_list_nodes(const thin_cuts *cuts, bool (*wanted)(const void *context, node at),
                          const void *context, node_list *out)
{
    for (size_t k = 0; k < cuts->count; k++) {
        if (k > 0 && cuts->items[k].place == cuts->items[k - 1].place) {
            continue;
        }
        node passed = node_at(cuts->items[k].place);
        for (int n = 0; n < NODES_AROUND; n++) {
            if (wanted(context, node_around(passed, n)) &&
                !array_push(out, node_around(passed, n))) {
                return false;
            }
        }
    }
    array_sort(out, compare_nodes);
    size_t kept = 0;
    for (size_t k = 0; k < out->count; k++) {
        if (kept == 0 || compare_nodes(&out->items[k], &out->items[kept - 1]) != 0) {
            out->items[kept++] = out->items[k];
        }
    }
    out->count = kept;
    return true;
}

static size_t first_from(const thin_cuts *cuts, uint64_t place)
{
    size_t first = 0;
    LOWER_BOUND(first, cuts->count, cuts->items[middle].place < place);
    return first;
}

bool thin_cuts_pass(const thin_cuts *cuts, node low, int side)
{
    for (int corner = 0; cuts->count > 0 && corner < 8; corner++) {
        uint64_t place = place_of(node_corner(low, side, corner));
        size_t first = first_from(cuts, place);
        if (first < cuts->count &&
            cuts->items[first].place - place < (uint64_t)side * side * side) {
            return true;
        }
    }
    return false;
}

double segment_id_set_add_node(segment_id_set *set, const field *grid, const thin_cuts *cuts,
                               node at)
{
    const brick *cells = NULL;
    (void)field_cube(grid, at, BRICK_SIDE, &cells);
    segment_id_set_add(set, cells ? cells->segment_ids[brick_index(at)] : 0);
    if (cuts->count > 0) {
        uint64_t place = place_of(at);
        size_t first = first_from(cuts, place);
        size_t count = 0;
        while (first + count < cuts->count && cuts->items[first + count].place == place) {
            count++;
        }
        size_t taken = smaller(count, MOST_THIN_CUTS);
        for (size_t k = 1; k <= taken; k++) {
            segment_id_set_add(set, cuts->items[first + k * count / taken - 1].cut_by);
        }
    }
    return cells ? cells->distance[brick_index(at)] : NAN;
}
