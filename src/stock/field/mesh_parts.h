// The field's mesher. Only its own files include this.
//
// The lattice is divided into cubic cells, as large as the surface is flat. The surface draws an
// outline on each cell's faces, which both cells of a face see alike, and the loops of that outline
// are filled. So the mesh is closed and manifold however the sizes of neighbours differ.
// Lengths are in voxels, from node (0, 0, 0). Outlines count in steps, the sides of the least
// cells.
#pragma once

#include "stock/field/thin_cuts.h"
#include "stock/surface/surface.h"

// A patch is the cube of cells that one thread meshes at a time.
enum { PATCH_SIDE = 128 };

// A cell is flat if the surface in it lies between planes this far apart.
#define FLAT_VOXELS 0.06

// How closely a mesh follows the surface.
typedef struct mesh_detail {
    int steps;         // To a voxel: a power of two, up to 16.
    double strictness; // A factor on the tolerances that are in voxels.
    thin_cuts thin;
} mesh_detail;

#define PLAIN_DETAIL ((mesh_detail){.steps = 1, .strictness = 1})

static inline bool node_equals(node a, node b)
{
    return a.i == b.i && a.j == b.j && a.k == b.k;
}

static inline vec3 node_point(node at)
{
    return v3(at.i, at.j, at.k);
}

static inline vec3 lattice_point_mm(const field *grid, vec3 at)
{
    return field_point_mm(grid, at.x, at.y, at.z);
}

// ---- Nodes (mesh_nodes.c)

// One thread's way to the nodes. It remembers bricks, and fills untouched ones from the blank.
typedef struct node_reader node_reader;

node_reader *reader_new(const field *grid, const mesh_detail *detail); // Free it with free().

const field *reader_grid(const node_reader *reader);
const mesh_detail *reader_detail(const node_reader *reader);

// Good until a brick that is not next to it is asked for.
const brick *reader_brick(node_reader *reader, node at);

// Has the sign of the node in its brick, but fills no brick unless it must, and is not clamped.
double reader_lone_distance(node_reader *reader, node at);

bool reader_is_inside(node_reader *reader, node at);

// The blank and the segments that may shape the surface in a voxel. Good until the next call.
const segment_id_set *reader_voxel_segments(node_reader *reader, node low);

// Those of them that matter near a point. Good until the next call of either.
const segment_id_set *reader_segments_at(node_reader *reader, vec3 at);

// Whether the next is 0 or more. It takes less time.
bool reader_surface_clears(node_reader *reader, uint32_t cut_by, vec3 at);

// As field_surface_distance_mm, for a point in voxels.
double reader_surface_distance_mm(node_reader *reader, uint32_t cut_by, vec3 at, vec3 *normal);

// ---- Cells (mesh_cells.c)

// A patch's octree: each entry is the index of the first of eight children, or EMPTY_CELL, or
// below zero for a cell with surface in it. One under a voxel is a FINE_CELL, and may have none.
typedef ARRAY(int32_t) cell_tree;
enum { EMPTY_CELL = 0, FINE_CELL = -1 };

// `inside` has a bit for each corner that is in material.
static inline int32_t cell_entry(double flatness, unsigned inside)
{
    return ~((int32_t)(1000 * flatness + 0.5) << 8 | (int32_t)inside);
}

static inline double cell_flatness(int32_t entry)
{
    return (~entry >> 8) / 1000.0;
}

static inline unsigned cell_inside(int32_t entry)
{
    return ~entry & 255;
}

typedef struct cell_builder {
    cell_tree *tree;
    bool failed;
} cell_builder;

// Returns the entry of their parent.
int32_t cells_add_children(cell_builder *cells, const int32_t children[8]);

// No edge of a cell crosses the surface twice. The tree stays empty if there is no surface.
bool cells_divide(node_reader *reader, node corner, cell_tree *tree);

// The trees of all patches.
typedef struct cell_forest {
    int across[3];
    cell_tree *trees;
} cell_forest;

// A cube of cells, or the larger cell that holds it.
typedef struct branch {
    const int32_t *tree;
    int32_t entry;
} branch;

static inline branch branch_child(branch parent, int child)
{
    return (branch){parent.tree,
                    parent.entry > 0 ? parent.tree[parent.entry + child] : parent.entry};
}

// The patch that holds a point, if a patch's side counts as `side`.
branch forest_patch(const cell_forest *forest, node at, int side);

// ---- Points on the true surface (mesh_touch.c)

typedef struct touch {
    vec3 at, normal; // On a sharp edge the normal is zero.
    uint32_t cut_by;
} touch;

// Where the surface crosses the step from `low` along `axis`.
touch touch_on_edge(node_reader *reader, vec3 low, int axis, bool low_is_inside);

bool touch_is_inside(node_reader *reader, vec3 at);

// The points that keep the outline true between two on a face across `axis`, of a voxel's `side` or
// less. Seen from along the axis, material is on the left. Returns their count.
enum { MOST_BENDS = 15 };
int touch_bends(node_reader *reader, int axis, double side, const touch *from, const touch *to,
                touch bends[MOST_BENDS]);

// Where three of the surfaces meet that `touches` lie on, if that is within `reach` of `centre`
// along each axis.
bool touch_corner(node_reader *reader, const touch *const *touches, size_t count, vec3 centre,
                  double reach, vec3 *corner);

// ---- Outlines (mesh_outline.c) and their filling (mesh_fill.c)

// What is known of each vertex of the patch.
typedef struct outline_point {
    touch place;
    uint32_t next; // In the cell at hand; NO_VERTEX outside it.
    unsigned faces;
} outline_point;

// The vertices that were made for an edge or for a stretch of outline.
typedef struct vertex_run {
    uint64_t name;
    uint32_t first, count;
} vertex_run;

// A vertex's `seam` is its place in this list, plus 1.
typedef ARRAY(uint64_t) seam_names;

typedef struct known_sign {
    node at;
    bool is_known, is_inside;
} known_sign;

enum { KNOWN_SIGNS = 4096 };

typedef struct patch_mesher {
    const field *grid;
    node_reader *reader;
    const cell_forest *forest;
    int steps;
    node corner;
    surface mesh;
    seam_names seams;
    ARRAY(outline_point) points;
    ARRAY(vertex_run) runs; // A hash table, as large as its count.
    size_t runs_used;
    ARRAY(uint32_t) starts; // The vertices of the cell at hand.
    ARRAY(loop_vertex) loop;
    ARRAY(const touch *) touches;
    known_sign signs[KNOWN_SIGNS];
} patch_mesher;

static inline vec3 step_point(const patch_mesher *work, node at)
{
    return v3_scale(node_point(at), 1.0 / work->steps);
}

void outline_begin_patch(patch_mesher *work, node corner);

// Adds the outline on a square to the cell at hand, of which it is part of face 2 * axis + is_high.
// `signs` is the cell_inside of a cell that has the square as its low face, if that is no
// FINE_CELL.
void outline_square(patch_mesher *work, node low, int side, int face, unsigned signs);

// What a seam's vertex is called in every patch.
void outline_seam_key(node patch_corner, uint64_t name, uint32_t key[3]);

// Fills the loops of the cell at hand, and forgets it.
void fill_cell(patch_mesher *work, node low, int side, double flatness);

// ---- Cells under a voxel (mesh_fine.c)

// What keeps the mesh out of the way of the tools. It has no thin cuts yet.
mesh_detail detail_sharp(const field *grid);

// The entry of a voxel that has to be divided; else FINE_CELL.
int32_t fine_divide_voxel(node_reader *reader, cell_builder *cells, node low);

// The sign that every cell sees at a point, in steps. All patches must have their trees.
bool fine_is_inside(patch_mesher *work, node at);

// As cell_inside, for those of a cell's corners that have a bit in `corners`.
unsigned fine_corners_inside(patch_mesher *work, node low, int side, unsigned corners);
