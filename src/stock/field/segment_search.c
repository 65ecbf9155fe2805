// Reads the segments of a field: down a column, around a point, and of a point that lies in open
// air.
#include "stock/field/readers.h"

enum { RUN_SEGMENTS = 32, MOST_STEPS_OUT = 3 };

// Where a segment's sweep ends on the way up or down from a node in it. The next node may have
// another segment, as under a skin, so this one is asked itself.
static double end_of_cut_mm(const field *grid, node at, segment_id cut_by, int way)
{
    vec3 point_mm = field_point_mm(grid, at.i, at.j, at.k);
    double depth_mm = cut_by ? field_surface_distance_mm(grid, cut_by, point_mm, NULL) : 0;
    for (int step = 0; step < MOST_STEPS_OUT && depth_mm > 0; step++) {
        double last_mm = depth_mm;
        point_mm.z += way * grid->voxel_mm;
        depth_mm = field_surface_distance_mm(grid, cut_by, point_mm, NULL);
        if (depth_mm <= 0) {
            return point_mm.z + way * grid->voxel_mm * depth_mm / (last_mm - depth_mm);
        }
    }
    return cut_by ? point_mm.z : point_mm.z + way * grid->voxel_mm;
}

// Nodes of a column that tools have removed.
typedef struct gap {
    bool open;
    int ends[2];
    segment_id segment_ids[2];
} gap;

static void widen_gap(gap *run, int from, int to, segment_id cut_by)
{
    if (!run->open) {
        *run = (gap){true, {from, to}, {cut_by, cut_by}};
    }
    run->ends[1] = to;
    run->segment_ids[1] = cut_by;
}

static void close_gap(const field *grid, node column, gap *run, ray *line)
{
    if (run->open) {
        double top_mm = grid->work->bounds.high.z;
        node low = {column.i, column.j, run->ends[0]};
        node high = {column.i, column.j, run->ends[1]};
        ray_subtract(line, (float)(end_of_cut_mm(grid, low, run->segment_ids[0], -1) - top_mm),
                     (float)(end_of_cut_mm(grid, high, run->segment_ids[1], 1) - top_mm),
                     run->segment_ids[0] ? run->segment_ids[0] : run->segment_ids[1]);
        run->open = false;
    }
}

void field_read_ray(const stock *work, vec3 point_mm, ray *out)
{
    const field *grid = work->field;
    node at = field_node_near(grid, point_mm);
    vec3 column_mm = field_point_mm(grid, at.i, at.j, 0);
    ray_from_solid(grid->work->blank, column_mm.x, column_mm.y, grid->work->bounds.high.z, out);
    gap run = {0};
    for (at.k = 0; out->count > 0 && at.k < grid->nodes[2];) {
        const brick *numbers = NULL;
        bool plain = at.k % ZONE_SIDE == 0 && field_cube(grid, at, ZONE_SIDE, NULL) != CUBE_CUT;
        int end = at.k + (plain ? ZONE_SIDE : BRICK_SIDE);
        cube_state state = field_cube(grid, at, end - at.k, &numbers);
        if (state == CUBE_AIR) {
            widen_gap(&run, at.k, end - 1, 0);
        } else if (state == CUBE_UNTOUCHED) {
            close_gap(grid, at, &run, out);
        }
        for (; state == CUBE_CUT && at.k < end; at.k++) {
            float distance = numbers->distance[brick_index(at)];
            segment_id cut_by = numbers->segment_ids[brick_index(at)];
            if (distance >= OPEN_AIR || (distance > 0 && cut_by)) {
                widen_gap(&run, at.k, at.k, distance < OPEN_AIR ? cut_by : 0);
            } else {
                close_gap(grid, at, &run, out);
            }
        }
        at.k = end;
    }
    close_gap(grid, at, &run, out);
}

int field_segments_near(const field *grid, vec3 point_mm, segment_id out[FIELD_NEAR_NODES])
{
    node low = field_node_near(grid, v3_sub(point_mm, v3_scale(v3(1.5, 1.5, 1.5), grid->voxel_mm)));
    int count = 0;
    // They lie in up to eight bricks.
    const brick *bricks[8] = {0};
    unsigned found = 0;
    for (int n = 0; n < FIELD_NEAR_NODES; n++) {
        node at = {low.i + n % 4, low.j + n / 4 % 4, low.k + n / 16};
        int which = (at.i >> 3 & 1) | (at.j >> 2 & 2) | (at.k >> 1 & 4);
        if (!(found >> which & 1)) {
            (void)field_cube(grid, at, BRICK_SIDE, &bricks[which]);
            found |= 1U << which;
        }
        segment_id cut_by = bricks[which] ? bricks[which]->segment_ids[brick_index(at)] : 0;
        int known = 0;
        while (cut_by && known < count && out[known] != cut_by) {
            known++;
        }
        if (cut_by && known == count) {
            out[count++] = cut_by;
        }
    }
    return count;
}

// The run's tools stay within `reach_mm` of the line of one pose, and `spread` more for each
// millimetre along it.
struct segment_run {
    pose middle;
    double reach_mm, spread;
};

static struct segment_run bound_run(const field *grid, size_t first)
{
    size_t end = (size_t)lesser((double)first + RUN_SEGMENTS, (double)grid->work->segments.count);
    struct segment_run run = {field_pose(grid, (first + end) / 2, false), -INFINITY, 0};
    for (size_t k = 2 * first; k < 2 * end; k++) {
        uint32_t tool = grid->work->segments.items[k / 2].tool;
        pose own = field_pose(grid, k / 2, k % 2);
        if (tool != NO_TOOL) {
            run.reach_mm = greater(run.reach_mm, v3_distance(own.tip_mm, run.middle.tip_mm) +
                                                     grid->work->tools.items[tool].radius_mm);
            run.spread = greater(run.spread, v3_distance(own.axis, run.middle.axis));
        }
    }
    return run;
}

static bool may_hold(const struct segment_run *run, vec3 point_mm)
{
    vec3 offset_mm = v3_sub(point_mm, run->middle.tip_mm);
    double along_mm = greater(v3_dot(offset_mm, run->middle.axis), 0);
    return v3_distance(offset_mm, v3_scale(run->middle.axis, along_mm)) <=
           run->reach_mm + run->spread * (v3_length(offset_mm) + greater(run->reach_mm, 0));
}

segment_id field_first_remover(const field *grid, segment_runs *runs, vec3 point_mm, bool *failed)
{
    size_t count = grid->work->segments.count;
    for (size_t first = 0; first < count; first += RUN_SEGMENTS) {
        if (first / RUN_SEGMENTS == runs->count && !array_push(runs, bound_run(grid, first))) {
            *failed = true;
            return 0;
        }
        bool near = may_hold(&runs->items[first / RUN_SEGMENTS], point_mm);
        for (size_t k = first; near && k < count && k < first + RUN_SEGMENTS; k++) {
            if (grid->work->segments.items[k].tool != NO_TOOL &&
                field_surface_distance_mm(grid, (segment_id)k + 1, point_mm, NULL) > 0) {
                return (segment_id)k + 1;
            }
        }
    }
    return 0;
}
