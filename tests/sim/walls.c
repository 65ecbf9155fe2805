// Thin features from G-code alone, against plate theory and CalculiX.
#include "base/vec.h"
#include "sim/rig.h"
#include "sim/sim.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <string.h>

// Walls are 20 mm high, on a base of 5 mm.
#define TOOL                                                                                       \
    "material = 'aluminum-6061-t6'\ncoolant = 'flood'\n[tools.1]\nshape = 'flat'\ndiameter_mm = "  \
    "10\nflutes = 3\nstickout_mm = 25\n"
#define START "G21 G90 F600\nT1 M6 S9000 M3\nG0 Z5\n"

// The two faces of a wall at one place along it.
typedef struct station {
    vec3 faces_mm[2];
} station;

// The blank is the wall itself, so that one light pass is the whole program.
static const char *wall_job(const station *stations, int count)
{
    const char *text = "";
    for (int k = 0; k < 4 * count; k++) {
        vec3 at = stations[k / 4].faces_mm[k % 4 == 1 || k % 4 == 2];
        text = test_text("%sv %.6f %.6f %d\n", text, at.x, at.y, k % 4 < 2 ? -20 : 0);
    }
    for (int k = 0; k < 4 * (count - 1); k++) {
        int next = k / 4 * 4 + (k + 1) % 4;
        text = test_text("%sf %d %d %d %d\n", text, k + 1, next + 1, next + 5, k + 5);
    }
    int last = 4 * count;
    temp_file("wall.obj",
              test_text("%sf 4 3 2 1\nf %d %d %d %d\n", text, last - 3, last - 2, last - 1, last));
    return "stock = 'wall.obj'\n" TOOL;
}

// At the sample nearest to a place on the tool's path.
static double compliance_mm_n(const char *job, const char *moves, vec3 near_mm, bool must_be_solved)
{
    rig run = rig_run(job, test_text(START "%s", moves));
    size_t best = 0;
    run_view view = sim_view(run.sim);
    const sample *samples = run.sim->engaged.samples.items;
    for (size_t k = 0; k < run.sim->engaged.samples.count; k++) {
        best = v3_distance(v3_from(samples[k].at_mm), near_mm) <
                       v3_distance(v3_from(samples[best].at_mm), near_mm)
                   ? k
                   : best;
    }
    const thin_support *support = walls_at(&view, best);
    cr_assert(support && (support->solved || !must_be_solved));
    double compliance = 1 / support->stiffness_n_mm;
    kerf_sample values;
    cr_assert(kerf_sim_sample(run.sim, best, &values));
    double force_n = values.values[KERF_COLUMN_WORK_DEFLECTION_MM] / compliance;
    cr_expect(force_n >
                  fabs(v3_dot(support->direction, v3_from(&values.values[KERF_COLUMN_FX_N]))) &&
              force_n < 1.001 * values.values[KERF_COLUMN_FORCE_PEAK_N]);
    rig_free(&run);
    return compliance;
}

Test(walls, a_straight_wall_along_x_and_at_30_degrees)
{
    for (int degrees = 0; degrees <= 30; degrees += 30) {
        vec3 along = v3(cos(degrees * RAD_PER_DEG), sin(degrees * RAD_PER_DEG), 0);
        vec3 left = v3(-along.y, along.x, 0);
        const char *moves = "";
        // Slots on both sides and across both ends, and then a last light pass along the top.
        const double corners[][3] = {{-55, -5.5, -20},   {55, -5.5, -20},  {55, 5.5, -20},
                                     {-55, 5.5, -20},    {-55, -5.5, -20}, {-55, -5.45, -0.3},
                                     {-10, -5.45, -0.3}, {10, -5.45, -0.3}};
        for (int k = 0; k < 8; k++) {
            vec3 at = v3_add(v3_scale(along, corners[k][0]), v3_scale(left, corners[k][1]));
            moves = test_text("%s%s X%.4f Y%.4f\nG1 Z%g\n", moves, k ? "G1" : "G0", at.x, at.y,
                              corners[k][2]);
        }
        // The wall's ends may take all the models, and leave its middle to the formula.
        vec3 middle = v3_add(v3_scale(left, -5.45), v3(0, 0, -0.3));
        double compliance =
            compliance_mm_n("stock = 'box:-65,-45,-25:65,45,0'\n" TOOL, moves, middle, false);
        cr_expect_float_eq(compliance, 0.0105272, 0.1 * 0.0105272, "%d degrees: %g", degrees,
                           compliance);
    }
}

// The pass leaves a ledge 0.8 mm wide just under the top of a wall of 2 by 20 mm.
TestBothModels(walls, a_narrow_ledge_is_not_the_root)
{
    double expected = 0.168 * 20 * 20 / (68900 * 8 / (12 * (1 - 0.33 * 0.33)));
    double compliance = compliance_mm_n("stock = 'box:-50,0,-20:50,2,0'\n" TOOL,
                                        "G0 X-8 Y6.2\nG1 Z-0.3\nG1 X8\n", v3(0, 6.2, -0.3), false);
    cr_expect_float_eq(compliance, expected, 0.15 * expected, "%g is not %g", compliance, expected);
}

// The movement of the wall's top for 1 N at one station, along the normal: shells by CalculiX.
static double calculix_mm_n(const station *stations, int count, int loaded)
{
    enum { ROWS = 21 };
    require_program("ccx");
    const char *text = "*NODE,NSET=ALL\n";
    for (int k = 0; k < count; k++) {
        vec3 at = v3_mix(stations[k].faces_mm[0], stations[k].faces_mm[1], 0.5);
        const char *column = "";
        for (int row = 0; row < ROWS; row++) {
            column = test_text("%s%d,%.6f,%.6f,%d\n", column, k * ROWS + row + 1, at.x, at.y, row);
        }
        text = test_text("%s%s", text, column);
    }
    text = test_text("%s*ELEMENT,TYPE=S8R,ELSET=WALL\n", text);
    for (int k = 0; k + 2 < count; k += 2) {
        const char *column = "";
        for (int n = k * ROWS + 1; n + 2 <= (k + 1) * ROWS; n += 2) {
            column =
                test_text("%s%d,%d,%d,%d,%d,%d,%d,%d,%d\n", column, n, n, n + 2 * ROWS,
                          n + 2 * ROWS + 2, n + 2, n + ROWS, n + 2 * ROWS + 1, n + ROWS + 2, n + 1);
        }
        text = test_text("%s%s", text, column);
    }
    vec3 normal = v3_unit(v3_sub(stations[loaded].faces_mm[1], stations[loaded].faces_mm[0]));
    int node = (loaded + 1) * ROWS;
    temp_file("wall.inp",
              test_text("%s*NSET,NSET=ROOT,GENERATE\n1,%d,%d\n*NSET,NSET=LOADED\n%d\n*MATERIAL,"
                        "NAME=AL\n*ELASTIC\n68900,0.33\n"
                        "*SHELL "
                        "SECTION,ELSET=WALL,MATERIAL=AL\n1\n*BOUNDARY\nROOT,1,6\n*STEP\n*STATIC\n*"
                        "CLOAD\n%d,1,%.6f\n%d,2,%.6f\n"
                        "*NODE PRINT,NSET=LOADED\nU\n*END STEP\n",
                        text, (count - 1) * ROWS + 1, ROWS, node, node, normal.x, node, normal.y));
    run_result solved = run_program((const char *const[]){"ccx", "wall", NULL}, NULL);
    cr_assert_eq(solved.status, 0, "%s", solved.out);
    const char *table = strstr(file_contents(temp_path("wall.dat"), NULL), test_text(" %d ", node));
    cr_assert_not_null(table);
    char *end = NULL;
    (void)strtod(table, &end);
    double x_mm = strtod(end, &end);
    return x_mm * normal.x + strtod(end, &end) * normal.y;
}

static void expect_as_calculix(const station *stations, int count, int loaded, const char *moves,
                               vec3 near_mm)
{
    double expected = calculix_mm_n(stations, count, loaded);
    double compliance = compliance_mm_n(wall_job(stations, count), moves, near_mm, true);
    cr_expect_float_eq(compliance, expected, 0.15 * expected, "%g is not %g", compliance, expected);
}

Test(walls, an_l_shaped_wall_near_its_corner)
{
    station stations[81];
    for (int k = 0; k <= 80; k++) {
        double x_mm = k < 50 ? k - 50 : 0;
        double y_mm = k > 50 ? k - 50 : 0;
        vec3 out = v3(k >= 50 ? 0.5 : 0, k <= 50 ? -0.5 : 0, 0);
        stations[k] = (station){{v3_add(v3(x_mm, y_mm, 0), out), v3_sub(v3(x_mm, y_mm, 0), out)}};
    }
    expect_as_calculix(stations, 81, 34, "G0 X-16.4 Y-5.48\nG1 Z-0.2\nG1 X-15.6\n",
                       v3(-16, -5.48, -0.2));
}

Test(walls, a_curved_wall)
{
    station stations[81];
    for (int k = 0; k <= 80; k++) {
        vec3 out = v3(sin((k - 40) / 30.0), -cos((k - 40) / 30.0), 0);
        stations[k] = (station){{v3_scale(out, 30.5), v3_scale(out, 29.5)}};
    }
    expect_as_calculix(stations, 81, 40, "G0 X-0.4 Y-35.48\nG1 Z-0.2\nG1 X0.4\n",
                       v3(0, -35.48, -0.2));
}

// It is too thick for a model. Its curve can only make it stiffer than a straight wall.
Test(walls, a_wall_that_curves_away_has_not_ended)
{
    station stations[81];
    for (int k = 0; k <= 80; k++) {
        vec3 out = v3(sin((k - 40) / 20.0), -cos((k - 40) / 20.0), 0);
        stations[k] = (station){{v3_scale(out, 18), v3_scale(out, 12.5)}};
    }
    double straight = 0.168 * 20 * 20 / (68900 * pow(5.5, 3) / (12 * (1 - 0.33 * 0.33)));
    double compliance =
        compliance_mm_n(wall_job(stations, 81), "G0 X-0.4 Y-22.98\nG1 Z-0.2\nG1 X0.4\n",
                        v3(0, -22.98, -0.2), false);
    cr_expect_lt(compliance, 1.15 * straight, "%g is over %g", compliance, straight);
}

// It is 3 mm square and 11 mm high, and so too thick for a model. Two or three rays measure its
// width.
Test(walls, a_post_without_a_model_is_as_weak_as_a_beam)
{
    rig run =
        rig_run("stock = 'box:-1.5,0,-11:1.5,3,0'\n" TOOL, START "G0 X-3 Y7.98\nG1 Z-0.2\nG1 X3\n");
    cr_assert_not_null(kerf_sim_physics(run.sim, NULL));
    cr_assert_gt(run.sim->thin.count, 0);
    double stiffness_n_mm = 3 * 68900 * (pow(3, 4) / 12) / pow(10.9, 3);
    double stress_mpa_n = 6 * 10.9 / pow(3, 3);
    const thin_support *post = &run.sim->thin.items[run.sim->thin.count / 2];
    cr_expect(!post->solved);
    cr_expect_float_eq(post->stiffness_n_mm, stiffness_n_mm, 0.5 * stiffness_n_mm, "%g is not %g",
                       post->stiffness_n_mm, stiffness_n_mm);
    cr_expect_float_eq(post->stress_mpa_n, stress_mpa_n, 0.5 * stress_mpa_n, "%g is not %g",
                       post->stress_mpa_n, stress_mpa_n);
    rig_free(&run);
}

// Both sides of a wall 1 mm thick are finished in two steps. At its free end, 1 N on its lower half
// gives 3.9 MPa by von Mises in CalculiX's bricks, and 1.2 MPa in its middle.
Test(walls, the_passes_at_the_top_do_not_hide_the_stress_of_those_at_the_root)
{
    rig run = rig_run("stock = 'box:0,-0.7,-20:60,0.7,0'\n" TOOL,
                      START "G0 X-7 Y5.5\nG0 Z-10\nG1 X67 F1800\nG0 Y-5.5\nG1 X-7\n"
                            "G0 Y5.5\nG0 Z-19.9\nG1 X67\nG0 Y-5.5\nG1 X-7\n");
    cr_assert_not_null(kerf_sim_physics(run.sim, NULL));
    double most_mpa_n[2] = {0, 0};
    for (size_t k = 0; k < run.sim->thin.count; k++) {
        const thin_support *support = &run.sim->thin.items[k];
        const double *at_mm = run.sim->engaged.samples.items[support->sample].at_mm;
        double *most = &most_mpa_n[at_mm[1] > 0];
        *most = at_mm[2] < -15 ? greater(*most, support->stress_mpa_n) : *most;
    }
    // The first side's root is still 1.2 mm thick.
    cr_expect_gt(most_mpa_n[0], 0.85 * 3.9);
    cr_expect_gt(most_mpa_n[1], 0.85 * 3.9 / (1.2 * 1.2));
    rig_free(&run);
}

// Takes 3 mm off both sides of a fin 30 mm long, in the order of `passes`: a side and a depth each.
static rig cut_fin(double thickness_mm, const int (*passes)[2], int count)
{
    const char *moves = START;
    for (int k = 0; k < count; k++) {
        int side = passes[k][0];
        moves = test_text("%sG0 X%d Y%g\nG1 Z%d\nG1 X%d\nG0 Z5\n", moves, -21 * side,
                          side * (5 + thickness_mm / 2), -passes[k][1], 21 * side);
    }
    return rig_run(test_text("stock = 'box:-15,%g,-25:15,%g,0'\n" TOOL, -3 - thickness_mm / 2,
                             3 + thickness_mm / 2),
                   moves);
}

static double worst_deflection_mm(rig *run)
{
    const kerf_physics *physics = kerf_sim_physics(run->sim, NULL);
    return physics->peaks[KERF_COLUMN_WORK_DEFLECTION_MM];
}

static bool has_action(const kerf_finding *finding, const char *kind)
{
    bool has = false;
    for (size_t k = 0; k < finding->action_count; k++) {
        has |= strcmp(finding->actions[k].kind, kind) == 0;
    }
    return has;
}

static const int ALTERNATING[][2] = {{1, 3},  {-1, 3},  {1, 6},  {-1, 6},  {1, 9},  {-1, 9},
                                     {1, 12}, {-1, 12}, {1, 15}, {-1, 15}, {1, 18}, {-1, 18}};
static const int ONE_SIDE_FIRST[][2] = {{1, 3},  {1, 6},  {1, 9},  {1, 12},  {1, 15},  {1, 18},
                                        {-1, 3}, {-1, 6}, {-1, 9}, {-1, 12}, {-1, 15}, {-1, 18}};
static const int FULL_DEPTH[][2] = {{1, 18}, {-1, 18}};

Test(walls, a_fin_is_safe_only_while_thick_stock_holds_it)
{
    rig alternating = cut_fin(1, ALTERNATING, 12);
    rig one_side = cut_fin(1, ONE_SIDE_FIRST, 12);
    rig deep = cut_fin(1, FULL_DEPTH, 2);
    cr_expect(!rig_finding(&alternating, "workpiece_deflection") &&
              !rig_finding(&alternating, "breakage"));
    cr_expect_lt(worst_deflection_mm(&alternating), worst_deflection_mm(&one_side));
    cr_expect_lt(worst_deflection_mm(&one_side), worst_deflection_mm(&deep));
    const kerf_finding *found = rig_finding(&deep, "workpiece_deflection");
    cr_assert_not_null(found);
    cr_expect(found->first_line == 10 && has_action(found, "split_depth") &&
              has_action(found, "add_support"));
    cr_expect_not_null(rig_finding(&deep, "breakage"));
    rig_free(&alternating);
    rig_free(&one_side);
    rig_free(&deep);
}

Test(walls, a_top_cut_after_the_root_was_thinned_asks_for_another_order)
{
    rig run = rig_run("stock = 'box:-15,-0.6,-20:15,0.6,0'\n" TOOL,
                      START "G0 X-21 Y5.4\nG1 Z-3\nG1 X21\n");
    const kerf_finding *found = rig_finding(&run, "workpiece_deflection");
    cr_assert_not_null(found);
    cr_expect(has_action(found, "reorder_passes"));
    cr_expect(found->has_region && found->region_mm[0][0] < -10 && found->region_mm[1][0] > 10 &&
              found->region_mm[1][2] == 0);
    rig_free(&run);
}

Test(walls, the_layers_can_be_left_out)
{
    rig run = rig_run("physics_layers = false\nstock = 'box:-15,-0.6,-20:15,0.6,0'\n" TOOL,
                      START "G0 X-21 Y5.4\nG1 Z-3\nG1 X21\n");
    cr_expect(!rig_finding(&run, "workpiece_deflection") && !rig_finding(&run, "chatter"));
    cr_expect_gt(kerf_sim_physics(run.sim, NULL)->peaks[KERF_COLUMN_FORCE_PEAK_N], 1);
    rig_free(&run);
}

Test(walls, a_thick_wall_is_silent)
{
    rig run = cut_fin(10, FULL_DEPTH, 2);
    cr_expect(!rig_finding(&run, "workpiece_deflection") && !rig_finding(&run, "breakage"));
    rig_free(&run);
}

Test(walls, the_point_of_land_where_two_slots_meet_is_no_wall)
{
    rig run = rig_run("stock = 'box:-30,-20,-20:30,20,0'\nmaterial = 'plywood-birch'\n"
                      "[tools.1]\nshape = 'flat'\ndiameter_mm = 3\nstickout_mm = 12\n",
                      START "G0 X15 Y6\nG1 Z-4\nG1 X-15 Y0 F1500\nG1 X15 Y-6\n");
    cr_expect(!rig_finding(&run, "workpiece_deflection") && !rig_finding(&run, "breakage"));
    rig_free(&run);
}

Test(walls, a_thin_floor_bends_unless_it_lies_on_a_fixture)
{
    // A round pocket 30 mm across, and then a plunge in its middle that leaves 0.6 mm.
    const char *moves = "G0 X0 Y0\nG1 Z-4.3\nG1 X5\nG3 I-5\nG1 X10\nG3 I-10\nG1 X0\nG1 Z-4.4\n";
    double expected = 15 * 15 / (16 * M_PI * 68900 * pow(0.68, 3) / (12 * (1 - 0.33 * 0.33)));
    double compliance =
        compliance_mm_n("stock = 'box:-25,-25,-5:25,25,0'\n" TOOL, moves, v3(0, 0, -4.35), true);
    cr_expect_float_eq(compliance, expected, 0.2 * expected, "%g is not %g", compliance, expected);
    rig run =
        rig_run("stock = 'box:-25,-25,-5:25,25,0'\nfixtures = ['box:-50,-50,-9:50,50,-5']\n" TOOL,
                test_text(START "%s", moves));
    cr_expect_eq(run.sim->thin.count, 0);
    rig_free(&run);
}

// The passes round the pocket are many and alike. The formula takes the whole floor to be as thin
// as it is under the plunge.
Test(walls, a_plunge_into_a_floor_gets_a_model_before_the_passes_round_it)
{
    const char *moves = "G0 X0 Y0\n";
    for (int level = 0; level < 2; level++) {
        moves = test_text("%sG1 X0 Y0\nG1 Z%g F150\nG1 X5 F600\nG3 I-5\nG1 X10\nG3 I-10\n", moves,
                          level ? -4.6 : -3.0);
    }
    (void)compliance_mm_n("stock = 'box:-25,-25,-5:25,25,0'\n" TOOL, moves, v3(0, 0, -4.4), true);
}
