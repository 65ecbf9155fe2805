// What reads a field: rays, segments, loose bodies and history.
#include "stock/bench.h"
#include "stock/islands.h"
#include "stock/playback_log.h"
#include "stock/replay.h"
#include "stock/segment_search.h"
#include "stock/sight.h"
#include "support/files.h"
#include "support/meshes.h"

#include <criterion/criterion.h>

static workbench field_bench(solid *blank, double voxel_mm, tool_spec tool)
{
    workbench bench = {.blank = blank, .threads = pool_new(1)};
    bench.work = stock_new(&field_model, blank, voxel_mm, bench.threads, NULL);
    cr_assert_not_null(bench.work);
    bench_tool(&bench, tool);
    return bench;
}

static solid *box_of(double x_mm, double y_mm, double z_mm)
{
    return solid_box((box3){v3(0, 0, -z_mm), v3(x_mm, y_mm, 0)}, NULL);
}

// Each segment is a move of its own.
static void cut_between(workbench *bench, pose from, pose to)
{
    segment next = {from.tip_mm, to.tip_mm, (uint32_t)stock_segment_count(bench->work), 0, 0, 1};
    bool ok = stock_add_posed(bench->work, &(posed_segment){next, from.axis, to.axis, false},
                              UNWATCHED, NULL) &&
              stock_cut(bench->work, NULL);
    cr_assert(ok);
}

static void cut_along(workbench *bench, vec3 axis, vec3 from_mm, vec3 to_mm)
{
    cut_between(bench, (pose){from_mm, axis}, (pose){to_mm, axis});
}

static size_t count_islands(const workbench *bench, island *first)
{
    island_list found = {0};
    bool ok = stock_loose_islands(bench->work, NULL, 0, 0.02, &found);
    cr_assert(ok);
    size_t count = found.count;
    *first = count > 0 ? found.items[0] : (island){0};
    array_free(&found);
    return count;
}

// Seventy-two segments about X, with the tool's end at this radius.
static void turn_groove(workbench *bench, double x_mm, double radius_mm)
{
    pose last = {v3(x_mm, 0, radius_mm), UPRIGHT};
    for (int step = 1; step <= 72; step++) {
        vec3 axis = v3(0, sin(step * M_PI / 36), cos(step * M_PI / 36));
        pose next = {v3_add(v3(x_mm, 0, 0), v3_scale(axis, radius_mm)), axis};
        cut_between(bench, last, next);
        last = next;
    }
}

Test(field_readers, a_ray_measures_a_skin_between_the_nodes_and_a_tilted_hole)
{
    workbench bench = field_bench(box_of(20, 10, 6), 0.2, round_tool(2, 0));
    cut_along(&bench, UPRIGHT, v3(2, 5, -5.97), v3(4, 5, -5.97));
    cut_along(&bench, UPRIGHT, v3(7, 5, -6), v3(8, 5, -6));
    vec3 axis = v3_unit(v3(2, 0, 1));
    cut_along(&bench, axis, v3(22, 5, 1), v3(12, 5, -4));
    ray line;
    stock_sight sight = sight_along(bench.work, UPRIGHT);
    sight_ray(&sight, v3(3, 5, 0), &line);
    cr_expect_float_eq(ray_length_mm(&line), 0.03, 1e-4);
    cr_expect_eq(stock_top_move(bench.work, v3(3, 5, 0)), 0);
    sight_ray(&sight, v3(7.5, 5, 0), &line);
    cr_expect_eq(line.count, 0);
    sight_ray(&sight, v3(15, 5, 0), &line);
    cr_expect_eq(line.count, 4);
    cr_expect_float_eq(ray_length_mm(&line), 6 - 2 / axis.x, 0.02);
    cr_expect_eq(stock_top_move(bench.work, v3(15, 5, 0)), NO_MOVE);
    cr_expect_eq(stock_first_tilted_segment(bench.work), 2);

    segment_search *search = segment_search_new(bench.work);
    cr_expect_eq(segment_search_move_at(search, v3(15, 5, -2.5 + 1 / axis.x)), 2,
                 "the hole's roof");
    cr_expect_eq(segment_search_move_at(search, v3(15, 0, -3)), NO_MOVE);
    sweep_depth deep = segment_search_deepest(search, v3(15, 5, -2.5), v3(0, 0, 0));
    cr_expect(deep.segment == 2 && fabs(deep.depth_mm - 1) < 1e-4);
    cr_expect(segment_search_end(search));
    bench_free(&bench);
}

Test(field_readers, a_tilted_cut_frees_a_wedge_unless_a_film_is_left)
{
    // The tool's side passes 3 mm from the block's edge, along which it is fed.
    vec3 axis = v3_unit(v3(1, 0, 1));
    vec3 centre_mm = v3(2 * sqrt(2), 0, -2 * sqrt(2));
    workbench bench = field_bench(box_of(20, 10, 12), 0.2, round_tool(2, 0));
    vec3 tip_mm = v3_sub(centre_mm, v3_scale(axis, 7));
    cut_along(&bench, axis, v3_add(tip_mm, v3(0, -2, 0)), v3_add(tip_mm, v3(0, 5, 0)));
    cut_along(&bench, axis, v3_add(tip_mm, v3(0, 12, 0)), v3_add(tip_mm, v3(0, 7.03, 0)));
    island wedge;
    cr_expect_eq(count_islands(&bench, &wedge), 0);
    cut_along(&bench, axis, v3_add(tip_mm, v3(0, 7, 0)), v3_add(tip_mm, v3(0, 5, 0)));
    cut_along(&bench, UPRIGHT, v3(1, 5, 1), v3(1, 5, -0.3));
    cr_assert_eq(count_islands(&bench, &wedge), 1);
    assert_within(wedge.volume_mm3, 3 * 3 * 10 - M_PI * 0.3, 0.02, "the wedge");
    cr_expect_lt(v3_distance(wedge.centre_mm, v3(sqrt(2), 5, -sqrt(2))), 0.1);
    cr_expect_eq(wedge.freed_by, 2);
    bench_free(&bench);
}

Test(field_readers, a_bar_is_held_by_both_ends_but_not_between_two_partings)
{
    workbench bench =
        field_bench(solid_cylinder(0, 10, 0, 30, v3(0, 0, 0), NULL), 0.25, round_tool(3, 0));
    island middle;
    turn_groove(&bench, 8, -0.2);
    turn_groove(&bench, 22, 0.5);
    cr_expect_eq(count_islands(&bench, &middle), 0);
    cut_along(&bench, UPRIGHT, v3(22, 0, 1), v3(22, 0, -1));
    cr_assert_eq(count_islands(&bench, &middle), 1);
    assert_within(middle.volume_mm3, M_PI * 25 * 11, 0.02, "the middle");
    cr_expect_eq(middle.freed_by, 144);
    bench_free(&bench);
}

Test(field_readers, a_gap_in_a_mesh_blank_ties_nothing)
{
    kerf_mesh *bridged = mesh_of_boxes((box3[]){{v3(0, 0, -4), v3(20, 10, 0)},
                                                {v3(22, 0, -4), v3(30, 10, 0)},
                                                {v3(19, 4, -1), v3(23, 6, 0)}},
                                       3);
    workbench bench = field_bench(solid_from_mesh(bridged, NULL), 0.1, round_tool(1.5, 0));
    cut_along(&bench, UPRIGHT, v3(21, 2, -1.5), v3(21, 4, -1.5));
    island end;
    cr_expect_eq(count_islands(&bench, &end), 0);
    cut_along(&bench, UPRIGHT, v3(21, 4, -1.5), v3(21, 8, -1.5));
    cr_assert_eq(count_islands(&bench, &end), 1);
    assert_within(end.volume_mm3, 8 * 10 * 4, 0.05, "the end");
    bench_free(&bench);
}

// A node is half in material where its depth is 0.
static double volume_at_mm3(const playback_log *cut_log, double moves)
{
    double nodes = 0;
    for (size_t index = 0; index < playback_log_cells(cut_log); index++) {
        nodes += clamp(0.5 + playback_log_top_mm(cut_log, index, moves) / cut_log->cell_mm, 0, 1);
    }
    return nodes * pow(cut_log->cell_mm, 3);
}

Test(field_readers, history_follows_a_hole_from_the_side)
{
    workbench bench = field_bench(box_of(20, 10, 10), 0.2, round_tool(6, 0));
    cut_along(&bench, v3(1, 0, 0), v3(20, 5, -5), v3(4, 5, -5));
    playback_log cut_log;
    bool ok = playback_log_record(bench.work, 10000, 100000, (progress){0}, &cut_log, NULL);
    cr_assert(ok);
    double blank_mm3 = volume_at_mm3(&cut_log, 0);
    assert_within(blank_mm3, 2000, 0.01, "the blank");
    assert_within(blank_mm3 - volume_at_mm3(&cut_log, 0.5), M_PI * 9 * 8, 0.04, "half way");
    assert_within(blank_mm3 - volume_at_mm3(&cut_log, 1), M_PI * 9 * 16, 0.02, "the end");
    playback_log_free(&cut_log);
    bench_free(&bench);
}

// A leaning ball grooves a bar along its length, and is seen partway along its second segment.
Test(field_readers, a_slanting_replay_finds_a_bar_and_the_groove_in_it)
{
    workbench bench =
        field_bench(solid_cylinder(0, 20, 0, 30, v3(0, 0, 0), NULL), 0.5, round_tool(6, 3));
    const vec3 axis = v3_unit(v3(0, 1, 2));
    const vec3 tip_mm = v3_scale(axis, 6);
    cut_along(&bench, axis, v3_add(tip_mm, v3(-5, 0, 0)), v3_add(tip_mm, v3(10, 0, 0)));
    cut_along(&bench, axis, v3_add(tip_mm, v3(10, 0, 0)), v3_add(tip_mm, v3(35, 0, 0)));
    stock_sight sight = sight_along(bench.work, axis);
    stock_replay *replay = replay_new(&sight, 1, v3_add(tip_mm, v3(15, 0, 0)));
    for (int x_mm = 5; x_mm <= 21; x_mm += 4) {
        vec3 places_mm[LANES];
        ray lines[LANES];
        for (int lane = 0; lane < LANES; lane++) {
            places_mm[lane] = v3(x_mm, 0.45 * (lane - 7.5), 0);
        }
        replay_focus(replay, v3(x_mm, 0, 0), 4);
        replay_rays(replay, places_mm, lines);
        for (int lane = 0; lane < LANES; lane++) {
            double aside_mm = hypot(places_mm[lane].y, greater(x_mm - 15, 0));
            double bar_mm = sqrt(100 - places_mm[lane].y * places_mm[lane].y);
            double top_mm = aside_mm < 3 ? 9 - sqrt(9 - aside_mm * aside_mm) : bar_mm;
            cr_assert_eq(lines[lane].count, 2);
            cr_expect_float_eq(sight.bounds.high.z + lines[lane].z_mm[0], -bar_mm, 1e-4);
            cr_expect_float_eq(sight.bounds.high.z + lines[lane].z_mm[1], top_mm, 1e-3);
        }
    }
    cr_expect(replay_free(replay));
    bench_free(&bench);
}

// A flat cut leaves a web of 0.3 mm in voxels of 0.5.
Test(field_readers, every_slanting_line_meets_a_web_that_is_thinner_than_a_voxel)
{
    workbench bench =
        field_bench(solid_box((box3){v3(0, 0, -4), v3(20, 20, 0)}, NULL), 0.5, round_tool(10, 0));
    cut_along(&bench, UPRIGHT, v3(5, 10, -3.7), v3(15, 10, -3.7));
    const vec3 axis = v3_unit(v3(0, 1, 8));
    stock_sight sight = sight_along(bench.work, axis);
    for (int k = 0; k < 20; k++) {
        ray line;
        sight_ray(&sight, basis_into(&sight.frame, v3(8 + 0.17 * k, 9 + 0.11 * k, -4)), &line);
        cr_assert_eq(line.count, 2, "line %d", k);
        cr_expect_float_eq(line.z_mm[1] - line.z_mm[0], 0.3 / axis.z, 0.005);
        ray under;
        sight_ray_below(&sight, basis_into(&sight.frame, v3(8 + 0.17 * k, 9 + 0.11 * k, -4)),
                        line.z_mm[0] + 0.03, 2, &under);
        cr_assert_eq(under.count, 2);
        cr_expect_float_eq(under.z_mm[0], line.z_mm[0], 0.001);
    }
    bench_free(&bench);
}
