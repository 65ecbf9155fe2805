// Convex pieces, and the gap between one that moves and one that stands still.
#pragma once

#include "shape/placement.h"
#include "shape/solid.h"

typedef enum convex_kind {
    CONVEX_BOX,
    CONVEX_CYLINDER,
    CONVEX_SPHERE,
    CONVEX_TRIANGLE,
    CONVEX_TOOL,
} convex_kind;

typedef struct convex {
    convex_kind kind;
    box3 box; // A cylinder or a sphere just fits in it. A tool section is cut off at its top.
    bool is_primitive; // A whole solid, within which depth has a meaning.
    int axis;          // Of a cylinder.
    vec3 corners_mm[3];
    const tool_section *section;
} convex;

// Moves a primitive's surface inwards. False if nothing is left.
bool convex_shrink(convex *piece, double depth_mm);

// The point of the piece that lies farthest in a direction.
vec3 convex_farthest_mm(const convex *piece, vec3 direction);

typedef struct convex_gap {
    double least_mm, most_mm; // The true gap is between these. It is 0 if they overlap.
    vec3 at_mm;               // The nearest point of the still piece,
    double fraction;          // and how far along its way the other is then.
    vec3 apart; // The unit vector towards the moving piece along which the gap is `least_mm`.
} convex_gap;

// The gap between `still` and the hull of `moving` at one placement or two, by the method of
// Gilbert, Johnson and Keerthi. It stops once the gap is known to be under `near_mm` or over
// `far_mm`, or known within the share `slack` of itself.
convex_gap convex_measure(const convex *moving, const placement *ends, int end_count,
                          const convex *still, double near_mm, double far_mm, double slack);

// The gap along a unit vector from the still piece towards the other. The true gap is no less.
double convex_gap_along_mm(const convex *moving, const placement *at, const convex *still,
                           vec3 apart);

// A search goes down a tree of boxes to the pieces that are material. For a box, true means that it
// is worth opening. For material, true ends the search.
typedef bool piece_test(void *context, const convex *piece, bool is_material);

// Whether the test ended the search. A mesh shows only its surface.
bool solid_find_piece(const solid *body, piece_test *test, void *context);

// The solid itself if it is a primitive, and otherwise its bounds.
convex solid_envelope(const solid *body);

// Whether solid_find_piece passes over any of the solid's inside.
bool solid_shows_only_surface(const solid *body);
