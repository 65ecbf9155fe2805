#include "stock/replay.h"

#include "stock/dexel/probe.h"
#include "stock/field/readers.h"
#include "stock/segment_search.h"
#include "stock/tilted_replay.h"

// A field's segments are listed this much farther out than asked, for the next places nearby.
static const double SPARE_MM = 10;

struct stock_replay {
    probe local;
    size_t segment_index;
    vec3 tip_mm;
    segment_id_list segment_ids;
    uint64_t *marks; // A bit for each segment id, to merge the regions' lists.
    vec3 listed_mm;  // In a field, the list has all that come within `listed_reach_mm` of here.
    double listed_reach_mm;

    // With a tilted sight, or after a tilted cut, the probe and the ids are not used.
    bool has_tilt;
    stock_sight sight;
    seen_sweeps sweeps;
};

stock_replay *replay_new(const stock_sight *sight, size_t segment_index, vec3 tip_mm)
{
    const stock *work = sight->work;
    stock_replay *replay = calloc(1, sizeof *replay);
    if (!replay ||
        !(replay->marks = calloc(work->segments.count / 64 + 1, sizeof *replay->marks))) {
        free(replay);
        return NULL;
    }
    replay->local.work = work;
    replay->segment_index = segment_index;
    replay->tip_mm = tip_mm;
    replay->has_tilt = sight->is_tilted || stock_first_tilted_segment(work) <= segment_index;
    replay->sight = *sight;
    return replay;
}

bool replay_free(stock_replay *replay)
{
    bool ok = replay && !replay->local.failed;
    if (replay) {
        probe_free(&replay->local);
        array_free(&replay->segment_ids);
        tilted_replay_free(&replay->sweeps);
        free(replay->marks);
    }
    free(replay);
    return ok;
}

// Lists the marked segments in order, and clears their marks.
static void take_marked(stock_replay *replay)
{
    replay->segment_ids.count = 0;
    for (size_t word = 0; word <= replay->segment_index / 64; word++) {
        for (uint64_t *bits = &replay->marks[word]; *bits; *bits &= *bits - 1) {
            replay->local.failed |= !array_push(
                &replay->segment_ids, (segment_id)(64 * word) + (segment_id)__builtin_ctzll(*bits));
        }
    }
}

static void list_segments(stock_replay *replay, vec3 centre_mm, double reach_mm)
{
    const stock *work = replay->local.work;
    cell low = grid_cell_of(work, v3_sub(centre_mm, v3(reach_mm, reach_mm, 0)));
    cell high = grid_cell_of(work, v3_add(centre_mm, v3(reach_mm, reach_mm, 0)));
    for (int j = low.j / REGION_CELLS; j <= high.j / REGION_CELLS; j++) {
        for (int i = low.i / REGION_CELLS; i <= high.i / REGION_CELLS; i++) {
            const region *area = region_at(work, (cell){i * REGION_CELLS, j * REGION_CELLS});
            for (size_t k = 0; area && k < area->segment_ids.count &&
                               (area->segment_ids.items[k] & ~WATCHED) <= replay->segment_index;
                 k++) {
                segment_id cut_by = area->segment_ids.items[k] & ~WATCHED;
                replay->marks[cut_by / 64] |= (uint64_t)1 << cut_by % 64;
            }
        }
    }
    take_marked(replay);
}

static double distance_in_plan_mm(const segment *made, vec3 point_mm)
{
    return v3_segment_distance(v3(point_mm.x, point_mm.y, 0),
                               v3(made->from_mm.x, made->from_mm.y, 0),
                               v3(made->to_mm.x, made->to_mm.y, 0));
}

// A field keeps no lists, so all the segments are searched, once for many places nearby.
static void search_segments(stock_replay *replay, vec3 centre_mm, double reach_mm)
{
    const stock *work = replay->local.work;
    centre_mm.z = 0;
    if (v3_distance(centre_mm, replay->listed_mm) + reach_mm < replay->listed_reach_mm) {
        return;
    }
    replay->listed_mm = centre_mm;
    replay->listed_reach_mm = reach_mm + SPARE_MM;
    if (replay->has_tilt) {
        replay->local.failed |= !tilted_replay_list(
            &replay->sight, replay->segment_index, (pose){replay->tip_mm, replay->sight.frame.z},
            centre_mm, replay->listed_reach_mm, &replay->sweeps);
        return;
    }
    replay->segment_ids.count = 0;
    for (size_t index = 0; index < replay->segment_index; index++) {
        const segment *made = &work->segments.items[index];
        double off_mm = distance_in_plan_mm(made, centre_mm);
        if (made->tool != NO_TOOL &&
            off_mm <= replay->listed_reach_mm + work->tools.items[made->tool].radius_mm &&
            field_is_upright(work->field, index)) {
            replay->local.failed |= !array_push(&replay->segment_ids, (segment_id)index + 1);
        }
    }
}

void replay_focus(stock_replay *replay, vec3 centre_mm, double reach_mm)
{
    probe *local = &replay->local;
    const stock *work = local->work;
    (work->field ? search_segments : list_segments)(replay, centre_mm, reach_mm);
    if (replay->has_tilt) {
        local->failed |= !tilted_replay_narrow(&replay->sweeps, centre_mm, reach_mm);
        return;
    }
    probe_begin(local, work, v3(centre_mm.x, centre_mm.y, work->origin_mm.z), reach_mm);
    for (size_t k = 0; k < replay->segment_ids.count; k++) {
        const segment *made = &work->segments.items[replay->segment_ids.items[k] - 1];
        vec3 gap = v3_max(v3_sub(v3_min(made->from_mm, made->to_mm), centre_mm),
                          v3_sub(centre_mm, v3_max(made->from_mm, made->to_mm)));
        double most_mm = reach_mm + work->tools.items[made->tool].radius_mm;
        if (greater(gap.x, gap.y) <= most_mm && distance_in_plan_mm(made, centre_mm) <= most_mm) {
            probe_append(local, replay->segment_ids.items[k]);
        }
    }
    probe_cutter own;
    probe_make_cutter(local, (segment_id)replay->segment_index + 1, &own);
    own.path = sweep_near(work->segments.items[replay->segment_index].from_mm, replay->tip_mm,
                          local->origin_mm, reach_mm + own.body->radius_mm);
    probe_push(local, &own);
}

void replay_rays(const stock_replay *replay, const vec3 places_mm[LANES], ray out[LANES])
{
    if (replay->has_tilt) {
        tilted_replay_rays(&replay->sight, &replay->sweeps, places_mm, out);
        return;
    }
    points lines;
    for (int lane = 0; lane < LANES; lane++) {
        lines.x_mm[lane] = (float)(places_mm[lane].x - replay->local.origin_mm.x);
        lines.y_mm[lane] = (float)(places_mm[lane].y - replay->local.origin_mm.y);
    }
    probe_rays(&replay->local, &lines, out);
}

size_t stock_segment_of(const stock *work, uint32_t move_index, float fraction)
{
    size_t low = 0;
    for (size_t end = work->segments.count; low + 1 < end;) {
        size_t middle = low + (end - low) / 2;
        const segment *tried = &work->segments.items[middle];
        // A rotary move is previewed without a tool before it cuts.
        if (tried->move < move_index ||
            (tried->move == move_index &&
             (tried->tool == NO_TOOL || tried->from_fraction <= fraction))) {
            low = middle;
        } else {
            end = middle;
        }
    }
    return low;
}
