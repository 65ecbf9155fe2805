// Cells smaller than a voxel. A chord across a hollow lies in the tool's way, and a groove or a
// point between the nodes is lost altogether, so a rapid that followed the cut would crash in the
// mesh. There voxels are divided further, and their signs come from the exact surface.
#include "stock/field/cutter.h"
#include "stock/field/mesh_parts.h"
#include "stock/field/readers.h"

// The mesh is kept within the checks' usual tolerance up to this voxel. Coarser ones are sketches.
static const double COARSEST_VOXEL_MM = 0.41;

// The mesher's tolerances in voxels are small enough for that up to this one.
static const double TRUE_VOXEL_MM = 0.125;

// How far a hollow may curve away from a plane within a cell.
static const double HOLLOW_MM = 0.008;

// Inside a surface that a square rim has left, a sweep may give only this share of the depth.
static const double UNDERSTATED = 0.7;

// No cell this small is divided. What passes between its corners is within the tolerance.
static const double SMALLEST_CELL_MM = 0.032;

// Outlines bend round the crease that a tool's sharp rim leaves, but it can be cut short by 0.4 of
// a cell's side.
static const double CREASE_CELL_MM = 0.041;

// An upright tool's creases mostly run along the lattice. Up to this voxel they are left alone, so
// that the commonest parts cost nothing more.
static const double USUAL_VOXEL_MM = 0.101;

// A tool that turns leaves creases all over the part, and no rapid follows them.
static bool keeps_creases(const field *grid, size_t segment_index)
{
    const tilt *axes = &grid->tilts.items[segment_index];
    return v3_distance(v3_from_floats(axes->from), v3_from_floats(axes->to)) < 1e-5 &&
           (grid->voxel_mm > USUAL_VOXEL_MM || !field_is_upright(grid, segment_index));
}

// The largest cell that follows all that a segment leaves. A sphere falls by 3/8 of the side
// squared over its radius, from the middle of a cell to a corner.
static double largest_cell_mm(const field *grid, uint32_t cut_by)
{
    if (cut_by == 0) { // A mesh may hold the cuts of any tool.
        return solid_shows_only_surface(grid->work->blank) ? SMALLEST_CELL_MM : INFINITY;
    }
    size_t segment_index = cut_by - 1;
    const tool_body *body = segment_body(grid, segment_index);
    double radius_mm = INFINITY;
    bool has_sharp_rim = false;
    for (int k = 0; k < body->section_count; k++) {
        const cap *end = &body->sections[k].under;
        radius_mm = lesser(radius_mm, end->corner_mm > 0    ? end->corner_mm
                                      : end->cone_slope > 0 ? end->flat_mm
                                                            : end->radius_mm);
        has_sharp_rim |= end->corner_mm == 0;
    }
    return clamp(sqrt(radius_mm * HOLLOW_MM * 8 / 3), SMALLEST_CELL_MM,
                 has_sharp_rim && keeps_creases(grid, segment_index) ? CREASE_CELL_MM : INFINITY);
}

mesh_detail detail_sharp(const field *grid)
{
    mesh_detail detail = PLAIN_DETAIL;
    const stock *work = grid->work;
    if (grid->voxel_mm > COARSEST_VOXEL_MM) {
        return detail;
    }
    double cell_mm = largest_cell_mm(grid, 0);
    for (size_t k = 0; cell_mm > SMALLEST_CELL_MM && k < work->segments.count; k++) {
        if (work->segments.items[k].tool != NO_TOOL) {
            cell_mm = lesser(cell_mm, largest_cell_mm(grid, (uint32_t)k + 1));
        }
    }
    while (grid->voxel_mm / detail.steps > cell_mm) {
        detail.steps *= 2;
    }
    detail.strictness = lesser(TRUE_VOXEL_MM / grid->voxel_mm, 1);
    return detail;
}

// ---- Dividing

// A surface's distance at the middle of a cell, and how much it rises across it along each axis.
typedef struct tangent {
    uint32_t cut_by;
    double depth_mm;
    vec3 rise_mm;
} tangent;

typedef struct tangents {
    int count;
    tangent items[MOST_SEGMENT_IDS];
} tangents;

static vec3 corner_offset(int corner)
{
    return v3_sub(node_point(node_corner((node){0}, 1, corner)), v3(0.5, 0.5, 0.5));
}

// Those of the surfaces that may pass through a cell. False if one has taken all of it.
static bool find_tangents(node_reader *reader, const segment_id_set *tried, vec3 middle,
                          double side_mm, tangents *out)
{
    double reach_mm = 0.8661 * side_mm;
    out->count = 0;
    for (int n = 0; n < tried->count; n++) {
        tangent own = {.cut_by = tried->segment_ids[n]};
        vec3 normal = {0};
        own.depth_mm = reader_surface_distance_mm(reader, own.cut_by, middle, &normal);
        own.rise_mm = v3_scale(normal, side_mm);
        if (own.depth_mm > reach_mm) {
            return false;
        }
        double most_mm = (fabs(normal.x) + fabs(normal.y) + fabs(normal.z)) * side_mm / 2;
        if (own.depth_mm + (own.cut_by ? most_mm : reach_mm) >= 0) {
            out->items[out->count++] = own;
        }
    }
    return true;
}

// The depth in a convex sweep lies under its tangent plane. So if no such plane stands much above
// the distance at any corner, the corners show all that is cut from the cell.
static bool is_hollow(node_reader *reader, const tangents *all, vec3 middle, double side)
{
    const field *grid = reader_grid(reader);
    double highest_mm[8];
    bool is_large = false;
    for (const tangent *own = all->items; own < all->items + all->count; own++) {
        if (side * grid->voxel_mm > largest_cell_mm(grid, own->cut_by)) {
            for (int corner = 0; corner < 8; corner++) {
                double plane_mm = own->depth_mm + v3_dot(own->rise_mm, corner_offset(corner));
                highest_mm[corner] = is_large ? greater(highest_mm[corner], plane_mm) : plane_mm;
            }
            is_large = true;
        }
    }
    for (int corner = 0; is_large && corner < 8; corner++) {
        vec3 at = v3_add(middle, v3_scale(corner_offset(corner), side));
        double under_mm = highest_mm[corner] - HOLLOW_MM;
        bool is_under = true;
        for (int n = 0; is_under && n < all->count; n++) {
            uint32_t cut_by = all->items[n].cut_by;
            is_under = reader_surface_distance_mm(reader, cut_by, at, NULL) <
                       (cut_by ? lesser(under_mm, UNDERSTATED * under_mm) : under_mm);
        }
        if (is_under) {
            return true;
        }
    }
    return false;
}

static int32_t divide_cell(node_reader *reader, cell_builder *cells, const segment_id_set *tried,
                           vec3 middle, double side)
{
    tangents near;
    if (!find_tangents(reader, tried, middle, side * reader_grid(reader)->voxel_mm, &near) ||
        !is_hollow(reader, &near, middle, side)) {
        return FINE_CELL;
    }
    segment_id_set kept;
    kept.count = near.count;
    for (int n = 0; n < near.count; n++) {
        kept.segment_ids[n] = near.items[n].cut_by;
    }
    int32_t children[8];
    for (int child = 0; child < 8; child++) {
        vec3 inner = v3_add(middle, v3_scale(corner_offset(child), side / 2));
        children[child] = side / 2 * reader_detail(reader)->steps > 1
                              ? divide_cell(reader, cells, &kept, inner, side / 2)
                              : FINE_CELL;
    }
    return cells_add_children(cells, children);
}

int32_t fine_divide_voxel(node_reader *reader, cell_builder *cells, node low)
{
    return divide_cell(reader, cells, reader_voxel_segments(reader, low),
                       v3_add(node_point(low), v3(0.5, 0.5, 0.5)), 1);
}

// ---- Signs

// A bit for each coordinate that has `bit` set.
static int axes_with(node at, int bit)
{
    return (at.i & bit ? 1 : 0) | (at.j & bit ? 2 : 0) | (at.k & bit ? 4 : 0);
}

static bool is_divided(const cell_forest *forest, int steps, node low, int side)
{
    int size = PATCH_SIDE * steps;
    branch holder = forest_patch(forest, low, size);
    for (size /= 2; size >= side && holder.entry > 0; size /= 2) {
        holder = branch_child(holder, axes_with(low, size));
    }
    return holder.entry > 0;
}

// Of the cells of side 2 * `half` that have the point on an edge or a face. `across` has a bit for
// each axis that this spans.
static bool all_are_divided(const patch_mesher *work, node at, int half, int across)
{
    bool divided = true;
    for (int corner = 0; divided && corner < 8; corner++) {
        if (!(corner & across)) {
            node low = node_corner(node_corner(at, -half, across), -2 * half, corner);
            divided = is_divided(work->forest, work->steps, low, 2 * half);
        }
    }
    return divided;
}

// A cell knows only its corners. So that no crack opens beside one that is not divided, the middle
// of its edge or face has the sign of the corners there if they agree.
static bool find_sign(patch_mesher *work, node at)
{
    int half = 1 << __builtin_ctz((unsigned)(at.i | at.j | at.k | work->steps));
    if (half == work->steps) {
        return reader_is_inside(work->reader, (node){at.i / half, at.j / half, at.k / half});
    }
    bool is_inside = touch_is_inside(work->reader, step_point(work, at));
    int across = axes_with(at, half);
    bool stands_alone = across != 7;
    for (int corner = 0; stands_alone && corner < 8; corner++) {
        if (!(corner & ~across)) {
            node outer = node_corner(node_corner(at, -half, across), 2 * half, corner);
            stands_alone = fine_is_inside(work, outer) != is_inside;
        }
    }
    return is_inside != (stands_alone && !all_are_divided(work, at, half, across));
}

bool fine_is_inside(patch_mesher *work, node at)
{
    if (work->steps == 1) {
        return reader_is_inside(work->reader, at);
    }
    uint32_t hash =
        (uint32_t)at.i * 0x9e3779b1U + (uint32_t)at.j * 0x85ebca77U + (uint32_t)at.k * 0xc2b2ae3dU;
    known_sign *known = &work->signs[hash >> 20 & (KNOWN_SIGNS - 1)];
    if (!known->is_known || !node_equals(known->at, at)) {
        bool is_inside = find_sign(work, at);
        *known = (known_sign){at, true, is_inside};
    }
    return known->is_inside;
}

unsigned fine_corners_inside(patch_mesher *work, node low, int side, unsigned corners)
{
    unsigned inside = 0;
    for (int corner = 0; corner < 8; corner++) {
        if (corners >> corner & 1) {
            inside |= (unsigned)fine_is_inside(work, node_corner(low, side, corner)) << corner;
        }
    }
    return inside;
}
