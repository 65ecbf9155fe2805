// Searching a field for material inside a swept shape.
#pragma once

#include "stock/field/cutter.h"

// A rough overlap is at least half as deep as the deepest. A possible one is only a node that a
// search would try.
typedef enum overlap_need {
    OVERLAP_POSSIBLE,
    OVERLAP_ANY,
    OVERLAP_ROUGH,
    OVERLAP_DEEPEST
} overlap_need;

// In the stock as it is at the view's segment. The depth is in the outline, and 0 if nothing is
// found.
overlap field_search(stock_view *view, const overlap_query *query, overlap_need need);

// In the nodes as they stand, without the segments that are queued.
bool field_meets(const field *grid, const overlap_query *query);

// The same, at any need. If the shape is known to start clear, only what it moves towards is
// searched. A possible overlap has no place, and an endless depth.
overlap field_search_nodes(const field *grid, const overlap_query *query, overlap_need need,
                           bool starts_clear);

// Whether the edges beside cuts are followed between the nodes. A lift has some to spare instead.
// A shape in the cut lies along its own walls all the time, and
// would be slow to test so.
static inline bool asks_for_cut_edges(const overlap_query *query)
{
    return query->exact && !query->in_cut;
}

// True only if the nodes would show nothing to the query. `way` is kept for its outline, and
// `under_top_mm` is how far the blank reaches along the tool's axis.
bool field_way_is_clear(const field *grid, const overlap_query *query, double under_top_mm,
                        clear_way *way);

// The deepest point that is found in the shape by sliding over the surfaces near a place. A segment
// that marked no node there may have taken it.
overlap field_slide_to_edge(const field *grid, const tilted_sweep *path, const tool_section *part,
                            vec3 from_mm);

// Whether the tip can pass between the nodes.
bool field_tip_is_fine(const field *grid, const tool_section *part);

// What the tip of a point or a thin tool meets between the nodes. Nothing for any other shape.
overlap field_follow_tip(const field *grid, const tilted_sweep *path, const tool_section *part);
