// Lays a finite-element grid over a thin feature, along the feed and with a wall in the middle of
// its row of cells.
#include "analysis/walls/feature.h"

#include <string.h>

// Cells up a wall or across a floor.
static const double CELLS_UP_WALL = 5, CELLS_ACROSS_FLOOR = 11;

enum { RECENT_KINDS = 4 };

typedef struct cell_reader {
    stock_replay *replay;
    const elastic_problem *problem;
    vec3 origin_mm, x_axis, y_axis;
    double root_mm;
    vec3 columns_mm[CELL_COLUMNS]; // From the centre of a cell.
} cell_reader;

// Lengths are rounded to a thousandth, so that equal shapes give equal models.
static double rounded_mm(double length_mm)
{
    return round(length_mm * 1000) / 1000;
}

static void fill_column(const cell_reader *reader, const ray *line, elastic_column *out)
{
    const elastic_problem *problem = reader->problem;
    *out = (elastic_column){0};
    for (int k = 0; k < line->count; k += 2) {
        double from_mm = rounded_mm(line->z_mm[k] - reader->root_mm);
        double to_mm = rounded_mm(line->z_mm[k + 1] - reader->root_mm);
        for (int level = 0; level < problem->layer_count; level++) {
            double low_mm = greater(from_mm, problem->levels_mm[level]);
            double high_mm = lesser(to_mm, problem->levels_mm[level + 1]);
            if (high_mm - low_mm > 0.005 + out->high_mm[level] - out->low_mm[level]) {
                out->low_mm[level] = (float)low_mm;
                out->high_mm[level] = (float)high_mm;
            }
        }
    }
}

static bool are_alike(const ray *a, const ray *b)
{
    bool alike = a->count == b->count;
    for (int k = 0; alike && k < a->count; k++) {
        alike = a->z_mm[k] == b->z_mm[k];
    }
    return alike;
}

static vec3 offset_mm(const cell_reader *reader, double i, double j)
{
    return v3_scale(v3_add(v3_scale(reader->x_axis, i), v3_scale(reader->y_axis, j)),
                    reader->problem->cell_mm);
}

// The kinds of column that a cell has had last, with their rays.
typedef struct recent_kinds {
    ray lines[RECENT_KINDS];
    int last;
} recent_kinds;

static uint8_t kind_of_ray(const cell_reader *reader, const ray *line, recent_kinds *recent,
                           elastic_cell *out)
{
    if (out->kind_count > 0 && are_alike(line, &recent->lines[recent->last % RECENT_KINDS])) {
        return (uint8_t)recent->last;
    }
    for (int kind = out->kind_count - 1; kind >= 0 && kind >= out->kind_count - RECENT_KINDS;
         kind--) {
        if (are_alike(line, &recent->lines[kind % RECENT_KINDS])) {
            return (uint8_t)(recent->last = kind);
        }
    }
    recent->last = out->kind_count++;
    ray *kept = &recent->lines[recent->last % RECENT_KINDS];
    kept->count = line->count;
    memcpy(kept->z_mm, line->z_mm, (size_t)line->count * sizeof *line->z_mm);
    fill_column(reader, line, &out->kinds[recent->last]);
    return (uint8_t)recent->last;
}

static void read_cell(void *context, int i, int j, elastic_cell *out)
{
    const cell_reader *reader = context;
    vec3 centre_mm = v3_add(reader->origin_mm, offset_mm(reader, i, j));
    replay_focus(reader->replay, centre_mm, M_SQRT1_2 * reader->problem->cell_mm);
    recent_kinds recent;
    recent.last = 0;
    for (int first = 0; first < CELL_COLUMNS; first += LANES) {
        vec3 places_mm[LANES];
        ray lines[LANES];
        for (int lane = 0; lane < LANES; lane++) {
            places_mm[lane] = v3_add(centre_mm, reader->columns_mm[first + lane]);
        }
        replay_rays(reader->replay, places_mm, lines);
        for (int lane = 0; lane < LANES; lane++) {
            out->kind_of[first + lane] = kind_of_ray(reader, &lines[lane], &recent, out);
        }
    }
}

// A ledge inside an element would lend its stiffness to the thin wall above it, so layers end at
// ledges. The tallest are then halved.
static void choose_levels(const feature *wall, elastic_problem *problem)
{
    double *levels_mm = problem->levels_mm;
    int count = 0;
    for (int k = 2; k >= 0; k--) {
        double level_mm = rounded_mm(wall->steps_mm[k] - wall->root_mm);
        if (wall->steps_mm[k] != 0 && level_mm > levels_mm[count] + 0.03 * wall->height_mm) {
            levels_mm[++count] = level_mm;
        }
    }
    levels_mm[++count] = rounded_mm(wall->height_mm);
    while (count < CELLS_UP_WALL) {
        int tallest = 0;
        for (int k = 1; k < count; k++) {
            tallest =
                levels_mm[k + 1] - levels_mm[k] > levels_mm[tallest + 1] - levels_mm[tallest] + 1e-3
                    ? k
                    : tallest;
        }
        for (int k = count++; k > tallest; k--) {
            levels_mm[k + 1] = levels_mm[k];
        }
        levels_mm[tallest + 1] = rounded_mm((levels_mm[tallest] + levels_mm[tallest + 2]) / 2);
    }
    problem->layer_count = count;
}

elastic_model *feature_model(stock_replay *replay, const wall_load *load, const feature *screened,
                             double poisson, double most_cost)
{
    elastic_problem problem = {.poissons_ratio = poisson,
                               .is_floor = load->on_floor,
                               .read_cell = read_cell,
                               .most_cost = most_cost};
    cell_reader reader = {replay,      &problem,      load->at_mm,
                          load->along, load->outward, .root_mm = screened->root_mm};
    problem.context = &reader;
    double thickness_mm = screened->thickness_mm;
    if (load->on_floor) {
        reader.y_axis = v3(-load->along.y, load->along.x, 0);
        problem.cell_mm = rounded_mm(screened->height_mm / CELLS_ACROSS_FLOOR);
        problem.rigid_cells = 1;
        problem.layer_count = 1;
        problem.levels_mm[1] = rounded_mm(2.5 * thickness_mm);
        problem.load_high_mm = rounded_mm(thickness_mm);
        problem.direction = v3(0, 0, -1);
    } else {
        problem.cell_mm = rounded_mm(screened->height_mm / CELLS_UP_WALL);
        problem.rigid_cells = problem.cell_mm > 1.5 * thickness_mm ? 2 : 4;
        choose_levels(screened, &problem);
        double inset_mm = rounded_mm(lesser(thickness_mm, problem.cell_mm) / 2);
        reader.origin_mm = v3_add(load->at_mm, v3_scale(load->outward, inset_mm));
        problem.load_low_mm = rounded_mm(greater(load->low_mm - screened->root_mm, 0));
        problem.load_high_mm =
            rounded_mm(greater(load->high_mm - screened->root_mm, problem.load_low_mm + 0.01));
        problem.direction = v3(0, 1, 0);
    }
    for (int column = 0; column < CELL_COLUMNS; column++) {
        double x = 0;
        double y = 0;
        elastic_column_place(column, &x, &y);
        reader.columns_mm[column] = offset_mm(&reader, x / 2, y / 2);
    }
    return elastic_model_new(&problem);
}
