// One tool section's sweep as the vector kernels want it: in voxels, and measured from a zone's
// corner.
#pragma once

#include "stock/field/field.h"

// How the deepest moment of a sweep is found.
typedef enum stroke_kind {
    STROKE_LEVEL,         // Across the axis: when the axis is nearest.
    STROKE_LEVEL_UPRIGHT, // The same, and alike for all the nodes of a column.
    STROKE_BALL,          // When the axis or the ball's centre is nearest.
    STROKE_BALL_TURNING,  // The same, but each point travels its own way.
    STROKE_ANY,           // By search.
    // These hold for some blocks of a stroke, and only within the band.
    STROKE_INSIDE,      // Beyond the band, in the sweep: it does not matter.
    STROKE_WALL_AT_END, // Ahead of a cylinder: at the end.
    STROKE_BALL_AT_END, // The same, for a ball,
    STROKE_CAP_AT_END,  // and for any other shape.
    STROKE_WALL,        // Beside a cylinder: when the axis is nearest.
    STROKE_UNDER_BALL,  // Below its centre: when that is nearest.
    STROKE_FLOOR,       // Under a flat: at one end.
} stroke_kind;

typedef struct stroke_cap {
    float flat, corner;
    float side_out, side_down; // The normal of its cone, or of a cylinder if it has none.
} stroke_cap;

typedef struct stroke {
    stroke_kind kind;
    // Rows that take (i, j, k, 1) to the tool's frame at the start, with heights from the tool
    // section's bottom; and to how far the point then travels in that frame.
    float start[3][4], step[3][4];
    float end[3][4];             // Their sum.
    float per_run2, per_length2; // Of that travel, where all points share it.
    float bend;         // How far a turn can lift depths over their tangent plane, a voxel away.
    float climb_spread; // How much the travel along the axis can differ from one node to the next.
    stroke_cap under, over;
    float radius, height; // The height is INFINITY for an open tool section.
    // Within the band, only the cylinder counts between these heights, and only the flat within
    // this radius.
    float wall_from, wall_to, floor_within;
    // What has been swept before: the first pose, and all above this height.
    bool runs_on;
    float swept_from;
    // What lies wholly ahead is left to the next segment; or was left so by the last, whose travel
    // and bend these were.
    bool leaves_front, takes_front;
    float step_before[3][4], bend_before;
} stroke;

void stroke_make(const tilted_sweep *path, const tool_section *part, vec3 corner_mm,
                 double voxel_mm, stroke *out);

// Gives a stroke the front that the sweep before it left.
void stroke_take_front(const tilted_sweep *before, const tilted_sweep *path, vec3 corner_mm,
                       double voxel_mm, stroke *own);

// A node's share of material falls from this to 0 over the voxel around the surface. Integers add
// to the same total in any order.
enum { FULL_NODE = 1 << 16 };

// A distance this near the band's limit counts as being at it.
#define ALL_AIR (FIELD_BAND - 0.01F)

// From the centre of a cube of nodes to its corner, rounded up, in voxels.
static inline float cube_reach(int side)
{
    return 0.8661F * (float)(side - 1);
}

static inline node cube_child(node corner, int side, int child)
{
    return node_corner(corner, side / 2, child);
}

static inline node block_node(node corner, int index)
{
    return (node){corner.i + (index & 3), corner.j + (index >> 2 & 3), corner.k + (index >> 4)};
}

// What a stroke can do to the eight children of a cube. A brick's children are its blocks.
typedef struct cube_bounds {
    // Where each child's centre starts in the tool's frame, how it travels, and when it is deepest.
    float start[3][8], step[3][8], moment[8];
    float roof[4][8]; // A plane over its depths, like a brick's floors.
    float most[8]; // That plane's highest node; -INFINITY if the child is left to other segments.
    node corner;   // In nodes from the zone's own.
    // A bit for each child that comes within the band and is not left; or lies wholly in the sweep.
    uint8_t reached, inside;
    uint8_t ahead, on_wall, on_floor, under_ball; // Blocks that need less than the whole formula.
    brick *cells;                                 // Of a brick that is to be cut; or NULL.
} cube_bounds;

// The kernels take this many cubes at once. Short loops over many let the processor overlap their
// roots, and leave it few branches to guess.
enum { LISTED_CUBES = 32 };

typedef struct field_kernels {
    // Fills in all but `corner` and `cells`.
    void (*bound_cubes)(const stroke *path, int side, cube_bounds *cubes, int count);
    // Returns the material that it took, in FULL_NODE.
    int64_t (*cut_bricks)(const stroke *path, uint32_t cut_by, const cube_bounds *bricks,
                          int count);
    // Whether the depth can exceed the distance by more than `excess`, at a node under `most`. It
    // needs only the roof that the brick has from its parent, which will do under a flat.
    bool (*brick_may_exceed)(const cube_bounds *parent, int child, const brick *cells, float excess,
                             float most);
    // The most by which the depth can exceed the distance at any node, for each block.
    void (*block_excesses)(const cube_bounds *over, const brick *cells, float excesses[8]);
    // A closer bound for one block, of the nodes under `most`, with distances raised to `least`.
    float (*roof_excess)(const cube_bounds *over, const brick *cells, int block, float least,
                         float most);
    void (*block_depths)(const stroke *path, const cube_bounds *over, int block,
                         float depths[BLOCK_NODES]);
} field_kernels;

extern const field_kernels field_kernels_baseline, field_kernels_avx2, field_kernels_avx512;
