// A cut has the same loads wherever its ends fall along the tool's edge, on any model and grid.
#include "rig.h"

#define START "G21 G90 G17\nT1 M6\nS12000 M3 F900\n"
#define BLOCK ALUMINIUM "stock = 'box:0,0,-6:12,12,0'\n"

static const char VBIT[] = "vbit,diameter=8,angle=90,flutes=2";

static kerf_sample sample_of(const char *toml, const char *tool, const char *cuts, size_t line)
{
    run done = run_of(job_of(test_text(BLOCK "%s", toml), tool), test_text(START "%s", cuts));
    kerf_sample middle = sample_on_line(&done, line);
    run_free(&done);
    return middle;
}

static const char *const MODELS[] = {"model = 'dexel'\nresolution_mm = 0.2",
                                     "model = 'field'\nresolution_mm = 0.2"};

// The tip hangs 3 mm down beside the block, so the chamfer is cut by a short piece of the cone.
Test(contact_ends, a_chamfer_removes_its_triangle)
{
    for (int k = 0; k < 6; k++) {
        double width_mm = 0.3 + 0.04 * k;
        kerf_sample cut = sample_of(MODELS[k % 2], VBIT,
                                    test_text("G0 X-6 Y%g Z5\nZ-3\nG1 X18\n", width_mm - 3), 6);
        expect_within(AT(cut, MRR_MM3_MIN), width_mm * width_mm / 2 * 900, 0.02);
        expect_within(AT(cut, AXIAL_DEPTH_MM), width_mm, 0.01);
    }
}

// The slot's walls stand within the cone's radius, and far higher than the groove.
Test(contact_ends, a_groove_in_a_slot_has_the_loads_of_one_in_the_open)
{
    for (int k = 0; k < 8; k++) {
        double depth_mm = 0.05 + 0.06 * k;
        kerf_sample open =
            sample_of(MODELS[0], VBIT, test_text("G0 X-6 Y6 Z5\nZ%g\nG1 X18\n", -depth_mm), 6);
        kerf_sample sunk = sample_of(
            test_text("%s\ntools.2 = {shape = 'flat', diameter_mm = 6, flutes = 2}", MODELS[k % 2]),
            VBIT,
            test_text("T2 M6 M3\nG0 X-6 Y6 Z5\nZ-2\nG1 X18\nG0 Z5\nT1 M6 M3\nG0 X-6\nZ%g\nG1 X18\n",
                      -2 - depth_mm),
            12);
        expect_within(AT(sunk, MRR_MM3_MIN), depth_mm * depth_mm * 900, 0.02);
        expect_within(AT(sunk, FORCE_PEAK_N), AT(open, FORCE_PEAK_N), 0.01);
    }
}

// A 60 degree cone leans by 20 degrees across its feed. Its flanks rise at 50 and 10 degrees from
// the vertical, and the flatter one meets the top of the block highest up the edge.
Test(contact_ends, a_leaning_cone_cuts_the_same_on_any_grid)
{
    const double depth_mm = 1;
    const double degree = M_PI / 180;
    double peak_n = 0;
    for (int k = 0; k < 4; k++) {
        kerf_sample cut =
            sample_of(test_text("machine = 'trunnion-5axis'\nresolution_mm = %g", 0.1 + 0.05 * k),
                      "vbit,diameter=6,angle=60,flutes=2",
                      test_text("G43.4 H1\nG0 X-4 Y6 Z5 A20 C0\nZ%g\nG1 X16\n", -depth_mm), 7);
        expect_within(AT(cut, AXIAL_DEPTH_MM), depth_mm * cos(30 * degree) / cos(50 * degree),
                      0.01);
        expect_within(AT(cut, MRR_MM3_MIN),
                      depth_mm * depth_mm / 2 * (tan(50 * degree) + tan(10 * degree)) * 900, 0.02);
        peak_n = k ? peak_n : AT(cut, FORCE_PEAK_N);
        expect_within(AT(cut, FORCE_PEAK_N), peak_n, 0.01);
    }
}
