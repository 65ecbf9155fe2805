// Searches a field as it is at a view's segment, with as little searching and cutting as will do.
#include "shape/solid_reach.h"
#include "stock/field/overlap.h"

#include <string.h>

static clear_pose *clear_pose_of(const field *grid, const tool_section *outline)
{
    uint32_t hash = (uint32_t)(int64_t)(outline->bottom_mm * 97 + outline->under.radius_mm * 1009);
    return &grid->cutter->clear_poses[hash * 0x9e3779b1U >> 16 & (CLEAR_POSES - 1)];
}

static bool is_of(const clear_pose *last, const overlap_query *query)
{
    return last->of_cut_edges == asks_for_cut_edges(query) &&
           memcmp((const void *)&last->outline, (const void *)query->outline,
                  sizeof last->outline) == 0;
}

static bool starts_clear(const field *grid, const overlap_query *query)
{
    const clear_pose *last = clear_pose_of(grid, query->outline);
    return is_of(last, query) && poses_are_one(last->at, tilted_sweep_pose(query->path, 0));
}

bool field_meets(const field *grid, const overlap_query *query)
{
    return query->outline->bottom_mm < solid_under_sweep_top_mm(grid->work->blank, query->path) &&
           field_search_nodes(grid, query, OVERLAP_ANY, starts_clear(grid, query)).depth_mm > 0;
}

// Cutting only removes material, so the queued segments, and then the front that the last of them
// left, are cut only if the shape meets something.
overlap field_search(stock_view *view, const overlap_query *query, overlap_need need)
{
    field *grid = view->work->field;
    clear_pose *last = clear_pose_of(grid, query->outline);
    double under_top_mm = solid_under_sweep_top_mm(grid->work->blank, query->path);
    bool may_meet = !view->failed && query->outline->bottom_mm < under_top_mm &&
                    !(starts_clear(grid, query) && !field_tip_is_fine(grid, query->outline) &&
                      field_way_is_clear(grid, query, under_top_mm, &last->ahead));
    if (may_meet && view->work->queued_visits > 0 && (may_meet = field_meets(grid, query))) {
        view->failed = !stock_cut(view->work, NULL);
    }
    if (may_meet && !view->failed && grid->cutter->last.leaves_front &&
        (may_meet = field_meets(grid, query))) {
        view->failed = !field_cut_front(grid);
    }
    overlap found = may_meet && !view->failed
                        ? field_search_nodes(grid, query, need, starts_clear(grid, query))
                        : (overlap){.depth_mm = 0};
    view->failed |= grid->cutter->caster.failed;
    if (found.depth_mm == 0) {
        if (!is_of(last, query)) {
            *last = (clear_pose){*query->outline, .of_cut_edges = asks_for_cut_edges(query)};
        }
        last->at = tilted_sweep_pose(query->path, 1);
    }
    return found;
}
