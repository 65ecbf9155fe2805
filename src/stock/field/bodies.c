// Labels the leaves of one octree over the whole lattice, and joins those that meet at a face. An
// untouched cube is one leaf however large, and a brick is flooded 64 nodes at a time.
#include "stock/field/bodies.h"

#include "base/sets.h"
#include "stock/field/node_set.h"

// A blank that is not a box may have gaps of its own, so its surface is cut into leaves this small.
static const double BLANK_LEAF_MM = 1;

typedef struct brick_part {
    node_set nodes;
    uint32_t label;
} brick_part;

typedef enum twig_kind { EMPTY, FORK, SOLID, BLANK_SURFACE, BRICK } twig_kind;

typedef struct twig {
    twig_kind kind;
    uint32_t first, count; // A fork's children, a brick's parts, or else a label.
} twig;

typedef struct place {
    twig what;
    node corner;
    int side;
} place;

struct body_map {
    const field *grid;
    bool thorough, failed;
    place root;
    ARRAY(twig) twigs;
    ARRAY(brick_part) parts;
    ARRAY(field_body) labels;
};

static vec3 middle_of(node corner, int side)
{
    double half = (side - 1) / 2.0;
    return v3(corner.i + half, corner.j + half, corner.k + half);
}

// In voxels. It may be clamped at `most`.
static double blank_distance(const field *grid, vec3 at, int most)
{
    vec3 point_mm = field_point_mm(grid, at.x, at.y, at.z);
    return solid_near_distance_mm(grid->work->blank, point_mm, most * grid->voxel_mm, NULL) /
           grid->voxel_mm;
}

static uint32_t add_label(body_map *map, double voxels, vec3 middle)
{
    double voxel_mm = map->grid->voxel_mm;
    double volume_mm3 = voxels * voxel_mm * voxel_mm * voxel_mm;
    uint32_t label = (uint32_t)map->labels.count;
    map->failed |= !array_push(&map->labels, (field_body){.parent = label,
                                                          .volume_mm3 = volume_mm3,
                                                          .moment = v3_scale(middle, volume_mm3)});
    return label;
}

static uint32_t root_of(const body_map *map, uint32_t label)
{
    return SET_ROOT(map->labels.items, parent, label);
}

static void join(const body_map *map, uint32_t a, uint32_t b)
{
    a = root_of(map, a);
    b = root_of(map, b);
    if (a != b) {
        field_body *kept = &map->labels.items[a < b ? a : b];
        field_body *joined = &map->labels.items[a < b ? b : a];
        joined->parent = kept->parent;
        kept->volume_mm3 += joined->volume_mm3;
        kept->moment = v3_add(kept->moment, joined->moment);
        if (joined->last_id > kept->last_id) {
            kept->last_id = joined->last_id;
        }
        if (joined->core_distance < kept->core_distance) {
            kept->core_distance = joined->core_distance;
            kept->core_mm = joined->core_mm;
        }
    }
}

// ---- Bricks

// A node within a voxel of the surface stands for all the material up to it.
static void weigh_nodes(const field *grid, const brick *numbers, node corner, const node_set *part,
                        field_body *body)
{
    for (int k = 0; k < BRICK_SIDE; k++) {
        for (uint64_t bits = part->planes[k]; bits; bits &= bits - 1) {
            node at = node_set_member(corner, k, __builtin_ctzll(bits));
            float distance = numbers->distance[brick_index(at)];
            uint32_t cut_by = distance > -1 ? numbers->segment_ids[brick_index(at)] : 0;
            double volume_mm3 = (distance > -1 ? greater(0.5 - distance, 0) : 1) * grid->voxel_mm *
                                grid->voxel_mm * grid->voxel_mm;
            body->volume_mm3 += volume_mm3;
            body->moment = v3_add(body->moment, v3_scale(v3(at.i, at.j, at.k), volume_mm3));
            body->last_id = cut_by > body->last_id ? cut_by : body->last_id;
            if (distance < body->core_distance) {
                body->core_distance = distance;
                body->core_mm = field_point_mm(grid, at.i, at.j, at.k);
            }
        }
    }
}

static twig label_brick(body_map *map, const brick *numbers, node corner)
{
    twig made = {BRICK, (uint32_t)map->parts.count, 0};
    node_set left = node_set_of_material(map->grid, numbers, corner, map->thorough);
    for (int k = 0; k < BRICK_SIDE; k++) {
        for (; left.planes[k] && !map->failed; made.count++) {
            brick_part part = {node_set_take_connected(&left, k), 0};
            int count = 0;
            for (int plane = 0; !map->thorough && plane < BRICK_SIDE; plane++) {
                count += __builtin_popcountll(part.nodes.planes[plane]);
            }
            part.label = add_label(map, count, middle_of(corner, BRICK_SIDE));
            map->failed |= !array_push(&map->parts, part);
            if (map->thorough && !map->failed) {
                weigh_nodes(map->grid, numbers, corner, &part.nodes,
                            &map->labels.items[part.label]);
            }
        }
    }
    return made.count > 0 ? made : (twig){EMPTY, 0, 0};
}

// ---- The tree

static twig label_cube(body_map *map, node corner, int side);

static twig add_fork(body_map *map, const twig children[8])
{
    twig made = {FORK, (uint32_t)map->twigs.count, 8};
    for (int child = 0; child < 8; child++) {
        map->failed |= !array_push(&map->twigs, children[child]);
    }
    return made;
}

static twig label_children(body_map *map, node corner, int side)
{
    twig children[8];
    for (int child = 0; child < 8; child++) {
        children[child] = label_cube(map, cube_child(corner, side, child), side / 2);
    }
    return add_fork(map, children);
}

static twig label_box(body_map *map, node corner, int side)
{
    const field *grid = map->grid;
    box3 box = grid->work->bounds;
    vec3 low =
        v3_max(field_in_voxels(grid, box.low), v3(corner.i - 0.5, corner.j - 0.5, corner.k - 0.5));
    vec3 high = v3_min(field_in_voxels(grid, box.high),
                       v3(corner.i + side - 0.5, corner.j + side - 0.5, corner.k + side - 0.5));
    vec3 size = v3_sub(high, low);
    return size.x > 0 && size.y > 0 && size.z > 0
               ? (twig){SOLID, add_label(map, size.x * size.y * size.z, v3_mix(low, high, 0.5)), 1}
               : (twig){EMPTY, 0, 0};
}

static twig label_untouched(body_map *map, node corner, int side)
{
    if (solid_is_box(map->grid->work->blank)) {
        return label_box(map, corner, side);
    }
    vec3 middle = middle_of(corner, side);
    double sides = blank_distance(map->grid, middle, side) / side;
    bool crossed = fabs(sides) < sqrt(3) / 2;
    if (crossed && side > BRICK_SIDE && side * map->grid->voxel_mm > BLANK_LEAF_MM) {
        return label_children(map, corner, side);
    }
    double voxels = clamp(0.5 - sides, 0, 1) * side * side * side;
    return crossed || sides < 0
               ? (twig){crossed ? BLANK_SURFACE : SOLID, add_label(map, voxels, middle), 1}
               : (twig){EMPTY, 0, 0};
}

static bool holds_zones(const field *grid, node corner, int side)
{
    const int *across = grid->zones_across;
    for (int k = corner.k / ZONE_SIDE; k < (corner.k + side) / ZONE_SIDE && k < across[2]; k++) {
        for (int j = corner.j / ZONE_SIDE; j < (corner.j + side) / ZONE_SIDE && j < across[1];
             j++) {
            zone *const *row = &grid->zones[((size_t)k * across[1] + j) * across[0]];
            for (int i = corner.i / ZONE_SIDE; i < (corner.i + side) / ZONE_SIDE && i < across[0];
                 i++) {
                if (row[i]) {
                    return true;
                }
            }
        }
    }
    return false;
}

static twig label_cube(body_map *map, node corner, int side)
{
    const brick *numbers = NULL;
    cube_state state = side <= ZONE_SIDE ? field_cube(map->grid, corner, side, &numbers)
                       : holds_zones(map->grid, corner, side) ? CUBE_CUT
                                                              : CUBE_UNTOUCHED;
    if (state == CUBE_AIR || map->failed) {
        return (twig){EMPTY, 0, 0};
    }
    return state == CUBE_UNTOUCHED ? label_untouched(map, corner, side)
           : side == BRICK_SIDE    ? label_brick(map, numbers, corner)
                                   : label_children(map, corner, side);
}

// A leaf stands for each of its children.
static place descend(const body_map *map, place from, int child)
{
    return (place){from.what.kind == FORK ? map->twigs.items[from.what.first + child] : from.what,
                   cube_child(from.corner, from.side, child), from.side / 2};
}

// ---- Faces

static uint64_t face_of(const body_map *map, twig leaf, uint32_t part, int axis, bool high)
{
    return leaf.kind == BRICK
               ? node_set_face(&map->parts.items[leaf.first + part].nodes, axis, high)
               : UINT64_MAX;
}

static uint32_t label_of(const body_map *map, twig leaf, uint32_t part)
{
    return leaf.kind == BRICK ? map->parts.items[leaf.first + part].label : leaf.first;
}

static bool blank_meets_square(const field *grid, vec3 middle, int axis, int side)
{
    double distance = blank_distance(grid, middle, side);
    if (distance > side * M_SQRT1_2 || distance < 0 || side <= 2) {
        return distance <= side * M_SQRT1_2;
    }
    for (int k = 0; k < 4; k++) {
        vec3 quarter = middle;
        quarter.at[(axis + 1) % 3] += (k & 1 ? 0.25 : -0.25) * side;
        quarter.at[(axis + 2) % 3] += (k & 2 ? 0.25 : -0.25) * side;
        if (blank_meets_square(grid, quarter, axis, side / 2)) {
            return true;
        }
    }
    return false;
}

static void join_leaves(const body_map *map, place low, place high, int axis)
{
    if (low.what.kind == BLANK_SURFACE && high.what.kind == BLANK_SURFACE) {
        vec3 middle = middle_of(low.corner, low.side);
        middle.at[axis] += low.side / 2.0;
        if (root_of(map, low.what.first) == root_of(map, high.what.first) ||
            !blank_meets_square(map->grid, middle, axis, low.side)) {
            return;
        }
    }
    for (uint32_t a = 0; a < low.what.count; a++) {
        uint64_t face = face_of(map, low.what, a, axis, true);
        for (uint32_t b = 0; b < high.what.count; b++) {
            if (face & face_of(map, high.what, b, axis, false)) {
                join(map, label_of(map, low.what, a), label_of(map, high.what, b));
            }
        }
    }
}

static void join_across(const body_map *map, place low, place high, int axis)
{
    if (low.what.kind == EMPTY || high.what.kind == EMPTY) {
        return;
    }
    if (low.what.kind != FORK && high.what.kind != FORK) {
        join_leaves(map, low, high, axis);
        return;
    }
    for (int child = 0; child < 8; child++) {
        if (!(child >> axis & 1)) {
            join_across(map, descend(map, low, child | 1 << axis), descend(map, high, child), axis);
        }
    }
}

static void join_to_siblings(const body_map *map, place whole, int child)
{
    for (int axis = 0; axis < 3; axis++) {
        if (child >> axis & 1) {
            join_across(map, descend(map, whole, child ^ 1 << axis), descend(map, whole, child),
                        axis);
        }
    }
}

static void join_within(const body_map *map, place whole)
{
    for (int child = 0; whole.what.kind == FORK && child < 8; child++) {
        join_within(map, descend(map, whole, child));
        join_to_siblings(map, whole, child);
    }
}

// ---- Boughs: the cubes that threads label, each in a map of its own

enum { MOST_BOUGHS_ACROSS = 8 };

static void label_bough(void *context, size_t index, int worker)
{
    (void)worker;
    body_map *bough = (body_map *)context + index;
    bough->root.what = label_cube(bough, bough->root.corner, bough->root.side);
    if (!bough->failed) {
        join_within(bough, bough->root);
    }
}

// Lists them in Morton order, and returns the end of the list.
static body_map *plan_boughs(const body_map *map, node corner, int side, int across, body_map *out)
{
    if (across == 1) {
        *out = (body_map){map->grid, map->thorough, .root = {.corner = corner, .side = side}};
        return out + 1;
    }
    for (int child = 0; child < 8; child++) {
        out = plan_boughs(map, cube_child(corner, side, child), side / 2, across / 2, out);
    }
    return out;
}

// A bough's twig, numbered as it will be at the end of the map's lists.
static twig renumbered(const body_map *map, twig own)
{
    own.first += (uint32_t)(own.kind == FORK    ? map->twigs.count
                            : own.kind == BRICK ? map->parts.count
                                                : map->labels.count);
    return own;
}

// For all the boughs, and the forks that join them.
static bool make_room(body_map *map, const body_map *boughs, size_t count)
{
    size_t twigs = 2 * count;
    size_t parts = 0;
    size_t labels = 0;
    for (const body_map *bough = boughs; bough < boughs + count; bough++) {
        if (bough->failed) {
            return false;
        }
        twigs += bough->twigs.count;
        parts += bough->parts.count;
        labels += bough->labels.count;
    }
    return array_reserve_large(&map->twigs, twigs) && array_reserve_large(&map->parts, parts) &&
           array_reserve_large(&map->labels, labels);
}

static twig graft(body_map *map, const body_map *bough)
{
    if (map->failed) {
        return (twig){EMPTY, 0, 0};
    }
    twig root = renumbered(map, bough->root.what);
    uint32_t first_label = (uint32_t)map->labels.count;
    for (size_t k = 0; k < bough->twigs.count; k++) {
        map->twigs.items[map->twigs.count + k] = renumbered(map, bough->twigs.items[k]);
    }
    map->twigs.count += bough->twigs.count;
    for (size_t k = 0; k < bough->parts.count; k++) {
        map->parts.items[map->parts.count] = bough->parts.items[k];
        map->parts.items[map->parts.count++].label += first_label;
    }
    for (size_t k = 0; k < bough->labels.count; k++) {
        map->labels.items[map->labels.count] = bough->labels.items[k];
        map->labels.items[map->labels.count++].parent += first_label;
    }
    return root;
}

static void free_lists(body_map *map)
{
    array_free(&map->twigs);
    array_free(&map->parts);
    array_free(&map->labels);
}

// Joins `count` boughs, a power of eight, into one tree, and frees their lists.
static twig graft_all(body_map *map, body_map *boughs, size_t count, int side)
{
    if (count == 1) {
        twig root = graft(map, boughs);
        free_lists(boughs);
        return root;
    }
    twig children[8];
    for (size_t child = 0; child < 8; child++) {
        children[child] = graft_all(map, boughs + child * count / 8, count / 8, side / 2);
    }
    place whole = {add_fork(map, children), boughs->root.corner, side};
    for (int child = 0; !map->failed && child < 8; child++) {
        join_to_siblings(map, whole, child);
    }
    return whole.what;
}

body_map *bodies_find(const field *grid, bool thorough)
{
    int side = ZONE_SIDE;
    while (side < greater(grid->nodes[0], greater(grid->nodes[1], grid->nodes[2]))) {
        side *= 2;
    }
    int across = (int)lesser(side / (double)ZONE_SIDE, MOST_BOUGHS_ACROSS);
    size_t count = (size_t)across * across * across;
    body_map *map = calloc(1, sizeof *map);
    body_map *boughs = map ? calloc(count, sizeof *boughs) : NULL;
    if (!boughs) {
        free(map);
        return NULL;
    }
    *map = (body_map){.grid = grid, .thorough = thorough, .root.side = side};
    (void)plan_boughs(map, map->root.corner, side, across, boughs);
    pool_run(grid->work->threads, count, label_bough, boughs);
    map->failed = !make_room(map, boughs, count);
    map->root.what = graft_all(map, boughs, count, side);
    free(boughs);
    if (map->failed) {
        bodies_free(map);
        return NULL;
    }
    return map;
}

void bodies_free(body_map *map)
{
    if (map) {
        free_lists(map);
        free(map);
    }
}

field_body *bodies_next(const body_map *map, size_t *cursor)
{
    while (*cursor < map->labels.count && map->labels.items[*cursor].parent != *cursor) {
        ++*cursor;
    }
    return *cursor < map->labels.count ? &map->labels.items[(*cursor)++] : NULL;
}

field_body *bodies_at(const body_map *map, vec3 point_mm)
{
    node at = field_node_near(map->grid, point_mm);
    if (at.i < 0 || at.j < 0 || at.k < 0 || (at.i | at.j | at.k) >= map->root.side) {
        return NULL;
    }
    place found = map->root;
    while (found.what.kind == FORK) {
        int half = found.side / 2;
        found = descend(map, found, at.i / half % 2 + at.j / half % 2 * 2 + at.k / half % 2 * 4);
    }
    if (found.what.kind != BRICK) {
        bool holds =
            found.what.kind != EMPTY && blank_distance(map->grid, v3(at.i, at.j, at.k), 0) < 0;
        return holds ? &map->labels.items[root_of(map, found.what.first)] : NULL;
    }
    for (uint32_t k = 0; k < found.what.count; k++) {
        const brick_part *part = &map->parts.items[found.what.first + k];
        if (part->nodes.planes[at.k & 7] >> (8 * (at.j & 7) + (at.i & 7)) & 1) {
            return &map->labels.items[root_of(map, part->label)];
        }
    }
    return NULL;
}
