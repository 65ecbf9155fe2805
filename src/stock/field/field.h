// The stock as a sparse field of signed distances: negative in material, positive in air.
//
// Nodes stand on a cubic lattice. 4³ make a block, 2³ blocks a brick, and 8³ bricks a zone, which
// is an octree without pointers: its cubes are numbered in Morton order. Only bricks that a tool
// has come near hold numbers. Everywhere else a cube is all air, or it is untouched, and the
// blank's own distance function describes it at any scale.
#pragma once

#include "stock/model.h"

enum { BLOCK_NODES = 64, BRICK_SIDE = 8, BRICK_NODES = 512, ZONE_SIDE = 64, ZONE_BRICKS = 512 };

// Distances are kept in voxels, and clamped to this: a little over a voxel's diagonal.
#define FIELD_BAND 1.75F

typedef struct brick {
    float distance[BRICK_NODES]; // The greater of the blank's and the depth in any sweep.
    uint32_t
        segment_ids[BRICK_NODES]; // The segment that set the distance, plus 1; 0 for the blank.
    float least[8];               // Of each block's distances.
    int32_t material[8];          // In each block, as its nodes' shares.
    // For each block, a plane that none of its distances is under, except those in open air: its
    // value at the centre, and its slopes along X, Y and Z.
    float floor[4][8];
} brick;

static inline int32_t brick_material(const brick *cells)
{
    int32_t sum = 0;
    for (int block = 0; block < 8; block++) {
        sum += cells->material[block];
    }
    return sum;
}

// A cube of 64, 32 or 16 nodes a side, with a bit for each of its eight children. Bit k is child
// (k & 1, k >> 1 & 1, k >> 2). Cube 0 is the zone, and the children of cube n are 8n + 1 + k;
// those from FIRST_BRICK_CUBE on are the bricks.
typedef struct cube {
    uint8_t air;  // Every node is at the band's limit in air.
    uint8_t cut;  // Not air, and there is a brick or a cut-away cube in it. Else it is untouched.
    uint8_t deep; // The blank has every node at the band's limit in material.
    bool classified; // Compared with the blank; until then the masks are 0.
} cube;

enum { FIRST_BRICK_CUBE = 73 };

typedef struct zone {
    cube cubes[FIRST_BRICK_CUBE];
    brick **bricks;         // ZONE_BRICKS of them, each of which may be NULL; or NULL for none.
    ARRAY(uint32_t) visits; // Segments and snapshots that are queued here.
    bool is_cut;            // A tool has changed it.
} zone;

// The tool's axis at both ends of a segment.
typedef struct tilt {
    float from[3], to[3];
} tilt;

typedef struct field {
    stock *work;    // It holds the blank, the segments and the tools.
    vec3 origin_mm; // Node (0, 0, 0). Every node on the lattice's boundary is in air.
    double voxel_mm;
    int nodes[3], zones_across[3]; // Nodes past `nodes` are in air.
    zone **zones;                  // X runs fastest. NULL for an untouched one.
    ARRAY(tilt) tilts;             // One for each segment.
    struct field_cutter *cutter;   // What only cutting needs.
    size_t unsafe_sweeps; // In a frozen copy: how many of the oldest kept ones may be overwritten.
} field;

typedef struct node {
    int i, j, k;
} node;

static inline node node_add(node a, node b)
{
    return (node){a.i + b.i, a.j + b.j, a.k + b.k};
}

static inline node node_step(node at, int axis, int steps)
{
    return (node){at.i + (axis == 0) * steps, at.j + (axis == 1) * steps,
                  at.k + (axis == 2) * steps};
}

static inline node node_corner(node low, int side, int corner)
{
    return (node){low.i + (corner & 1) * side, low.j + (corner >> 1 & 1) * side,
                  low.k + (corner >> 2) * side};
}

static inline vec3 field_point_mm(const field *grid, double i, double j, double k)
{
    return v3_add(grid->origin_mm, v3_scale(v3(i, j, k), grid->voxel_mm));
}

// The inverse of field_point_mm.
static inline vec3 field_in_voxels(const field *grid, vec3 point_mm)
{
    return v3_scale(v3_sub(point_mm, grid->origin_mm), 1 / grid->voxel_mm);
}

// Where a node is among its brick's: by block, then Z, Y and X.
static inline int brick_index(node at)
{
    int block = (at.i >> 2 & 1) | (at.j >> 1 & 2) | (at.k & 4);
    return block * BLOCK_NODES + (at.k & 3) * 16 + (at.j & 3) * 4 + (at.i & 3);
}

typedef enum cube_state { CUBE_AIR, CUBE_UNTOUCHED, CUBE_CUT } cube_state;

// The state of the cube of `side` nodes (8, 16, 32 or 64) that holds a node. Beyond the lattice all
// is air. For a side of 8 and CUBE_CUT, sets `*found` if `found` is not NULL.
cube_state field_cube(const field *grid, node at, int side, const brick **found);

// In voxels and clamped, for any node. `cut_by` may be NULL.
float field_node(const field *grid, node at, uint32_t *cut_by);

tilted_sweep field_sweep(const field *grid, size_t segment_index);

// The exact distance of a segment's surface in millimetres, signed like the field's: the blank's
// for 0, which may be clamped at 8 voxels, else the depth in the segment's sweep. `normal`, if not
// NULL, points out of the material.
double field_surface_distance_mm(const field *grid, uint32_t cut_by, vec3 point_mm, vec3 *normal);

// The same for a segment whose sweep and tool are at hand, and whether that is 0 or more.
double field_swept_depth_mm(const tilted_sweep *path, const tool_body *body, vec3 point_mm,
                            vec3 *normal);
bool field_sweep_holds(const tilted_sweep *path, const tool_body *body, vec3 point_mm);

// Whether field_distance_mm is negative. It takes less time.
bool field_contains(const field *grid, vec3 point_mm);

// The distance anywhere, clamped to the band. Near the surface it is worked out from the segments
// of the nodes around, so it is exact between them. `cut_by` may be NULL.
double field_distance_mm(const field *grid, vec3 point_mm, uint32_t *cut_by);

// For stock_sharp_mesh and stock_mesh_is_sharp.
kerf_mesh *field_sharp_mesh(const stock *work, progress watcher, kerf_error *error);
bool field_mesh_is_sharp(const stock *work);

// For stock_ops.
bool field_find_piece(const stock *work, piece_test *test, void *context);
