#include "stock/field/scene.h"

#include "stock/field/cutter.h"

#include <string.h>

// In voxels. Strokes are made anew whenever the tip nears another corner, but single precision is
// coarser farther from it.
enum { CORNER_SPACING = 2 * ZONE_SIDE };

// Cell 0 is for all that is outside the box.
static size_t cell_of(const field_scene *around, const int nodes_from_first[3])
{
    size_t number = 0;
    for (int axis = 2; axis >= 0; axis--) {
        unsigned at = (unsigned)(nodes_from_first[axis] >> 3);
        if (at >= (unsigned)around->across[axis]) {
            return 0;
        }
        number = number * (size_t)around->across[axis] + at;
    }
    return number + 1;
}

// Several tool sections may note one brick.
static void add_brick(field_scene *around, const snapshot_brick *noted, const int first[3])
{
    const int at[3] = {noted->at[0] - first[0], noted->at[1] - first[1], noted->at[2] - first[2]};
    uint32_t *entry = &around->cells.items[cell_of(around, at)];
    if (*entry == 0) {
        *entry = 2 * (uint32_t)around->bricks.count + noted->is_deep;
        memcpy(around->bricks.items[around->bricks.count++].blocks, noted->blocks,
               sizeof noted->blocks);
        return;
    }
    for (int block = 0; block < 8; block++) {
        around->bricks.items[*entry / 2].blocks[block] |= noted->blocks[block];
    }
}

// Leaves the part of a sweep whose axis passes within reach of a point, so that single precision is
// enough however long the sweep is.
static void shorten(tilted_sweep *path, vec3 point_mm, double reach_mm)
{
    vec3 from_mm = path->tips_mm[0];
    vec3 to_mm = path->tips_mm[1];
    vec3 step_mm = basis_into(&path->frames[0], v3_sub(to_mm, from_mm));
    double run2 = step_mm.x * step_mm.x + step_mm.y * step_mm.y;
    if (!path->turns && run2 > reach_mm * reach_mm) {
        vec3 gap_mm = basis_into(&path->frames[0], v3_sub(point_mm, from_mm));
        double nearest = clamp((gap_mm.x * step_mm.x + gap_mm.y * step_mm.y) / run2, 0, 1);
        double share = reach_mm / sqrt(run2);
        path->tips_mm[0] = v3_mix(from_mm, to_mm, greater(nearest - share, 0));
        path->tips_mm[1] = v3_mix(from_mm, to_mm, lesser(nearest + share, 1));
    }
}

static void describe_ball(const field_scene *around, const tilted_sweep *path,
                          const tool_section *part, scene_stroke *out)
{
    vec3 centres[2];
    for (int end = 0; end < 2; end++) {
        vec3 centre_mm =
            v3_add(path->tips_mm[end],
                   v3_scale(path->frames[end].z, part->bottom_mm + part->under.corner_mm));
        centres[end] = v3_scale(v3_sub(centre_mm, around->corner_mm), 1 / around->grid->voxel_mm);
    }
    // A plunge may begin too far away for single precision.
    int nearer = v3_dot(centres[1], centres[1]) < v3_dot(centres[0], centres[0]);
    vec3 travel = v3_sub(centres[1 - nearer], centres[nearer]);
    for (int axis = 0; axis < 3; axis++) {
        out->centre[axis] = (float)centres[nearer].at[axis];
        out->travel[axis] = (float)travel.at[axis];
    }
    out->per_travel2 = (float)(1 / (v3_dot(travel, travel) + 1e-8));
    const float *row = out->path.step[2];
    double climb = v3_dot(v3_from_floats(row), centres[0]) + row[3];
    out->cylinder_from = (float)(out->path.under.corner - greater(climb, 0) -
                                 out->path.bend / 2 * (out->path.radius + v3_length(travel)));
}

static void set_columns(scene_stroke *made)
{
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        float *column = made->columns[axis];
#pragma GCC unroll 3
        for (int row = 0; row < 3; row++) {
            column[row] = made->path.start[row][axis];
            column[3 + row] = made->path.step[row][axis];
        }
        column[6] = column[7] = 0;
    }
}

static bool make_strokes(field_scene *around, segment_id cut_by, kept_segment *out)
{
    const field *grid = around->grid;
    const tool_body *body = segment_body(grid, cut_by - 1);
    if (!array_reserve(&around->strokes, around->strokes.count + (size_t)body->section_count)) {
        return false;
    }
    tilted_sweep path = field_sweep(grid, cut_by - 1);
    shorten(&path, around->corner_mm, around->reach_mm + body->radius_mm);
    *out =
        (kept_segment){cut_by, (uint32_t)around->strokes.count, (uint32_t)body->section_count, 0};
    for (const tool_section *part = body->sections; part < body->sections + body->section_count;
         part++) {
        scene_stroke *made = &around->strokes.items[around->strokes.count++];
        stroke_make(&path, part, around->corner_mm, grid->voxel_mm, &made->path);
        made->cut_by = cut_by;
        set_columns(made);
        made->within2 = (made->path.radius - around->least) * (made->path.radius - around->least);
        bool is_flat = made->path.under.corner == 0 && made->path.under.side_down == 0;
        made->form = isfinite(part->top_mm)         ? FORM_OTHER
                     : part->under.kind == CAP_BALL ? FORM_BALL
                     : is_flat                      ? FORM_FLAT
                                                    : FORM_OTHER;
        if (made->form == FORM_BALL) {
            describe_ball(around, &path, part, made);
        }
    }
    return true;
}

static bool has_segment(const field_scene *around, segment_id cut_by, uint32_t layers)
{
    for (uint32_t k = 0; k < layers; k++) {
        if (around->strokes.items[around->layers.items[k].strokes[cut_by % SEGMENT_BITS]].cut_by ==
            cut_by) {
            return true;
        }
    }
    return false;
}

// `layers_with` counts the layers that have each bit. About half are repeats, at random, so one is
// stored all the same, but not counted.
static bool add_segment(field_scene *around, segment_id cut_by, uint32_t layers_with[SEGMENT_BITS])
{
    unsigned bit = cut_by % SEGMENT_BITS;
    kept_segment *kept = &around->kept[cut_by % KEPT_SEGMENTS];
    if (kept->cut_by != cut_by) {
        if (has_segment(around, cut_by, layers_with[bit])) {
            return true;
        }
        if (!make_strokes(around, cut_by, kept)) {
            return false;
        }
    }
    while (layers_with[bit] + kept->stroke_count > around->layers.count) {
        if (!array_reserve(&around->layers, around->layers.count + 1)) {
            return false;
        }
        scene_layer *added = &around->layers.items[around->layers.count++];
        added->bits = 0;
        memset(added->of_form, 0, sizeof added->of_form);
    }
    bool is_new = kept->last_scene != around->number;
    for (uint32_t k = 0; k < kept->stroke_count; k++) {
        scene_layer *vacant = &around->layers.items[layers_with[bit]];
        vacant->strokes[bit] = kept->first_stroke + k;
        vacant->bits |= (uint64_t)is_new << bit;
        vacant->of_form[around->strokes.items[kept->first_stroke + k].form] |= (uint64_t)is_new
                                                                               << bit;
        layers_with[bit] += is_new;
    }
    kept->last_scene = around->number;
    return true;
}

// What is needed for new strokes has mostly left the cache, and is best waited for all at once.
static void fetch_new_segments(const field_scene *around, const snapshot_part *part)
{
    enum { LINE_BYTES = 64 };
    const field *grid = around->grid;
    for (uint32_t k = 0; k < part->extra_count; k++) {
        segment_id cut_by = part->extras[k];
        if (around->kept[cut_by % KEPT_SEGMENTS].cut_by == cut_by) {
            continue;
        }
        __builtin_prefetch(&grid->work->segments.items[cut_by - 1].tool);
        __builtin_prefetch(&grid->tilts.items[cut_by - 1]);
        const char *recent = (const char *)&grid->cutter->recent[(cut_by - 1) % KEPT_SWEEPS];
        for (size_t at = 0; at < sizeof(tilted_sweep); at += LINE_BYTES) {
            __builtin_prefetch(recent + at);
        }
    }
}

static bool add_segments(field_scene *around, const snapshot_part *parts, size_t count)
{
    uint32_t layers_with[SEGMENT_BITS] = {0};
    around->layers.count = 0;
    around->number++;
    for (const snapshot_part *part = parts; part < parts + count; part++) {
        fetch_new_segments(around, part);
    }
    for (const snapshot_part *part = parts; part < parts + count; part++) {
        for (uint32_t k = 0; k < part->extra_count; k++) {
            if (!add_segment(around, part->extras[k], layers_with)) {
                return false;
            }
        }
    }
    while (around->layers.count > 0 && !around->layers.items[around->layers.count - 1].bits) {
        around->layers.count--;
    }
    return true;
}

typedef struct brick_box {
    int first[3], last[3]; // Corners of bricks.
    float peak;
    size_t count;
} brick_box;

static brick_box box_around(const snapshot_part *parts, size_t count)
{
    brick_box box = {{INT32_MAX, INT32_MAX, INT32_MAX}, {0, 0, 0}, -INFINITY, 0};
    for (const snapshot_part *part = parts; part < parts + count; part++) {
        box.count += part->count;
        for (const snapshot_brick *noted = part->bricks; noted < part->bricks + part->count;
             noted++) {
#pragma GCC unroll 3
            for (int axis = 0; axis < 3; axis++) {
                box.first[axis] =
                    noted->at[axis] < box.first[axis] ? noted->at[axis] : box.first[axis];
                box.last[axis] =
                    noted->at[axis] > box.last[axis] ? noted->at[axis] : box.last[axis];
            }
            box.peak = greater_float(box.peak, noted->peak);
        }
    }
    return box;
}

static bool clear_scene(field_scene *around, const brick_box *box)
{
    // One more each way, as rounding may carry a place over the box's far sides.
    double cells = 1;
    for (int axis = 0; axis < 3; axis++) {
        around->across[axis] = (box->last[axis] - box->first[axis]) / BRICK_SIDE + 2;
        cells *= around->across[axis];
    }
    if (cells >= INT32_MAX || !array_reserve(&around->cells, (size_t)cells + 1) ||
        !array_reserve(&around->bricks, box->count + 1)) {
        return false;
    }
    memset(around->cells.items, 0, ((size_t)cells + 1) * sizeof *around->cells.items);
    around->bricks.items[0] = (scene_brick){{0}};
    around->bricks.count = 1;
    return true;
}

// Both are rounded, so that they stay the same over many samples.
static void set_corner_and_reach(field_scene *around, const int corner[3], vec3 tip_mm,
                                 double radius_mm)
{
    vec3 corner_mm = field_point_mm(around->grid, corner[0], corner[1], corner[2]);
    double spacing_mm = CORNER_SPACING * around->grid->voxel_mm;
    double reach_mm =
        greater(v3_distance(tip_mm, corner_mm), spacing_mm) + radius_mm + fabs(around->peak_mm);
    reach_mm = 3 * spacing_mm * ceil(reach_mm / (3 * spacing_mm));
    if (reach_mm != around->reach_mm || v3_distance(corner_mm, around->corner_mm) > 0) {
        around->corner_mm = corner_mm;
        around->reach_mm = reach_mm;
        around->strokes.count = around->number = 0;
        memset(around->kept, 0, sizeof around->kept);
    }
}

bool field_scene_begin(field_scene *around, const field *grid, vec3 tip_mm, const basis *frame,
                       double radius_mm, const snapshot_part *parts, size_t count)
{
    brick_box box = box_around(parts, count);
    bool ok = clear_scene(around, &box);
    for (const snapshot_part *part = parts; ok && part < parts + count; part++) {
        for (uint32_t k = 0; k < part->count; k++) {
            add_brick(around, &part->bricks[k], box.first);
        }
    }
    vec3 tip = field_in_voxels(grid, tip_mm);
    vec3 low = field_in_voxels(grid, grid->work->bounds.low);
    vec3 high = field_in_voxels(grid, grid->work->bounds.high);
    int corner[3];
    for (int axis = 0; axis < 3; axis++) {
        corner[axis] =
            ((int)clamp(tip.at[axis], 0, grid->nodes[axis]) + CORNER_SPACING / 2) & -CORNER_SPACING;
        around->rows[axis][0] = (float)(frame->x.at[axis] / grid->voxel_mm);
        around->rows[axis][1] = (float)(frame->y.at[axis] / grid->voxel_mm);
        around->rows[axis][2] = (float)(frame->z.at[axis] / grid->voxel_mm);
        around->rows[axis][3] = (float)(tip.at[axis] - corner[axis]);
        around->first[axis] = (float)(box.first[axis] - 0.5 - corner[axis]);
        around->low[axis] = (float)(greater(low.at[axis], box.first[axis] - 0.5) - corner[axis]);
        around->high[axis] =
            (float)(lesser(high.at[axis], box.last[axis] + BRICK_SIDE - 0.5) - corner[axis]);
    }
    around->grid = grid;
    around->least = (float)(-LEAST_CUT_MM / 2 / grid->voxel_mm);
    around->peak_mm = lesser(box.peak * grid->voxel_mm,
                             pose_under_top_mm((pose){tip_mm, frame->z}, grid->work->bounds));
    set_corner_and_reach(around, corner, tip_mm, radius_mm);
    return ok && add_segments(around, parts, count);
}

void field_scene_free(field_scene *around)
{
    array_free(&around->cells);
    array_free(&around->bricks);
    array_free(&around->layers);
    array_free(&around->strokes);
}

// In voxels: no deeper than in its cylinder, or over its bottom.
static float most_depth(const stroke *path, vec3 place)
{
    float start[3];
    float step[3];
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++) {
        start[k] = (float)v3_dot(v3_from_floats(path->start[k]), place) + path->start[k][3];
        step[k] = (float)v3_dot(v3_from_floats(path->step[k]), place) + path->step[k][3];
    }
    float nearest = -(start[0] * step[0] + start[1] * step[1]) /
                    (step[0] * step[0] + step[1] * step[1] + 1e-12F);
    nearest = lesser_float(greater_float(nearest, 0), 1);
    float x = start[0] + nearest * step[0];
    float y = start[1] + nearest * step[1];
    return lesser_float(path->radius - sqrtf(x * x + y * y), start[2] + greater_float(step[2], 0));
}

segment_id field_scene_segment_at(const field_scene *around, vec3 point_mm)
{
    const field *grid = around->grid;
    vec3 at = v3_scale(v3_sub(point_mm, around->corner_mm), 1 / grid->voxel_mm);
    int near[3];
    for (int axis = 0; axis < 3; axis++) {
        near[axis] = (int)floor(at.at[axis] - around->first[axis]);
    }
    uint64_t bits = around->bricks.items[around->cells.items[cell_of(around, near)] / 2]
                        .blocks[brick_index((node){near[0], near[1], near[2]}) / BLOCK_NODES];
    double best_mm = field_surface_distance_mm(grid, 0, point_mm, NULL);
    segment_id best = 0;
    for (size_t k = 0; k < around->layers.count; k++) {
        const scene_layer *named = &around->layers.items[k];
        for (uint64_t left = named->bits & (bits ? bits : UINT64_MAX); left; left &= left - 1) {
            const scene_stroke *cut = &around->strokes.items[named->strokes[__builtin_ctzll(left)]];
            if ((most_depth(&cut->path, at) + 0.01) * grid->voxel_mm < best_mm) {
                continue;
            }
            segment_id cut_by = cut->cut_by;
            double depth_mm = field_surface_distance_mm(grid, cut_by, point_mm, NULL);
            if (depth_mm > best_mm || (depth_mm == best_mm && cut_by < best)) {
                best_mm = depth_mm;
                best = cut_by;
            }
        }
    }
    return best;
}
