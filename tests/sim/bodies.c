// The machine's frame and its bodies. Each mistake has a twin that is 0.3 mm clear.
#include "sim/rig.h"
#include "support/files.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

#define BLOCK "stock = 'box:0,0,-20:40,30,0'\nresolution_mm = 0.25\ndialect = 'fanuc'\n"
#define ORIGIN "origin_mm = [-300, -200, -400]\n"
#define TOOL(number, keys) "tools." #number " = { shape = 'flat', diameter_mm = 6, " keys " }\n"
#define TOOL_1 TOOL(1, "gauge_length_mm = 100")
#define BODY(name, carrier, solid)                                                                 \
    "[[machine.bodies]]\nname = '" name "'\nmoves_with = '" carrier "'\nsolid = '" solid "'\n"
#define HEAD BODY("head", "head", "box:-100,-100,0:100,100,300")
#define LIMITS "machine.axes.limits_mm = [[-600, 0], [-400, 0], [-500, 0]]\n"
#define START "G21 G90 F500.\nT1 M6\nS10000 M3\nG0 X10. Y15.\n"
#define SLOT "G1 Z-1.\nX30.\n"

static void expect_contact(const char *job, const char *program, const char *kind, size_t line,
                           double depth_mm)
{
    rig run = rig_run(job, program);
    const kerf_finding *found = rig_finding(&run, kind);
    cr_assert_not_null(found, "no %s in\n%s\n%s", kind, job, program);
    cr_expect_eq(found->severity, KERF_CRITICAL, "%s", found->message);
    cr_expect_eq(found->first_line, line, "%zu: %s", found->first_line, found->message);
    cr_expect_float_eq(found->actual, depth_mm, 0.01, "%s", found->message);
    rig_free(&run);
}

static void expect_none(const char *job, const char *program, const char *kind)
{
    rig run = rig_run(job, program);
    const kerf_finding *found = rig_finding(&run, kind);
    cr_expect_null(found, "%s", found ? found->message : "");
    rig_free(&run);
}

static double lowest_z_mm(const char *job, const char *program)
{
    rig run = rig_run(job, program);
    double z_mm = kerf_sim_tool_use(run.sim, 0)->lowest_z_mm;
    rig_free(&run);
    return z_mm;
}

Test(bodies, a_wrong_h_moves_the_tip_by_the_difference_in_length)
{
    const char *program = START "G43 H2 Z5.\nG0 Z100.\n";
    const char *job = BLOCK ORIGIN TOOL_1 TOOL(2, "gauge_length_mm = %g");
    expect_contact(test_text(job, 94.7), program, "rapid_in_stock", 5, 0.3);
    expect_none(test_text(job, 95.3), program, "rapid_in_stock");
}

Test(bodies, with_no_g43_the_spindles_face_goes_to_the_programmed_z)
{
    expect_contact(BLOCK ORIGIN TOOL_1, START "G0 Z99.7\n", "rapid_in_stock", 5, 0.3);
    expect_none(BLOCK ORIGIN TOOL_1, START "G0 Z100.3\n", "rapid_in_stock");
    expect_none(BLOCK TOOL_1, START "G0 Z99.7\n", "rapid_in_stock");
}

Test(bodies, under_d0_the_spindles_face_goes_to_the_programmed_z)
{
    const char *job = "stock = 'box:0,0,-20:40,30,0'\ndialect = 'siemens'\n" ORIGIN TOOL_1;
    const char *program = "G71 G90 G54\nT1 D1\nM6\nG0 X10 Y15\nZ5\nD0\nZ%g\n";
    expect_contact(job, test_text(program, 99.7), "rapid_in_stock", 7, 0.3);
    expect_none(job, test_text(program, 100.3), "rapid_in_stock");
}

Test(bodies, a_tool_that_is_touched_off_by_hand_stays_at_its_programmed_z)
{
    const char *stock = "stock = 'box:0,0,-20:40,30,0'\nresolution_mm = 0.5\n" ORIGIN TOOL_1;
    const char *jobs[] = {"dialect = 'grbl'\n", "machine = 'router-1500w'\n"};
    for (int k = 0; k < 2; k++) {
        cr_expect_eq(lowest_z_mm(test_text("%s%s", stock, jobs[k]), START "G0 Z5.\n" SLOT), -1);
    }
}

Test(bodies, every_language_reaches_the_same_machine_position)
{
    const char *const programs[][2] = {
        {"fanuc", "G21 G90\nT1 M6\nG53 G0 X-280. Y-190. Z-250.\n"},
        {"heidenhain", "0 BEGIN PGM A MM\n1 TOOL CALL 1 Z S1000\n2 L X-280 Y-190 Z-250 FMAX M91\n"},
        {"siemens", "T1\nM6\nG0 SUPA X-280 Y-190 Z-250\n"}};
    for (int k = 0; k < 3; k++) {
        rig run = rig_new(
            test_text("stock = 'box:0,0,-5:5,5,0'\ndialect = '%s'\n" ORIGIN TOOL_1, programs[k][0]),
            test_text("%s%s", programs[k][1], k == 1 ? "3 " : ""));
        const double *end_mm = kerf_program_get_totals(run.program)->end_mm;
        cr_expect(end_mm[0] == 20 && end_mm[1] == 10 && end_mm[2] == 50, "%s: %g %g %g",
                  programs[k][0], end_mm[0], end_mm[1], end_mm[2]);
        rig_free(&run);
    }
}

// The slot puts the spindle's face at Z99.
static const char *tall_fixture_job(double top_mm, const char *more)
{
    return test_text(BLOCK ORIGIN "fixtures = ['box:-60,0,-20:-40,30,%g']\n%s", top_mm, more);
}

TestBothModels(bodies, the_head_meets_a_tall_fixture)
{
    const char *program = START "G43 H1 Z5.\n" SLOT;
    expect_contact(tall_fixture_job(99.3, TOOL_1 HEAD), program, "machine_collision", 6, 0.3);
    expect_silence(tall_fixture_job(98.7, TOOL_1 HEAD), program);
    expect_contact(tall_fixture_job(98.7, "clearance_mm = 1\n" TOOL_1 HEAD), program,
                   "machine_collision", 6, -0.3);
}

Test(bodies, the_head_meets_a_post_in_the_middle_of_an_arc)
{
    // A nose of radius 50 goes half round a circle of radius 100, and so reaches Y150.
    const char *job = BLOCK TOOL_1
        "fixtures = ['cylinder:z,20,-20,200,0,%g']\n" BODY("nose", "head", "cylinder:z,100,0,80");
    const char *program = START "G43 H1 Z5.\nG0 X100. Y0.\nG3 X-100. I-100.\n";
    expect_contact(test_text(job, 159.7), program, "machine_collision", 7, 0.3);
    expect_none(test_text(job, 160.3), program, "machine_collision");
}

Test(bodies, a_mesh_is_as_good_as_a_box)
{
    const char *head = temp_file("head.obj", "v -100 -100 0\nv 100 -100 0\nv 100 100 0\n"
                                             "v -100 100 0\nv 0 0 300\n"
                                             "f 4 3 2 1\nf 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5\n");
    const char *bodies = test_text(TOOL_1 BODY("head", "head", "%s"), head);
    const char *program = START "G43 H1 Z5.\n" SLOT;
    expect_contact(tall_fixture_job(99.3, bodies), program, "machine_collision", 6, 0.3);
    expect_silence(tall_fixture_job(98.7, bodies), program);
}

TestBothModels(bodies, the_nose_meets_the_stock_as_it_is_then)
{
    // A wide cutter takes the top down to Z-5. Then the face of a short tool comes to that floor.
    const char *job =
        BLOCK "tools.1 = { shape = 'flat', diameter_mm = 60, gauge_length_mm = 100 }\n" //
        TOOL(2, "gauge_length_mm = 10") BODY("nose", "head", "cylinder:z,24,0,80");
    const char *program = START "G0 X-40.\nG43 H1 Z5.\nG1 Z-5.\nX80.\nG0 Z50.\nT2 M6\nM3\n"
                                "G0 X20. Y15.\nG43 H2 Z5.\nG1 Z%g\n";
    rig run = rig_run(job, test_text(program, -15.3));
    const kerf_finding *found = rig_finding(&run, "machine_collision");
    cr_assert_not_null(found);
    cr_expect_eq(found->first_line, 14);
    cr_expect_float_eq(found->actual, 0.3, 0.25 / 2, "%s", found->message);
    rig_free(&run);
    expect_silence(job, test_text(program, -14.7));
}

Test(bodies, a_long_tool_is_changed_over_tall_work)
{
    // At the changer the spindle's face is 150 mm above the top of the stock.
    const char *job = BLOCK "origin_mm = [-300, -200, -150]\n" TOOL_1 TOOL(
        2, "gauge_length_mm = %g") "machine.axes.tool_change_mm = [-280, -195, 0]\n";
    const char *program = START "G43 H1 Z5.\n" SLOT "G0 Z5.\nT2 M6\n";
    expect_contact(test_text(job, 150.3), program, "rapid_in_stock", 9, 0.3);
    expect_none(test_text(job, 149.7), program, "rapid_in_stock");
}

Test(bodies, a_tilting_table_swings_through_the_head)
{
    // The table's corner is 250 mm from its axis, and passes straight over it at 53 degrees. With
    // the axis at machine Z-450, the spindle's face is 50 + 100 + Z above that.
    const char *job = BLOCK ORIGIN TOOL_1
        "[[machine.rotary]]\nletter = 'A'\nmachine_point_mm = [-300, -200, -450]\n" //
        BODY("table", "table", "box:-290,-50,-450:-250,0,-300") HEAD;
    const char *program = START "G0 X-50. Y50. A0.\nG43 H1 Z%g\nG0 A100.\n";
    expect_contact(job, test_text(program, 99.7), "machine_collision", 7, 0.3);
    expect_none(job, test_text(program, 100.3), "machine_collision");
}

Test(bodies, a_tilting_table_swings_beside_a_post_or_into_it)
{
    const char *job = BLOCK ORIGIN TOOL_1
        "[[machine.rotary]]\nletter = 'A'\nmachine_point_mm = [-300, -200, -450]\n" //
        BODY("table", "table", "box:-290,-50,-450:-250,0,-300")                     //
        BODY("post", "base", "box:%g,-210,-230:-200,-190,-190");
    const char *program = START "G0 X-50. Y50. A0.\nG43 H1 Z200.\nG0 A100.\n";
    expect_contact(test_text(job, -250.3), program, "machine_collision", 7, 0.3);
    expect_none(test_text(job, -249.7), program, "machine_collision");
}

Test(bodies, the_tool_meets_the_table)
{
    const char *job = BLOCK ORIGIN TOOL_1 BODY("table", "table", "box:-600,-400,-470:0,0,-420");
    const char *program = START "G43 H1 Z5.\n" SLOT "Z%g\n";
    expect_contact(job, test_text(program, -20.3), "machine_collision", 8, 0.3);
    expect_silence(job, test_text(program, -19.7));
}

Test(bodies, a_moving_table_takes_the_stock_into_the_column)
{
    // The column stands 100 mm behind the spindle, and the stock's back is at Y30.
    const char *job = BLOCK ORIGIN TOOL_1
        "machine.axes.table_axes = 'YX'\n" BODY("column", "base", "box:-200,100,-600:200,300,300");
    const char *program = START "G43 H1 Z5.\n" SLOT "G0 Z5.\nY%g\n";
    expect_contact(job, test_text(program, -70.3), "machine_collision", 9, 0.3);
    expect_silence(job, test_text(program, -69.7));
}

Test(bodies, travel_ends_at_both_limits_of_each_axis)
{
    static const struct {
        char axis;
        double end_mm, limit_mm; // In the program, and on the machine.
    } ends[] = {{'X', -300, -600}, {'X', 300, 0},     {'Y', -200, -400},
                {'Y', 200, 0},     {'Z', -200, -500}, {'Z', 300, 0}};
    for (size_t k = 0; k < 6; k++) {
        double past_mm = k % 2 ? 0.3 : -0.3;
        const char *program = START "G43 H1 Z5.\n" SLOT "G0 Z5.\nX-50.\n%c%g\n";
        expect_contact(BLOCK ORIGIN TOOL_1 LIMITS,
                       test_text(program, ends[k].axis, ends[k].end_mm + past_mm), "machine_limit",
                       10, ends[k].limit_mm + past_mm);
        expect_silence(BLOCK ORIGIN TOOL_1 LIMITS,
                       test_text(program, ends[k].axis, ends[k].end_mm - past_mm));
    }
}

Test(bodies, g53_is_judged_without_an_origin)
{
    const char *program = START "G43 H1 Z5.\n" SLOT "G53 Z0.\nG53 X%g\n";
    expect_contact(BLOCK TOOL_1 LIMITS, test_text(program, -600.3), "machine_limit", 9, -600.3);
    expect_silence(BLOCK TOOL_1 LIMITS, test_text(program, -599.7));
}

Test(bodies, the_shortest_stickout_allows_for_the_head)
{
    // The holder is 70 mm long, and the fixture's top is 111 mm above the slot's floor.
    rig run =
        rig_run(tall_fixture_job(110, TOOL(1, "gauge_length_mm = 100, stickout_mm = 30") HEAD),
                START "G43 H1 Z15.\n" SLOT);
    cr_expect_float_eq(kerf_sim_tool_use(run.sim, 0)->shortest_stickout_mm, 41, 0.011);
    const kerf_finding *found = rig_finding(&run, "machine_collision");
    cr_assert(found && found->action_count == 1);
    cr_expect_float_eq(found->actions[0].value, 41, 0.011);
    rig_free(&run);
}

Test(bodies, a_guessed_gauge_length_gives_only_a_warning)
{
    kerf_finding found = expect_one_finding(tall_fixture_job(80, TOOL(1, "stickout_mm = 30") HEAD),
                                            START "G43 H1 Z5.\n" SLOT, "machine_collision", 5);
    cr_expect_eq(found.severity, KERF_WARNING);
    cr_expect(strstr(found.message, "guess"), "%s", found.message);
}

Test(bodies, a_body_on_an_axis_that_the_machine_lacks_is_refused)
{
    kerf_error error = {0};
    kerf_job *job = kerf_job_new(NULL);
    cr_expect_not(kerf_job_load(job, temp_file("job.toml", BODY("fork", "B", "sphere:9")), &error));
    cr_expect(strstr(error.message, "'fork' moves with B"), "%s", error.message);
    kerf_job_free(job);
}

Test(bodies, a_vise_is_no_collision_with_the_table_that_it_stands_on)
{
    // The table's top is at Z-100, and the usual bed of this vise would reach Z-128.
    expect_none(BLOCK ORIGIN TOOL_1 "fixtures = [{ vise = 150, grip_mm = 3 }]\n" //
                BODY("table", "table", "box:-600,-400,-550:0,0,-500"),
                START "G43 H1 Z5.\n" SLOT, "machine_collision");
}

// It turns about Y, 50 mm above the spindle's face. Its nose is 80 mm wide.
#define TILTING_HEAD                                                                               \
    "[[machine.rotary]]\nletter = 'B'\ncarries = 'head'\nmachine_point_mm = [0, 0, 50]\n" BODY(    \
        "nose", "head", "cylinder:z,80,0,100")

Test(bodies, a_tilting_head_swings_about_its_own_pivot_with_every_tool)
{
    // At B90 the nose lies level, with its axis as high as the pivot: Z + the tool's length + 50.
    const char *job = BLOCK ORIGIN TOOL_1 TOOL(2, "gauge_length_mm = 160") //
        "fixtures = ['box:200,0,-20:220,30,200']\n" TILTING_HEAD;
    const char *program =
        START "G43 H1 Z300. B0.\nT%d M6\nG0 X10. Y15.\nG43 H%d Z300.\nB90.\nX230.\nZ%g\n";
    for (int tool = 1; tool <= 2; tool++) {
        double touching_mm = 200 + 40 - 50 - (tool == 1 ? 100 : 160);
        expect_contact(job, test_text(program, tool, tool, touching_mm - 0.3), "machine_collision",
                       11, 0.3);
        expect_none(job, test_text(program, tool, tool, touching_mm + 0.3), "machine_collision");
    }
}

Test(bodies, under_tool_centre_point_a_wrong_h_acts_along_the_tool)
{
    // The tool lies along X, and points at the stock's right face.
    const char *job = BLOCK ORIGIN TOOL_1 TOOL(2, "gauge_length_mm = %g") //
        "[[machine.rotary]]\nletter = 'B'\ncarries = 'head'\n";
    const char *program = START "G43.4 H2 X100. Z50. B0.\nB90.\nZ-10.\nX45.\n";
    expect_contact(test_text(job, 94.7), program, "rapid_in_stock", 8, 0.3);
    expect_none(test_text(job, 95.3), program, "rapid_in_stock");
}

Test(bodies, the_meshes_of_a_machines_file_are_inputs_of_the_job)
{
    const char *mesh = temp_file("nose.obj", "v 0 0 0\nv 9 0 0\nv 0 9 0\nv 0 0 9\n"
                                             "f 3 2 1\nf 1 2 4\nf 2 3 4\nf 3 1 4\n");
    const char *file =
        temp_file("mill.toml", "[[bodies]]\nmoves_with = 'head'\nsolid = 'nose.obj'\n");
    rig run = rig_new(test_text(BLOCK "machine = '%s'", file), START);
    bool is_listed = false;
    for (size_t i = 0; kerf_job_input(run.job, i); i++) {
        is_listed |= strcmp(kerf_job_input(run.job, i), mesh) == 0;
    }
    cr_expect(is_listed);
    rig_free(&run);
}
