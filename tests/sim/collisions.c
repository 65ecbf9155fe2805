// Each fault beside its nearest harmless twin.
#include "sim/rig.h"
#include "support/files.h"
#include "support/random.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

// Lines 1 to 3 of every program.
#define START "G21 G90 F500\nT1 M6 S10000 M3\nG0 X10 Y10 Z20\n"

static const char *job_with(const char *keys, const char *tool)
{
    return test_text("stock = 'box:0,0,-30:40,30,0'\n%s\n[tools.1]\n%s\n", keys, tool);
}

// The manual allows the field a stick-out that is up to a voxel too long, and never too short.
static void expect_stickout(kerf_finding found, double exact_mm, double within_mm)
{
    double voxel_mm = strcmp(rig_model, "field") == 0 ? 0.1 : 0;
    cr_expect_geq(found.actions[0].value, exact_mm - within_mm);
    cr_expect_leq(found.actions[0].value, exact_mm + fmax(within_mm, voxel_mm));
}

#define FLAT "shape = 'flat'\ndiameter_mm = 6\n"
#define HELD FLAT "stickout_mm = 10\nholder = '20x30'\n"

TestBothModels(collisions, a_rapid_into_the_top)
{
    kerf_finding found =
        expect_one_finding(job_with("", FLAT), START "G0 Z-0.3\nG0 Z20\n", "rapid_in_stock", 4);
    cr_expect_eq(found.severity, KERF_CRITICAL);
    cr_expect_float_eq(found.actual, 0.3, 0.005);
    cr_expect_lt(hypot(found.at_mm[0] - 10, found.at_mm[1] - 10), 3);
    expect_silence(job_with("", FLAT), START "G0 Z0.3\nG0 X30\nG0 Z0\nG0 Z20\n");
}

TestBothModels(collisions, a_rapid_along_the_side)
{
    const char *program = START "G0 X-10 Y%g\nG0 Z-5\nG0 X50\n";
    kerf_finding found =
        expect_one_finding(job_with("", FLAT), test_text(program, -2.7), "rapid_in_stock", 6);
    cr_expect_float_eq(found.actual, 0.3, 0.01);
    expect_one_finding(job_with("", FLAT), test_text(program, -2.96), "rapid_in_stock", 6);
    expect_silence(job_with("", FLAT), test_text(program, -2.99));
    expect_silence(job_with("", FLAT), test_text(program, -3.3));
}

TestBothModels(collisions, a_point_that_dips_between_the_rays)
{
    const char *job =
        job_with("resolution_mm = 0.5", "shape = 'vbit'\ndiameter_mm = 6\nangle_deg = 30");
    for (int k = 0; k < 5; k++) {
        expect_one_finding(job, test_text(START "G0 X%g\nG0 Z-0.3\n", 10 + 0.1 * k),
                           "rapid_in_stock", 5);
        expect_silence(job, test_text(START "G0 X%g\nG1 Z-0.15\nG0 Z2\nG0 Z-0.15\n", 10 + 0.1 * k));
    }
}

TestBothModels(collisions, a_tool_thinner_than_a_cell_or_the_tolerance)
{
    const char *const keys[] = {"resolution_mm = 2", "tolerance_mm = 0.25"};
    for (int k = 0; k < 2; k++) {
        const char *job = job_with(keys[k], "shape = 'flat'\ndiameter_mm = 0.4");
        expect_one_finding(job, START "G0 Z-0.3\n", "rapid_in_stock", 4);
        expect_one_finding(job, START "G1 Z-1\nG0 X30\n", "rapid_in_stock", 5);
        expect_silence(job, START "G0 Z-0.01\nG1 Z-1\nG1 X30 Y13\nG0 X10 Y10\nG0 Z5\nG0 Z-1\n");
    }
}

TestBothModels(collisions, a_dog_leg_takes_the_corner_that_a_straight_rapid_misses)
{
    const char *program = START "G0 X-30 Y-12\nG0 Z-5\nG0 X10 Y60\n";
    const char *machine = "[axes]\nmax_rapid_mmpm = 5000\ndogleg_rapids = %s\n";
    temp_file("straight.toml", test_text(machine, "false"));
    temp_file("dogleg.toml", test_text(machine, "true"));
    expect_silence(job_with("machine = 'straight.toml'", FLAT), program);
    expect_one_finding(job_with("machine = 'dogleg.toml'", FLAT), program, "rapid_in_stock", 6);
}

TestBothModels(collisions, retracts_and_pecks_are_silent_at_any_resolution)
{
    const char *const tools[] = {
        FLAT, "shape = 'ball'\ndiameter_mm = 6",
        "shape = 'spot'\ndiameter_mm = 5\nangle_deg = 118\nflute_length_mm = 20",
        "shape = 'vbit'\ndiameter_mm = 8\nangle_deg = 60\nflute_length_mm = 20",
        "shape = 'bull'\ndiameter_mm = 6\ncorner_mm = 1"};
    const double resolutions_mm[] = {0.05, 0.1, 0.33, 1};
    for (int k = 0; k < 20; k++) {
        expect_silence(
            job_with(test_text("resolution_mm = %g", resolutions_mm[k % 4]), tools[k / 4]),
            START "G83 Z-12 R1 Q3\nG80\nG0 X20.123 Y9.87 Z1\nG1 Z-4\nG1 X27.3 Y13.1\nG3 X21.3 "
                  "Y13.1 I-3 J0\nG0 Z1\n"
                  "G0 Z-4\nG0 Z1\nG0 X20.123 Y9.87\nG0 Z-4\nG0 X27.3 Y13.1\nG0 Z20\n");
    }
}

TestBothModels(collisions, a_t_slot_cutter_cannot_lift_out_of_its_slot)
{
    const char *job = job_with(
        "", "shape = 'tslot'\ndiameter_mm = 12\nneck_mm = 4\nhead_height_mm = 3\n[tools.2]\n" FLAT);
    const char *program = "G21 G90 F500\nT2 M6 S10000 M3\nG0 X-10 Y15 Z20\nG0 Z-8\nG1 X%d\nG0 "
                          "Z20\nG0 X-10\nT1 M6\nM3\nG0 Z-8\nG1 X%d\nG0 Z20\n";
    expect_silence(job, test_text(program, 50, 50));
    expect_one_finding(job, test_text(program, 50, 20), "rapid_in_stock", 12);
    expect_one_finding(job, test_text(program, 20, 50), "shank_contact", 11);
}

TestBothModels(collisions, the_spindle_stopped_or_at_zero_or_reversed)
{
    const char *const faults[] = {"M5", "S0", "M4"};
    const char *program = START "%s\nG1 Z%g\nG1 X30\nG0 Z20\n";
    for (int k = 0; k < 3; k++) {
        kerf_finding found = expect_one_finding(
            job_with("", FLAT), test_text(program, faults[k], -0.3), "spindle_off", 5);
        cr_expect_eq(found.last_line, 6);
        expect_silence(job_with("", FLAT), test_text(program, faults[k], 0.3));
    }
    expect_silence(job_with("", FLAT "left_hand = true"), test_text(program, "M4", -1.0));
    expect_silence(job_with("", FLAT), START "G1 Z-2\nG1 X30\nM5\nG1 X10\nG1 Z5\n");
}

TestBothModels(collisions, material_above_the_flutes)
{
    const char *job = job_with("", FLAT "flute_length_mm = 8");
    const char *program = START "G0 X-10\nG0 Z%g\nG1 X20\n";
    kerf_finding found = expect_one_finding(job, test_text(program, -8.3), "shank_contact", 6);
    cr_expect_float_eq(found.actual, 0.3, 0.005);
    expect_silence(job, test_text(program, -7.7));
    // The flutes clear the way in steps, in a plunge, and down a steep ramp.
    expect_silence(job, START "G1 Z-6\nG1 X30\nG1 Z-12\nG1 X10\nG1 Z-25\n");
    expect_silence(job, START "G1 Z0\nG1 X13 Z-7.7\nG1 Z-20\n");
    expect_one_finding(job, START "G1 Z0\nG1 X30 Z-8.3\n", "shank_contact", 5);
}

TestBothModels(collisions, material_above_the_flutes_that_a_slim_shank_passes)
{
    const char *slim = "shape = '%s'\ndiameter_mm = 6\nflute_length_mm = 8\nshank_mm = 4\n";
    const char *job = job_with("", test_text(slim, "flat"));
    const char *program = START "G0 X-10 Y-2.5\nG0 Z%g\nG1 X50\n";
    expect_one_finding(job, test_text(program, -8.3), "shank_contact", 6);
    expect_silence(job, test_text(program, -7.7));
    expect_silence(job_with("", test_text(slim, "threadmill")), test_text(program, -12.0));
}

TestBothModels(collisions, the_holder_on_a_ramp_meets_a_rib_before_the_flutes_remove_it)
{
    const char *job = "stock = 'box:0,8,-30:40,12,0'\n[tools.1]\n" HELD;
    const char *program = START "G0 X-20\nG0 Z%g\nG1 X60 Z%g\n";
    // The flutes reach the rib's far corners, 2 mm off their line, with the tip short of X40.
    double sunk_mm = 9.8 + 0.8 * (60 - sqrt(3 * 3 - 2 * 2)) / 80;
    kerf_finding found =
        expect_one_finding(job, test_text(program, -9.8, -10.6), "holder_collision", 6);
    cr_expect_float_eq(found.actual, sunk_mm - 10, 0.01);
    expect_stickout(found, sunk_mm, 0.011);
    expect_one_finding(job, test_text(program, -8.7, -10.7), "holder_collision", 6);
    expect_silence(job, test_text(program, -8.7, -10.3));
}

TestBothModels(collisions, a_cycle_is_checked_though_the_spindle_is_switched_on_by_hand)
{
    const char *job = job_with("fixtures = ['box:18,0,0:22,30,5']", FLAT);
    const char *program = "G21 G90 F500\nT1 M6\nG0 X10 Y10 Z20\nG99 G81 Z1 R%g\nX30\nG80\n";
    expect_one_finding(job, test_text(program, 4.7), "fixture_collision", 5);
    expect_silence(job, test_text(program, 5.3));
    // A bar that is shifted off the wall is not a round tool moved sideways.
    expect_silence(job_with("", FLAT), START "G76 Z-5 R2 Q0.5\nG80\n");
}

TestBothModels(collisions, a_rapid_back_from_home_that_ends_in_the_stock)
{
    const char *program = START "G91 G28 Z0\nG28 X0 Y0\nG90 G0 Z%g\nG0 X30 Y20\n";
    rig run = rig_run(job_with("", FLAT), test_text(program, -0.3));
    const kerf_finding *down = rig_finding(&run, "program");
    const kerf_finding *crash = rig_finding(&run, "rapid_in_stock");
    cr_assert(down && crash && run.remarks.finding_count == 2);
    cr_expect_eq(down->first_line, 6, "Z goes below the top while X and Y are still at home");
    cr_expect_eq(crash->first_line, 7);
    rig_free(&run);
    expect_silence(job_with("", FLAT), test_text(program, 0.3));
}

TestBothModels(collisions, a_screw_is_grazed_however_coarse_the_stock)
{
    const char *job = job_with("resolution_mm = 2\nfixtures = ['cylinder:z,4,0,9,25,15']", FLAT);
    const char *program = START "G0 Y%g\nG0 Z2\nG0 X39\n";
    expect_one_finding(job, test_text(program, 10.1), "fixture_collision", 6);
    expect_silence(job, test_text(program, 9.7));
}

TestBothModels(collisions, a_shank_wider_than_the_flutes)
{
    const char *tool = "shape = 'flat'\ndiameter_mm = 3\nflute_length_mm = 8\nshank_mm = 6\n";
    expect_one_finding(job_with("", tool), START "G1 Z-8.3\n", "shank_contact", 4);
    expect_silence(job_with("", tool), START "G1 Z-7.7\n");
    expect_silence(job_with("", test_text("%sreach_mm = 15", tool)), START "G1 Z-14.7\n");
    expect_one_finding(job_with("", test_text("%sreach_mm = 15", tool)), START "G1 Z-15.3\n",
                       "shank_contact", 4);
}

TestBothModels(collisions, a_plunge_without_centre_cutting)
{
    const char *job =
        job_with("", FLAT "center_cutting = false\n[tools.2]\nshape = 'drill'\ndiameter_mm = 4");
    kerf_finding found = expect_one_finding(job, START "G1 Z-0.3\n", "shank_contact", 4);
    cr_expect_str_eq(found.actions[0].kind, "ramp_entry");
    expect_silence(job, START "G1 Z0\nG1 X30 Z-1\n");
    expect_silence(job, START "T2 M6\nM3\nG1 Z-8\nG0 Z20\nT1 M6\nM3\nG1 Z-5\n");
}

TestBothModels(collisions, the_holder_on_the_top_names_the_stick_out_that_clears)
{
    kerf_finding found = expect_one_finding(
        job_with("", HELD), START "G1 Z-10.3\nG1 X30\nG1 Z-12\nG0 Z20\n", "holder_collision", 4);
    cr_expect_str_eq(found.actions[0].kind, "extend_tool");
    cr_expect_float_eq(found.actions[0].value, 12, 0.011);
    cr_expect_float_eq(found.actual, 2, 0.005);
    expect_silence(job_with("", HELD), START "G1 Z-9.7\nG1 X30\nG0 Z20\n");
}

// The second slot is less than a thousandth deeper than the first, whose depth is known by then
// only if a batch has ended. With physics, the number of threads decides that.
Test(collisions, the_shortest_stickout_is_the_same_wherever_batches_end)
{
    const char *job = job_with("resolution_mm = 0.2", "shape = 'flat'\ndiameter_mm = 2");
    for (int k = 0; k < 12; k++) {
        double depth_mm = 1.0041 + 0.0001 * k;
        const char *program =
            test_text(START "G0 X3 Y3\nG1 Z-%.4f\nX5\nG0 Z5\nX35 Y27\nG1 Z-%.4f\nX37\n", depth_mm,
                      depth_mm + 0.0008);
        rig whole = rig_run(job, program);
        rig stepped = rig_new(job, program);
        cr_assert(kerf_sim_run_to_line(stepped.sim, 7, NULL) && kerf_sim_run(stepped.sim, NULL));
        double stickout_mm = kerf_sim_tool_use(whole.sim, 0)->shortest_stickout_mm;
        cr_expect_float_eq(stickout_mm, depth_mm + 0.0008, 0.006);
        cr_expect_eq(kerf_sim_tool_use(stepped.sim, 0)->shortest_stickout_mm, stickout_mm);
        rig_free(&whole);
        rig_free(&stepped);
    }
}

TestBothModels(collisions, the_holder_beside_a_wall_and_a_cone_above_it)
{
    const char *program = START "G0 X-30 Y%g\nG0 Z-20\nG1 X70\n";
    kerf_finding found =
        expect_one_finding(job_with("", HELD), test_text(program, -9.7), "holder_collision", 6);
    cr_expect_float_eq(found.actual, 0.3, 0.01);
    expect_silence(job_with("", HELD), test_text(program, -10.3));
    // The cone is 15 mm in radius 10 mm above the holder's face, which is the stock's top.
    const char *coned = job_with("", FLAT "stickout_mm = 10\nholder = '20x5+20-40x10'");
    found = expect_one_finding(coned, test_text(program, -14.5), "holder_collision", 6);
    expect_stickout(found, 10.5, 0.03);
    expect_silence(coned, test_text(program, -15.5));
}

TestBothModels(collisions, the_holder_meets_the_stock_as_it_is_at_that_moment)
{
    const char *job = job_with("", HELD "[tools.2]\nshape = 'flat'\ndiameter_mm = 20.6");
    const char *deep = "T1 M6\nM3\nG1 Z-14\nG0 Z20\n";
    const char *wide = "T2 M6\nM3\nG1 Z-5\nG0 Z20\n";
    expect_silence(job, test_text(START "%s%s", wide, deep));
    expect_one_finding(job, test_text(START "%s%s", deep, wide), "holder_collision", 6);
}

TestBothModels(collisions, flutes_and_shank_and_holder_against_fixtures)
{
    const char *clamp = "fixtures = ['box:20,-20,-30:30,2,4']";
    const char *program = START "G0 Y%g\nG1 Z%g\nG1 X39\n";
    expect_one_finding(job_with(clamp, FLAT), test_text(program, 4.7, -1.0), "fixture_collision",
                       6);
    expect_silence(job_with(clamp, FLAT), test_text(program, 5.3, -1.0));
    const char *thick = job_with(clamp, FLAT "flute_length_mm = 5\nshank_mm = 10");
    cr_expect(strstr(
        expect_one_finding(thick, test_text(program, 6.0, -1.3), "fixture_collision", 6).message,
        "shank"));
    expect_silence(thick, test_text(program, 6.0, -0.7));
    kerf_finding found = expect_one_finding(job_with(clamp, HELD), test_text(program, 8.0, -6.3),
                                            "fixture_collision", 6);
    cr_expect_float_eq(found.actions[0].value, 10.3, 0.011);
    expect_silence(job_with(clamp, HELD), test_text(program, 8.0, -5.7));
    const char *table = job_with("fixtures = ['box:-500,-500,-60:500,500,-30']", FLAT);
    expect_one_finding(table, START "G1 Z-30.3\n", "fixture_collision", 4);
    expect_silence(table, START "G1 Z-30\n");
}

TestBothModels(collisions, clearance_applies_to_holders_and_sideways_rapids)
{
    const char *job = job_with("clearance_mm = 1", HELD);
    kerf_finding found = expect_one_finding(job, START "G0 Z0.7\nG0 X30\n", "rapid_in_stock", 5);
    cr_expect_float_eq(found.actual, -0.7, 0.005);
    cr_expect_float_eq(
        expect_one_finding(job, START "G1 Z-9.3\n", "holder_collision", 4).actions[0].value, 10.3,
        0.011);
    expect_silence(job, START "G0 Z1.3\nG0 X30\nG1 Z-8.7\nG0 Z5\n");
}

Test(collisions, the_machines_limits)
{
    temp_file("small.toml", "[spindle]\nmax_rpm = 10000\nmin_rpm = 3000\n[axes]\nmax_feed_mmpm = "
                            "1000\ntravel_mm = [100, 80, 60]\n");
    const char *job = job_with("machine = 'small.toml'", FLAT);
    cr_expect_float_eq(
        expect_one_finding(job, START "G0 X-20\nG0 X80.3\n", "machine_limit", 5).actual, 100.3,
        1e-6);
    expect_one_finding(job, START "G1 X20\nG1 X30 F1001\n", "machine_limit", 5);
    expect_one_finding(job, START "G1 X20\nG1 X30 S10001\n", "machine_limit", 5);
    expect_one_finding(job, START "G1 X20 S2999\n", "machine_limit", 4);
    expect_silence(job, START "G0 X-20\nG0 X79.7\nG1 X20 F1000 S3000\n");
}

Test(collisions, a_machine_limit_is_accepted_line_by_line)
{
    temp_file("slow.toml", "[axes]\nmax_feed_mmpm = 1000\n");
    const char *accept = "[[accept]]\nkind = 'machine_limit'\nlines = ";
    rig run = rig_run(
        job_with("machine = 'slow.toml'", test_text(FLAT "%s[4, 4]\n%s[6, 6]", accept, accept)),
        START "G1 X20 F3000\nG1 X25 F2000\nG1 X30 F3000\n");
    const kerf_finding *found = run.remarks.findings;
    cr_assert_eq(run.remarks.finding_count, 3);
    cr_expect(found[0].severity == KERF_CRITICAL && found[0].first_line == 5);
    cr_expect_float_eq(found[0].actual, 2000, 0.01);
    cr_expect(found[1].severity == KERF_NOTE && found[2].severity == KERF_NOTE);
    rig_free(&run);
}

Test(collisions, a_guess_makes_a_warning_and_acceptance_a_note)
{
    const char *program = START "G0 Z-1\nG0 Z20\nG0 X30\nG0 Z-1\n";
    kerf_finding found =
        expect_one_finding("stock = 'box:0,0,-30:40,30,0'", START "G0 Z-1\n", "rapid_in_stock", 4);
    cr_expect(found.severity == KERF_WARNING && strstr(found.message, "guess"));
    rig run = rig_run(
        job_with("", FLAT "[[accept]]\nkind = 'rapid_in_stock'\nlines = [3, 5]\nwhy = 'foam'"),
        program);
    cr_assert_eq(run.remarks.finding_count, 2);
    cr_expect(run.remarks.findings[0].severity == KERF_CRITICAL &&
              run.remarks.findings[0].first_line == 7);
    cr_expect(run.remarks.findings[1].severity == KERF_NOTE &&
              strstr(run.remarks.findings[1].message, "foam"));
    rig_free(&run);
}

// Two slots leave a fin 0.5 mm thick, and a 200 mm rapid along them crosses it.
TestBothModels(collisions, a_thin_fin_in_a_long_rapid_at_seeded_places)
{
    rng random = {11};
    for (int trial = 0; trial < 12; trial++) {
        double angle = rng_between(&random, 0, 2 * M_PI);
        double gap_mm = rng_between(&random, -20, 20);
        const double along_mm[] = {-100, gap_mm - 3.25, 100, gap_mm + 3.25, -100, 100};
        const char *at[6];
        for (int k = 0; k < 6; k++) {
            at[k] = test_text("X%.4f Y%.4f", along_mm[k] * cos(angle), along_mm[k] * sin(angle));
        }
        const char *job = "stock = 'box:-110,-110,-9:110,110,0'\n[tools.1]\n" FLAT;
        const char *slots =
            test_text(START "G0 %s\nG1 Z-4\nG1 %s\nG0 Z5\nG0 %s\nG1 Z-4\nG1 %s\nG0 Z5\nG0 %s\n",
                      at[0], at[1], at[2], at[3], at[4]);
        expect_one_finding(job, test_text("%sG0 Z%g\nG0 %s\n", slots, trial % 2 ? -0.3 : -4, at[5]),
                           "rapid_in_stock", 14);
        expect_silence(job, test_text("%sG0 Z0.3\nG0 %s\n", slots, at[5]));
    }
}

// Eight seeded slots of four lines each. Slot `bad` gets a fault on the line that is returned.
static const char *seeded_slots(uint64_t seed, int bad, int fault, size_t *line)
{
    rng random = {seed};
    const char *text = START;
    for (int slot = 0; slot < 8; slot++) {
        int planted = slot == bad ? fault : -1;
        double x_mm = 8 + 11 * slot + rng_between(&random, 0, 1);
        double depth_mm = rng_between(&random, 0.3, 5.7);
        depth_mm = planted == 2 ? 6.3 : planted == 3 ? 10.3 : depth_mm;
        text = test_text("%sG0 X%.3f Y5 Z2 M3\nG1 Z%.3f\n%s X%.3f Y%.3f\nG0 Z2\n", text, x_mm,
                         -depth_mm,
                         planted == 0   ? "G0"
                         : planted == 1 ? "M5 G1"
                         : planted == 3 ? "G0"
                                        : "G1",
                         planted == 3 ? x_mm : x_mm + rng_between(&random, -2, 2),
                         planted == 3   ? 5
                         : planted == 4 ? 32.3
                                        : rng_between(&random, 6, 28));
    }
    *line = 4 + 4 * (size_t)bad + (fault == 3 ? 1 : 2);
    return text;
}

TestBothModels(collisions, no_planted_fault_is_missed)
{
    const char *const kinds[] = {"rapid_in_stock", "spindle_off", "shank_contact",
                                 "holder_collision", "fixture_collision"};
    const char *const tools[] = {"shape = 'flat'", "shape = 'ball'",
                                 "shape = 'bull'\ncorner_mm = 1"};
    for (int seed = 0; seed < 30; seed++) {
        const char *job =
            test_text("stock = 'box:0,0,-15:100,40,0'\nfixtures = "
                      "['box:0,35,-15:100,50,3.5']\n[tools.1]\n%s\n"
                      "diameter_mm = 6\nflute_length_mm = 6\nstickout_mm = 10\nholder = '12x30'\n",
                      tools[seed % 3]);
        size_t line = 0;
        expect_silence(job, seeded_slots((uint64_t)seed, -1, -1, &line));
        const char *program = seeded_slots((uint64_t)seed, seed % 8, seed % 5, &line);
        expect_one_finding(job, program, kinds[seed % 5], line);
    }
}
