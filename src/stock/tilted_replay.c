#include "stock/tilted_replay.h"

#include "stock/field/cutter.h"
#include "stock/field/readers.h"

#include <string.h>

// The strokes' voxel, whatever the field's. Surfaces are found to a small share of it.
static const double VOXEL_MM = 0.02;

// A line is tried from this far inside its ends, so the many sweeps that only touch them are
// passed.
static const float SKIN_MM = 0.001F;

// All within `radius_mm` of a stretch in plan.
typedef struct plan_capsule {
    double x_mm, y_mm, dx_mm, dy_mm;
    double per_mm2; // The inverse of its squared length.
    double radius_mm;
} plan_capsule;

// A sweep lies in both capsules: one along its tip's path, and one along its mean axis.
typedef struct seen_sweep {
    plan_capsule along_path, along_axis;
    pose from, to;
    const tool_body *body;
    uint32_t first_stroke; // Plus 1; 0 until it has some.
} seen_sweep;

static vec3 in_plan(const stock_sight *sight, vec3 on_part)
{
    return v3(v3_dot(sight->frame.x, on_part), v3_dot(sight->frame.y, on_part), 0);
}

static bool is_within(const plan_capsule *around, vec3 plan_mm, double reach_mm)
{
    double x_mm = plan_mm.x - around->x_mm;
    double y_mm = plan_mm.y - around->y_mm;
    double share = clamp((x_mm * around->dx_mm + y_mm * around->dy_mm) * around->per_mm2, 0, 1);
    x_mm -= share * around->dx_mm;
    y_mm -= share * around->dy_mm;
    reach_mm += around->radius_mm;
    return x_mm * x_mm + y_mm * y_mm <= reach_mm * reach_mm;
}

static bool may_reach(const seen_sweep *cut, vec3 plan_mm, double reach_mm)
{
    return is_within(&cut->along_axis, plan_mm, reach_mm) &&
           is_within(&cut->along_path, plan_mm, reach_mm);
}

static plan_capsule capsule_between(vec3 from_mm, vec3 to_mm, double radius_mm)
{
    vec3 step_mm = v3_sub(to_mm, from_mm);
    return (plan_capsule){
        from_mm.x, from_mm.y, step_mm.x, step_mm.y, 1 / (v3_dot(step_mm, step_mm) + 1e-18),
        radius_mm};
}

static void set_capsules(const stock_sight *sight, pose from, pose to, seen_sweep *out)
{
    box3 bounds = sight->work->bounds;
    double height_mm =
        greater(greater(pose_under_top_mm(from, bounds), pose_under_top_mm(to, bounds)), 0);
    vec3 tips_mm[] = {in_plan(sight, from.tip_mm), in_plan(sight, to.tip_mm)};
    vec3 leans_mm[] = {v3_scale(in_plan(sight, from.axis), height_mm),
                       v3_scale(in_plan(sight, to.axis), height_mm)};
    double radius_mm = out->body->radius_mm;
    vec3 middle_mm = v3_mix(tips_mm[0], tips_mm[1], 0.5);
    out->along_path =
        capsule_between(tips_mm[0], tips_mm[1],
                        radius_mm + greater(v3_length(leans_mm[0]), v3_length(leans_mm[1])));
    out->along_axis = capsule_between(
        middle_mm, v3_add(middle_mm, v3_mix(leans_mm[0], leans_mm[1], 0.5)),
        radius_mm +
            (v3_distance(tips_mm[0], tips_mm[1]) + v3_distance(leans_mm[0], leans_mm[1])) / 2);
}

// A quick test of most sweeps, before they are given capsules. It needs no roots, as the sum of a
// vector's parts is no less than its length.
static bool stays_away(const stock_sight *sight, size_t index, vec3 plan_mm, double reach_mm)
{
    const stock *work = sight->work;
    const segment *made = &work->segments.items[index];
    const tilt *axes = &work->field->tilts.items[index];
    pose from = {made->from_mm, v3_from_floats(axes->from)};
    vec3 step_mm = v3_sub(made->to_mm, made->from_mm);
    vec3 turn = v3_sub(v3_from_floats(axes->to), from.axis);
    double height_mm = greater(
        greater(pose_under_top_mm(from, work->bounds),
                pose_under_top_mm((pose){made->to_mm, v3_from_floats(axes->to)}, work->bounds)),
        0);
    double radius_mm = work->tools.items[made->tool].radius_mm + SKIN_MM + fabs(step_mm.x) +
                       fabs(step_mm.y) + fabs(step_mm.z) +
                       height_mm * (fabs(turn.x) + fabs(turn.y) + fabs(turn.z));
    vec3 tip_mm = in_plan(sight, from.tip_mm);
    plan_capsule around = capsule_between(
        tip_mm, v3_add(tip_mm, v3_scale(in_plan(sight, from.axis), height_mm)), radius_mm);
    return !is_within(&around, plan_mm, reach_mm);
}

bool tilted_replay_list(const stock_sight *sight, size_t segment_index, pose now, vec3 plan_mm,
                        double reach_mm, seen_sweeps *out)
{
    const stock *work = sight->work;
    out->listed.count = out->strokes.count = 0;
    out->origin_mm = now.tip_mm;
    for (size_t index = segment_index + 1; index-- > 0;) {
        // The last holds what it and those before it left to later segments of their move.
        if (index < segment_index && (stock_segment_removed_mm3(work, index) == 0 ||
                                      stays_away(sight, index, plan_mm, reach_mm))) {
            continue;
        }
        seen_sweep cut = {.from = field_pose(work->field, index, false),
                          .to = index == segment_index ? now : field_pose(work->field, index, true),
                          .body = &work->tools.items[work->segments.items[index].tool]};
        set_capsules(sight, cut.from, cut.to, &cut);
        if (may_reach(&cut, plan_mm, reach_mm) && !array_push(&out->listed, cut)) {
            return false;
        }
    }
    return true;
}

void tilted_replay_free(seen_sweeps *all)
{
    array_free(&all->listed);
    array_free(&all->near);
    array_free(&all->strokes);
}

static bool make_strokes(seen_sweeps *all, seen_sweep *cut)
{
    if (!array_reserve(&all->strokes, all->strokes.count + (size_t)cut->body->section_count)) {
        return false;
    }
    tilted_sweep path = tilted_sweep_make(cut->from, cut->to);
    cut->first_stroke = (uint32_t)all->strokes.count + 1;
    for (int k = 0; k < cut->body->section_count; k++) {
        stroke_make(&path, &cut->body->sections[k], all->origin_mm, VOXEL_MM,
                    &all->strokes.items[all->strokes.count++]);
    }
    return true;
}

bool tilted_replay_narrow(seen_sweeps *all, vec3 plan_mm, double reach_mm)
{
    all->near.count = 0;
    for (size_t k = 0; k < all->listed.count; k++) {
        seen_sweep *cut = &all->listed.items[k];
        if (may_reach(cut, plan_mm, reach_mm) && !((cut->first_stroke || make_strokes(all, cut)) &&
                                                   array_push(&all->near, (uint32_t)k))) {
            return false;
        }
    }
    return true;
}

// Sixteen lines as the kernel wants them. Heights are measured from that of the strokes' origin.
typedef struct line_bundle {
    float foot[3][LANES], way[3];
    float low_mm[LANES], high_mm[LANES]; // Around what is left on each.
    unsigned lanes;                      // Those with any.
    float origin_mm;                     // That height, in the sight.
} line_bundle;

static void bound_line(line_bundle *lines, int lane, const ray *line)
{
    lines->lanes &= ~((unsigned)(line->count == 0) << lane);
    if (line->count > 0) {
        lines->low_mm[lane] = line->z_mm[0] - lines->origin_mm + SKIN_MM;
        lines->high_mm[lane] = line->z_mm[line->count - 1] - lines->origin_mm - SKIN_MM;
    }
}

static void subtract_stroke(const scene_kernels *kernels, const stroke *path, line_bundle *lines,
                            ray out[LANES])
{
    float low_mm[LANES];
    float high_mm[LANES];
    memcpy(low_mm, lines->low_mm, sizeof low_mm);
    memcpy(high_mm, lines->high_mm, sizeof high_mm);
    for (unsigned met =
             kernels->cross_lines(path, lines->foot, lines->way, lines->lanes, low_mm, high_mm);
         met;) {
        int lane = next_lane(&met);
        (void)ray_subtract(
            &out[lane],
            low_mm[lane] > lines->low_mm[lane] ? low_mm[lane] + lines->origin_mm : -INFINITY,
            high_mm[lane] < lines->high_mm[lane] ? high_mm[lane] + lines->origin_mm : INFINITY, 0);
        bound_line(lines, lane, &out[lane]);
    }
}

void tilted_replay_rays(const stock_sight *sight, const seen_sweeps *all,
                        const vec3 places_mm[LANES], ray out[LANES])
{
    line_bundle lines = {
        .lanes = ALL_LANES,
        .origin_mm = (float)(v3_dot(all->origin_mm, sight->frame.z) - sight->bounds.high.z)};
    box3 plan = box3_empty();
    for (int lane = 0; lane < LANES; lane++) {
        sight_blank_ray(sight, places_mm[lane], &out[lane]);
        bound_line(&lines, lane, &out[lane]);
        plan = box3_with(plan, v3(places_mm[lane].x, places_mm[lane].y, 0));
        vec3 foot_mm =
            v3_sub(sight_on_part_mm(sight, places_mm[lane], lines.origin_mm), all->origin_mm);
        for (int axis = 0; axis < 3; axis++) {
            lines.foot[axis][lane] = (float)(foot_mm.at[axis] / VOXEL_MM);
            lines.way[axis] = (float)(sight->frame.z.at[axis] / VOXEL_MM);
        }
    }
    vec3 middle_mm = v3_mix(plan.low, plan.high, 0.5);
    double reach_mm = v3_distance(plan.low, middle_mm);
    for (size_t k = 0; k < all->near.count && lines.lanes; k++) {
        const seen_sweep *cut = &all->listed.items[all->near.items[k]];
        int sections = may_reach(cut, middle_mm, reach_mm) ? cut->body->section_count : 0;
        for (int s = 0; s < sections; s++) {
            subtract_stroke(sight->work->field->cutter->scenes,
                            &all->strokes.items[cut->first_stroke - 1 + (uint32_t)s], &lines, out);
        }
    }
}
