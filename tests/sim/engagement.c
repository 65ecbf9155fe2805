// Contacts measured from the stock, against the geometry of steady cuts.
#include "sim/rig.h"
#include "sim/sim.h"
#include "support/files.h"

#include <criterion/criterion.h>

static rig engage(const char *tool, const char *moves)
{
    rig run = rig_new(test_text("stock = 'box:-30,-30,-15:30,30,0'\n[tools.1]\n%s", tool),
                      test_text("G21 G90 F500\nT1 M6 S10000 M3\nG0 Z5\n%s", moves));
    run.sim->wants_engagement = true;
    cr_assert(kerf_sim_run(run.sim, NULL));
    return run;
}

#define FLAT "shape = 'flat'\ndiameter_mm = 6"

// A pass along a heading, `left_mm` to the side of the origin, in moves of `step_mm`.
static const char *pass(double heading_deg, double left_mm, double depth_mm, double step_mm)
{
    double x = cos(heading_deg * RAD_PER_DEG);
    double y = sin(heading_deg * RAD_PER_DEG);
    const char *text = "";
    for (int k = 0; k * step_mm < 12.001; k++) {
        double along_mm = k * step_mm - 6;
        const char *place =
            test_text("X%.4f Y%.4f\n", along_mm * x - left_mm * y, along_mm * y + left_mm * x);
        text = k ? test_text("%s%s", text, place) : test_text("G0 %sG1 Z%g\n", place, -depth_mm);
    }
    return test_text("%sG0 Z5\n", text);
}

// The last level sample that is within `reach_mm` of the Z axis.
static const sample *last_near_origin(const rig *run, double reach_mm)
{
    const engagement *engaged = &run->sim->engaged;
    for (size_t k = engaged->samples.count; k-- > 0;) {
        const sample *place = &engaged->samples.items[k];
        if (place->heading[2] == 0 && hypot(place->at_mm[0], place->at_mm[1]) < reach_mm) {
            return place;
        }
    }
    cr_assert_fail("no sample there");
    return NULL;
}

// The volume that the contacts sweep for each millimetre of feed.
static double swept_mm2(const rig *run, const sample *place)
{
    const tool_edge *edge = &run->sim->tools.items[sim_setting(run->sim, place->move)->tool].edge;
    double run_share = hypotf(place->heading[0], place->heading[1]);
    double area = 0;
    for (uint32_t k = 0; k < place->contact_count; k++) {
        contact touch = run->sim->engaged.contacts.items[place->first_contact + k];
        edge_point at = tool_edge_at(edge, (touch.from_mm + touch.to_mm) / 2);
        area += (touch.to_mm - touch.from_mm) * at.radius_mm *
                (run_share * at.sine * (cosf(touch.from_rad) - cosf(touch.to_rad)) -
                 place->heading[2] * at.cosine * (touch.to_rad - touch.from_rad));
    }
    return area;
}

static void expect_sweeps_what_is_removed(const rig *run, const char *tool, double share)
{
    const engagement *engaged = &run->sim->engaged;
    double swept_mm3 = 0;
    for (size_t i = 0; i < engaged->samples.count; i++) {
        swept_mm3 +=
            swept_mm2(run, &engaged->samples.items[i]) * engaged->samples.items[i].length_mm;
    }
    double removed_mm3 = kerf_sim_get_state(run->sim, NULL)->removed_mm3;
    cr_expect_float_eq(swept_mm3, removed_mm3, share * removed_mm3, "%s: %g, not %g", tool,
                       swept_mm3, removed_mm3);
}

Test(engagement, side_cuts_at_any_heading_and_move_length)
{
    const double headings_deg[] = {0, 17, 45};
    const double widths_mm[] = {0.02, 0.05, 1.5, 4.5};
    for (int k = 0; k < 48; k++) {
        double heading_deg = headings_deg[k % 3];
        double width_mm = widths_mm[k / 3 % 4];
        bool climb = k / 12 % 2;
        double step_mm = k / 24 ? 0.02 : 12;
        rig run = engage(
            FLAT, test_text("%s%s", pass(heading_deg, climb ? width_mm : -width_mm, 4, step_mm),
                            pass(heading_deg, 0, 4, step_mm)));
        const sample *place = last_near_origin(&run, 1);
        cr_assert_eq(place->contact_count, 1, "case %d has %u", k, place->contact_count);
        contact touch = run.sim->engaged.contacts.items[place->first_contact];
        double arc_rad = acos(1 - width_mm / 3);
        cr_expect_float_eq(touch.from_rad, climb ? M_PI - arc_rad : 0, 0.012, "case %d: %g", k,
                           touch.from_rad);
        cr_expect_float_eq(touch.to_rad, climb ? M_PI : arc_rad, 0.012, "case %d: %g", k,
                           touch.to_rad);
        cr_expect_float_eq(touch.to_mm - touch.from_mm, 4, 1e-3);
        const wall_contact *wall = &place->walls[climb];
        cr_expect(wall->gap_mm == 0 && fabsf(wall->kept_high_mm - 4) < 1e-3F, "case %d", k);
        cr_assert_neq(wall->cut_by, NO_SAMPLE, "case %d", k);
        const sample *cut_by = &run.sim->engaged.samples.items[wall->cut_by];
        cr_expect(cut_by < place - 8 &&
                      v3_distance(v3_from(cut_by->at_mm), v3_from(place->at_mm)) < width_mm + 3.5,
                  "case %d", k);
        cr_expect_leq(cut_by->walls[climb].kept_high_mm, cut_by->walls[climb].kept_low_mm,
                      "case %d", k);
        rig_free(&run);
    }
}

Test(engagement, a_spring_pass_cuts_nothing_and_knows_whose_wall_it_grazes)
{
    rig run = engage(FLAT, test_text("%s%s", pass(17, 0, 4, 12), pass(17, 0, 4, 12)));
    const sample *place = last_near_origin(&run, 1);
    cr_expect_eq(place->contact_count, 0);
    for (int side = 0; side < 2; side++) {
        cr_assert_neq(place->walls[side].cut_by, NO_SAMPLE);
        const sample *cut_by = &run.sim->engaged.samples.items[place->walls[side].cut_by];
        cr_expect(cut_by->contact_count == 1 &&
                  v3_distance(v3_from(cut_by->at_mm), v3_from(place->at_mm)) < 0.4);
        cr_expect(place->walls[side].gap_mm == 0 && place->walls[side].high_mm == 4);
    }
    rig_free(&run);
}

Test(engagement, a_groove_in_the_way_splits_the_arc)
{
    rig run = engage(FLAT "\n[tools.2]\nshape = 'flat'\ndiameter_mm = 3",
                     test_text("T2 M6\nM3\n%sT1 M6\nM3\n%s", pass(0, 0, 1, 12), pass(0, 0, 4, 12)));
    const sample *place = last_near_origin(&run, 1);
    cr_assert_eq(place->contact_count, 3);
    const contact *touch = &run.sim->engaged.contacts.items[place->first_contact];
    cr_expect_float_eq(touch[1].from_rad, M_PI / 3, 0.005);
    cr_expect_float_eq(touch[1].to_rad, 2 * M_PI / 3, 0.005);
    cr_expect_float_eq(touch[1].to_mm - touch[1].from_mm, 3, 1e-3);
    rig_free(&run);
}

Test(engagement, contacts_sweep_the_removed_volume)
{
    const char *const tools[] = {FLAT, "shape = 'ball'\ndiameter_mm = 6",
                                 "shape = 'bull'\ndiameter_mm = 8\ncorner_mm = 1.5",
                                 "shape = 'vbit'\ndiameter_mm = 10\nangle_deg = 90",
                                 "shape = 'taper'\ndiameter_mm = 4\nangle_deg = 10"};
    for (size_t k = 0; k < COUNT_OF(tools); k++) {
        const char *moves = "G0 X2 Y0\nG1 Z0\nG3 Z-1 I-2\nG3 Z-2 I-2\nG3 I-2\nG1 X20\nY15\nX-20 "
                            "Z-4\nY-20 Z-1\nG0 Z5\nG0 X20\nG1 Z-5\n";
        for (int row = 0; row < 8; row++) {
            moves = test_text("%sG1 Y%g\nX%d\n", moves, -20 + 1.3 * row, row % 2 ? 20 : -12);
        }
        rig run = engage(tools[k], moves);
        expect_sweeps_what_is_removed(&run, tools[k], 0.005);
        rig_free(&run);
    }
}

// Beside a groove of its own depth, a ring of radius r enters where r (1 + cos) is the stepover.
// Each change is narrowed to a sixteenth of a step of pi / 15, and is then off by half that at
// most.
Test(engagement, a_ball_beside_a_groove_enters_each_ring_at_the_closed_form)
{
    const double stepover_mm = 0.8;
    const double steps_mm[] = {12, 0.5, 0.02};
    for (size_t i = 0; i < COUNT_OF(steps_mm); i++) {
        double heading_deg = 50.0 * (double)i;
        rig run = engage("shape = 'ball'\ndiameter_mm = 10",
                         test_text("%s%s", pass(heading_deg, stepover_mm, 4, steps_mm[i]),
                                   pass(heading_deg, 0, 4, 1)));
        const sample *place = last_near_origin(&run, 0.6);
        cr_expect_eq(place->contact_count, 12, "moves of %g", steps_mm[i]);
        for (uint32_t k = 0; k < place->contact_count; k++) {
            contact touch = run.sim->engaged.contacts.items[place->first_contact + k];
            double radius_mm = 5 * sin((touch.from_mm + touch.to_mm) / 2.0 / 5);
            cr_expect_float_eq(touch.from_rad, acos(lesser(stepover_mm / radius_mm - 1, 1)),
                               M_PI / 15 / 32 + 1e-3, "moves of %g, ring %u", steps_mm[i], k);
            cr_expect_float_eq(touch.to_rad, M_PI, 1e-6);
        }
        rig_free(&run);
    }
}

// Downhill, a ball also cuts behind its axis. Twelve bands are coarse for a stepover this narrow.
Test(engagement, a_ball_in_short_moves_over_hills_sweeps_the_removed_volume)
{
    const char *moves = "G0 X-8 Y0\n";
    for (int row = 0; row < 6; row++) {
        const char *line = "";
        for (int step = 0; step <= 80; step++) {
            double x_mm = 0.2 * (row % 2 ? 80 - step : step) - 8;
            line = test_text("%sG1 X%.1f Y%.1f Z%.4f\n", line, x_mm, 0.4 * row,
                             0.3 - 2.5 * exp(-x_mm * x_mm / 12));
        }
        moves = test_text("%s%s", moves, line);
    }
    rig run = engage("shape = 'ball'\ndiameter_mm = 4", moves);
    expect_sweeps_what_is_removed(&run, "ball", 0.01);
    rig_free(&run);
}

// Each pass leans another way, so the contact of the next ends on a slanting line.
Test(engagement, contacts_sweep_the_removed_volume_beside_leaning_walls)
{
    const char *moves = "";
    for (int row = 0; row < 8; row++) {
        double a_rad = (row % 2 ? 4 : -4) * M_PI / 180;
        double y_mm = -3 + 0.7 * row;
        double z_mm = -5;
        moves =
            test_text("%sG0 Z20\nA%g\nX-12 Y%.4f\nZ%.4f\nG1 X12\n", moves, a_rad * 180 / M_PI,
                      y_mm * cos(a_rad) - z_mm * sin(a_rad), y_mm * sin(a_rad) + z_mm * cos(a_rad));
    }
    rig run = rig_new("stock = 'box:-6,-2,-8:6,8,0'\nresolution_mm = 0.2\n[tools.1]\n"
                      "shape = 'ball'\ndiameter_mm = 6",
                      test_text("G21 G90 F500\nT1 M6 S10000 M3\nG0 X-12 Y0 Z20 A0\n%s", moves));
    run.sim->wants_engagement = true;
    cr_assert(kerf_sim_run(run.sim, NULL));
    expect_sweeps_what_is_removed(&run, "ball", 0.01);
    rig_free(&run);
}
