// Linear elasticity, K u = f, by the finite cell method (Parvizian, Duster and Rank): quadratic
// bricks on a plain grid, each integrated only over the material that it holds. A brick with
// separate pieces of material becomes one element for each, so a narrow slot is not bridged.
//
// Results are for a Young's modulus of 1 MPa and a density of 1, and scale from there.
#pragma once

#include "base/array.h"
#include "base/vec.h"

#include <stdint.h>

enum {
    CELL_PIXELS = 16, // Along a side of a cell in plan.
    CELL_COLUMNS = CELL_PIXELS * CELL_PIXELS,
    MOST_LAYERS = 8,
    WINDOW_CELLS = 12, // On each side of cell (0, 0). Material that runs on past it is held there.
};

// The material on one vertical line, within each layer. It is empty unless high is above low.
typedef struct elastic_column {
    float low_mm[MOST_LAYERS], high_mm[MOST_LAYERS];
} elastic_column;

// A cell's columns, which stand where elastic_column_place says. Most cells have few kinds.
typedef struct elastic_cell {
    int kind_count;
    elastic_column kinds[CELL_COLUMNS];
    uint8_t kind_of[CELL_COLUMNS];
} elastic_cell;

// Cell (0, 0) is centred on the origin in plan.
typedef struct elastic_problem {
    double cell_mm;
    int layer_count;
    double levels_mm[MOST_LAYERS + 1]; // Rising.
    double poissons_ratio;
    int rigid_cells; // Stock that fills a square of this many cells is as good as rigid.
    // A floor hangs from the cells that mostly fill its layer. Anything else stands on its lowest
    // level.
    bool is_floor;

    // Fills in a cell, which starts with no kinds.
    void (*read_cell)(void *context, int i, int j, elastic_cell *out);
    void *context;

    // A force of 1 N, spread evenly up a line in cell (0, 0).
    double load_x_mm, load_y_mm, load_low_mm, load_high_mm;
    vec3 direction;

    // Gathering stops once the model's cost is sure to be above this, and leaves it unfit to solve.
    // 0 for no limit.
    double most_cost;
} elastic_problem;

// Where a column stands in its cell, from -1 to 1. No two share an x or a y, so the thickness of a
// wall is sampled 256 times over.
static inline void elastic_column_place(int column, double *x, double *y)
{
    int i = column % CELL_PIXELS;
    int j = column / CELL_PIXELS;
    *x = (i + ((j * 7) % CELL_PIXELS + 0.5) / CELL_PIXELS) * 2 / CELL_PIXELS - 1;
    *y = (j + ((i * 7 + 3) % CELL_PIXELS + 0.5) / CELL_PIXELS) * 2 / CELL_PIXELS - 1;
}

typedef struct elastic_response {
    double movement_mm; // Of the loaded line, along the force.
    double stress_mpa;  // The largest, by von Mises or along an axis.
    vec3 stress_axis;   // The axis of the grid along which that mostly acts.
    double moving_mm3; // The volume that, moving with the load, would have the same kinetic energy.
} elastic_response;

typedef struct elastic_model elastic_model;

// Gathers the material that carries the load. NULL if memory ran out.
elastic_model *elastic_model_new(const elastic_problem *problem);
void elastic_model_free(elastic_model *model);

// The same for two models that have the same response.
uint64_t elastic_model_hash(const elastic_model *model);

// About how many multiplications solving it takes; INFINITY if memory ran out.
double elastic_cost(const elastic_model *model);

typedef enum elastic_outcome {
    ELASTIC_SOLVED,
    ELASTIC_NOT_HELD,
    ELASTIC_NO_MEMORY
} elastic_outcome;

elastic_outcome elastic_solve(const elastic_model *model, elastic_response *out);
