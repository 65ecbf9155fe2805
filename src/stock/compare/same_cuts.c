// Shows from the paths alone that two stocks have lost the same material: each segment of either
// lies within the sweeps of the other's. A tool that does not undercut sweeps all that it would if
// it ran higher, so steps in depth, ramps and retracts are covered by the pass below them.
#include "stock/compare.h"
#include "stock/field/readers.h"
#include "stock/model.h"

#include <string.h>

// Less than the thinnest material, so that no film can be left under a cut that went through.
static const double SAME_HEIGHT_MM = LEAST_SPAN_MM / 2;

enum { HALVINGS = 32, LEAF_SEGMENTS = 8 };

typedef struct cover_search {
    const stock *work; // Whose segments cover.
    double slack_mm;
    box3 *boxes; // A binary tree over them, in their order. Branch k has children 2 k and 2 k + 1.
    size_t leaf_count;

    const segment *sought;
    double from, to; // The shares of it that are in question,
    double reached;  // and how far the best cover so far goes on from the first.
    size_t best;
} cover_search;

static bool covers_point(const cover_search *search, const segment *cover, vec3 point_mm)
{
    vec3 way = v3_sub(cover->to_mm, cover->from_mm);
    vec3 off = v3_sub(point_mm, cover->from_mm);
    double slack_mm2 = search->slack_mm * search->slack_mm;
    double length_mm2 = way.x * way.x + way.y * way.y;
    double first = 0;
    double last = 1;
    if (length_mm2 > 1e-18) {
        double nearest = (off.x * way.x + off.y * way.y) / length_mm2;
        double aside = off.x * way.y - off.y * way.x;
        double half_squared = (slack_mm2 - aside * aside / length_mm2) / length_mm2;
        if (half_squared < 0) {
            return false;
        }
        first = greater(nearest - sqrt(half_squared), 0);
        last = lesser(nearest + sqrt(half_squared), 1);
    } else if (off.x * off.x + off.y * off.y > slack_mm2) {
        return false;
    }
    return first <= last && lesser(first * way.z, last * way.z) <= off.z + SAME_HEIGHT_MM &&
           (!search->work->tools.items[cover->tool].undercuts ||
            greater(first * way.z, last * way.z) >= off.z - SAME_HEIGHT_MM);
}

static vec3 sought_mm(const cover_search *search, double share)
{
    return v3_mix(search->sought->from_mm, search->sought->to_mm, share);
}

// What a segment covers is convex, so it holds all between two points that it holds.
static void try_cover(cover_search *search, size_t index)
{
    if (index >= search->work->segments.count) {
        return;
    }
    const segment *cover = &search->work->segments.items[index];
    double inside = greater(search->reached, search->from);
    if (cover->tool != search->sought->tool ||
        !covers_point(search, cover, sought_mm(search, search->from)) ||
        !covers_point(search, cover, sought_mm(search, inside))) {
        return;
    }
    double outside = search->to;
    inside = covers_point(search, cover, sought_mm(search, outside)) ? outside : inside;
    for (int k = 0; k < HALVINGS && inside < outside; k++) {
        double middle = (inside + outside) / 2;
        *(covers_point(search, cover, sought_mm(search, middle)) ? &inside : &outside) = middle;
    }
    if (inside > search->reached) {
        search->reached = inside;
        search->best = index;
    }
}

static void search_under(cover_search *search, size_t branch, vec3 point_mm)
{
    const box3 *box = &search->boxes[branch];
    if (search->reached >= search->to || point_mm.x < box->low.x - search->slack_mm ||
        point_mm.x > box->high.x + search->slack_mm || point_mm.y < box->low.y - search->slack_mm ||
        point_mm.y > box->high.y + search->slack_mm || point_mm.z < box->low.z - SAME_HEIGHT_MM) {
        return;
    }
    if (branch < search->leaf_count) {
        search_under(search, 2 * branch, point_mm);
        search_under(search, 2 * branch + 1, point_mm);
        return;
    }
    for (size_t k = 0; k < LEAF_SEGMENTS; k++) {
        try_cover(search, (branch - search->leaf_count) * LEAF_SEGMENTS + k);
    }
}

static bool is_covered(cover_search *search, const segment *sought)
{
    double top_mm = search->work->bounds.high.z;
    if (sought->tool == NO_TOOL || lesser(sought->from_mm.z, sought->to_mm.z) >= top_mm) {
        return true;
    }
    double rise_mm = sought->to_mm.z - sought->from_mm.z;
    search->sought = sought;
    search->from = sought->from_mm.z > top_mm ? (top_mm - sought->from_mm.z) / rise_mm : 0;
    search->to = sought->to_mm.z > top_mm ? (top_mm - sought->from_mm.z) / rise_mm : 1;
    double least_step = 1e-6 / greater(v3_distance(sought->from_mm, sought->to_mm), 1e-6);
    for (;; search->from = search->reached) {
        // Mostly the two paths run on side by side.
        size_t last = search->best;
        search->reached = -1;
        try_cover(search, last + 1);
        if (search->reached < search->to) {
            search_under(search, 1, sought_mm(search, search->from));
        }
        if (search->reached >= search->to || search->reached < search->from + least_step) {
            return search->reached >= search->to;
        }
    }
}

static bool find_covered(const stock *work, const stock *by, double slack_mm, bool *out)
{
    cover_search search = {.work = by, .slack_mm = slack_mm, .leaf_count = 1};
    while (search.leaf_count * LEAF_SEGMENTS < by->segments.count) {
        search.leaf_count *= 2;
    }
    box3 *boxes = search.boxes = calloc(2 * search.leaf_count, sizeof *boxes);
    if (!boxes) {
        return false;
    }
    for (size_t leaf = 0; leaf < search.leaf_count; leaf++) {
        box3 around = box3_empty();
        for (size_t k = leaf * LEAF_SEGMENTS;
             k < (leaf + 1) * LEAF_SEGMENTS && k < by->segments.count; k++) {
            const segment *next = &by->segments.items[k];
            around = box3_with(box3_with(around, next->from_mm), next->to_mm);
        }
        boxes[search.leaf_count + leaf] = around;
    }
    for (size_t branch = search.leaf_count - 1; branch > 0; branch--) {
        boxes[branch] = box3_union(boxes[2 * branch], boxes[2 * branch + 1]);
    }
    *out = true;
    for (size_t k = 0; *out && k < work->segments.count; k++) {
        *out = is_covered(&search, &work->segments.items[k]);
    }
    free(boxes);
    return true;
}

static bool is_upright(const stock *work)
{
    bool upright = true;
    for (size_t k = 0; work->field && upright && k < work->segments.count; k++) {
        upright = field_is_upright(work->field, k);
    }
    return upright;
}

bool stocks_show_same_cuts(const stock *work, const stock *other, double slack_mm, bool *are_same)
{
    *are_same =
        work->tools.count == other->tools.count && is_upright(work) && is_upright(other) &&
        (work->tools.count == 0 || memcmp((const char *)work->tools.items, other->tools.items,
                                          work->tools.count * sizeof *work->tools.items) == 0);
    return (!*are_same || find_covered(work, other, slack_mm, are_same)) &&
           (!*are_same || find_covered(other, work, slack_mm, are_same));
}
