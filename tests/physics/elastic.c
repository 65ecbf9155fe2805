// The finite-element solver alone, against plate theory.
#include "physics/elastic/elastic.h"

#include <criterion/criterion.h>

// A straight wall through the origin, or a round floor about it.
typedef struct plate {
    double thickness_mm, height_mm;
    double from_mm, to_mm, angle_rad;
    double cell_mm;
    double twin_at_mm; // Where a second wall stands beside it; 0 for none.
    bool is_floor;
} plate;

enum { LAYERS = 5 };

static void read_plate(void *context, int i, int j, elastic_cell *cell)
{
    const plate *shape = context;
    elastic_column *out = cell->kinds;
    cell->kind_count = CELL_COLUMNS;
    for (int k = 0; k < CELL_COLUMNS; k++) {
        double x = 0;
        double y = 0;
        elastic_column_place(k, &x, &y);
        x = (i + x / 2) * shape->cell_mm;
        y = (j + y / 2) * shape->cell_mm;
        double along = x * cos(shape->angle_rad) + y * sin(shape->angle_rad);
        double across = y * cos(shape->angle_rad) - x * sin(shape->angle_rad);
        across = lesser(fabs(across), fabs(across - shape->twin_at_mm));
        bool in_wall =
            across < shape->thickness_mm / 2 && along > shape->from_mm && along < shape->to_mm;
        cell->kind_of[k] = (uint8_t)k;
        out[k] = (elastic_column){0};
        if (shape->is_floor) {
            out[k].high_mm[0] =
                (float)(hypot(x, y) < shape->to_mm ? shape->thickness_mm : shape->height_mm);
        }
        for (int layer = 0; !shape->is_floor && in_wall && layer < LAYERS; layer++) {
            out[k].low_mm[layer] = (float)(shape->height_mm * layer / LAYERS);
            out[k].high_mm[layer] = (float)(shape->height_mm * (layer + 1) / LAYERS);
        }
    }
}

static elastic_response press(plate shape, double height_mm)
{
    elastic_problem problem = {
        .cell_mm = shape.cell_mm,
        .layer_count = shape.is_floor ? 1 : LAYERS,
        .poissons_ratio = 0.33,
        .rigid_cells = 1,
        .is_floor = shape.is_floor,
        .read_cell = read_plate,
        .context = &shape,
        .load_low_mm = height_mm - 0.01,
        .load_high_mm = height_mm,
        .direction =
            shape.is_floor ? v3(0, 0, -1) : v3(-sin(shape.angle_rad), cos(shape.angle_rad), 0),
    };
    for (int k = 0; k <= problem.layer_count; k++) {
        problem.levels_mm[k] = shape.height_mm * k / problem.layer_count;
    }
    elastic_model *model = elastic_model_new(&problem);
    elastic_response response;
    cr_assert_eq(elastic_solve(model, &response), ELASTIC_SOLVED);
    elastic_model_free(model);
    return response;
}

static void expect_movement(plate shape, double height_mm, double expected_mm_n, double share)
{
    double movement_mm = press(shape, height_mm).movement_mm / 68900;
    cr_expect_float_eq(movement_mm, expected_mm_n, share * expected_mm_n, "%g is not %g (%+.1f%%)",
                       movement_mm, expected_mm_n, 100 * (movement_mm / expected_mm_n - 1));
}

Test(elastic, the_reference_walls)
{
    expect_movement((plate){1, 20, -50, 50, .cell_mm = 4}, 20, 0.0105272, 0.05);
    expect_movement((plate){1, 20, 0, 100, .cell_mm = 4}, 20, 0.0263086, 0.05);
    expect_movement((plate){1, 20, -50, 50, .cell_mm = 4}, 10, 0.00157323, 0.05);
    expect_movement((plate){1.5, 30, -15, 15, .cell_mm = 6}, 30, 0.0151162, 0.05);
    expect_movement((plate){1.5, 30, 0, 30, .cell_mm = 6}, 30, 0.0206229, 0.05);
    expect_movement((plate){1.5, 30, -15, 15, .cell_mm = 6}, 15, 0.00193196, 0.05);
}

Test(elastic, a_wall_askew_to_the_grid_and_one_with_a_close_neighbour)
{
    expect_movement((plate){1, 20, -50, 50, M_PI / 6, .cell_mm = 4}, 20, 0.0105272, 0.1);
    expect_movement((plate){1, 20, -50, 50, .cell_mm = 4, .twin_at_mm = 1.9}, 20, 0.0105272, 0.05);
}

Test(elastic, a_post_is_a_cantilever_in_movement_and_stress_and_mass)
{
    elastic_response post = press((plate){2, 20, -1, 1, .cell_mm = 4}, 20);
    cr_expect_float_eq(post.movement_mm, 4 * 8000.0 / 16, 0.05 * 2000, "%g", post.movement_mm);
    cr_expect_float_eq(post.stress_mpa, 6 * 20.0 / 8, 0.2 * 15, "%g", post.stress_mpa);
    cr_expect_float_eq(post.moving_mm3, 33.0 / 140 * 80, 0.05 * 18.9, "%g", post.moving_mm3);
    cr_expect_eq(post.stress_axis.z, 1);
}

Test(elastic, the_same_bits_with_any_instructions)
{
    plate wall = {1.5, 30, -15, 15, .cell_mm = 6};
    elastic_response widest = press(wall, 30);
    setenv("KERFSIM_ISA", "baseline", 1);
    elastic_response baseline = press(wall, 30);
    cr_expect_eq(baseline.movement_mm, widest.movement_mm);
    cr_expect_eq(baseline.stress_mpa, widest.stress_mpa);
}

Test(elastic, a_round_floor_with_a_clamped_rim)
{
    double stiffness = 68900 / (12 * (1 - 0.33 * 0.33));
    expect_movement((plate){1, 2.5, .to_mm = 20, .cell_mm = 40.0 / 11, .is_floor = true}, 0.5,
                    400 / (16 * M_PI * stiffness), 0.15);
}
