// What a segment does to one block or one bundle of rays, and the bounds by which blocks are
// culled.
#pragma once

#include "stock/dexel/kernels.h"
#include "stock/dexel/sweep_wide.h"

// A move steeper than this leaves walls everywhere but under its low end.
#define STEEP_MOVE_SLOPE 2.0F

// Within this share of a flat's radius, the floor of such a ramp is nowhere steeper than 1.
#define GENTLE_RAMP_SLOPE 0.25F
#define RAMP_FLOOR_SHARE 0.96F

static const float CHILD_COLUMN[LANES] = {0.5F, 1.5F, 2.5F, 3.5F, 0.5F, 1.5F, 2.5F, 3.5F,
                                          0.5F, 1.5F, 2.5F, 3.5F, 0.5F, 1.5F, 2.5F, 3.5F};
static const float CHILD_ROW[LANES] = {0.5F, 0.5F, 0.5F, 0.5F, 1.5F, 1.5F, 1.5F, 1.5F,
                                       2.5F, 2.5F, 2.5F, 2.5F, 3.5F, 3.5F, 3.5F, 3.5F};

// What stays the same for a segment in a region, where the compiler can see that it does.
typedef struct pass {
    sweep path;
    const tool_body *body;
    const tool_section *sections; // These three stand for the body's own.
    int section_count;
    bool undercuts;
    bool nears_floor; // It may empty a ray.
    float cell_mm, floor_mm, slack_mm;
    float sharp_floor_mm; // No wall or groove of this segment is lower.
    float start_mm;       // Along the path; what the tool met up to here is gone. Or -INFINITY.
    float recut_x_mm, recut_y_mm, recut_radius_mm;
    int middle_i, middle_j;
} pass;

KERNEL void child_centres(const pass *now, cell corner, int size, points *out)
{
    FOR_EACH_VECTOR(k)
    {
        store(out->x_mm + k,
              (load(CHILD_COLUMN + k) * (float)size + (float)(corner.i - now->middle_i)) *
                  now->cell_mm);
        store(out->y_mm + k,
              (load(CHILD_ROW + k) * (float)size + (float)(corner.j - now->middle_j)) *
                  now->cell_mm);
    }
}

// Unlike memcpy, it lets the lanes stay in registers.
KERNEL void copy_lanes(void *to, const void *from)
{
    FOR_EACH_VECTOR(k)
    {
        store((float *)to + k, load((const float *)from + k));
    }
}

KERNEL void block_centres(const cut *task, unsigned number, points *out)
{
    copy_lanes(out->x_mm, block_columns_mm(task, number));
    copy_lanes(out->y_mm, block_rows_mm(task, number));
}

// Whether a ball was lowest on a line before it came to some place. The line is `along` past that
// and `aside` from the path, and `sine2` is the square of the path's sine, with its sign. Squared,
// the test takes no root.
KERNEL wide_mask ball_has_passed(float radius_mm, wide sine2, wide along, wide aside)
{
    aside = wide_greater(aside, splat(0));
    return along * wide_abs(along) <
           sine2 * wide_greater(radius_mm * radius_mm - aside * aside, splat(0));
}

// The lines near which (within `margin_mm`) the tool was lowest before this segment began, so that
// it cuts nothing new there.
KERNEL wide_mask left_behind(const pass *now, const station *line, float margin_mm)
{
    const cap *end = &now->sections->under;
    if (now->section_count == 1 && end->kind == CAP_BALL) {
        float sine = now->path.sine;
        return ball_has_passed(end->radius_mm, splat(sine * fabsf(sine)),
                               line->along + (margin_mm - now->start_mm),
                               wide_abs(line->across) + copysignf(margin_mm, sine));
    }
    return line->along + margin_mm + (now->path.slope < 0 ? now->body->radius_mm : 0) <
           now->start_mm;
}

// A height that the segment stays above within `margin_mm` of each line, wherever it is new.
KERNEL wide segment_floor(const pass *now, const station *line, float margin_mm)
{
    wide rise;
    if (now->section_count == 1 && now->sections->under.kind == CAP_FLAT) { // It needs no root.
        float reach_mm = now->sections->under.radius_mm + margin_mm;
        rise = pick(line->distance2 <= reach_mm * reach_mm, splat(now->sections->bottom_mm),
                    splat(INFINITY));
    } else {
        rise = body_floor(now->sections, now->section_count,
                          wide_greater(wide_sqrt(line->distance2) - margin_mm, splat(0)));
    }
    wide low = tip_floor(&now->path, line, now->body->radius_mm + margin_mm) + rise + LEAST_CUT_MM;
    return pick(left_behind(now, line, margin_mm), splat(INFINITY), low);
}

// The lines within `margin_mm` of which there may be a wall or a groove of this segment that lasts.
KERNEL wide_mask sharp_lanes(const pass *now, const points *lines, int k, const station *line,
                             float margin_mm)
{
    const sweep *path = &now->path;
    wide farthest2 = line->distance2;
    if (fabsf(path->slope) > STEEP_MOVE_SLOPE) {
        wide from_low_end = line->along - (path->slope > 0 ? path->first_mm : path->last_mm);
        wide farthest = wide_sqrt(line->distance2) + (path->last_mm - path->first_mm);
        farthest2 = now->undercuts ? farthest * farthest
                                   : from_low_end * from_low_end + line->across * line->across;
    }
    wide_mask sharp = {0};
    for (int i = 0; i < now->body->ring_count; i++) {
        float from_mm = now->body->sharp_rings[i].from_mm - margin_mm;
        float to_mm = now->body->sharp_rings[i].to_mm + margin_mm;
        sharp |= (line->distance2 < to_mm * to_mm) & (farthest2 > from_mm * fabsf(from_mm));
    }
    float within_mm = now->recut_radius_mm - margin_mm;
    if (within_mm > 0) {
        wide x = load(lines->x_mm + k) - now->recut_x_mm;
        wide y = load(lines->y_mm + k) - now->recut_y_mm;
        sharp &= x * x + y * y >= within_mm * within_mm;
    }
    // On a gentle ramp that runs on, the back of a flat only continues the floor.
    if (now->sections->under.kind == CAP_FLAT && now->section_count == 1 && path->slope < 0 &&
        path->slope > -GENTLE_RAMP_SLOPE) {
        sharp &= (line->along + margin_mm >= now->start_mm) |
                 (wide_abs(line->across) + margin_mm > RAMP_FLOOR_SHARE * now->body->radius_mm);
    }
    return sharp;
}

// The children, each `size` cells wide, that the segment is not proven to miss.
KERNEL unsigned children_in_reach(const pass *now, cell corner, int size,
                                  const float peak_mm[LANES], unsigned sloped)
{
    points centres;
    child_centres(now, corner, size, &centres);
    unsigned reached = 0;
    FOR_EACH_VECTOR(k)
    {
        station line = station_of(&now->path, &centres, k);
        wide low = segment_floor(now, &line, HALF_DIAGONAL * (float)size * now->cell_mm);
        wide peak = load(peak_mm + k);
        wide sharp = wide_greater(low, splat(now->sharp_floor_mm));
        reached |=
            mask_bits(low < peak) << k | (mask_bits(sharp - now->slack_mm < peak) << k & sloped);
    }
    return reached;
}

// Lowers the rays' tops to `z_mm`, and adds what each loses to `removed_mm`. Returns the lanes cut.
KERNEL unsigned lower_tops(const pass *now, segment_id cut_by, layer *top, const float z_mm[LANES],
                           float weight, unsigned counted, float removed_mm[LANES])
{
    unsigned changed = 0;
    FOR_EACH_VECTOR(k)
    {
        wide old = load(top->z_mm + k);
        wide z = load(z_mm + k);
        wide_mask cuts = z < old - LEAST_CUT_MM;
        wide lost = (old - z) * weight;
        if (now->nears_floor) {
            wide_mask through = z - now->floor_mm < LEAST_SPAN_MM;
            lost = (old - pick(through, splat(now->floor_mm), z)) * weight;
            z = pick(through, splat(-INFINITY), z);
        }
        wide_mask counts = counted == ALL_LANES ? cuts : cuts & bits_mask(counted >> k);
        store(removed_mm + k, load(removed_mm + k) + (wide)((wide_mask)lost & counts));
        store(top->segment_ids + k, pick(cuts, splat_id(cut_by), load(top->segment_ids + k)));
        store(top->z_mm + k, pick(cuts, z, old));
        changed |= mask_bits(cuts) << k;
    }
    return changed;
}

KERNEL bool reaches_below_top_span(const bundle *rays, const float z_mm[LANES])
{
    unsigned through = 0;
    FOR_EACH_VECTOR(k)
    {
        through |=
            mask_bits(load(z_mm + k) - load(rays->below->layers[0].z_mm + k) < LEAST_SPAN_MM);
    }
    return through != 0;
}

enum { MOST_STAGED = LANES };

// The segment's underside on up to MOST_STAGED sets of lines. A root that waits for a root would
// leave the processor idle, so each has its own loop.
KERNEL void find_segment_undersides(const pass *now, const points *lines, int count,
                                    float (*z_mm)[LANES])
{
    const tool_section *part = now->sections;
    if (now->section_count > 1 || !cap_leads(&part->under, &now->path)) {
        for (int i = 0; i < count; i++) {
            FOR_EACH_VECTOR(k)
            {
                station line = station_of(&now->path, &lines[i], k);
                store(z_mm[i] + k, body_underside(part, now->section_count, &now->path, &line));
            }
        }
        return;
    }
    wide along[MOST_STAGED][LANES / WIDTH];
    wide across[MOST_STAGED][LANES / WIDTH];
    for (int i = 0; i < count; i++) {
        FOR_EACH_VECTOR(k)
        {
            station line = station_of(&now->path, &lines[i], k);
            along[i][k / WIDTH] = line.along;
            across[i][k / WIDTH] = line.across;
            store(z_mm[i] + k, cap_lead(&part->under, &now->path, line.across));
        }
    }
    for (int i = 0; i < count; i++) {
        FOR_EACH_VECTOR(k)
        {
            station line = station_along(&now->path, along[i][k / WIDTH], across[i][k / WIDTH]);
            store(z_mm[i] + k,
                  cap_underside_led(&part->under, &now->path, &line, load(z_mm[i] + k)) +
                      part->bottom_mm);
        }
    }
}

KERNEL bool is_under_any(const layer *top, const float z_mm[LANES])
{
    wide_mask under = {0};
    FOR_EACH_VECTOR(k)
    {
        under |= load(z_mm + k) < load(top->z_mm + k) - LEAST_CUT_MM;
    }
    return mask_bits(under) != 0;
}

// Cuts sixteen rays, on which the segment's underside is `z_mm`. Returns the lanes cut.
KERNEL unsigned cut_bundle(cut *task, const pass *now, tile *patch, int block, bundle *rays,
                           const points *lines, float weight, unsigned counted,
                           const float z_mm[LANES])
{
    if (!is_under_any(&rays->top, z_mm)) {
        return 0;
    }
    if (!now->undercuts && !(rays->below && reaches_below_top_span(rays, z_mm))) {
        return lower_tops(now, task->cut_by, &rays->top, z_mm, weight, counted, task->removed_mm);
    }
    float removed_mm[LANES] = {0};
    points copy = *lines;
    unsigned changed = cut_layers(task, patch, block, rays, &copy, removed_mm);
    for (unsigned left = changed & counted; left;) {
        int lane = next_lane(&left);
        task->removed_mm[lane] += removed_mm[lane] * weight;
    }
    return changed;
}

// The lanes whose cells lie wholly under a level flat.
KERNEL unsigned level_lanes(const pass *now, const points *centres)
{
    float within_mm = now->body->flat_mm - HALF_DIAGONAL * now->cell_mm;
    unsigned level = 0;
    if (now->path.slope == 0 && within_mm > 0) {
        FOR_EACH_VECTOR(k)
        {
            level |= mask_bits(station_of(&now->path, centres, k).distance2 < within_mm * within_mm)
                     << k;
        }
    }
    return level;
}

KERNEL void set_peak(tile *patch, int block, float peak_mm, unsigned sloped_lanes)
{
    patch->peak_mm[block] = peak_mm;
    patch->sloped_blocks = (patch->sloped_blocks & ~(1U << block)) | (unsigned)(sloped_lanes != 0)
                                                                         << block;
}
