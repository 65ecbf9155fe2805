// No ball fits into the edge where a cut meets another cut or the blank's face. But the nodes name
// those surfaces, and a point that slides over them into a shape comes to rest on their edge.
#include "stock/field/overlap.h"
#include "stock/field/readers.h"

// The point keeps this far inside every surface, so the films that chords and rounding leave
// between two passes do not count.
static const double INSIDE_MM = 0.002;

// In voxels. Each later step is half as long.
static const double FIRST_STEP = 1.2;

enum { STEPS = 4, SETTLINGS = 3, MOST_FACES = 3 };

typedef struct slider {
    const field *grid;
    segment_id surfaces[FIELD_NEAR_NODES + 1]; // The last is the blank.
    int count;
} slider;

// A point, and the surfaces that it lies on.
typedef struct foothold {
    vec3 at_mm;
    int faces[MOST_FACES], count;
    vec3 held[MOST_FACES]; // Unit vectors at right angles, which span their normals.
} foothold;

static vec3 along_faces(const foothold *place, int count, vec3 way)
{
    for (int k = 0; k < count; k++) {
        way = v3_sub(way, v3_scale(place->held[k], v3_dot(way, place->held[k])));
    }
    return way;
}

static double height_over_mm(const slider *near, int surface, vec3 point_mm, vec3 *normal)
{
    return field_surface_distance_mm(near->grid, near->surfaces[surface], point_mm, normal) +
           INSIDE_MM;
}

// Moves the point onto one of its faces without leaving those before. False if they hardly cross.
static bool land(const slider *near, foothold *place, int face)
{
    vec3 normal = v3(0, 0, 0);
    double height_mm = height_over_mm(near, place->faces[face], place->at_mm, &normal);
    vec3 way = along_faces(place, face, normal);
    double rate = v3_length(way);
    if (!(rate > 0 && fabs(height_mm) < rate * 3 * near->grid->voxel_mm)) {
        return false;
    }
    place->held[face] = v3_scale(way, 1 / rate);
    place->at_mm = v3_sub(place->at_mm, v3_scale(place->held[face], height_mm / rate));
    return true;
}

// The surface that the point is farthest outside; -1 if it is in material.
static int highest_surface(const slider *near, vec3 point_mm)
{
    int highest = -1;
    double most_mm = INSIDE_MM / 4;
    for (int k = 0; k < near->count; k++) {
        double height_mm = height_over_mm(near, k, point_mm, NULL);
        highest = height_mm > most_mm ? k : highest;
        most_mm = greater(most_mm, height_mm);
    }
    return highest;
}

// Takes the point back onto its faces, and onto any others that it has crossed.
static bool settle(const slider *near, foothold *place)
{
    for (int round = 0; round < SETTLINGS + MOST_FACES; round++) {
        for (int face = 0; face < place->count; face++) {
            if (!land(near, place, face)) {
                return false;
            }
        }
        int crossed = highest_surface(near, place->at_mm);
        if (crossed < 0) {
            return true;
        }
        bool is_new = true;
        for (int face = 0; face < place->count; face++) {
            is_new &= place->faces[face] != crossed;
        }
        // Short segments make one face between them, so the new one may only take another's place.
        vec3 normal = v3(0, 0, 0);
        (void)height_over_mm(near, crossed, place->at_mm, &normal);
        while (is_new && v3_length(along_faces(place, place->count, normal)) < 0.05 &&
               place->count > 0) {
            place->count--;
        }
        if (is_new && place->count < MOST_FACES) {
            place->faces[place->count++] = crossed;
        }
    }
    return false;
}

overlap field_slide_to_edge(const field *grid, const tilted_sweep *path, const tool_section *part,
                            vec3 from_mm)
{
    slider near = {.grid = grid};
    near.count = field_segments_near(grid, from_mm, near.surfaces) + 1;
    foothold place = {.at_mm = from_mm};
    if (near.count == 1 || !settle(&near, &place)) {
        return (overlap){.depth_mm = 0};
    }
    vec3 outwards;
    double depth_mm = tilted_sweep_depth_mm(path, part, place.at_mm, &outwards);
    double step_mm = FIRST_STEP * grid->voxel_mm;
    for (int step = 0; step < STEPS; step++) {
        vec3 way = along_faces(&place, place.count, outwards);
        double rate = v3_length(way);
        if (rate < 1e-3 || depth_mm + 2 * step_mm * rate < 0) {
            break;
        }
        foothold next = place;
        next.at_mm = v3_sub(place.at_mm, v3_scale(way, step_mm / rate));
        vec3 next_outwards;
        double next_mm = settle(&near, &next)
                             ? tilted_sweep_depth_mm(path, part, next.at_mm, &next_outwards)
                             : -INFINITY;
        if (next_mm > depth_mm) {
            place = next;
            depth_mm = next_mm;
            outwards = next_outwards;
        }
        step_mm /= 2;
    }
    return (overlap){place.at_mm, greater(depth_mm, 0)};
}
