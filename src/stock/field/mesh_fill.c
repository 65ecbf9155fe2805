// Fills the loops of a cell's outline with triangles.
#include "stock/field/mesh_parts.h"

enum { LOW_FACES = 0x15 };

// From the middle of a cell, in its sides: a corner in it, and one that its three edges run out of
// it to reach.
static const double OWN_CORNER = 0.55, FAR_CORNER = 3;

// Taken for a voxel's triangles, which follow the surface to within the bends that are not drawn.
static const double VOXEL_FLATNESS = 0.025;

static vec3 loop_point(const patch_mesher *work, size_t index)
{
    return work->points.items[work->loop.items[index % work->loop.count].vertex].place.at;
}

static void fan_from(patch_mesher *work, uint32_t apex, float error_mm)
{
    const loop_vertex *loop = work->loop.items;
    for (size_t n = 0; n < work->loop.count; n++) {
        uint32_t next = loop[(n + 1) % work->loop.count].vertex;
        if (loop[n].vertex != apex && next != apex) {
            surface_add_triangle(&work->mesh, apex, loop[n].vertex, next, error_mm);
        }
    }
}

static uint32_t add_inner_vertex(patch_mesher *work, vec3 at)
{
    return surface_add_vertex(&work->mesh, lattice_point_mm(work->grid, at), 0);
}

// Whether all of the fan's triangles would face one way.
static bool sees_whole_loop(const patch_mesher *work, vec3 apex, size_t first, size_t end)
{
    vec3 sum = {0};
    for (int pass = 0; pass < 2; pass++) {
        for (size_t n = first; n < end; n++) {
            vec3 area =
                v3_cross(v3_sub(loop_point(work, n), apex), v3_sub(loop_point(work, n + 1), apex));
            if (pass == 0) {
                sum = v3_add(sum, area);
            } else if (!(v3_dot(area, sum) > 0.9 * v3_length(area) * v3_length(sum))) {
                return false;
            }
        }
    }
    return true;
}

static bool fill_flat(patch_mesher *work, bool may_add_vertex, float error_mm)
{
    const loop_vertex *loop = work->loop.items;
    size_t count = work->loop.count;
    unsigned opposite_faces = 0;
    for (size_t n = 2; n + 1 < count; n++) {
        opposite_faces |= loop[n].faces;
    }
    if (!(opposite_faces & loop[0].faces) &&
        sees_whole_loop(work, loop_point(work, 0), 1, count - 1)) {
        fan_from(work, loop[0].vertex, error_mm);
        return true;
    }
    vec3 middle = {0};
    for (size_t n = 0; n < count; n++) {
        middle = v3_add(middle, v3_scale(loop_point(work, n), 1 / (double)count));
    }
    if (may_add_vertex && count > 6 && sees_whole_loop(work, middle, 0, count)) {
        fan_from(work, add_inner_vertex(work, middle), error_mm);
        return true;
    }
    return false;
}

// A voxel, or a cell within one.
static bool fill_small(patch_mesher *work, node low, int side, float error_mm)
{
    work->touches.count = 0;
    size_t sharp_count = 0;
    for (size_t n = 0; n < work->loop.count; n++) {
        const touch *place = &work->points.items[work->loop.items[n].vertex].place;
        if (v3_dot(place->normal, place->normal) == 0) {
            sharp_count++;
        } else {
            work->mesh.failed |= !array_push(&work->touches, place);
        }
    }
    if (sharp_count == 0) {
        return work->loop.count <= 4 && fill_flat(work, false, error_mm);
    }
    // Edges that only pass through come in pairs.
    vec3 corner;
    vec3 middle = v3_mix(step_point(work, low), step_point(work, node_corner(low, side, 7)), 0.5);
    if (!touch_corner(work->reader, work->touches.items, work->touches.count, middle,
                      (sharp_count % 2 ? FAR_CORNER : OWN_CORNER) * side / work->steps, &corner)) {
        return false;
    }
    fan_from(work, add_inner_vertex(work, corner), error_mm);
    return true;
}

// Takes the loop through `start` out of the cell's outline.
static void take_loop(patch_mesher *work, uint32_t start)
{
    work->loop.count = 0;
    for (uint32_t at = start; work->points.items[at].next != NO_VERTEX;) {
        outline_point *point = &work->points.items[at];
        work->mesh.failed |= !array_push(&work->loop, (loop_vertex){at, point->faces});
        at = point->next;
        point->next = NO_VERTEX;
        point->faces = 0;
    }
}

void fill_cell(patch_mesher *work, node low, int side, double flatness)
{
    bool is_flat = side > work->steps;
    double error = is_flat ? flatness : VOXEL_FLATNESS * reader_detail(work->reader)->strictness;
    float error_mm = (float)(error * work->grid->voxel_mm);
    for (size_t n = 0; n < work->starts.count && !work->mesh.failed; n++) {
        take_loop(work, work->starts.items[n]);
        if (work->loop.count >= 3 &&
            !(is_flat ? fill_flat(work, true, error_mm) : fill_small(work, low, side, error_mm))) {
            surface_fill_loop(&work->mesh, work->loop.items, work->loop.count,
                              (loop_rights){.own_faces = LOW_FACES}, error_mm);
        }
    }
    work->starts.count = 0;
}
