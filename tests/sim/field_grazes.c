// Contact that is far shallower than a voxel of the distance field.
#include "sim/rig.h"
#include "support/files.h"

#include <criterion/criterion.h>
#include <math.h>

#define FIELD "model = 'field'\nresolution_mm = 0.25\nstock = 'box:-4,-4,-3:4,4,0'\n"
#define TOOL(number, shape, keys) "tools." #number " = {shape = '" shape "', " keys "}\n"
#define START "G21 G90 F500\nT1 M6 S9000 M3\n"
#define CHANGE "T2 M6 S9000 M3\n"

// The tolerance is 0.02 mm.
static const double DEPTHS_MM[] = {0.015, 0.03};

// Shifts put an edge at several places among the nodes.
enum { SHIFTS = 4 };

static double shift_mm(int trial)
{
    return 0.067 * (trial >> 1);
}

static void expect_graze(const char *job, const char *program, const char *kind, double depth_mm)
{
    rig run = rig_run(job, program);
    const kerf_finding *found = rig_finding(&run, kind);
    cr_expect_eq(found != NULL, depth_mm > 0.02, "%s%s", job, program);
    cr_expect(!found || fabs(found->actual - depth_mm) < 0.005, "%s", found ? found->message : "");
    rig_free(&run);
}

static const char *pass(int code, double y_mm, double z_mm)
{
    return test_text("G0 X-9 Y%.4f Z3\nG%d Z%.4f\nX9\nG0 Z3\n", y_mm, code, z_mm);
}

Test(field_grazes, a_rapid_meets_the_rim_of_a_slot)
{
    for (int k = 0; k < 2 * SHIFTS; k++) {
        double y_mm = shift_mm(k);
        double gap_mm = 1.5 - DEPTHS_MM[k % 2]; // From the ball's centre, up at 3 in 5.
        expect_graze(FIELD TOOL(1, "flat", "diameter_mm = 3") TOOL(2, "ball", "diameter_mm = 3"),
                     test_text(START "%s" CHANGE "%s", pass(1, y_mm, -2),
                               pass(0, y_mm + 1.5 - 0.8 * gap_mm, 0.6 * gap_mm - 1.5)),
                     "rapid_in_stock", DEPTHS_MM[k % 2]);
    }
}

// Balls of radius 1.5 that pass 0.9 to each side leave a ridge 0.3 high.
Test(field_grazes, a_rapid_meets_the_ridge_between_two_passes)
{
    for (int k = 0; k < 2 * SHIFTS; k++) {
        double y_mm = shift_mm(k);
        expect_graze(FIELD TOOL(1, "ball", "diameter_mm = 3") TOOL(2, "flat", "diameter_mm = 1"),
                     test_text(START "%s%s" CHANGE "%s", pass(1, y_mm - 0.9, -2),
                               pass(1, y_mm + 0.9, -2), pass(0, y_mm, -1.7 - DEPTHS_MM[k % 2])),
                     "rapid_in_stock", DEPTHS_MM[k % 2]);
    }
}

// Two holes as far apart leave cusps 1.2 from the line between them.
Test(field_grazes, a_rapid_meets_the_cusp_between_two_holes)
{
    for (int k = 0; k < 2 * SHIFTS; k++) {
        const char *job =
            FIELD TOOL(1, "flat", "diameter_mm = 3") TOOL(2, "flat", "diameter_mm = %g");
        const char *program = START "G0 X-0.9 Y%g Z3\nG1 Z-2\nG0 Z3\nX0.9\nG1 Z-2\nG0 Z3\n" CHANGE
                                    "G0 Z-1.5\nX-0.9\nZ3\n";
        expect_graze(test_text(job, 2 * (1.2 + DEPTHS_MM[k % 2])), test_text(program, shift_mm(k)),
                     "rapid_in_stock", DEPTHS_MM[k % 2]);
    }
}

// Most of an arc's chords are answered for by a search ahead. Its top is where the holder comes
// nearest to the stock's side.
Test(field_grazes, a_holder_meets_the_stock_after_many_clear_segments)
{
    for (int k = 0; k < 2 * SHIFTS; k++) {
        double radius_mm = 2 << (k & ~1);
        double y_mm = -4 - 10 - radius_mm + DEPTHS_MM[k % 2];
        expect_graze(FIELD TOOL(1, "flat", "diameter_mm = 3, stickout_mm = 10, holder = '20x30'"),
                     test_text(START "G0 X%g Y%.3f Z3\nG1 Z-12\nG2 X%g I%g J0\n", -radius_mm, y_mm,
                               radius_mm, radius_mm),
                     "holder_collision", DEPTHS_MM[k % 2]);
    }
}

Test(field_grazes, a_holder_strays_from_a_clear_way_into_the_stock)
{
    for (int k = 0; k < 4; k++) {
        double y_mm = -4 - 10 - (k < 2 ? 0.1 : 0.6);
        const char *program = test_text(START "G0 X-3 Y%g Z3\nG1 Z-12\n", y_mm);
        for (int step = 1; step < 50; step++) {
            program = test_text("%sX%g Y%g\n", program, 0.1 * step - 3,
                                step == 30 ? -4 - 10 + DEPTHS_MM[k % 2] : y_mm);
        }
        expect_graze(FIELD TOOL(1, "flat", "diameter_mm = 3, stickout_mm = 10, holder = '20x30'"),
                     program, "holder_collision", DEPTHS_MM[k % 2]);
    }
}

Test(field_grazes, a_rapid_goes_through_a_foil_between_two_slots)
{
    for (int k = 0; k < 2 * SHIFTS; k += 2) {
        double y_mm = shift_mm(k);
        expect_one_finding(FIELD TOOL(1, "flat", "diameter_mm = 3")
                               TOOL(2, "flat", "diameter_mm = 1"),
                           test_text(START "%s%s" CHANGE "G0 X0 Y1.5\nZ-1\nY-1.5\n",
                                     pass(1, y_mm - 1.505, -2), pass(1, y_mm + 1.505, -2)),
                           "rapid_in_stock", 14);
    }
}
