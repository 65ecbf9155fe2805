// Stock by its size, what holds it, and jobs of several files, parts and setups.
#include "base/array.h"
#include "output/playback.h"
#include "sim/rig.h"
#include "sim/view.h"
#include "support/files.h"
#include "support/random.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

// Lines 1 to 3 of every program.
#define START "G21 G90 F500\nT1 M6 S10000 M3\nG0 X20 Y15 Z60\n"
#define TOOLS                                                                                      \
    "resolution_mm = 0.25\ntools.1 = { shape = 'flat', diameter_mm = 6 }\n"                        \
    "tools.2 = { shape = 'vbit', diameter_mm = 6, angle_deg = 30 }\n"

static const char *held_by(const char *fixtures)
{
    return test_text("stock = '40x30x12 top front left'\nfixtures = [%s]\n" TOOLS, fixtures);
}

// `program` has one %g, which is `touching_mm` where the tool just touches the fixture. `way` is
// the sign that leads into it.
static void expect_surface(const char *job, const char *program, double touching_mm, int way,
                           const char *name)
{
    rig run = rig_run(job, test_text(program, touching_mm + 0.3 * way));
    const kerf_finding *found = rig_finding(&run, "fixture_collision");
    cr_assert_not_null(found, "%s", program);
    cr_expect_eq(found->severity, KERF_CRITICAL);
    cr_expect_not_null(strstr(found->message, name), "%s", found->message);
    rig_free(&run);
    run = rig_run(job, test_text(program, touching_mm - 0.3 * way));
    found = rig_finding(&run, "fixture_collision");
    cr_expect_null(found, "%s", found ? found->message : "");
    rig_free(&run);
}

static void expect_stock(const char *text, const double bounds_mm[6], double volume_mm3)
{
    rig run = rig_new(test_text("stock = '%s'\nresolution_mm = 2", text), START);
    const kerf_sim_state *state = kerf_sim_get_state(run.sim, NULL);
    for (int k = 0; k < 6; k++) {
        cr_expect_float_eq(state->stock_bounds_mm[k / 3][k % 3], bounds_mm[k], 1e-9, "%s", text);
    }
    cr_expect_float_eq(state->remaining_mm3, volume_mm3, 1e-3, "%s", text);
    rig_free(&run);
}

Test(setups, stock_by_its_size_and_zero)
{
    expect_stock("100x60x20 top front left", (double[]){0, 0, -20, 100, 60, 0}, 120000);
    expect_stock("100 X 60 X 20mm, Bottom-Back-Right", (double[]){-100, -60, 0, 0, 0, 20}, 120000);
    expect_stock("4x2x3/4in top centre", (double[]){-50.8, -25.4, -19.05, 50.8, 25.4, 0},
                 6 * pow(25.4, 3));
    expect_stock("100mm x 2 x 1\" middle", (double[]){-50, -25.4, -12.7, 50, 25.4, 12.7},
                 200 * 25.4 * 25.4);
    expect_stock("round 50x20 top", (double[]){-25, -25, -20, 25, 25, 0}, M_PI * 625 * 20);
    expect_stock("bar 50x120 left", (double[]){0, -25, -25, 120, 25, 25}, M_PI * 625 * 120);
}

static void expect_refusal(const char *job_text, const char *words)
{
    kerf_error error = {0};
    kerf_job *job = kerf_job_new(NULL);
    const char text[] = START "G1 Z-1\nM30\n";
    kerf_program *program =
        kerf_job_parse(job, "job.toml", job_text, strlen(job_text), &error)
            ? kerf_program_parse(job, KERF_START_UNKNOWN, "a.nc", text, strlen(text), &error)
            : NULL;
    kerf_sim *sim = program ? kerf_sim_new(job, program, &error) : NULL;
    cr_expect(!sim && strstr(error.message, words), "%s: %s", job_text, error.message);
    kerf_sim_free(sim);
    kerf_program_free(program);
    kerf_job_free(job);
}

Test(setups, what_is_left_unsaid_is_refused)
{
    expect_refusal("stock = '100x60x20'", "where zero is");
    expect_refusal("stock = '100x60x20 front left'", "where zero is");
    expect_refusal("stock = '100x60x20 top left right'", "two places in X");
    expect_refusal("stock = '100x60x20 top lfet'", "lfet");
    expect_refusal("stock = '100x-60x20 top'", "no size in Y");
    expect_refusal("stock.G55 = '100x60x20 top'", "offsets_mm");
    expect_refusal("fixtures = [{ vise = 150, grip_mm = 5 }]", "stock, which is not given");
    expect_refusal("programs = [{ tool = 1 }]", "no file");
    expect_refusal(held_by("{ vise = '6in' }"), "grip_mm");
    expect_refusal(held_by("{ vice = '6in' }"), "vise");
    expect_refusal(held_by("{ vise = 150, grip_mm = 5, on = 'G56' }"), "has no stock");
    expect_refusal(held_by("{ vise = 150, grip_mm = 5, shift_mm = 96 }"), "miss the stock");
    expect_refusal(held_by("{ clamps = 'left', at_mm = 90 }"), "not on the stock");
    expect_refusal(held_by("{ spoilboard = 3, may_cut_mm = 3 }"), "only 3 mm thick");
}

#define BOARD "{ spoilboard = 18, may_cut_mm = 0.5 }"

TestBothModels(setups, a_cut_too_deep_into_the_spoilboard)
{
    const char *slot = START "G1 Z%g\nX25\nG0 Z60\n";
    kerf_finding found =
        expect_one_finding(held_by(BOARD), test_text(slot, -12.8), "fixture_collision", 4);
    cr_expect_eq(found.severity, KERF_CRITICAL);
    cr_expect_float_eq(found.actual, 0.8, 0.01);
    cr_expect_float_eq(found.limit, 0.5, 1e-9);
    expect_silence(held_by(BOARD), test_text(slot, -12.2));
    expect_silence(held_by(BOARD), test_text(slot, -12.5));
    expect_surface(held_by("{ spoilboard = 18 }"), slot, -12, -1, "spoilboard");
}

Test(setups, a_point_is_held_to_the_same_depth)
{
    expect_surface(held_by(BOARD), START "T2 M6 M3\nG0 X-20\nG1 Z%g\nG0 Z60\n", -12.5, -1,
                   "spoilboard");
}

Test(setups, a_spoilboard_excuses_no_rapid_and_no_clamp)
{
    expect_surface(held_by(BOARD), START "G0 X-20\nG0 Z%g\n", -12, -1, "spoilboard");
    const char *job = held_by(BOARD ", { clamps = 'left', count = 1 }");
    expect_surface(job, START "G1 Z-12.2\nX%g\nG0 Z60\n", 8 + 3, -1, "clamp (left 1)");
    expect_surface(job, START "G0 Z%g\nX-30\n", 15, -1, "clamp (left 1)");
}

Test(setups, soft_jaws_of_any_shape_may_be_cut_from_the_side)
{
    const char *job =
        held_by("{ name = 'post', solid = 'cylinder:z,20,-20,0,-30,15', may_cut_mm = 1 }");
    expect_surface(job, START "G0 X-10\nG1 Z-5\nX%g\nG0 Z60\n", -20 + 3 - 1, -1, "post");
    expect_surface(job, START "G0 X-30\nG1 Z%g\nG0 Z60\n", -1, -1, "post");
}

TestBothModels(setups, a_vise_and_its_parallels)
{
    const char *job = held_by("{ vise = '4in', grip_mm = 5 }");
    expect_surface(job, START "G0 Y33\nG1 Z%g\n", -7, -1, "fixed jaw");
    expect_surface(job, START "G0 X%g Y-8\nG1 Z-10\n", 20 + 50.8 + 3, -1, "moving jaw");
    expect_surface(job, START "G0 Y%g\nG1 Z-14\n", 3.175 + 3, -1, "front parallel");
    expect_surface(job, START "G1 Z%g\n", -7 - 0.29 * 101.6, -1, "bed");
}

Test(setups, screws_have_a_head_and_a_shank)
{
    expect_surface(held_by("{ screws = 'corners', inset_mm = 5 }"), START "G0 X35 Y25\nG1 Z%g\n", 3,
                   -1, "screw (4)");
    expect_surface(held_by("{ screws = [[30, 15]], head_mm = 10 }"), START "G1 Z-2\nX%g\n",
                   30 - 5 - 3, 1, "screw (1)");
}

Test(setups, a_chuck_and_a_tailstock)
{
    const char *job = "stock = 'bar 30x80 left'\n" TOOLS
                      "fixtures = [{ chuck = 80, grip_mm = 10 }, { tailstock = 'right' }]";
    expect_surface(job, START "G0 X30 Y0\nG1 Z14\nX%g\n", 10 + 3, -1, "chuck (jaws)");
    expect_surface(job, START "G0 X-30 Y0\nG1 Z%g\n", 40, -1, "chuck (body)");
    expect_surface(job, START "G0 X130 Y0\nG1 Z%g\n", 20, -1, "tailstock");
}

#define TWO_PARTS                                                                                  \
    "stock = { G54 = '40x30x12 top front left', G55 = '20x20x10 top centre' }\n"                   \
    "offsets_mm.G55 = [150, 0, 5]\n" TOOLS

TestBothModels(setups, each_work_offset_has_its_own_stock)
{
    rig run = rig_run(TWO_PARTS, START "G1 Z-2\nG0 Z60\nG55 X0 Y0\nG1 Z-3\nG0 Z60\n");
    const kerf_sim_state *state = kerf_sim_get_state(run.sim, NULL);
    cr_expect_float_eq(state->removed_mm3, M_PI * 9 * 5, 1.5);
    cr_expect_float_eq(state->removed_mm3 + state->remaining_mm3, 14400 + 4000, 1e-6);
    cr_expect_eq(run.remarks.finding_count, 0);
    rig_free(&run);
    expect_surface(TWO_PARTS "fixtures = [{ vise = 75, grip_mm = 4 }]",
                   START "G55 X0 Y13\nG1 Z%g\n", -6, -1, "vise on G55 (fixed jaw)");
    expect_silence(TWO_PARTS "fixtures = [{ vise = 75, grip_mm = 4, on = 'G54' }]",
                   START "G55 X0 Y13\nG1 Z-8\nG0 Z60\n");
}

static const char *program_file(const char *name, const char *text)
{
    return temp_file(name, test_text("%sM30\n", text));
}

Test(setups, each_file_has_its_tool)
{
    const char *hole = "G21 G90 M3 S9000\nG0 X%d Y15\nG0 Z5\nG1 Z-2 F300\n";
    rig run =
        rig_run(test_text("programs = [{ file = '%s', tool = 2 }, { file = '%s', tool = 1 }]\n%s",
                          program_file("a.nc", test_text(hole, 10)),
                          program_file("b.nc", test_text(hole, 30)), held_by("")),
                NULL);
    double point_mm = 2 * tan(M_PI / 12);
    cr_expect_float_eq(kerf_sim_get_state(run.sim, NULL)->removed_mm3,
                       M_PI * (9 * 2 + point_mm * point_mm * 2 / 3), 0.3);
    cr_expect_eq(run.remarks.finding_count, 0);
    rig_free(&run);
}

// The first setup leaves a boss from Y6 to Y24 on a base of the full width. The second stands on
// the boss, so its jaws are under the base.
Test(setups, a_second_vise_closes_on_what_the_first_setup_left)
{
    const char *first = program_file("a.nc", START "G0 X-5 Y3\nG1 Z-8\nX45\nY27\nX-5\nG0 Z60\n");
    for (int way = -1; way <= 1; way += 2) {
        const char *second = program_file(
            "b.nc", test_text(START "G55 G0 X60 Y%g\nG1 Z-10\nG0 Z60\n", 11 + 0.3 * way));
        rig run = rig_run(
            test_text("%s[[setups]]\nprograms = '%s'\n[[setups]]\nprograms = '%s'\n"
                      "stock_transform = { rotate_deg = [180, 0, 0], move_mm = [0, 30, -12] }\n"
                      "fixtures = { vise = 150, grip_mm = 5 }\noffsets_mm.G55 = [0, 10, 0]",
                      held_by("'box:50,0,-20:70,30,0'"), first, second),
            NULL);
        cr_expect_eq(run.remarks.finding_count, way > 0);
        const kerf_finding *found = rig_finding(&run, "fixture_collision");
        cr_expect(way < 0 || (found && strstr(found->message, "fixed jaw")));
        rig_free(&run);
    }
}

// X100 is 0.3 mm past the end of travel, or short of it, only from the second setup's origin.
Test(setups, each_setup_has_its_origin)
{
    const char *file = program_file("a.nc", "G21 G90\nG0 X20 Y15 Z60\nX100\n");
    const char *again = program_file("b.nc", "G21 G90\nG0 X20 Y15 Z60\nX100\n");
    for (int way = -1; way <= 1; way += 2) {
        rig run = rig_run(test_text("%smachine.axes.limits_mm = [[-600, 0], [-400, 0], [-500, 0]]\n"
                                    "origin_mm = [-300, -200, -400]\n[[setups]]\nprograms = '%s'\n"
                                    "[[setups]]\nprograms = '%s'\norigin_mm = [%g, -200, -400]",
                                    held_by(""), file, again, -100 + 0.3 * way),
                          NULL);
        const kerf_finding *found = rig_finding(&run, "machine_limit");
        cr_expect_eq(found != NULL, way > 0);
        cr_expect(!found || strcmp(found->file, again) == 0);
        rig_free(&run);
    }
}

// The slot takes some 500 N, 38 mm above the jaws. On work 12 mm wide, 20 kN of jaws resist rolling
// with 20,000 x (0.15 x 12 + 2) / 38 = 2,000 N, and 2 kN with 200 N.
Test(setups, a_slack_vise_lets_the_work_go)
{
    for (int force_n = 2000; force_n <= 20000; force_n *= 10) {
        rig run = rig_run(test_text("stock = '60x12x42 top left'\nmaterial = 'steel-1018'\n" TOOLS
                                    "fixtures = { vise = 150, grip_mm = 4 }\n"
                                    "workholding.clamp_force_n = %d",
                                    force_n),
                          START "S4000\nG0 X-5 Y0\nG0 Z-3\nG1 X20 F400\nG0 Z60\n");
        cr_expect_eq(rig_finding(&run, "workholding") != NULL, force_n == 2000);
        rig_free(&run);
    }
}

// A quarter turn about a line at Y15 Z-6 brings a side of the stock up to Z9.
Test(setups, each_setup_finds_the_tables_axis_from_its_own_origin)
{
    const char *first = program_file("a.nc", START "A90\nZ9.3\nZ60\nA0\n");
    for (int way = -1; way <= 1; way += 2) {
        // From the second origin, the line is at Y15 Z-16.
        const char *second =
            program_file("b.nc", test_text(START "A90\nY%d\nZ%g\nZ60\n", 5, -1 + 0.3 * way));
        rig run = rig_run(
            test_text("%s[[machine.rotary]]\nletter = 'A'\nmachine_point_mm = [0, -185, -406]\n"
                      "[[setups]]\nprograms = '%s'\norigin_mm = [-300, -200, -400]\n"
                      "[[setups]]\nprograms = '%s'\norigin_mm = [-300, -200, -390]",
                      held_by(""), first, second),
            NULL);
        const kerf_finding *found = rig_finding(&run, "rapid_in_stock");
        cr_expect_eq(found != NULL, way < 0);
        cr_expect(!found || (strcmp(found->file, second) == 0 && fabs(found->actual - 0.3) < 0.02));
        rig_free(&run);
    }
}

Test(setups, a_peck_may_go_back_into_its_hole_in_the_spoilboard)
{
    const char *pecks = START "G1 Z-12.3\nG0 Z5\nZ%g\nG1 Z-12.45\nG0 Z60\n";
    expect_silence(held_by(BOARD), test_text(pecks, -12.2));
    expect_one_finding(held_by(BOARD), test_text(pecks, -12.4), "fixture_collision", 6);
}

Test(setups, an_unknown_way_among_the_clamps_is_not_called_checked)
{
    const char *program = "G21 G90 F500\nT1 M6 S10000 M3\nG0 Z%g\nX20 Y15\nG1 Z-1\nG0 Z60\n";
    for (int way = -1; way <= 1; way += 2) {
        rig run = rig_run(held_by("{ clamps = 'left' }"), test_text(program, 15 + 0.3 * way));
        const kerf_check *fixtures = &run.remarks.verdict->checks[3];
        cr_expect_str_eq(fixtures->name, "fixtures");
        cr_expect_eq(fixtures->state, way < 0 ? KERF_CHECK_GUESSED : KERF_CHECK_DONE);
        rig_free(&run);
    }
}

Test(setups, blocks_that_overlap_are_told_of)
{
    const char *job =
        "stock = { G54 = '40x30x12 top front left', G55 = '40x30x12 top front left' }\n"
        "offsets_mm = { G55 = [%g, 0, 0] }\n" TOOLS;
    expect_one_finding(test_text(job, 39.7), START "G1 Z-1\nG0 Z60\n", "program", 3);
    expect_silence(test_text(job, 40.3), START "G1 Z-1\nG0 Z60\n");
}

TestBothModels(setups, a_vise_holds_only_what_touches_both_jaws)
{
    const char *job = held_by("{ vise = 150, grip_mm = 3 }");
    const char *slot = START "G0 X-10\nG1 Z%g\nX50\nG0 Z60\n";
    rig run = rig_run(job, test_text(slot, -12.3));
    cr_assert_eq(run.remarks.finding_count, 2);
    cr_expect_float_eq(rig_finding(&run, "loose_part")->actual, 40 * 12 * 12, 100);
    rig_free(&run);
    expect_silence(job, test_text(slot, -11.7));
}

Test(setups, a_grip_in_the_wrong_unit_is_told_of)
{
    expect_one_finding(held_by("{ vise = '6in', grip_mm = 0.2 }"), START "G1 Z-1\nG0 Z60\n",
                       "program", 3);
    expect_silence(held_by("{ vise = '6in', grip_mm = '0.2in' }"), START "G1 Z-1\nG0 Z60\n");
}

Test(setups, each_is_played_back_with_its_own_fixtures)
{
    const char *file = program_file("a.nc", START "G1 Z-1\nG0 Z60\n");
    rig run = rig_run(test_text("%s[[setups]]\nprograms = '%s'\nfixtures = [{ clamps = 'left' }]\n"
                                "[[setups]]\nprograms = '%s'\nfixtures = [{ spoilboard = 18 }]",
                                held_by(""), file, file),
                      NULL);
    run_view view = sim_view(run.sim);
    setup_logs logs = {0};
    cr_assert(setup_logs_record(&view, 100, &logs, NULL));
    cr_assert_eq(logs.count, 2);
    cr_expect_eq(logs.items[0].fixture_count, 2);
    cr_expect_str_eq(view.all_fixtures[logs.items[0].first_fixture].name, "clamp (left 1)");
    cr_expect_eq(logs.items[1].fixture_count, 1);
    cr_expect_str_eq(view.all_fixtures[logs.items[1].first_fixture].name, "spoilboard");
    setup_logs_free(&logs);
    rig_free(&run);
}

// Plunges, level grooves and ramps, by feeds or by rapids that go `deeper_mm` further.
static const char *engraving(const char *motion, double deeper_mm)
{
    rng random = {31};
    const char *text = "G21 G90 F500\nT1 M6 S10000 M3\n";
    for (int k = 0; k < 4; k++) {
        double x_mm = 2 + 3 * k + rng_between(&random, 0, 1);
        double y_mm = rng_between(&random, 2, 3);
        double z_mm = rng_between(&random, -1.2, -0.3);
        text = test_text("%sG0 X%.4f Y%.4f Z1\n%s Z%.4f\n", text, x_mm, y_mm, motion,
                         z_mm - deeper_mm);
        if (k > 1) {
            text = test_text("%sX%.4f Y%.4f Z%.4f\nX%.4f\n", text, x_mm - 0.3 * k, y_mm + 2,
                             z_mm / (k - 1) - deeper_mm, x_mm);
        }
        text = test_text("%sG0 Z1\n", text);
    }
    return test_text("%sM30\n", text);
}

TestBothModels(setups, rapids_may_follow_the_grooves_and_points_of_an_earlier_setup)
{
    static const struct {
        double angle_deg, tip_mm, cell_mm;
    } cases[] = {{20, 0, 0.1}, {30, 0.1, 0.1}, {60, 0, 0.2}, {90, 0, 0.1}, {118, 0, 0.2}};
    for (size_t i = 0; i < 2 * COUNT_OF(cases); i++) {
        // Twice the tolerance, square to the cone.
        double deeper_mm = i % 2 ? 0.04 / sin(cases[i / 2].angle_deg * M_PI / 360) : 0;
        rig run = rig_run(
            test_text("stock = 'box:0,0,-3:15,8,0'\nresolution_mm = %g\n"
                      "tools.1 = { shape = 'vbit', diameter_mm = 6, angle_deg = %g, tip_mm = %g }\n"
                      "[[setups]]\nprograms = ['%s']\n[[setups]]\nprograms = ['%s']\n"
                      "stock_transform = { move_mm = [0, 0, 0] }\n",
                      cases[i / 2].cell_mm, cases[i / 2].angle_deg, cases[i / 2].tip_mm,
                      temp_file("cut.nc", engraving("G1", 0)),
                      temp_file("again.nc", engraving("G0", deeper_mm))),
            NULL);
        cr_expect_eq(rig_finding(&run, "rapid_in_stock") != NULL, i % 2, "case %zu", i);
        rig_free(&run);
    }
}

// A tilted hole and, unless it only `drills`, a groove with a corner.
static const char *tilted_engraving(const char *motion, double deeper_mm, bool drills)
{
    const vec3 axis = v3(0.36, -0.48, 0.8);
    const vec3 tips_mm[] = {v3(3.1, 4.2, -0.9), v3(4.5, 4.2, -0.6), v3(4.9, 3.3, -0.6)};
    int count = drills ? 1 : 3;
    const char *text = "UNITS/MM\nMULTAX/ON\nLOADTL/1\nSPINDL/9000,CLW\nFEDRAT/500,MMPM\n";
    for (int k = -1; k <= count; k++) {
        bool is_clear = k < 0 || k == count;
        vec3 at_mm =
            v3_add(tips_mm[k < 0 ? 0 : k - is_clear], v3_scale(axis, is_clear ? 6 : -deeper_mm));
        text = test_text("%s%sGOTO/%.4f,%.4f,%.4f,%g,%g,%g\n", text, motion, at_mm.x, at_mm.y,
                         at_mm.z, axis.x, axis.y, axis.z);
    }
    return test_text("%sFINI\n", text);
}

// The setup between cuts elsewhere, so the marks pass through a second mesh.
Test(setups, rapids_may_follow_tilted_cuts_of_two_setups_before)
{
    static const struct {
        const char *tool;
        double angle_deg, cell_mm;
    } cases[] = {{"shape = 'vbit', diameter_mm = 4, angle_deg = 30", 30, 0.4},
                 {"shape = 'drill', diameter_mm = 2", 118, 0.2},
                 {"shape = 'ball', diameter_mm = 1", 180, 0.4},
                 {"shape = 'flat', diameter_mm = 2", 180, 0.4}};
    temp_file("between.nc", "G21 G90 F500\nT1 M6 S9000 M3\nG0 X8 Y8 Z2\nG1 Z-0.2\nG0 Z2\nM30\n");
    for (size_t i = 0; i < 2 * COUNT_OF(cases); i++) {
        double deeper_mm = i % 2 ? 0.04 / sin(cases[i / 2].angle_deg * M_PI / 360) : 0;
        bool drills = cases[i / 2].angle_deg == 118;
        temp_file("cut.apt", tilted_engraving("", 0, drills));
        temp_file("again.apt", tilted_engraving("RAPID\n", deeper_mm, drills));
        rig run = rig_run(
            test_text("stock = 'box:0,0,-3:8,8,0'\nresolution_mm = %g\ntools.1 = { %s }\n"
                      "[[setups]]\nprograms = ['cut.apt']\n[[setups]]\nprograms = ['between.nc']\n"
                      "stock_transform = { move_mm = [0.13, 0, 0.07] }\n"
                      "[[setups]]\nprograms = ['again.apt']\n"
                      "stock_transform = { move_mm = [-0.13, 0, -0.07] }\n",
                      cases[i / 2].cell_mm, cases[i / 2].tool),
            NULL);
        cr_expect_eq(rig_finding(&run, "rapid_in_stock") != NULL, i % 2, "case %zu", i);
        rig_free(&run);
    }
}
