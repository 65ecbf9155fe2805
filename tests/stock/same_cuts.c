// What the paths alone can show of two parts.
#include "bench.h"
#include "stock/compare.h"

#include <criterion/criterion.h>

typedef struct path {
    int count;
    double points_mm[8][3];
} path;

// In a block whose top is at Z0.
static workbench cut_path(tool_spec tool, path way)
{
    workbench bench = bench_new(solid_box((box3){v3(0, 0, -10), v3(30, 20, 0)}, NULL), 0.5, 1);
    bench_tool(&bench, tool);
    for (int k = 1; k < way.count; k++) {
        bench_cut(&bench, v3_from(way.points_mm[k - 1]), v3_from(way.points_mm[k]));
    }
    return bench;
}

static bool is_like_slot(tool_spec slot_tool, tool_spec tool, path way)
{
    workbench slot = cut_path(slot_tool, (path){3, {{5, 5, 2}, {5, 5, -4}, {25, 15, -4}}});
    workbench other = cut_path(tool, way);
    bool same[2] = {false, true};
    cr_assert(stocks_show_same_cuts(slot.work, other.work, 0.004, &same[0]) &&
              stocks_show_same_cuts(other.work, slot.work, 0.004, &same[1]));
    cr_expect_eq(same[0], same[1]);
    bench_free(&slot);
    bench_free(&other);
    return same[0];
}

static const path IN_STEPS = {
    6, {{5, 5, 2}, {5, 5, -2}, {25, 15, -2}, {25, 15, -4}, {12, 8.501, -4}, {5, 5, -4}}};

Test(same_cuts, steps_ramps_and_reversals_leave_the_same_slot)
{
    tool_spec mill = round_tool(6, 1);
    cr_expect(is_like_slot(mill, mill, IN_STEPS));
    cr_expect(is_like_slot(
        mill, mill, (path){5, {{0, 0, 9}, {5, 5, 0}, {25, 15, -3}, {25, 15, -4}, {5, 5, -4}}}));
}

Test(same_cuts, any_other_cut_is_not_shown_to_be_the_same)
{
    static const path others[] = {
        {3, {{5, 5, 2}, {5, 5, -3.999}, {25, 15, -3.999}}},
        {3, {{5, 5, 2}, {5, 5, -4}, {24.98, 14.99, -4}}},
        {4, {{5, 5, 2}, {5, 5, -4}, {15, 10.01, -4}, {25, 15, -4}}},
        {4, {{5, 5, 2}, {5, 5, -4}, {25, 15, -4}, {25, 16, 2}}},
        {6, {{5, 5, 2}, {5, 5, -4}, {15, 10, -4}, {16, 10.5, -3}, {17, 11, -4}, {25, 15, -4}}},
    };
    tool_spec mill = round_tool(6, 1);
    for (size_t k = 0; k < COUNT_OF(others); k++) {
        cr_expect_not(is_like_slot(mill, mill, others[k]), "path %zu", k);
    }
    cr_expect_not(is_like_slot(mill, round_tool(6, 2), IN_STEPS));
}

Test(same_cuts, a_higher_pass_of_a_tool_that_undercuts_removes_more)
{
    tool_spec tool = sample_tool_at(FIRST_UNDERCUTTING_TOOL).spec;
    cr_expect_not(is_like_slot(tool, tool, IN_STEPS));
    cr_expect(
        is_like_slot(tool, tool, (path){4, {{5, 5, 2}, {5, 5, -4}, {15, 10, -4}, {25, 15, -4}}}));
}
