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

// False only if no search of the nodes can find anything within the shape's sweep. That may be
// known already of its first pose.
bool field_may_meet(const field *grid, const tilted_sweep *path, const tool_section *part,
                    bool starts_clear);

// True only if the nodes would show nothing to the query. `way` is kept for its outline, and
// `under_top_mm` is how far the blank reaches along the tool's axis.
bool field_way_is_clear(const field *grid, const overlap_query *query, double under_top_mm,
                        clear_way *way);

// Whether the tip can pass between the nodes.
bool field_tip_is_fine(const field *grid, const tool_section *part);

// What the tip of a point or a thin tool meets between the nodes. Nothing for any other shape.
overlap field_follow_tip(const field *grid, const tilted_sweep *path, const tool_section *part);
