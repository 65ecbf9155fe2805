// One cell of an elastic model's plan: its separate pieces of material in each layer, and what
// integrates over them.
#pragma once

#include "physics/elastic/model.h"

enum { MOST_PIECES = 4 };

// Some of a cell's columns, a bit for each.
typedef struct column_set {
    uint16_t rows[CELL_PIXELS];
} column_set;

typedef struct cell_layer {
    column_set pieces[MOST_PIECES]; // The last also has any more.
    column_set reaches[2];          // The material that comes to the layer's bottom, and its top.
    int elements[MOST_PIECES];      // Plus 1; 0 until it is reached.
    bool is_bulky;
} cell_layer;

typedef struct plan_cell {
    cell_layer layers[MOST_LAYERS];
    int kind_count;
    struct column_kind {
        elastic_column material;
        column_set where;
    } kinds[];
} plan_cell;

// Where the columns stand in every cell, and the interpolating polynomials there.
typedef struct cell_layout {
    struct column_place {
        double x, y, along_x[ORDER], along_y[ORDER];
    } places[CELL_COLUMNS];
    double whole_rows[CELL_PIXELS][ORDER * ORDER]; // The sums of their products.
} cell_layout;

void cell_layout_make(cell_layout *out);

// NULL if memory ran out. The caller frees it.
plan_cell *plan_cell_read(const elastic_problem *problem, int i, int j);

// Sets the weights and the outermost columns of an element whose layer and piece are set.
void plan_cell_weigh(const plan_cell *cell, const cell_layout *layout,
                     const elastic_problem *problem, element *brick);

static inline column_set columns_in_both(const column_set *a, const column_set *b)
{
    column_set both;
    for (int j = 0; j < CELL_PIXELS; j++) {
        both.rows[j] = a->rows[j] & b->rows[j];
    }
    return both;
}

static inline bool columns_meet(const column_set *a, const column_set *b)
{
    uint16_t any = 0;
    for (int j = 0; j < CELL_PIXELS; j++) {
        any |= a->rows[j] & b->rows[j];
    }
    return any != 0;
}
