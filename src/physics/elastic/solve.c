// Assembles and solves an elastic model.
#include "physics/elastic/unknowns.h"

#include <string.h>

enum { KEPT_KINDS = 3 };

// Air gets this share of the stiffness, so that a sliver of material still fixes its shapes.
static const double AIR_SHARE = 1e-8;

typedef struct shape_values {
    double value[SHAPES];
    double slope[FREEDOMS]; // For each axis, then each shape; per millimetre.
} shape_values;

typedef struct equations {
    const elastic_model *model;
    unknowns numbered;
    double *movements;
} equations;

static vec3 half_size_mm(const elastic_problem *problem, int layer)
{
    return v3(problem->cell_mm / 2, problem->cell_mm / 2,
              (problem->levels_mm[layer + 1] - problem->levels_mm[layer]) / 2);
}

static void shapes_along(double at, double values[3], double slopes[3], double per_mm)
{
    values[0] = (1 - at) / 2;
    values[1] = (1 + at) / 2;
    values[2] = 1 - at * at;
    slopes[0] = -per_mm / 2;
    slopes[1] = per_mm / 2;
    slopes[2] = -2 * at * per_mm;
}

static void shapes_at(vec3 place, vec3 half_mm, shape_values *out)
{
    double values[3][3];
    double slopes[3][3];
    for (int axis = 0; axis < 3; axis++) {
        shapes_along(place.at[axis], values[axis], slopes[axis], 1 / half_mm.at[axis]);
    }
    for (int s = 0; s < SHAPES; s++) {
        const uint8_t *kind = SHAPE_KINDS[s];
        out->value[s] = values[0][kind[0]] * values[1][kind[1]] * values[2][kind[2]];
        out->slope[s] = slopes[0][kind[0]] * values[1][kind[1]] * values[2][kind[2]];
        out->slope[SHAPES + s] = values[0][kind[0]] * slopes[1][kind[1]] * values[2][kind[2]];
        out->slope[2 * SHAPES + s] = values[0][kind[0]] * values[1][kind[1]] * slopes[2][kind[2]];
    }
}

static vec3 point_place(int point)
{
    return v3(GAUSS_PLACES[point / (ORDER * ORDER)], GAUSS_PLACES[point / ORDER % ORDER],
              GAUSS_PLACES[point % ORDER]);
}

// Along one axis, the slope of a shape has one of six factors: three values and three slopes.
enum { FACTORS = 6, FACTOR_PAIRS = FACTORS * (FACTORS + 1) / 2 };

static int pair_number(int a, int b)
{
    return a > b ? a * (a + 1) / 2 + b : b * (b + 1) / 2 + a;
}

// What integrating any element of a model needs.
typedef struct factor_tables {
    double at[FACTOR_PAIRS][ORDER]; // The product of two factors at each place, in a unit brick.
    uint8_t pairs[FREEDOMS][FREEDOMS][3]; // Those that the product of two slopes has.
} factor_tables;

static void make_factor_tables(factor_tables *out)
{
    for (int place = 0; place < ORDER; place++) {
        double factors[FACTORS];
        shapes_along(GAUSS_PLACES[place], factors, factors + 3, 1);
        for (int k = 0; k < FACTORS * FACTORS; k++) {
            out->at[pair_number(k / FACTORS, k % FACTORS)][place] =
                factors[k / FACTORS] * factors[k % FACTORS];
        }
    }
    for (int a = 0; a < FREEDOMS; a++) {
        for (int b = 0; b <= a; b++) {
            for (int axis = 0; axis < 3; axis++) {
                out->pairs[a][b][axis] =
                    (uint8_t)pair_number(SHAPE_KINDS[a % SHAPES][axis] + 3 * (a / SHAPES == axis),
                                         SHAPE_KINDS[b % SHAPES][axis] + 3 * (b / SHAPES == axis));
            }
        }
    }
}

static inline double sum_along(const double a[ORDER], const double b[ORDER])
{
    return (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3]) + a[4] * b[4];
}

// The integrals of all products of two slopes, in a unit brick. They are summed one axis at a time,
// since most of them share the first two sums.
static void integrate_slopes(const factor_tables *factors, const element *brick,
                             double products[FREEDOMS][FREEDOMS])
{
    double along_z[FACTOR_PAIRS][ORDER][ORDER];
    for (int line = 0; line < ORDER * ORDER; line++) {
        double weights[ORDER];
        for (int z = 0; z < ORDER; z++) {
            weights[z] = brick->weights[line * ORDER + z] +
                         AIR_SHARE * GAUSS_WEIGHTS[line / ORDER] * GAUSS_WEIGHTS[line % ORDER] *
                             GAUSS_WEIGHTS[z];
        }
        for (int z = 0; z < FACTOR_PAIRS; z++) {
            along_z[z][line / ORDER][line % ORDER] = sum_along(weights, factors->at[z]);
        }
    }
    double along_y[FACTOR_PAIRS][FACTOR_PAIRS][ORDER];
    for (int z = 0; z < FACTOR_PAIRS; z++) {
        for (int y = 0; y < FACTOR_PAIRS; y++) {
            for (int x = 0; x < ORDER; x++) {
                along_y[z][y][x] = sum_along(along_z[z][x], factors->at[y]);
            }
        }
    }
    for (int a = 0; a < FREEDOMS; a++) {
        for (int b = 0; b <= a; b++) {
            const uint8_t *pair = factors->pairs[a][b];
            products[a][b] = products[b][a] =
                sum_along(along_y[pair[2]][pair[1]], factors->at[pair[0]]);
        }
    }
}

static void lame_constants(double poisson, double *lambda, double *mu)
{
    *mu = 1 / (2 * (1 + poisson));
    *lambda = poisson / ((1 + poisson) * (1 - 2 * poisson));
}

static void add_stiffness(const equations *work, size_t index, double products[FREEDOMS][FREEDOMS],
                          frontal *matrix)
{
    double lambda = 0;
    double mu = 0;
    lame_constants(work->model->problem.poissons_ratio, &lambda, &mu);
    vec3 half_mm = half_size_mm(&work->model->problem, work->model->elements.items[index].layer);
    double scales[3][3];
    for (int k = 0; k < 9; k++) {
        scales[k / 3][k % 3] =
            half_mm.x * half_mm.y * half_mm.z / (half_mm.at[k / 3] * half_mm.at[k % 3]);
    }
    const int *nodes = work->numbered.nodes + index * SHAPES;
    int slots[SHAPES];
    for (int s = 0; s < SHAPES; s++) {
        slots[s] = nodes[s] == HELD ? HELD : frontal_slot(matrix, nodes[s]);
        for (int axis = 1; axis < 3 && nodes[s] != HELD; axis++) {
            (void)frontal_slot(matrix, nodes[s] + axis);
        }
    }
    for (int a = 0; a < SHAPES; a++) {
        for (int b = 0; b < SHAPES; b++) {
            if (slots[b] == HELD || slots[b] > slots[a]) {
                continue;
            }
            double own[3][3];
#pragma GCC unroll 9
            for (int k = 0; k < 9; k++) {
                own[k / 3][k % 3] =
                    scales[k / 3][k % 3] * products[k / 3 * SHAPES + a][k % 3 * SHAPES + b];
            }
            double along = own[0][0] + own[1][1] + own[2][2];
#pragma GCC unroll 9
            for (int k = 0; k < 9; k++) {
                int i = k / 3;
                int j = k % 3;
                frontal_row(matrix, slots[a] + i)[slots[b] + j] +=
                    lambda * own[i][j] + mu * (own[j][i] + (i == j ? along : 0));
            }
            for (int i = 0; a == b && i < 3; i++) {
                matrix->unknowns[nodes[a] + i].diagonal += (lambda + mu) * own[i][i] + mu * along;
            }
        }
    }
}

// Along a straight wall most elements are alike, so the last few kinds are kept.
typedef struct element_kinds {
    factor_tables factors;
    const element *bricks[KEPT_KINDS];
    double products[KEPT_KINDS][FREEDOMS][FREEDOMS];
    int count;
} element_kinds;

static int kind_of_element(element_kinds *kinds, const element *brick)
{
    for (int k = 0; k < kinds->count && k < KEPT_KINDS; k++) {
        bool alike = true;
        for (int point = 0; alike && point < BRICK_POINTS; point++) {
            alike = kinds->bricks[k]->weights[point] == brick->weights[point];
        }
        if (alike) {
            return k;
        }
    }
    int added = kinds->count++ % KEPT_KINDS;
    kinds->bricks[added] = brick;
    integrate_slopes(&kinds->factors, brick, kinds->products[added]);
    return added;
}

// Replaces the forces in `movements`.
static elastic_outcome solve_equations(const equations *work)
{
    const elastic_model *model = work->model;
    frontal matrix;
    element_kinds *kinds =
        frontal_begin(&matrix, work->numbered.steps, (int)model->elements.count, work->movements)
            ? malloc(sizeof *kinds)
            : NULL;
    elastic_outcome outcome = kinds ? ELASTIC_SOLVED : ELASTIC_NO_MEMORY;
    if (kinds) {
        kinds->count = 0;
        make_factor_tables(&kinds->factors);
    }
    for (size_t step = 0; outcome == ELASTIC_SOLVED && step < model->elements.count; step++) {
        size_t index = (size_t)work->numbered.steps[step].element;
        int kind = kind_of_element(kinds, &model->elements.items[index]);
        add_stiffness(work, index, kinds->products[kind], &matrix);
        outcome = frontal_eliminate(&matrix) ? outcome : ELASTIC_NOT_HELD;
    }
    if (outcome == ELASTIC_SOLVED) {
        frontal_substitute(&matrix);
    }
    frontal_free(&matrix);
    free(kinds);
    return outcome;
}

// Returns the length that is loaded, which the force is then shared over.
static double apply_load(const equations *work, double *forces)
{
    const elastic_problem *problem = &work->model->problem;
    double length_mm = 0;
    for (int layer = 0; layer < problem->layer_count; layer++) {
        vec3 half_mm = half_size_mm(problem, layer);
        double low_mm = greater(problem->load_low_mm, problem->levels_mm[layer]);
        double part_mm = lesser(problem->load_high_mm, problem->levels_mm[layer + 1]) - low_mm;
        for (int k = 0; work->model->loaded[layer] >= 0 && k < ORDER; k++) {
            const int *nodes = work->numbered.nodes + work->model->loaded[layer] * SHAPES;
            double z_mm = low_mm + part_mm * (1 + GAUSS_PLACES[k]) / 2 - problem->levels_mm[layer];
            double share_mm = part_mm * GAUSS_WEIGHTS[k] / 2;
            shape_values at;
            shapes_at(v3(problem->load_x_mm / half_mm.x, problem->load_y_mm / half_mm.y,
                         z_mm / half_mm.z - 1),
                      half_mm, &at);
            for (int f = 0; f < FREEDOMS; f++) {
                if (nodes[f / 3] != HELD) {
                    forces[nodes[f / 3] + f % 3] +=
                        share_mm * at.value[f / 3] * problem->direction.at[f % 3];
                }
            }
            length_mm += share_mm;
        }
    }
    return length_mm;
}

static vec3 combine(const vec3 movements[SHAPES], const double factors[SHAPES])
{
    vec3 sum = {0};
    for (int s = 0; s < SHAPES; s++) {
        sum = v3_add(sum, v3_scale(movements[s], factors[s]));
    }
    return sum;
}

static void note_stress(const equations *work, const vec3 movements[SHAPES], const shape_values *at,
                        elastic_response *out)
{
    double lambda = 0;
    double mu = 0;
    lame_constants(work->model->problem.poissons_ratio, &lambda, &mu);
    vec3 slopes[3];
    for (int axis = 0; axis < 3; axis++) {
        slopes[axis] = combine(movements, at->slope + axis * SHAPES);
    }
    double sum = 0;
    int main_axis = 0;
    for (int a = 0; a < 3; a++) {
        int b = (a + 1) % 3;
        double stretch = 2 * mu * (slopes[a].at[a] - slopes[b].at[b]);
        double shear = mu * (slopes[a].at[b] + slopes[b].at[a]);
        sum += stretch * stretch / 2 + 3 * shear * shear;
        main_axis = fabs(slopes[a].at[a]) > fabs(slopes[main_axis].at[main_axis]) ? a : main_axis;
    }
    double swelling = slopes[0].x + slopes[1].y + slopes[2].z;
    double stress_mpa =
        greater(sqrt(sum), fabs(lambda * swelling + 2 * mu * slopes[main_axis].at[main_axis]));
    if (stress_mpa > out->stress_mpa) {
        out->stress_mpa = stress_mpa;
        out->stress_axis = v3(main_axis == 0, main_axis == 1, main_axis == 2);
    }
}

static void read_response(const equations *work, elastic_response *out)
{
    shape_values at;
    double values[BRICK_POINTS][SHAPES];
    for (int point = 0; point < BRICK_POINTS; point++) {
        shapes_at(point_place(point), v3(1, 1, 1), &at);
        memcpy(values[point], at.value, sizeof at.value);
    }
    for (size_t e = 0; e < work->model->elements.count; e++) {
        const element *brick = &work->model->elements.items[e];
        vec3 half_mm = half_size_mm(&work->model->problem, brick->layer);
        vec3 movements[SHAPES];
        for (int s = 0; s < SHAPES; s++) {
            int node = work->numbered.nodes[e * SHAPES + s];
            movements[s] = node == HELD ? v3(0, 0, 0) : v3_from(work->movements + node);
        }
        for (int point = 0; point < BRICK_POINTS; point++) {
            vec3 moved = v3_scale(combine(movements, values[point]), 1 / out->movement_mm);
            out->moving_mm3 +=
                brick->weights[point] * half_mm.x * half_mm.y * half_mm.z * v3_dot(moved, moved);
        }
        for (int k = 0; k < 2 * STRESS_COLUMNS; k++) {
            const double *column = brick->outermost[k / 2];
            shapes_at(v3(column[0], column[1], column[2 + k % 2]), half_mm, &at);
            note_stress(work, movements, &at, out);
        }
    }
}

static elastic_outcome solve_numbered(equations *work, double *forces, elastic_response *out)
{
    double length_mm = apply_load(work, forces);
    for (int row = 0; row < work->numbered.size; row++) {
        work->movements[row] = forces[row] /= length_mm;
    }
    elastic_outcome outcome = solve_equations(work);
    if (outcome != ELASTIC_SOLVED) {
        return outcome;
    }
    for (int row = 0; row < work->numbered.size; row++) {
        out->movement_mm += forces[row] * work->movements[row];
    }
    if (out->movement_mm > 0) {
        read_response(work, out);
    }
    return ELASTIC_SOLVED;
}

elastic_outcome elastic_solve(const elastic_model *model, elastic_response *out)
{
    *out = (elastic_response){0};
    unsigned held = 0;
    for (size_t e = 0; e < model->elements.count; e++) {
        held |= model->elements.items[e].held_sides;
    }
    if (!held) {
        return model->elements.count ? ELASTIC_NOT_HELD : ELASTIC_SOLVED; // With none, all is bulk.
    }
    equations work = {.model = model};
    bool ready = unknowns_number(model, &work.numbered);
    double *forces = calloc((size_t)work.numbered.size + 1, sizeof *forces);
    work.movements = calloc((size_t)work.numbered.size + 1, sizeof *work.movements);
    ready = ready && forces && work.movements;
    elastic_outcome outcome = ready ? solve_numbered(&work, forces, out) : ELASTIC_NO_MEMORY;
    free(forces);
    free(work.movements);
    free(work.numbered.nodes);
    return outcome;
}
