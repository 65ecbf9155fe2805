#include "physics/elastic/cell.h"

#include <string.h>

enum { WHOLE_ROW = (1 << CELL_PIXELS) - 1 };

static void add_columns(column_set *to, const column_set *added)
{
    const column_set more = *added;
    for (int j = 0; j < CELL_PIXELS; j++) {
        to->rows[j] |= more.rows[j];
    }
}

// `left` has the columns of material that are in no piece yet. Takes from it the piece that holds
// the first of row `start`.
static void flood_piece(column_set *left, int start, column_set *piece)
{
    unsigned found[1 + CELL_PIXELS + 1] = {0};
    found[1 + start] = 1U << __builtin_ctz(left->rows[start]);
    for (unsigned grew = 1; grew;) {
        grew = 0;
        for (int j = start; j < CELL_PIXELS; j++) {
            unsigned row = left->rows[j];
            unsigned near = found[j] | found[j + 1] | found[j + 2];
            near = (near | near << 1 | near >> 1) & row;
            near |= row & ~(row + near); // The carry runs on to the end of each stretch.
            grew |= near ^ found[j + 1];
            found[j + 1] = near;
        }
    }
    for (int j = start; j < CELL_PIXELS; j++) {
        left->rows[j] &= (uint16_t)~found[j + 1];
        piece->rows[j] |= (uint16_t)found[j + 1];
    }
}

static void find_pieces(const elastic_problem *problem, const int *kind_sizes, plan_cell *cell,
                        int level)
{
    cell_layer *layer = &cell->layers[level];
    const double *ends_mm = &problem->levels_mm[level];
    column_set left = {0};
    int full = 0;
    for (int k = 0; k < cell->kind_count; k++) {
        const struct column_kind *kind = &cell->kinds[k];
        float own_mm[2] = {kind->material.low_mm[level], kind->material.high_mm[level]};
        if (own_mm[1] <= own_mm[0]) {
            continue;
        }
        add_columns(&left, &kind->where);
        full += own_mm[1] - own_mm[0] > 0.99 * (ends_mm[1] - ends_mm[0]) ? kind_sizes[k] : 0;
        for (int end = 0; end < 2; end++) {
            if (fabs(own_mm[end] - ends_mm[end]) < 2e-3) {
                add_columns(&layer->reaches[end], &kind->where);
            }
        }
    }
    for (int j = 0, piece = 0; j < CELL_PIXELS; j++) {
        for (; left.rows[j]; piece += piece + 1 < MOST_PIECES) {
            flood_piece(&left, j, &layer->pieces[piece]);
        }
    }
    layer->is_bulky = problem->is_floor ? 2 * full > CELL_COLUMNS : full == CELL_COLUMNS;
}

plan_cell *plan_cell_read(const elastic_problem *problem, int i, int j)
{
    elastic_cell read;
    read.kind_count = 0;
    problem->read_cell(problem->context, i, j, &read);
    plan_cell *cell = calloc(1, sizeof *cell + (size_t)read.kind_count * sizeof *cell->kinds);
    if (!cell) {
        return NULL;
    }
    int kind_sizes[CELL_COLUMNS] = {0};
    cell->kind_count = read.kind_count;
    for (int k = 0; k < read.kind_count; k++) {
        cell->kinds[k].material = read.kinds[k];
    }
    for (int column = 0, end = 1; column < CELL_COLUMNS; column = end++) {
        int kind = read.kind_of[column];
        while (end % CELL_PIXELS && read.kind_of[end] == kind) {
            end++;
        }
        kind_sizes[kind] += end - column;
        cell->kinds[kind].where.rows[column / CELL_PIXELS] |=
            (uint16_t)(((1U << (end - column)) - 1) << column % CELL_PIXELS);
    }
    for (int level = 0; level < problem->layer_count; level++) {
        find_pieces(problem, kind_sizes, cell, level);
    }
    return cell;
}

static void lagrange_at(double place, double values[ORDER])
{
#pragma GCC unroll 5
    for (int a = 0; a < ORDER; a++) {
        double above = 1;
        double below = 1;
#pragma GCC unroll 5
        for (int b = 0; b < ORDER; b++) {
            above *= b == a ? 1 : place - GAUSS_PLACES[b];
            below *= b == a ? 1 : GAUSS_PLACES[a] - GAUSS_PLACES[b];
        }
        values[a] = above * (1 / below);
    }
}

static void lagrange_integrals(double low, double high, double sums[ORDER])
{
    memset(sums, 0, ORDER * sizeof *sums);
    for (int k = 0; k < ORDER; k++) {
        double values[ORDER];
        lagrange_at((low + high + (high - low) * GAUSS_PLACES[k]) / 2, values);
        for (int a = 0; a < ORDER; a++) {
            sums[a] += values[a] * GAUSS_WEIGHTS[k] * (high - low) / 2;
        }
    }
}

static void add_in_plan(const struct column_place *at, double sums[ORDER * ORDER])
{
    const struct column_place own = *at;
#pragma GCC unroll 25
    for (int line = 0; line < ORDER * ORDER; line++) {
        sums[line] += own.along_x[line / ORDER] * own.along_y[line % ORDER];
    }
}

void cell_layout_make(cell_layout *out)
{
    memset(out->whole_rows, 0, sizeof out->whole_rows);
    for (int k = 0; k < CELL_COLUMNS; k++) {
        struct column_place *at = &out->places[k];
        elastic_column_place(k, &at->x, &at->y);
        lagrange_at(at->x, at->along_x);
        lagrange_at(at->y, at->along_y);
        add_in_plan(at, out->whole_rows[k / CELL_PIXELS]);
    }
}

// Columns with the same ends in a layer, which are from -1 to 1.
typedef struct prism {
    column_set where;
    double ends[2];
} prism;

static void try_outermost(const struct column_place *at, const prism *part, int side,
                          element *brick)
{
    double place[4] = {at->x, at->y, part->ends[0], part->ends[1]};
    double *best = brick->outermost[side];
    if (side % 2 ? place[side / 2] > best[side / 2] : place[side / 2] < best[side / 2]) {
        memcpy(best, place, sizeof place);
    }
}

// Each point's weight is the integral of its interpolating polynomial over the material.
static void add_prism(const cell_layout *layout, const prism *part, element *brick)
{
    double in_plan[ORDER * ORDER] = {0};
    int end_rows[2] = {-1, -1};
    for (int j = 0; j < CELL_PIXELS; j++) {
        const struct column_place *places = &layout->places[(size_t)j * CELL_PIXELS];
        unsigned row = part->where.rows[j];
        if (!row) {
            continue;
        }
        end_rows[0] = end_rows[0] < 0 ? j : end_rows[0];
        end_rows[1] = j;
        try_outermost(&places[__builtin_ctz(row)], part, 0, brick);
        try_outermost(&places[31 - __builtin_clz(row)], part, 1, brick);
        if (row == WHOLE_ROW) {
            for (int line = 0; line < ORDER * ORDER; line++) {
                in_plan[line] += layout->whole_rows[j][line];
            }
            continue;
        }
        for (; row; row &= row - 1) {
            add_in_plan(&places[__builtin_ctz(row)], in_plan);
        }
    }
    for (int end = 0; end < 2 && end_rows[end] >= 0; end++) {
        for (unsigned row = part->where.rows[end_rows[end]]; row; row &= row - 1) {
            try_outermost(&layout->places[end_rows[end] * CELL_PIXELS + __builtin_ctz(row)], part,
                          2 + end, brick);
        }
    }
    double along_z[ORDER];
    memcpy(along_z, GAUSS_WEIGHTS, sizeof along_z);
    if (part->ends[0] != -1 || part->ends[1] != 1) {
        lagrange_integrals(part->ends[0], part->ends[1], along_z);
    }
    for (int line = 0; line < ORDER * ORDER; line++) {
#pragma GCC unroll 5
        for (int c = 0; c < ORDER; c++) {
            brick->weights[line * ORDER + c] += in_plan[line] * 4 / CELL_COLUMNS * along_z[c];
        }
    }
}

// Exactly -1 or 1 at the layer's ends, so that like elements of different layers are equal.
static double place_in_layer(const double ends_mm[2], float height_mm)
{
    return height_mm == (float)ends_mm[0] ? -1
           : height_mm == (float)ends_mm[1]
               ? 1
               : 2 * (height_mm - ends_mm[0]) / (ends_mm[1] - ends_mm[0]) - 1;
}

void plan_cell_weigh(const plan_cell *cell, const cell_layout *layout,
                     const elastic_problem *problem, element *brick)
{
    const double *ends_mm = &problem->levels_mm[brick->layer];
    const column_set *piece = &cell->layers[brick->layer].pieces[brick->piece];
    for (int side = 0; side < STRESS_COLUMNS; side++) {
        brick->outermost[side][side / 2] = side % 2 ? -2 : 2;
    }
    prism part = {0};
    for (const struct column_kind *kind = cell->kinds; kind < cell->kinds + cell->kind_count;
         kind++) {
        if (!columns_meet(&kind->where, piece)) {
            continue;
        }
        prism next = {columns_in_both(&kind->where, piece),
                      {place_in_layer(ends_mm, kind->material.low_mm[brick->layer]),
                       place_in_layer(ends_mm, kind->material.high_mm[brick->layer])}};
        if (next.ends[0] == part.ends[0] && next.ends[1] == part.ends[1]) {
            add_columns(&next.where, &part.where);
        } else if (part.ends[0] != part.ends[1]) {
            add_prism(layout, &part, brick);
        }
        part = next;
    }
    add_prism(layout, &part, brick);
}
