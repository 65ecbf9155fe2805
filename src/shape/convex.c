#include "shape/convex.h"

enum { MOST_STEPS = 64, SIMPLEX_CORNERS = 4 };

// The two bounds on a gap count as equal within this.
static const double SETTLED_MM = 1e-4;

bool convex_shrink(convex *piece, double depth_mm)
{
    vec3 step = v3(depth_mm, depth_mm, depth_mm);
    piece->box = (box3){v3_add(piece->box.low, step), v3_sub(piece->box.high, step)};
    vec3 size = box3_size(piece->box);
    return lesser(size.x, lesser(size.y, size.z)) >= 0;
}

// The farthest point of a cap, as a radius in X and a height in Y, where `down` is away from the
// section's middle.
static vec3 cap_farthest_mm(const cap *end, double out, double down)
{
    double slant = hypot(out, down);
    double corner_mm = end->flat_mm + (slant > 0 ? end->corner_mm * out / slant : 0);
    corner_mm = lesser(corner_mm, lesser(end->cone_from_mm, end->radius_mm));
    vec3 corner = v3(corner_mm, cap_rise_mm(end, corner_mm), 0);
    vec3 rim = v3(end->radius_mm, cap_rise_mm(end, end->radius_mm), 0);
    return v3_dot(v3_sub(corner, rim), v3(out, -down, 0)) > 0 ? corner : rim;
}

static vec3 section_farthest_mm(const convex *piece, vec3 direction)
{
    const tool_section *part = piece->section;
    double out = hypot(direction.x, direction.y);
    vec3 at = v3(part->under.radius_mm, piece->box.high.z, 0);
    if (direction.z <= 0) {
        at = cap_farthest_mm(&part->under, out, -direction.z);
        at.y += part->bottom_mm;
    } else if (part->top_mm < INFINITY) {
        at = cap_farthest_mm(&part->over, out, direction.z);
        at.y = part->top_mm - at.y;
    }
    double scale = out > 0 ? at.x / out : 0;
    return v3(direction.x * scale, direction.y * scale, at.y);
}

vec3 convex_farthest_mm(const convex *piece, vec3 direction)
{
    const box3 *box = &piece->box;
    vec3 corner_mm =
        v3(direction.x > 0 ? box->high.x : box->low.x, direction.y > 0 ? box->high.y : box->low.y,
           direction.z > 0 ? box->high.z : box->low.z);
    switch (piece->kind) {
    case CONVEX_BOX:
        return corner_mm;
    case CONVEX_TOOL:
        return section_farthest_mm(piece, direction);
    case CONVEX_TRIANGLE: {
        const vec3 *corners = piece->corners_mm;
        int best = v3_dot(corners[1], direction) > v3_dot(corners[0], direction);
        return corners[v3_dot(corners[2], direction) > v3_dot(corners[best], direction) ? 2 : best];
    }
    default:
        break;
    }
    if (piece->kind == CONVEX_CYLINDER) {
        direction.at[piece->axis] = 0;
    }
    double radius_mm = box3_size(*box).at[(piece->axis + 1) % 3] / 2;
    vec3 at_mm = v3_add(v3_mix(box->low, box->high, 0.5), v3_scale(v3_unit(direction), radius_mm));
    if (piece->kind == CONVEX_CYLINDER) {
        at_mm.at[piece->axis] = corner_mm.at[piece->axis];
    }
    return at_mm;
}

// A point of the moving piece less one of the still piece.
typedef struct difference {
    vec3 between_mm, still_mm;
    double fraction;
} difference;

typedef struct simplex {
    difference corners[SIMPLEX_CORNERS];
    int count;
} simplex;

static difference farthest_difference(const convex *moving, const placement *ends, int end_count,
                                      const convex *still, vec3 direction)
{
    vec3 at_mm[2] = {0};
    for (int end = 0; end < end_count; end++) {
        at_mm[end] = placement_out_of(
            &ends[end], convex_farthest_mm(moving, basis_into(&ends[end].axes, direction)));
    }
    int end = end_count > 1 && v3_dot(at_mm[1], direction) >= v3_dot(at_mm[0], direction);
    vec3 still_mm = convex_farthest_mm(still, v3_scale(direction, -1));
    return (difference){v3_sub(at_mm[end], still_mm), still_mm, end};
}

// The weights of the point nearest to the origin in the corners' line, plane or space. False unless
// it lies among them.
static bool weigh(const simplex *face, double weights[SIMPLEX_CORNERS])
{
    vec3 first = face->corners[0].between_mm;
    vec3 edges[3] = {0};
    for (int k = 1; k < face->count; k++) {
        edges[k - 1] = v3_sub(face->corners[k].between_mm, first);
    }
    if (face->count == 2) {
        weights[1] = -v3_dot(first, edges[0]) / v3_dot(edges[0], edges[0]);
    } else if (face->count > 2) {
        edges[2] = face->count == 3 ? v3_cross(edges[0], edges[1]) : edges[2];
        double volume = v3_dot(edges[0], v3_cross(edges[1], edges[2]));
        for (int k = 0; k < face->count - 1; k++) {
            weights[k + 1] =
                -v3_dot(first, v3_cross(edges[(k + 1) % 3], edges[(k + 2) % 3])) / volume;
        }
    }
    bool is_among = true;
    weights[0] = 1;
    for (int k = 1; k < face->count; k++) {
        weights[0] -= weights[k];
        is_among = is_among && weights[k] > 0;
    }
    return is_among && weights[0] > 0;
}

static difference blend(const simplex *face, const double weights[SIMPLEX_CORNERS])
{
    difference sum = {0};
    for (int k = 0; k < face->count; k++) {
        const difference *corner = &face->corners[k];
        sum.between_mm = v3_add(sum.between_mm, v3_scale(corner->between_mm, weights[k]));
        sum.still_mm = v3_add(sum.still_mm, v3_scale(corner->still_mm, weights[k]));
        sum.fraction += corner->fraction * weights[k];
    }
    return sum;
}

// Adds a corner and keeps the face that comes nearest to the origin. False if none comes nearer.
static bool close_in(simplex *held, difference added, difference *nearest)
{
    simplex best = {.count = 0};
    for (unsigned kept = 0; kept < 1U << held->count; kept++) {
        simplex face = {.corners = {added}, .count = 1};
        for (int k = 0; k < held->count; k++) {
            if (kept >> k & 1) {
                face.corners[face.count++] = held->corners[k];
            }
        }
        double weights[SIMPLEX_CORNERS];
        if (!weigh(&face, weights)) {
            continue;
        }
        difference point = blend(&face, weights);
        if (v3_dot(point.between_mm, point.between_mm) <
            v3_dot(nearest->between_mm, nearest->between_mm)) {
            *nearest = point;
            best = face;
        }
    }
    *held = best;
    return best.count > 0;
}

convex_gap convex_measure(const convex *moving, const placement *ends, int end_count,
                          const convex *still, double near_mm, double far_mm, double slack)
{
    // Most pieces are held apart by their height.
    difference nearest = farthest_difference(moving, ends, end_count, still, v3(0, 0, -1));
    simplex held = {.corners = {nearest}, .count = 1};
    double least_mm = greater(nearest.between_mm.z, 0);
    vec3 apart = v3(0, 0, 1);
    for (int step = 0; step < MOST_STEPS && least_mm <= far_mm && held.count < SIMPLEX_CORNERS;
         step++) {
        double most_mm = v3_length(nearest.between_mm);
        if (most_mm < greater(near_mm, (1 + slack) * least_mm + SETTLED_MM)) {
            break;
        }
        vec3 inwards = v3_scale(nearest.between_mm, -1 / most_mm);
        difference next = farthest_difference(moving, ends, end_count, still, inwards);
        if (-v3_dot(next.between_mm, inwards) > least_mm) {
            apart = v3_scale(inwards, -1);
            least_mm = v3_dot(next.between_mm, apart);
        }
        if (least_mm > far_mm || !close_in(&held, next, &nearest)) {
            break;
        }
    }
    return (convex_gap){least_mm, v3_length(nearest.between_mm), nearest.still_mm, nearest.fraction,
                        apart};
}

double convex_gap_along_mm(const convex *moving, const placement *at, const convex *still,
                           vec3 apart)
{
    return v3_dot(farthest_difference(moving, at, 1, still, v3_scale(apart, -1)).between_mm, apart);
}
