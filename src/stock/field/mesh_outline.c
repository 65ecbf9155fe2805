// The outline that the surface draws on the faces of cells. A vertex is named for the smallest edge
// or the face that it lies on, so cells of any size find the same one.
#include "stock/field/mesh_parts.h"

enum { FIRST_TABLE_SIZE = 256, LONG_EDGES = 32, PLACE_BITS = 12, AXIS_BIT = 56, ORDINAL_BIT = 58 };

// The steps from the patch's corner along each axis, then the axis plus 1, then the ordinal:
// 0 on an edge, and on a face 1 and up for its first stretch of outline and 17 for the second.
// An edge of several steps is known by LONG_EDGES plus the logarithm of its length.
static uint64_t vertex_name(const patch_mesher *work, node at, int axis, int ordinal)
{
    return (uint64_t)(at.i - work->corner.i) | (uint64_t)(at.j - work->corner.j) << PLACE_BITS |
           (uint64_t)(at.k - work->corner.k) << 2 * PLACE_BITS | (uint64_t)(axis + 1) << AXIS_BIT |
           (uint64_t)ordinal << ORDINAL_BIT;
}

static uint32_t place_in(uint64_t name, int axis)
{
    return name >> PLACE_BITS * axis & ((1U << PLACE_BITS) - 1);
}

void outline_seam_key(node patch_corner, uint64_t name, uint32_t key[3])
{
    key[0] = (uint32_t)patch_corner.i + place_in(name, 0);
    key[1] = (uint32_t)patch_corner.j + place_in(name, 1);
    key[2] = ((uint32_t)patch_corner.k + place_in(name, 2)) | (uint32_t)(name >> AXIS_BIT) << 24;
}

static bool is_on_border(const patch_mesher *work, uint64_t name, int axis)
{
    return (place_in(name, axis) & (uint32_t)(PATCH_SIDE * work->steps - 1)) == 0;
}

// ---- Finding a vertex again

static vertex_run *slot_of(const patch_mesher *work, uint64_t name)
{
    for (size_t index = (name ^ name >> 20) * 0x9e3779b97f4a7c15U >> 36;; index++) {
        vertex_run *slot = &work->runs.items[index & (work->runs.count - 1)];
        if (slot->name == name || slot->name == 0) {
            return slot;
        }
    }
}

static bool resize_table(patch_mesher *work, size_t size)
{
    vertex_run *old = work->runs.items;
    size_t old_size = work->runs_used ? work->runs.count : 0;
    vertex_run *slots = calloc(size, sizeof *slots);
    if (!slots) {
        return false;
    }
    work->runs.items = slots;
    work->runs.count = work->runs.capacity = size;
    for (size_t index = 0; index < old_size; index++) {
        if (old[index].name) {
            *slot_of(work, old[index].name) = old[index];
        }
    }
    free(old);
    return true;
}

void outline_begin_patch(patch_mesher *work, node corner)
{
    work->corner = corner;
    work->points.count = work->seams.count = work->runs_used = 0;
    work->mesh.failed |= !resize_table(work, FIRST_TABLE_SIZE);
}

static void remember(patch_mesher *work, vertex_run run)
{
    work->mesh.failed |=
        2 * work->runs_used >= work->runs.count && !resize_table(work, 4 * work->runs.count);
    if (!work->mesh.failed) {
        *slot_of(work, run.name) = run;
        work->runs_used++;
    }
}

static vertex_run add_run(patch_mesher *work, uint64_t name, bool on_seam, const touch *places,
                          int count)
{
    vertex_run run = {name, (uint32_t)work->mesh.vertices.count, (uint32_t)count};
    work->mesh.failed |= !array_reserve(&work->points, (size_t)run.first + run.count);
    for (int n = 0; n < count && !work->mesh.failed; n++) {
        work->points.items[run.first + n] = (outline_point){places[n], NO_VERTEX, 0};
        work->points.count = run.first + n + 1;
        work->mesh.failed |=
            on_seam && !array_push(&work->seams, name + ((uint64_t)n << ORDINAL_BIT));
        (void)surface_add_vertex(&work->mesh, lattice_point_mm(work->grid, places[n].at),
                                 on_seam ? (uint32_t)work->seams.count : 0);
    }
    remember(work, run);
    return run;
}

// ---- Squares

// The vertex on an edge whose ends differ.
static uint32_t crossing(patch_mesher *work, node low, int axis, int side, bool low_is_inside)
{
    uint64_t name = vertex_name(work, low, axis, side > 1 ? LONG_EDGES + __builtin_ctz(side) : 0);
    const vertex_run *known = slot_of(work, name);
    if (known->name) {
        return known->first;
    }
    if (side == 1) {
        touch place = touch_on_edge(work->reader, step_point(work, low), axis, low_is_inside);
        bool on_seam =
            is_on_border(work, name, (axis + 1) % 3) || is_on_border(work, name, (axis + 2) % 3);
        return add_run(work, name, on_seam, &place, 1).first;
    }
    for (int half = side / 2; half > 0; half /= 2) {
        node middle = node_step(low, axis, half);
        low = fine_is_inside(work, middle) == low_is_inside ? middle : low;
    }
    uint32_t found = crossing(work, low, axis, 1, low_is_inside);
    remember(work, (vertex_run){name, found, 1});
    return found;
}

static vertex_run bends_between(patch_mesher *work, node low, int axis, int side, int stretch,
                                const uint32_t ends[2])
{
    uint64_t name = vertex_name(work, low, axis, 1 + stretch * (MOST_BENDS + 1));
    const vertex_run *known = slot_of(work, name);
    if (known->name) {
        return *known;
    }
    touch bends[MOST_BENDS];
    int count =
        touch_bends(work->reader, axis, (double)side / work->steps,
                    &work->points.items[ends[0]].place, &work->points.items[ends[1]].place, bends);
    return count ? add_run(work, name, is_on_border(work, name, axis), bends, count)
                 : (vertex_run){0};
}

// The cells on the two sides of a face go along its outline opposite ways.
static void join(patch_mesher *work, uint32_t from, uint32_t to, int face)
{
    uint32_t start = face & 1 ? to : from;
    work->points.items[start].next = face & 1 ? from : to;
    work->points.items[from].faces |= 1U << face;
    work->points.items[to].faces |= 1U << face;
    work->mesh.failed |= !array_push(&work->starts, start);
}

static bool middle_is_inside(patch_mesher *work, const node corners[4], int side, int axis)
{
    if (side > work->steps) {
        node middle = node_step(corners[0], (axis + 1) % 3, side / 2);
        return fine_is_inside(work, node_step(middle, (axis + 2) % 3, side / 2));
    }
    return touch_is_inside(work->reader,
                           v3_mix(step_point(work, corners[0]), step_point(work, corners[2]), 0.5));
}

void outline_square(patch_mesher *work, node low, int side, int face, unsigned signs)
{
    static const uint8_t LOW_FACE_CORNERS[3] = {0x55, 0x33, 0x0f};
    int axis = face / 2;
    signs =
        side < work->steps ? fine_corners_inside(work, low, side, LOW_FACE_CORNERS[axis]) : signs;
    const int ways[2] = {(axis + 1) % 3, (axis + 2) % 3};
    const bool inside[4] = {signs & 1, signs >> (1 << ways[0]) & 1, signs >> (7 - (1 << axis)) & 1,
                            signs >> (1 << ways[1]) & 1};
    if (inside[0] == inside[1] && inside[0] == inside[2] && inside[0] == inside[3]) {
        return;
    }
    node corners[4] = {low, node_step(low, ways[0], side), low, node_step(low, ways[1], side)};
    corners[2] = node_step(corners[1], ways[1], side);
    // Edge n runs anticlockwise from corner n.
    uint32_t on_edge[4] = {NO_VERTEX, NO_VERTEX, NO_VERTEX, NO_VERTEX};
    int count = 0;
    for (int n = 0; n < 4 && !work->mesh.failed; n++) {
        if (inside[n] != inside[(n + 1) % 4]) {
            int lower = n < 2 ? n : (n + 1) % 4;
            on_edge[n] = crossing(work, corners[lower], ways[n % 2], side, inside[lower]);
            count++;
        }
    }
    int turn = count == 4 && !middle_is_inside(work, corners, side, axis) ? 3 : 1;
    for (int n = 0, stretch = 0; n < 4 && !work->mesh.failed; n++) {
        if (on_edge[n] == NO_VERTEX || !inside[n]) {
            continue;
        }
        int other = (n + turn) % 4;
        while (on_edge[other] == NO_VERTEX) {
            other = (other + turn) % 4;
        }
        const uint32_t ends[2] = {on_edge[n], on_edge[other]};
        vertex_run bends = side <= work->steps
                               ? bends_between(work, low, axis, side, stretch++, ends)
                               : (vertex_run){0};
        for (uint32_t k = 0; k <= bends.count && !work->mesh.failed; k++) {
            join(work, k ? bends.first + k - 1 : ends[0],
                 k < bends.count ? bends.first + k : ends[1], face);
        }
    }
}
