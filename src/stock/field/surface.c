// The exact surface between the nodes, from the sweeps that made them.
#include "stock/field/cutter.h"
#include "stock/field/readers.h"

static tilted_sweep make_sweep(const field *grid, size_t segment_index)
{
    return tilted_sweep_make(field_pose(grid, segment_index, false),
                             field_pose(grid, segment_index, true));
}

// Not inlined: GCC 12 at -O2 drops a rounding to floats that is widened again at once.
__attribute__((noinline)) static tilt tilt_of(const posed_segment *next)
{
    vec3 from = next->from_axis;
    vec3 to = next->to_axis;
    return (tilt){{(float)from.x, (float)from.y, (float)from.z},
                  {(float)to.x, (float)to.y, (float)to.z}};
}

tilted_sweep field_sweep_of(const posed_segment *next)
{
    tilt axes = tilt_of(next);
    return tilted_sweep_make((pose){next->path.from_mm, v3_unit(v3_from_floats(axes.from))},
                             (pose){next->path.to_mm, v3_unit(v3_from_floats(axes.to))});
}

bool field_add_sweep(field *grid, const posed_segment *next, const tilted_sweep *path)
{
    if (grid->tilts.count == grid->tilts.capacity ||
        grid->tilts.count == grid->cutter->frozen_at + SWEEPS_AHEAD) {
        pool_finish_behind(grid->work->threads);
    }
    grid->cutter->recent[grid->tilts.count % KEPT_SWEEPS] = *path;
    return array_push(&grid->tilts, tilt_of(next));
}

// A recent one where it lies; an older one is made in `spare`.
static const tilted_sweep *find_sweep(const field *grid, size_t segment_index, tilted_sweep *spare)
{
    if (segment_index + KEPT_SWEEPS >= grid->tilts.count + grid->unsafe_sweeps) {
        return &grid->cutter->recent[segment_index % KEPT_SWEEPS];
    }
    *spare = make_sweep(grid, segment_index);
    return spare;
}

tilted_sweep field_sweep(const field *grid, size_t segment_index)
{
    tilted_sweep spare;
    return *find_sweep(grid, segment_index, &spare);
}

double field_swept_depth_mm(const tilted_sweep *path, const tool_body *body, vec3 point_mm,
                            vec3 *normal)
{
    double deepest_mm = -INFINITY;
    for (const tool_section *part = body->sections; part < body->sections + body->section_count;
         part++) {
        vec3 outwards;
        double depth_mm = tilted_sweep_depth_mm(path, part, point_mm, normal ? &outwards : NULL);
        if (depth_mm > deepest_mm && normal) {
            *normal = v3_scale(outwards, -1);
        }
        deepest_mm = greater(deepest_mm, depth_mm);
    }
    return deepest_mm;
}

double field_surface_distance_mm(const field *grid, uint32_t cut_by, vec3 point_mm, vec3 *normal)
{
    if (cut_by == 0) {
        return solid_near_distance_mm(grid->work->blank, point_mm, 8 * grid->voxel_mm, normal);
    }
    tilted_sweep spare;
    return field_swept_depth_mm(find_sweep(grid, cut_by - 1, &spare),
                                segment_body(grid, cut_by - 1), point_mm, normal);
}

// The eight nodes around a point: their least distance, and their segments but the blank, each
// once.
typedef struct surroundings {
    float least;
    int count;
    uint32_t segment_ids[8];
} surroundings;

static surroundings look_around(const field *grid, vec3 at)
{
    node low = {(int)(clamp(at.x, -2, grid->nodes[0]) + 2) - 2,
                (int)(clamp(at.y, -2, grid->nodes[1]) + 2) - 2,
                (int)(clamp(at.z, -2, grid->nodes[2]) + 2) - 2};
    const brick *cells = NULL;
    field_cube(grid, low, BRICK_SIDE, &cells);
    surroundings near = {.least = FIELD_BAND};
    for (int corner = 0; corner < 8; corner++) {
        node next = node_corner(low, 1, corner);
        bool is_in_brick = cells && !(((next.i ^ low.i) | (next.j ^ low.j) | (next.k ^ low.k)) & 8);
        uint32_t cut_by = is_in_brick ? cells->segment_ids[brick_index(next)] : 0;
        float distance =
            is_in_brick ? cells->distance[brick_index(next)] : field_node(grid, next, &cut_by);
        near.least = distance < near.least ? distance : near.least;
        bool is_new = cut_by != 0;
        for (int earlier = 0; earlier < near.count; earlier++) {
            is_new &= near.segment_ids[earlier] != cut_by;
        }
        near.segment_ids[near.count] = cut_by;
        near.count += is_new;
    }
    return near;
}

bool field_sweep_holds(const tilted_sweep *path, const tool_body *body, vec3 point_mm)
{
    for (const tool_section *part = body->sections; part < body->sections + body->section_count;
         part++) {
        if (tilted_sweep_holds(path, part, point_mm)) {
            return true;
        }
    }
    return false;
}

static bool segment_holds(const field *grid, uint32_t cut_by, vec3 point_mm)
{
    tilted_sweep spare;
    return field_sweep_holds(find_sweep(grid, cut_by - 1, &spare), segment_body(grid, cut_by - 1),
                             point_mm);
}

bool field_was_lately_swept(const field *grid, vec3 point_mm)
{
    size_t count = grid->tilts.count;
    for (size_t cut_by = count; cut_by > 0 && cut_by + RECENT_SWEEPS > count; cut_by--) {
        if (segment_holds(grid, (uint32_t)cut_by, point_mm)) {
            return true;
        }
    }
    return false;
}

bool field_contains(const field *grid, vec3 point_mm)
{
    vec3 at = field_in_voxels(grid, point_mm);
    for (int axis = 0; axis < 3; axis++) {
        if (!(at.at[axis] > 0 && at.at[axis] < grid->nodes[axis])) {
            return false;
        }
    }
    // Where no tool has been, the blank's sign is enough, and a mesh gives that quickly.
    node low = {(int)at.x, (int)at.y, (int)at.z};
    if (field_cube(grid, low, BRICK_SIDE, NULL) == CUBE_UNTOUCHED &&
        field_cube(grid, node_corner(low, 1, 7), BRICK_SIDE, NULL) == CUBE_UNTOUCHED) {
        return solid_near_distance_mm(grid->work->blank, point_mm, 0, NULL) < 0;
    }
    // The nearest node settles all but the points that are very near the surface.
    node nearest = {(int)(at.x + 0.5), (int)(at.y + 0.5), (int)(at.z + 0.5)};
    double distance = field_node(grid, nearest, NULL);
    vec3 gap = v3_sub(at, v3(nearest.i, nearest.j, nearest.k));
    if (distance * distance > v3_dot(gap, gap) + 0.01) {
        return distance < 0;
    }
    surroundings near = look_around(grid, at);
    for (int k = 0; near.least <= 0 && k < near.count; k++) {
        if (segment_holds(grid, near.segment_ids[k], point_mm)) {
            return false;
        }
    }
    return near.least <= 0 && solid_near_distance_mm(grid->work->blank, point_mm, 0, NULL) < 0;
}

double field_distance_mm(const field *grid, vec3 point_mm, uint32_t *cut_by)
{
    surroundings near = look_around(grid, field_in_voxels(grid, point_mm));
    double best_mm = solid_near_distance_mm(grid->work->blank, point_mm, 2 * grid->voxel_mm, NULL);
    uint32_t best_id = 0;
    for (int k = 0; k < near.count; k++) {
        double depth_mm = field_surface_distance_mm(grid, near.segment_ids[k], point_mm, NULL);
        if (depth_mm > best_mm) {
            best_mm = depth_mm;
            best_id = near.segment_ids[k];
        }
    }
    if (cut_by) {
        *cut_by = best_id;
    }
    // Among nodes that are all in air, other segments than theirs may have passed.
    double band_mm = FIELD_BAND * grid->voxel_mm;
    double lowest_mm = near.least >= FIELD_BAND ? band_mm
                       : near.least > 0         ? near.least * grid->voxel_mm / 2
                                                : -band_mm;
    return clamp(best_mm, lowest_mm, band_mm);
}
