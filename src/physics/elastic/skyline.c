#include "physics/elastic/skyline_wide.h"

#include "base/isa.h"
#include "base/system.h"

#include <stdlib.h>

static size_t panel_count(int size)
{
    return ((size_t)size + PANEL_ROWS - 1) / PANEL_ROWS;
}

static int panel_first_column(int size, const int *first, int row)
{
    int least = row;
    for (int k = row; k < row + PANEL_ROWS && k < size; k++) {
        least = first[k] < least ? first[k] : least;
    }
    return least - least % GROUP_COLUMNS;
}

// Each column is multiplied for every pair of the rows that reach it.
double skyline_cost(int size, const int *first)
{
    int *begun = calloc((size_t)size + 1, sizeof *begun);
    for (int row = 0; begun && row < size; row += PANEL_ROWS) {
        begun[panel_first_column(size, first, row)] += PANEL_ROWS;
    }
    double cost = begun ? 0 : INFINITY;
    for (int column = 0, rows = 0; begun && column < size; column++, rows--) {
        rows += begun[column];
        cost += (double)rows * rows / 2;
    }
    free(begun);
    return cost;
}

bool skyline_begin(skyline *matrix, int size, const int *first)
{
    size_t count = panel_count(size);
    *matrix = (skyline){.size = size,
                        .panels = calloc(count + 1, sizeof(skyline_panel)),
                        .per_pivot = calloc(count * PANEL_ROWS + 1, sizeof(double))};
    size_t total = 0;
    for (int row = 0; matrix->panels && row < size; row += PANEL_ROWS) {
        int least = panel_first_column(size, first, row);
        matrix->panels[row / PANEL_ROWS] =
            (skyline_panel){least, total - (size_t)least * PANEL_ROWS};
        total += (size_t)(row + PANEL_ROWS - least) * PANEL_ROWS;
    }
    matrix->entries = calloc(total + 1, sizeof(double));
    bool ok = matrix->panels && matrix->per_pivot && matrix->entries;
    if (ok) {
        system_prefer_huge_pages(matrix->entries, total * sizeof(double));
    }
    // Rows that only fill the last panel stand apart from the rest.
    for (int row = size; ok && row % PANEL_ROWS; row++) {
        *skyline_entry(matrix, row, row) = 1;
    }
    return ok;
}

void skyline_free(skyline *matrix)
{
    free(matrix->panels);
    free(matrix->entries);
    free(matrix->per_pivot);
}

static void solve_forwards(const skyline *factor, double *values)
{
    for (int first = 0; first < factor->size; first += PANEL_ROWS) {
        double sums[PANEL_ROWS] = {0};
        for (int column = factor->panels[first / PANEL_ROWS].first;
             column < first + PANEL_ROWS && column < factor->size; column++) {
            if (column >= first) {
                values[column] =
                    (values[column] - sums[column - first]) * factor->per_pivot[column];
            }
            const double *own = skyline_entry(factor, first, column);
#pragma GCC unroll 8
            for (int k = 0; k < PANEL_ROWS; k++) {
                sums[k] += own[k] * values[column];
            }
        }
    }
}

static void solve_backwards(const skyline *factor, double *values)
{
    for (int row = factor->size - 1; row >= 0; row--) {
        double solved = values[row] *= factor->per_pivot[row];
        for (int column = factor->panels[row / PANEL_ROWS].first; column < row; column++) {
            values[column] -= *skyline_entry(factor, row, column) * solved;
        }
    }
}

bool skyline_solve(skyline *matrix, double *values, pool *threads)
{
    isa instructions = ISA_BASELINE;
    (void)isa_choose(&instructions, NULL); // The stock tells of a bad name.
    pool_run(threads, panel_count(matrix->size),
             instructions >= ISA_AVX2 ? skyline_factor_panel_avx2 : factor_panel, matrix);
    if (matrix->is_singular) {
        return false;
    }
    solve_forwards(matrix, values);
    solve_backwards(matrix, values);
    return true;
}
