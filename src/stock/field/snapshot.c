// A sample's snapshot of a field. It waits in the queue of each zone near the tool, and is taken
// there just before the sample's segment is cut.
#include "shape/solid_reach.h"
#include "stock/field/cutter.h"

// A tool that moves less than this share along its axis does not cut with its ends.
static const float LEAST_RISE = 5e-4F;

typedef struct queuing {
    field *grid;
    snapshots *notes;
} queuing;

static bool queue_request(void *context, size_t index)
{
    const queuing *next = context;
    next->notes->awaited++;
    return field_queue_visit(next->grid, index,
                             SNAPSHOT_VISIT | (uint32_t)(next->grid->cutter->requests.count - 1));
}

// Requests that follow each other share their tool's outlines. False if memory ran out.
static bool find_outlines(const field *grid, const tool_body *body, const tilted_sweep *still,
                          snapshot_request *next)
{
    struct field_cutter *cutter = grid->cutter;
    size_t count = cutter->requests.count;
    if (count > 0 && cutter->requests.items[count - 1].tool == next->tool) {
        next->first_outline = cutter->requests.items[count - 1].first_outline;
        return true;
    }
    cutter->outlines.count = count > 0 ? cutter->outlines.count : 0;
    next->first_outline = (uint32_t)cutter->outlines.count;
    if (!array_reserve(&cutter->outlines, cutter->outlines.count + (size_t)body->section_count)) {
        return false;
    }
    for (int k = 0; k < body->section_count; k++) {
        stroke_make(still, &body->sections[k], still->tips_mm[0], grid->voxel_mm,
                    &cutter->outlines.items[cutter->outlines.count++]);
    }
    return true;
}

static void set_axes(const basis *frame, tool_front *front)
{
    for (int k = 0; k < 3; k++) {
        front->axes[0][k] = (float)frame->x.at[k];
        front->axes[1][k] = (float)frame->y.at[k];
        front->axes[2][k] = (float)frame->z.at[k];
        front->ahead_spread +=
            fabsf(front->axes[0][k] * front->ahead_x + front->axes[1][k] * front->ahead_y);
        front->height_spread += fabsf(front->axes[2][k]);
    }
}

void field_snapshot(stock_view *view, const tool_body *body, const sample *place,
                    uint32_t sample_index, snapshots *by_worker)
{
    field *grid = view->work->field;
    pose at = {v3_from(place->at_mm), sample_axis(place)};
    float run = hypotf(place->heading[0], place->heading[1]);
    if (solid_under_top_mm(view->work->blank, at) <= 0 || (view->is_retraced && run <= LEAST_RUN)) {
        return;
    }
    tilted_sweep still = tilted_sweep_make(at, at);
    snapshot_request request = {
        .tip = field_in_voxels(grid, at.tip_mm),
        .tool = view->next->tool,
        .sample = sample_index,
        .last_cut_by = (segment_id)view->segment_index,
        .front = {.ahead_x = run > LEAST_RUN ? place->heading[0] / run : 0,
                  .ahead_y = run > LEAST_RUN ? place->heading[1] / run : 0,
                  .run = run > LEAST_RUN ? run : 0,
                  .rise = place->heading[2],
                  .cuts_ends = place->heading[2] < -LEAST_RISE ||
                               (body->undercuts && place->heading[2] > LEAST_RISE),
                  .only_grazes = view->is_retraced,
                  .graze = (float)(GRAZE_MM / grid->voxel_mm)}};
    set_axes(&still.frames[0], &request.front);
    grid->cutter->shots = by_worker;
    bool ok =
        find_outlines(grid, body, &still, &request) && array_push(&grid->cutter->requests, request);
    for (int k = 0; ok && k < body->section_count; k++) {
        tool_section wider;
        (void)section_offset(&body->sections[k], GRAZE_MM, &wider);
        ok = field_each_zone_near(grid, &still, &wider, queue_request, &(queuing){grid, by_worker});
    }
    view->failed |= !ok;
}

void zone_take_snapshot(const field *grid, size_t index, const snapshot_request *request,
                        snapshots *into)
{
    zone_shot shot = {.grid = grid,
                      .area = grid->zones[index],
                      .corner = zone_corner(grid, index),
                      .front = &request->front,
                      .last_cut_by = request->last_cut_by,
                      .into = into};
    snapshot_run run = {.sample = request->sample,
                        .first = (uint32_t)into->bricks.count,
                        .first_extra = (uint32_t)into->extras.count};
    const tool_body *body = &grid->work->tools.items[request->tool];
    double half = 0.5 * (ZONE_SIDE - 1);
    vec3 from_tip =
        v3_sub(v3(shot.corner.i + half, shot.corner.j + half, shot.corner.k + half), request->tip);
#pragma GCC unroll 3
    for (int row = 0; row < 3; row++) {
        shot.middle[row] = (float)v3_dot(v3_from_floats(request->front.axes[row]), from_tip);
    }
    float above_tip = shot.middle[2];
    for (int k = 0; k < body->section_count; k++) {
        size_t first = into->bricks.count;
        float bottom = (float)(body->sections[k].bottom_mm / grid->voxel_mm);
        shot.tool = &grid->cutter->outlines.items[request->first_outline + (uint32_t)k];
        shot.middle[2] = above_tip - bottom;
        grid->cutter->scenes->note_zone(&shot);
        for (; first < into->bricks.count; first++) {
            into->bricks.items[first].peak += bottom;
        }
    }
    run.count = (uint32_t)into->bricks.count - run.first;
    if (run.count > 0 && shot.last_cut_by) {
        into->failed |= !array_push(&into->extras, shot.last_cut_by);
    }
    run.extra_count = (uint32_t)into->extras.count - run.first_extra;
    into->failed |= run.count > 0 && !array_push(&into->runs, run);
}
