// Whether one of a scene's strokes holds points: whether they lie deeper in it than `least`. Only
// `lanes` are sure to be right, and none of those depends on the others in its vector.
#pragma once

#include "stock/field/depth_wide.h"
#include "stock/field/scene.h"

// A point is above a cylinder's bottom for one stretch of its travel, and is tried where that comes
// nearest to the axis.
KERNEL unsigned held_by_flat(const scene_stroke *cut, wide3 start, wide3 step, float least)
{
    wide under = least - start.z;
    wide_mask rises = step.z >= TINY;
    wide passes = under / pick(rises, step.z, wide_lesser(step.z, splat(-TINY)));
    wide nearest =
        -(start.x * step.x + start.y * step.y) / (step.x * step.x + step.y * step.y + TINY);
    nearest = pick(rises, wide_greater(nearest, passes), wide_lesser(nearest, passes));
    wide3 near = travelled(start, step, wide_clamp(nearest, 0, 1));
    return mask_bits((wide_greater(step.z, splat(0)) > under) &
                     (near.x * near.x + near.y * near.y < cut->within2));
}

// At the moment when a ball's axis is nearest. That settles the points that are above its centre
// then.
KERNEL unsigned held_beside_ball(const scene_stroke *cut, wide3 start, wide3 step)
{
    wide3 near = nearest_in_turn(start, step);
    near.z = wide_lesser(near.z - cut->path.under.corner, splat(0));
    return mask_bits(length2(near) < cut->within2);
}

KERNEL unsigned held_by_ball(const scene_stroke *cut, wide3 start, wide3 step, unsigned lanes)
{
    unsigned held = held_beside_ball(cut, start, step);
    start.z -= cut->path.under.corner;
    unsigned under = mask_bits(start.z + wide_lesser(step.z, splat(0)) < 0) & lanes;
    if (under) {
        wide nearing = -(start.x * step.x + start.y * step.y + start.z * step.z);
        wide3 near = travelled(start, step, wide_clamp(nearing / (length2(step) + TINY), 0, 1));
        held |= under & mask_bits(length2(near) < cut->within2);
    }
    return held;
}

// Most points are settled where the axis is nearest to them.
KERNEL unsigned held_by_any(const stroke *path, wide3 start, wide3 step, unsigned lanes,
                            float least)
{
    wide3 near = nearest_in_turn(start, step);
    wide radius = wide_sqrt(near.x * near.x + near.y * near.y);
    unsigned held = mask_bits(level_depth(path, radius, near.z) > least);
    unsigned open = lanes & ~held &
                    mask_bits((path->radius - radius > least) &
                              (start.z + wide_greater(step.z, splat(0)) > least));
    return open && path->kind == STROKE_ANY
               ? held | (open & mask_bits(stroke_depth(path, STROKE_ANY, start, step, splat(least),
                                                       least) > least))
               : held;
}

// Of points that start and travel so in the stroke's frame.
KERNEL unsigned travels_held(const scene_stroke *cut, section_form form, wide3 start, wide3 step,
                             unsigned lanes, float least)
{
    return form == FORM_BALL   ? held_by_ball(cut, start, step, lanes)
           : form == FORM_FLAT ? held_by_flat(cut, start, step, least)
                               : held_by_any(&cut->path, start, step, lanes, least);
}

// Of places in the scene. A ball is the same however it is turned, so under its centre they need
// not be put in its frame.
KERNEL unsigned places_held(const scene_stroke *cut, section_form form, wide3 at, unsigned lanes,
                            float least)
{
    const stroke *path = &cut->path;
    if (form != FORM_BALL) {
        return travels_held(cut, form, rows_times(path->start, at), rows_times(path->step, at),
                            lanes, least);
    }
    wide3 gap = {cut->centre[0] - at.x, cut->centre[1] - at.y, cut->centre[2] - at.z};
    wide3 travel = {splat(cut->travel[0]), splat(cut->travel[1]), splat(cut->travel[2])};
    wide along = (gap.x * travel.x + gap.y * travel.y + gap.z * travel.z) * -cut->per_travel2;
    unsigned held =
        mask_bits(length2(travelled(gap, travel, wide_clamp(along, 0, 1))) < cut->within2);
    unsigned high = mask_bits(row_times(path->start[2], at) > cut->cylinder_from) & lanes;
    if (high) {
        held |=
            high & held_beside_ball(cut, rows_times(path->start, at), rows_times(path->step, at));
    }
    return held;
}
