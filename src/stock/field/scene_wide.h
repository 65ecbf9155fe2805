// The inner loops of a field's scenes. Which stroke will hold a point cannot be foreseen, so it is
// quicker to try a group of lanes against all that their blocks name than to stop early.
#pragma once

#define WIDE_MOST_BYTES 32

#include "stock/arc_lines.h"
#include "stock/field/crossing_wide.h"
#include "stock/field/scene_held_wide.h"
#include "stock/field/snapshot_wide.h"

#include <string.h>

enum { WHOLE_GROUP = (1 << GROUP_LANES) - 1, WHOLE_VECTOR = (1 << WIDTH) - 1 };

// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares k.
#define FOR_VECTORS_OF_GROUP(k) _Pragma("GCC unroll 2") for (int k = 0; k < GROUP_LANES; k += WIDTH)

// Sixteen places, and what was noted there.
typedef struct point_set {
    float at[3][LANES];
    uint32_t cells[LANES], blocks[LANES];
    uint64_t named[GROUPS];
    unsigned noted; // Lanes.
} point_set;

KERNEL wide3 load3(const float values[3][LANES], int first)
{
    return (wide3){load(values[0] + first), load(values[1] + first), load(values[2] + first)};
}

// Finds the blocks of `lanes`.
KERNEL void look_up(const field_scene *around, unsigned lanes, point_set *tried)
{
    unsigned within = 0;
    FOR_EACH_VECTOR(k)
    {
        wide_mask is_within = bits_mask(lanes >> k);
        wide_mask nodes[3];
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; axis++) {
            wide place = load(tried->at[axis] + k);
            is_within &= (place > around->low[axis]) & (place < around->high[axis]);
            place -= around->first[axis];
            nodes[axis] = __builtin_convertvector((wide)((wide_mask)place & is_within), wide_mask);
        }
        within |= mask_bits(is_within) << k;
        wide_mask row = (nodes[2] >> 3) * around->across[1] + (nodes[1] >> 3);
        store(tried->cells + k,
              (wide)((row * around->across[0] + (nodes[0] >> 3) + 1) & is_within));
        store(tried->blocks + k,
              (wide)((nodes[0] >> 2 & 1) | (nodes[1] >> 1 & 2) | (nodes[2] & 4)));
    }
    tried->noted = 0;
    for (int first = 0; first < LANES; first += GROUP_LANES) {
        if (!(within >> first & WHOLE_GROUP)) {
            continue;
        }
        uint64_t named = around->tries_all ? UINT64_MAX : 0;
        unsigned unnoted = 0;
#pragma GCC unroll 8
        for (int k = GROUP_LANES - 1; k >= 0; k--) {
            uint32_t number = around->cells.items[tried->cells[first + k]] / 2;
            uint64_t word = around->bricks.items[number].blocks[tried->blocks[first + k]];
            named |= word;
            unnoted = 2 * unnoted + (word == 0);
        }
        tried->named[first / GROUP_LANES] = named;
        tried->noted |= (unnoted ^ WHOLE_GROUP) << first;
    }
}

// Those of `lanes` that the blank may not hold.
KERNEL unsigned lanes_near_blank(const field_scene *around, const point_set *tried, unsigned lanes)
{
    if (around->grid->work->blank_is_box || !lanes) {
        return 0;
    }
    unsigned deep = 0;
#pragma GCC unroll 16
    for (int lane = LANES - 1; lane >= 0; lane--) {
        deep = 2 * deep + around->cells.items[tried->cells[lane]] % 2;
    }
    return lanes & ~deep;
}

KERNEL float blank_at_lane_mm(const field_scene *around, const point_set *tried, int lane)
{
    return field_scene_blank_mm(around, tried->at[0][lane], tried->at[1][lane], tried->at[2][lane]);
}

KERNEL wide foot_of(const field_scene *around, const points *lines, int first, int axis)
{
    const float *row = around->rows[axis];
    return load(lines->x_mm + first) * row[0] + load(lines->y_mm + first) * row[1] + row[3];
}

// Which of a group's `lanes` the strokes of one form hold. A loop for each form keeps the common
// ones short.
KERNEL unsigned points_held(const field_scene *around, const scene_layer *some, section_form form,
                            const point_set *tried, int first, unsigned lanes)
{
    unsigned held = 0;
    for (uint64_t bits = tried->named[first / GROUP_LANES] & some->of_form[form]; bits;
         bits &= bits - 1) {
        const scene_stroke *cut = &around->strokes.items[some->strokes[__builtin_ctzll(bits)]];
        FOR_VECTORS_OF_GROUP(k)
        {
            held |= places_held(cut, form, load3(tried->at, first + k), lanes >> k & WHOLE_VECTOR,
                                around->least)
                    << k;
        }
    }
    return held;
}

// Which of a group's `lanes` no stroke holds.
KERNEL unsigned points_left(const field_scene *around, const point_set *tried, int first,
                            unsigned lanes)
{
    for (const scene_layer *some = around->layers.items, *end = some + around->layers.count;
         some < end && lanes; some++) {
        lanes &= ~(points_held(around, some, FORM_BALL, tried, first, lanes) |
                   points_held(around, some, FORM_FLAT, tried, first, lanes) |
                   points_held(around, some, FORM_OTHER, tried, first, lanes));
    }
    return lanes;
}

static unsigned solid_points(const field_scene *around, const points *lines,
                             const float heights_mm[LANES], unsigned lanes)
{
    point_set tried;
    FOR_EACH_VECTOR(k)
    {
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; axis++) {
            store(tried.at[axis] + k,
                  foot_of(around, lines, k, axis) + load(heights_mm + k) * around->rows[axis][2]);
        }
    }
    look_up(around, lanes, &tried);
    unsigned filled = 0;
    for (int first = 0; first < LANES; first += GROUP_LANES) {
        unsigned noted = tried.noted >> first & WHOLE_GROUP;
        filled |= noted ? points_left(around, &tried, first, noted) << first : 0;
    }
    for (unsigned left = lanes_near_blank(around, &tried, filled); left;) {
        int lane = next_lane(&left);
        filled &= ~((unsigned)(blank_at_lane_mm(around, &tried, lane) >= 0) << lane);
    }
    return filled;
}

static void solid_rings(const field_scene *around, const ring_arc *arcs, int count, unsigned *lanes)
{
    for (int i = 0; i < count; i++) {
        points lines;
        arc_lines(&arcs[i].lines, &lines);
        float heights_mm[LANES];
        FOR_EACH_VECTOR(k)
        {
            store(heights_mm + k, splat(arcs[i].z_mm));
        }
        lanes[i] = solid_points(around, &lines, heights_mm, ALL_LANES);
    }
}

static void begin_lines(field_scene *around, const points *lines, float low_mm, float high_mm,
                        line_probe *out)
{
    wide enter_mm = splat(INFINITY);
    wide leave_mm = splat(-INFINITY);
    FOR_EACH_VECTOR(k)
    {
        wide from_mm = splat(-INFINITY);
        wide to_mm = splat(INFINITY);
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; axis++) {
            wide foot = foot_of(around, lines, k, axis);
            store(out->foot[axis] + k, foot);
            float rate = around->rows[axis][2];
            float per_rate = 1 / (rate + copysignf(TINY, rate));
            // The box is widened, for rounding.
            wide first_mm = (around->low[axis] - 0.1F - foot) * per_rate;
            wide second_mm = (around->high[axis] + 0.1F - foot) * per_rate;
            from_mm = wide_greater(from_mm, wide_lesser(first_mm, second_mm));
            to_mm = wide_lesser(to_mm, wide_greater(first_mm, second_mm));
        }
        enter_mm = pick(from_mm < to_mm, wide_lesser(enter_mm, from_mm), enter_mm);
        leave_mm = pick(from_mm < to_mm, wide_greater(leave_mm, to_mm), leave_mm);
        store(out->asked_mm + k, splat(0));
        store(out->blank_mm + k, splat(0));
    }
    out->is_one_line = false;
    out->enter_mm = lane_least(enter_mm);
    out->leave_mm = -lane_least(-leave_mm);
    out->low_mm = greater_float(low_mm, out->enter_mm);
    out->high_mm = lesser_float(high_mm, out->leave_mm);
    for (size_t k = 0; k < around->layers.count; k++) {
        scene_layer *some = &around->layers.items[k];
        for (int group = 0; group < GROUPS; group++) {
            some->unseen[group] = some->bits;
            some->may_meet[group] = 0;
        }
    }
}

// Puts a group of the lines in a stroke's frame. Returns false if they all stay outside its radius.
// One plane beside the axis shows that: the distance from it is linear in both height and time.
KERNEL bool show_lines(const field_scene *around, const line_probe *lines, int first,
                       scene_stroke *cut)
{
    const stroke *path = &cut->path;
    float *per_mm = cut->per_mm;
    FOR_VECTORS_OF_GROUP(k)
    {
        store(per_mm + k, load(cut->columns[0] + k) * around->rows[0][2] +
                              load(cut->columns[1] + k) * around->rows[1][2] +
                              load(cut->columns[2] + k) * around->rows[2][2]);
    }
    float middle_mm = (lines->low_mm + lines->high_mm) / 2;
    float half_mm = lines->high_mm - middle_mm;
    unsigned missed = 0;
    FOR_VECTORS_OF_GROUP(k)
    {
        float(*feet)[GROUP_LANES] = cut->feet[first / GROUP_LANES];
        wide3 foot = load3(lines->foot, first + k);
        wide own[6];
#pragma GCC unroll 6
        for (int row = 0; row < 6; row++) {
            own[row] = row_times((row < 3 ? path->start : path->step)[row % 3], foot);
            store(feet[row] + k, own[row]);
            own[row] += middle_mm * per_mm[row];
        }
        wide3 start = {own[0], own[1], own[2]};
        wide3 step = {own[3], own[4], own[5]};
        wide3 out = nearest_in_turn(start, step);
        wide at_start = out.x * start.x + out.y * start.y;
        wide at_end = at_start + (out.x * step.x + out.y * step.y);
        wide start_lean = out.x * per_mm[0] + out.y * per_mm[1];
        wide end_lean = start_lean + (out.x * per_mm[3] + out.y * per_mm[4]);
        wide least = wide_lesser(at_start - half_mm * wide_abs(start_lean),
                                 at_end - half_mm * wide_abs(end_lean));
        missed |=
            mask_bits(least * wide_abs(least) > cut->within2 * (out.x * out.x + out.y * out.y))
            << k;
    }
    return missed != WHOLE_GROUP;
}

// As points_held, for the lines at these heights and strokes that have been shown them.
KERNEL unsigned lines_held(const field_scene *around, const scene_layer *some, section_form form,
                           uint64_t bits, int group, const float heights_mm[GROUP_LANES],
                           unsigned lanes)
{
    unsigned held = 0;
    for (bits &= some->of_form[form]; bits; bits &= bits - 1) {
        const scene_stroke *cut = &around->strokes.items[some->strokes[__builtin_ctzll(bits)]];
        FOR_VECTORS_OF_GROUP(k)
        {
            wide own[6];
#pragma GCC unroll 6
            for (int row = 0; row < 6; row++) {
                own[row] =
                    load(cut->feet[group][row] + k) + load(heights_mm + k) * cut->per_mm[row];
            }
            held |= travels_held(cut, form, (wide3){own[0], own[1], own[2]},
                                 (wide3){own[3], own[4], own[5]}, lanes >> k & WHOLE_VECTOR,
                                 around->least)
                    << k;
        }
    }
    return held;
}

// As points_left, for the lines at these heights.
KERNEL unsigned lines_left(field_scene *around, const line_probe *lines,
                           const float heights_mm[LANES], uint64_t named, int first, unsigned lanes)
{
    int group = lines->is_one_line ? 0 : first / GROUP_LANES;
    for (scene_layer *some = around->layers.items, *end = some + around->layers.count;
         some < end && lanes; some++) {
        for (uint64_t bits = named & some->unseen[group]; bits; bits &= bits - 1) {
            int bit = __builtin_ctzll(bits);
            some->may_meet[group] |=
                (uint64_t)show_lines(around, lines, group * GROUP_LANES,
                                     &around->strokes.items[some->strokes[bit]])
                << bit;
        }
        some->unseen[group] &= ~named;
        uint64_t near = named & some->may_meet[group];
        const float *own_mm = heights_mm + first;
        lanes &= ~(lines_held(around, some, FORM_BALL, near, group, own_mm, lanes) |
                   lines_held(around, some, FORM_FLAT, near, group, own_mm, lanes) |
                   lines_held(around, some, FORM_OTHER, near, group, own_mm, lanes));
    }
    return lanes;
}

// The blank's last distance on a line often settles the next point too.
KERNEL unsigned lanes_in_blank(const field_scene *around, line_probe *lines, const point_set *tried,
                               const float heights_mm[LANES], unsigned lanes)
{
    unsigned known = 0;
    unsigned inside = 0;
    FOR_EACH_VECTOR(k)
    {
        wide blank_mm = load(lines->blank_mm + k);
        known |= mask_bits(wide_abs(load(heights_mm + k) - load(lines->asked_mm + k)) <
                           wide_abs(blank_mm))
                 << k;
        inside |= mask_bits(blank_mm < 0) << k;
    }
    inside &= known;
    for (unsigned left = lanes & ~known; left;) {
        int lane = next_lane(&left);
        lines->asked_mm[lane] = heights_mm[lane];
        lines->blank_mm[lane] = blank_at_lane_mm(around, tried, lane);
        inside |= (unsigned)(lines->blank_mm[lane] < 0) << lane;
    }
    return inside & lanes;
}

static unsigned solid_lanes(field_scene *around, line_probe *lines, const float heights_mm[LANES],
                            unsigned lanes)
{
    point_set tried;
    FOR_EACH_VECTOR(k)
    {
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; axis++) {
            store(tried.at[axis] + k,
                  load(lines->foot[axis] + k) + load(heights_mm + k) * around->rows[axis][2]);
        }
    }
    look_up(around, lanes, &tried);
    unsigned filled = 0;
    for (int first = 0; first < LANES; first += GROUP_LANES) {
        unsigned noted = tried.noted >> first & WHOLE_GROUP;
        if (noted) {
            uint64_t named = tried.named[first / GROUP_LANES];
            filled |= lines_left(around, lines, heights_mm, named, first, noted) << first;
        }
    }
    unsigned near = lanes_near_blank(around, &tried, filled);
    return near ? (filled & ~near) | lanes_in_blank(around, lines, &tried, heights_mm, near)
                : filled;
}

static void find_surfaces(field_scene *around, line_probe *lines, bool low_is_inside,
                          float within_mm, float low_mm[LANES], float width_mm[LANES])
{
    for (;;) {
        float middle_mm[LANES];
        unsigned open = 0;
        FOR_EACH_VECTOR(k)
        {
            wide width = load(width_mm + k);
            store(middle_mm + k, load(low_mm + k) + width * 0.5F);
            store(width_mm + k, pick(width > within_mm, width * 0.5F, width));
            open |= mask_bits(width > within_mm) << k;
        }
        if (!open) {
            return;
        }
        unsigned filled = solid_lanes(around, lines, middle_mm, open);
        unsigned higher = open & (low_is_inside ? filled : ~filled);
        FOR_EACH_VECTOR(k)
        {
            store(low_mm + k, pick(bits_mask(higher >> k), load(middle_mm + k), load(low_mm + k)));
        }
    }
}

#define THESE_SCENE_KERNELS                                                                        \
    {                                                                                              \
        note_zone, begin_lines, solid_lanes, solid_points, solid_rings, find_surfaces, cross_lines \
    }
