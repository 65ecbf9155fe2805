// Grooves and holes as fine as the voxels, upright and tilted, against their closed forms.
#include "base/array.h"
#include "stock/bench.h"
#include "stock/overview.h"
#include "support/files.h"
#include "support/meshes.h"

#include <criterion/criterion.h>

static const box3 BLANK = {{{-3, -3, -2}}, {{3, 3, 0}}};

// The level path of a cone's apex, or of a ball's centre.
typedef struct groove {
    double half_angle_rad; // 0 for a ball of 1 mm.
    double depth_mm, tilt_rad;
    vec3 leaning, axis, ends_mm[2];
} groove;

static const double BALL_RADIUS_MM = 0.5;

static vec3 any_heading(rng *random)
{
    double angle_rad = rng_between(random, 0, 2 * M_PI);
    return v3(cos(angle_rad), sin(angle_rad), 0);
}

// Trial 0 runs along the lattice, and the odd ones are tilted.
static groove make_groove(double angle_deg, double depth_mm, int trial, rng *random)
{
    groove made = {angle_deg * RAD_PER_DEG / 2, depth_mm};
    made.tilt_rad = trial % 2 * rng_between(random, 8, 24) * RAD_PER_DEG;
    made.leaning = any_heading(random);
    made.axis =
        v3_add(v3_scale(made.leaning, sin(made.tilt_rad)), v3_scale(UPRIGHT, cos(made.tilt_rad)));
    vec3 half_mm = trial == 0 ? v3(1, 0, 0) : any_heading(random);
    vec3 middle_mm = v3(0, 0, (angle_deg > 0 ? 0 : BALL_RADIUS_MM) - depth_mm);
    middle_mm = v3_add(middle_mm, v3_scale(any_heading(random), 0.2));
    made.ends_mm[0] = v3_sub(middle_mm, half_mm);
    made.ends_mm[1] = v3_add(middle_mm, half_mm);
    return made;
}

// The top cuts a cone in an ellipse. The groove is that cone, and a prism as wide as the ellipse.
static double groove_mm3(const groove *cut)
{
    vec3 travel_mm = v3_sub(cut->ends_mm[1], cut->ends_mm[0]);
    double h = cut->depth_mm;
    if (cut->half_angle_rad == 0) {
        double r = BALL_RADIUS_MM;
        return M_PI * h * h * (r - h / 3) +
               v3_length(travel_mm) * (r * r * acos(1 - h / r) - (r - h) * sqrt(h * (2 * r - h)));
    }
    double sine = sin(cut->half_angle_rad);
    double squeeze = pow(cos(cut->tilt_rad), 2) - sine * sine;
    double major_mm = h * sine * cos(cut->half_angle_rad) / squeeze;
    double minor_mm = h * sine / sqrt(squeeze);
    return M_PI * major_mm * minor_mm * h / 3 +
           h * hypot(major_mm * v3_cross(travel_mm, cut->leaning).z,
                     minor_mm * v3_dot(travel_mm, cut->leaning));
}

static workbench cut_groove(const groove *cut, double voxel_mm)
{
    workbench bench = {.blank = solid_box(BLANK, NULL), .threads = pool_new(1)};
    bench.work = stock_new(&field_model, bench.blank, voxel_mm, bench.threads, NULL);
    bool is_ball = cut->half_angle_rad == 0;
    bench_tool(&bench, is_ball ? round_tool(2 * BALL_RADIUS_MM, BALL_RADIUS_MM)
                               : (tool_spec){TOOL_VBIT, .diameter_mm = 12,
                                             .angle_rad = 2 * cut->half_angle_rad});
    vec3 down_mm = v3_scale(cut->axis, is_ball ? -BALL_RADIUS_MM : 0);
    segment path = {v3_add(cut->ends_mm[0], down_mm), v3_add(cut->ends_mm[1], down_mm)};
    cr_assert(stock_add_posed(bench.work, &(posed_segment){path, cut->axis, cut->axis, false},
                              UNWATCHED, NULL));
    cr_assert(stock_cut(bench.work, NULL));
    return bench;
}

static kerf_mesh *sharp_mesh(const workbench *bench)
{
    kerf_mesh *mesh = stock_sharp_mesh(bench->work, (progress){0}, NULL);
    cr_assert_not_null(mesh);
    assert_mesh_sound(mesh);
    return mesh;
}

// Balls that fit the tool stand on its axis. Returns how far the mesh reaches into any of them.
static double reach_into_tool_mm(const groove *cut, const kerf_mesh *mesh)
{
    solid *part = solid_from_mesh(mesh_copy(mesh), NULL);
    double worst_mm = -INFINITY;
    for (int k = 0; k < 21 * 30; k++) {
        int step = k / 30;
        double up_mm = cut->half_angle_rad > 0 ? k % 30 * cut->depth_mm / 10 : 0;
        double radius_mm =
            cut->half_angle_rad > 0 ? up_mm * sin(cut->half_angle_rad) : BALL_RADIUS_MM;
        vec3 centre_mm = v3_add(v3_mix(cut->ends_mm[0], cut->ends_mm[1], step / 20.0),
                                v3_scale(cut->axis, up_mm));
        // At the bottom of a sharp groove, material counts only as deep as the tool is thick.
        worst_mm =
            greater(worst_mm, radius_mm - greater(solid_distance_mm(part, centre_mm, NULL), 0));
    }
    solid_free(part);
    return worst_mm;
}

Test(field_grooves, the_mesh_stays_out_of_the_way_of_the_tool)
{
    static const double grooves[][3] = {{20, 0.8, 0.1},  {20, 0.5, 0.4},  {60, 0.1, 0.4},
                                        {90, 0.4, 0.25}, {118, 0.2, 0.4}, {0, 0.2, 0.4}};
    rng random = {41};
    for (size_t k = 0; k < 3 * COUNT_OF(grooves); k++) {
        const double *row = grooves[k / 3];
        groove cut = make_groove(row[0], row[1], (int)(k % 3), &random);
        workbench bench = cut_groove(&cut, row[2]);
        kerf_mesh *mesh = sharp_mesh(&bench);
        double reach_mm = reach_into_tool_mm(&cut, mesh);
        cr_expect(reach_mm > -1e-4 && reach_mm < 0.02, "trial %zu: %g mm", k, reach_mm);
        kerf_mesh_free(mesh);
        bench_free(&bench);
    }
}

// The strokes cross, break through, and pass from one patch to the next at X50.
Test(field_grooves, a_tilted_scribble_is_sound_and_the_same_on_any_threads)
{
    for (int seed = 0; seed < 3; seed++) {
        kerf_mesh *meshes[2];
        for (int n = 0; n < 2; n++) {
            rng random = {(uint64_t)seed};
            workbench bench = {.blank = solid_box((box3){v3(0, 0, -0.8), v3(52, 3, 0)}, NULL),
                               .threads = pool_new(1 + 2 * n)};
            bench.work = stock_new(&field_model, bench.blank, 0.4, bench.threads, NULL);
            bench_tool(&bench, (tool_spec){TOOL_VBIT, .diameter_mm = 3,
                                           .angle_rad = (20 + 25 * seed) * RAD_PER_DEG});
            vec3 at_mm = v3(50, 1, 0);
            for (int stroke = 0; stroke < 6; stroke++) {
                vec3 axis = v3_unit(v3_add(any_heading(&random), v3(0, 0, 2)));
                vec3 to_mm = v3(50.2 + (stroke % 2 ? 1 : -1), 0, 0);
                to_mm.y = rng_between(&random, -0.2, 3.2);
                to_mm.z = rng_between(&random, -1, 0.1);
                cr_assert(stock_add_posed(bench.work,
                                          &(posed_segment){{at_mm, to_mm}, axis, axis, false},
                                          UNWATCHED, NULL));
                at_mm = to_mm;
            }
            cr_assert(stock_cut(bench.work, NULL));
            meshes[n] = sharp_mesh(&bench);
            bench_free(&bench);
        }
        cr_assert_eq(meshes[0]->vertex_count, meshes[1]->vertex_count);
        cr_expect_arr_eq(meshes[0]->vertices_mm, meshes[1]->vertices_mm,
                         12 * meshes[0]->vertex_count);
        kerf_mesh_free(meshes[0]);
        kerf_mesh_free(meshes[1]);
    }
}

Test(field_grooves, the_volume_holds_on_any_grid)
{
    static const double grooves[][3] = {{20, 0.05, 0.1}, {30, 0.15, 0.4}, {60, 0.05, 0.1},
                                        {60, 0.5, 0.1},  {90, 0.05, 0.2}, {120, 0.05, 0.4},
                                        {0, 0.05, 0.4}};
    rng random = {42};
    for (size_t k = 0; k < 3 * COUNT_OF(grooves); k++) {
        const double *row = grooves[k / 3];
        groove cut = make_groove(row[0], row[1], (int)(k % 3), &random);
        workbench bench = cut_groove(&cut, row[2]);
        assert_within(bench_removed_mm3(&bench), groove_mm3(&cut), 0.02, "trial %zu", k);
        bench_free(&bench);
    }
}
