// Points on the true surface, from the exact distances of the segments that made it. Each depends
// only on its arguments, so two patches find the same ones.
#include "stock/field/mesh_parts.h"

#include <string.h>

enum { MOST_STEPS = 12, BEND_DEPTH = 4, CORNER_TRIES = 3 };

// In voxels: where the search along an edge ends, and how far from its nodes a crossing stays.
static const double ROOT_TOLERANCE = 0.004, NODE_GAP = 0.002;

// A bend lower than this is not drawn, and a point this near the surface is on it.
static const double BEND_TOLERANCE = 0.025;

// The tip of a sharp groove or ridge may be this many cells from the last corner in it.
static const double TIP_REACH = 3;

// Three normals that span less volume than this make no corner.
static const double LEAST_CORNER = 0.1;

static double bend_tolerance(const node_reader *reader)
{
    return BEND_TOLERANCE * reader_detail(reader)->strictness;
}

static double distance_among(node_reader *reader, const segment_id_set *set, vec3 at, touch *out)
{
    double greatest_mm = -INFINITY;
    *out = (touch){.at = at};
    for (int n = 0; n < set->count; n++) {
        vec3 normal = {0};
        double distance_mm = reader_surface_distance_mm(reader, set->segment_ids[n], at, &normal);
        if (distance_mm > greatest_mm) {
            greatest_mm = distance_mm;
            *out = (touch){at, normal, set->segment_ids[n]};
        }
    }
    return greatest_mm / reader_grid(reader)->voxel_mm;
}

bool touch_is_inside(node_reader *reader, vec3 at)
{
    const segment_id_set *set = reader_segments_at(reader, at);
    bool is_inside = true;
    for (int n = set->count; is_inside && n-- > 0;) {
        is_inside = !reader_surface_clears(reader, set->segment_ids[n], at);
    }
    return is_inside;
}

// Where a voxel's edge crosses the surface by the distances of its ends, and their segments.
static double guess_from_nodes(node_reader *reader, vec3 start, int axis, segment_id_set *set)
{
    const field *grid = reader_grid(reader);
    const thin_cuts *thin = &reader_detail(reader)->thin;
    node low = {(int)start.x, (int)start.y, (int)start.z};
    set->count = 0;
    double first = segment_id_set_add_node(set, grid, thin, low);
    double second = segment_id_set_add_node(set, grid, thin, node_step(low, axis, 1));
    return isnan(first + second) ? 0.5 : first / (first - second);
}

touch touch_on_edge(node_reader *reader, vec3 low, int axis, bool low_is_inside)
{
    double length = 1.0 / reader_detail(reader)->steps;
    segment_id_set named;
    const segment_id_set *set = &named;
    double along = length / 2;
    if (length < 1) {
        set = reader_segments_at(reader, low);
    } else {
        along = guess_from_nodes(reader, low, axis, &named);
    }
    double bracket[2] = {0, length};
    touch found;
    for (int step = 0; step < MOST_STEPS; step++) {
        vec3 at = low;
        at.at[axis] += along;
        double distance = distance_among(reader, set, at, &found);
        bracket[(distance < 0) != low_is_inside] = along;
        double next = along - distance / found.normal.at[axis];
        bool is_bracketed = next >= bracket[0] && next <= bracket[1];
        if (fabs(distance) < ROOT_TOLERANCE) {
            along = is_bracketed && fabs(next - along) < 0.1 ? next : along;
            break;
        }
        along = is_bracketed ? next : (bracket[0] + bracket[1]) / 2;
    }
    found.at.at[axis] = low.at[axis] + clamp(along, NODE_GAP, length - NODE_GAP);
    return found;
}

// How far `at` is from the surface. The segments of two points `near` it are tried too.
static double touch_distance(node_reader *reader, vec3 at, const touch *const near[2], touch *out)
{
    const segment_id_set *own = reader_segments_at(reader, at);
    segment_id_set set;
    set.count = own->count;
    memcpy(set.segment_ids, own->segment_ids, (size_t)own->count * sizeof *set.segment_ids);
    segment_id_set_add(&set, near[0]->cut_by);
    segment_id_set_add(&set, near[1]->cut_by);
    return distance_among(reader, &set, at, out);
}

// ---- Bends in a face

typedef struct bend_search {
    node_reader *reader;
    double tolerance, reach;
    vec3 across; // The face's normal.
    vec3 middle;
    touch *bends;
    int count;
} bend_search;

// Where the tangents at the two ends meet, if that is ahead of one and behind the other.
static bool tangents_meet(const bend_search *search, const touch *from, const touch *to, vec3 *out)
{
    vec3 chord = v3_sub(to->at, from->at);
    vec3 leaving = v3_cross(search->across, from->normal);
    double turn = v3_dot(leaving, to->normal);
    double ahead = v3_dot(chord, to->normal) / turn;
    double behind = -v3_dot(chord, from->normal) / turn;
    *out = v3_add(from->at, v3_scale(leaving, ahead));
    return ahead > 0 && behind > 0 && v3_distance(*out, search->middle) < search->reach;
}

// Moves a point that is `distance` from the surface onto it, within the face.
static bool settle(const bend_search *search, const touch *const ends[2], double distance,
                   touch *point)
{
    for (int step = 0; step < 3 && fabs(distance) > search->tolerance / 4; step++) {
        vec3 slope =
            v3_sub(point->normal, v3_scale(search->across, v3_dot(point->normal, search->across)));
        vec3 at = v3_sub(point->at, v3_scale(slope, distance / v3_dot(slope, slope)));
        if (!(v3_distance(at, search->middle) < search->reach)) {
            return false;
        }
        distance = touch_distance(search->reader, at, ends, point);
    }
    return fabs(distance) <= search->tolerance;
}

static bool lies_between(vec3 point, vec3 from, vec3 to)
{
    double along = v3_dot(v3_sub(point, from), v3_sub(to, from));
    return along > 0 && along < v3_dot(v3_sub(to, from), v3_sub(to, from));
}

static void find_bends(bend_search *search, const touch *from, const touch *to, int depth)
{
    vec3 chord = v3_sub(to->at, from->at);
    double first = fabs(v3_dot(chord, from->normal));
    double second = fabs(v3_dot(chord, to->normal));
    if (depth == 0 || greater(first, second) < 2 * search->tolerance) {
        return;
    }
    vec3 guess;
    bool meet = tangents_meet(search, from, to, &guess);
    if (meet && first * second < search->tolerance * (first + second) &&
        lies_between(guess, from->at, to->at)) {
        return; // That is the bend's height over the chord.
    }
    const touch *const ends[2] = {from, to};
    touch point;
    double distance =
        touch_distance(search->reader, meet ? guess : v3_mix(from->at, to->at, 0.5), ends, &point);
    if (meet && fabs(distance) <= search->tolerance) {
        point.normal = v3(0, 0, 0);
        search->bends[search->count++] = point;
    } else if (settle(search, ends, distance, &point) &&
               lesser(v3_distance(point.at, from->at), v3_distance(point.at, to->at)) >
                   search->tolerance &&
               (meet || lies_between(point.at, from->at, to->at))) {
        find_bends(search, from, &point, depth - 1);
        search->bends[search->count++] = point;
        find_bends(search, &point, to, depth - 1);
    }
}

int touch_bends(node_reader *reader, int axis, double side, const touch *from, const touch *to,
                touch bends[MOST_BENDS])
{
    bend_search search = {reader,
                          bend_tolerance(reader),
                          TIP_REACH * side,
                          v3_axis(axis),
                          v3_mix(from->at, to->at, 0.5),
                          bends,
                          0};
    find_bends(&search, from, to, BEND_DEPTH);
    return search.count;
}

// ---- Corners

// The three whose normals are furthest from lying in a plane, near enough.
static double choose_planes(const touch *const *touches, size_t count, touch planes[3])
{
    double least = INFINITY;
    for (size_t a = 0; a < count; a++) {
        for (size_t b = 0; b < a; b++) {
            double agreement = fabs(v3_dot(touches[a]->normal, touches[b]->normal));
            if (agreement < least) {
                least = agreement;
                planes[0] = *touches[a];
                planes[1] = *touches[b];
            }
        }
    }
    double most = 0;
    for (size_t c = 0; c < count && least < 1; c++) {
        double volume =
            fabs(v3_dot(v3_cross(planes[0].normal, planes[1].normal), touches[c]->normal));
        if (volume > most) {
            most = volume;
            planes[2] = *touches[c];
        }
    }
    return most;
}

static vec3 planes_meet(const touch planes[3], vec3 origin)
{
    vec3 sum = {0};
    for (int n = 0; n < 3; n++) {
        sum = v3_add(sum, v3_scale(v3_cross(planes[(n + 1) % 3].normal, planes[(n + 2) % 3].normal),
                                   v3_dot(planes[n].normal, v3_sub(planes[n].at, origin))));
    }
    double volume = v3_dot(planes[0].normal, v3_cross(planes[1].normal, planes[2].normal));
    return v3_add(origin, v3_scale(sum, 1 / volume));
}

bool touch_corner(node_reader *reader, const touch *const *touches, size_t count, vec3 centre,
                  double reach, vec3 *corner)
{
    touch planes[3] = {0};
    if (choose_planes(touches, count, planes) < LEAST_CORNER) {
        return false;
    }
    for (int attempt = 0; attempt < CORNER_TRIES; attempt++) {
        *corner = planes_meet(planes, centre);
        vec3 gap = v3_sub(*corner, centre);
        if (!(fabs(gap.x) <= reach && fabs(gap.y) <= reach && fabs(gap.z) <= reach)) {
            return false;
        }
        touch nearest;
        double distance =
            touch_distance(reader, *corner, (const touch *[]){&planes[0], &planes[1]}, &nearest);
        if (fabs(distance) <= bend_tolerance(reader)) {
            return true;
        }
        // A curved surface has left its tangent plane: take the one here.
        int alike = 0;
        for (int n = 1; n < 3; n++) {
            if (v3_dot(planes[n].normal, nearest.normal) >
                v3_dot(planes[alike].normal, nearest.normal)) {
                alike = n;
            }
        }
        nearest.at = v3_sub(nearest.at, v3_scale(nearest.normal, distance));
        planes[alike] = nearest;
    }
    return false;
}
