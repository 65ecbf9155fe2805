// Every cell must see the same sign at a node, or the mesh would crack. The brick decides it.
#include "stock/field/cutter.h"
#include "stock/field/mesh_parts.h"
#include "stock/field/readers.h"

enum { SLOTS = 512, CUBE_SLOTS = 64, SWEEP_SLOTS = 256 };

// Within a divided voxel, the segments are sifted for each cube of this many steps.
enum { SIFTED_STEPS = 4 };

// Two ways of working out the blank's distance agree in sign beyond this.
static const double SURE_VOXELS = 0.01;

typedef struct kept_cube {
    node low;
    segment_id_set segments;
} kept_cube;

struct node_reader {
    const field *grid;
    const mesh_detail *detail;
    struct slot {
        node corner;
        const brick *cells;
    } slots[SLOTS];
    brick air, filled[SLOTS];
    kept_cube voxels[CUBE_SLOTS], sifted[CUBE_SLOTS];
    struct kept_sweep {
        uint32_t cut_by;
        tilted_sweep path;
    } sweeps[SWEEP_SLOTS];
};

node_reader *reader_new(const field *grid, const mesh_detail *detail)
{
    node_reader *reader = calloc(1, sizeof *reader);
    for (int n = 0; reader && n < BRICK_NODES; n++) {
        reader->grid = grid;
        reader->detail = detail;
        reader->air.distance[n] = FIELD_BAND;
    }
    return reader;
}

const field *reader_grid(const node_reader *reader)
{
    return reader->grid;
}

const mesh_detail *reader_detail(const node_reader *reader)
{
    return reader->detail;
}

static inline int slot_index(node at)
{
    return (at.i >> 3 & 7) | (at.j & 56) | (at.k & 56) << 3;
}

static inline bool slot_holds(const struct slot *slot, node at)
{
    return slot->cells &&
           !(((slot->corner.i ^ at.i) | (slot->corner.j ^ at.j) | (slot->corner.k ^ at.k)) &
             -BRICK_SIDE);
}

const brick *reader_brick(node_reader *reader, node at)
{
    int index = slot_index(at);
    struct slot *slot = &reader->slots[index];
    if (!slot_holds(slot, at)) {
        node corner = {at.i & -BRICK_SIDE, at.j & -BRICK_SIDE, at.k & -BRICK_SIDE};
        *slot = (struct slot){corner, &reader->air};
        if (field_cube(reader->grid, corner, BRICK_SIDE, &slot->cells) == CUBE_UNTOUCHED) {
            brick_from_blank(reader->grid, corner, &reader->filled[index]);
            slot->cells = &reader->filled[index];
        }
    }
    return slot->cells;
}

double reader_lone_distance(node_reader *reader, node at)
{
    const field *grid = reader->grid;
    if (field_cube(grid, at, BRICK_SIDE, NULL) == CUBE_UNTOUCHED) {
        double distance = blank_at_centre(grid, at, 1, BRICK_SIDE + 1);
        if (fabs(distance) > SURE_VOXELS) {
            return distance;
        }
    }
    return reader_brick(reader, at)->distance[brick_index(at)];
}

bool reader_is_inside(node_reader *reader, node at)
{
    const struct slot *slot = &reader->slots[slot_index(at)];
    return (slot_holds(slot, at) ? slot->cells->distance[brick_index(at)]
                                 : reader_lone_distance(reader, at)) < 0;
}

// Where several sweeps meet in a voxel, one may be the deepest at none of its corners. On a coarse
// grid, what it takes from between them is too much to leave.
static void add_those_named_around(node_reader *reader, node low, segment_id_set *set)
{
    const field *grid = reader->grid;
    vec3 middle = v3_add(node_point(low), v3(0.5, 0.5, 0.5));
    segment_id around[FIELD_NEAR_NODES];
    int count = field_segments_near(grid, lattice_point_mm(grid, middle), around);
    for (int n = 0; n < count; n++) {
        if (reader_surface_distance_mm(reader, around[n], middle, NULL) > -grid->voxel_mm) {
            segment_id_set_add(set, around[n]);
        }
    }
}

// It has no segments unless it was kept.
static kept_cube *cube_slot(kept_cube slots[CUBE_SLOTS], node low)
{
    kept_cube *kept = &slots[(low.i & 3) | (low.j & 3) << 2 | (low.k & 3) << 4];
    kept->segments.count *= node_equals(kept->low, low);
    kept->low = low;
    return kept;
}

const segment_id_set *reader_voxel_segments(node_reader *reader, node low)
{
    kept_cube *kept = cube_slot(reader->voxels, low);
    if (kept->segments.count == 0) {
        segment_id_set_add(&kept->segments, 0);
        for (int corner = 0; corner < 8; corner++) {
            (void)segment_id_set_add_node(&kept->segments, reader->grid, &reader->detail->thin,
                                          node_corner(low, 1, corner));
        }
        if (reader->detail->strictness < 1) {
            add_those_named_around(reader, low, &kept->segments);
        }
    }
    return &kept->segments;
}

static node node_under(vec3 at)
{
    return (node){(int)floor(at.x), (int)floor(at.y), (int)floor(at.z)};
}

const segment_id_set *reader_segments_at(node_reader *reader, vec3 at)
{
    if (reader->detail->steps == 1) {
        return reader_voxel_segments(reader, node_under(at));
    }
    double side = lesser((double)SIFTED_STEPS / reader->detail->steps, 1);
    kept_cube *kept = cube_slot(reader->sifted, node_under(v3_scale(at, 1 / side)));
    if (kept->segments.count == 0) {
        const segment_id_set *all = reader_voxel_segments(reader, node_under(at));
        vec3 middle = v3_scale(v3_add(node_point(kept->low), v3(0.5, 0.5, 0.5)), side);
        double depths_mm[MOST_SEGMENT_IDS];
        double least_mm = -INFINITY;
        for (int n = 0; n < all->count; n++) {
            depths_mm[n] = reader_surface_distance_mm(reader, all->segment_ids[n], middle, NULL);
            least_mm = greater(least_mm, depths_mm[n]);
        }
        // The nearest surface stays, even if it does not reach the cube.
        least_mm = lesser(least_mm, -side * reader->grid->voxel_mm);
        for (int n = 0; n < all->count; n++) {
            kept->segments.segment_ids[kept->segments.count] = all->segment_ids[n];
            kept->segments.count += depths_mm[n] >= least_mm;
        }
    }
    return &kept->segments;
}

static const tilted_sweep *sweep_of(node_reader *reader, uint32_t cut_by)
{
    struct kept_sweep *kept = &reader->sweeps[cut_by % SWEEP_SLOTS];
    if (kept->cut_by != cut_by) {
        *kept = (struct kept_sweep){cut_by, field_sweep(reader->grid, cut_by - 1)};
    }
    return &kept->path;
}

bool reader_surface_clears(node_reader *reader, uint32_t cut_by, vec3 at)
{
    const field *grid = reader->grid;
    vec3 point_mm = lattice_point_mm(grid, at);
    return cut_by ? field_sweep_holds(sweep_of(reader, cut_by), segment_body(grid, cut_by - 1),
                                      point_mm)
                  : solid_near_distance_mm(grid->work->blank, point_mm, 0, NULL) >= 0;
}

double reader_surface_distance_mm(node_reader *reader, uint32_t cut_by, vec3 at, vec3 *normal)
{
    const field *grid = reader->grid;
    vec3 point_mm = lattice_point_mm(grid, at);
    return cut_by ? field_swept_depth_mm(sweep_of(reader, cut_by), segment_body(grid, cut_by - 1),
                                         point_mm, normal)
                  : field_surface_distance_mm(grid, 0, point_mm, normal);
}
