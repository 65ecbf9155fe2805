// A symmetric matrix that stores each row from its first entry to its diagonal. It is solved here
// rather than by LAPACK, whose results depend on the processor.
#pragma once

#include "base/pool.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

// Rows lie side by side in panels, so that a vector holds part of a column. Columns are factored a
// group at a time.
enum { PANEL_ROWS = 8, GROUP_COLUMNS = 4 };

typedef struct skyline_panel {
    int first;     // Its first column, which starts a group.
    size_t offset; // Of where column 0 would be.
} skyline_panel;

typedef struct skyline {
    int size;
    skyline_panel *panels;
    double *entries;
    double *per_pivot; // For each row of the factor, the inverse of its diagonal.
    atomic_int factored_rows;
    atomic_bool is_singular;
} skyline;

// `first` has the first column of each row. False if memory ran out.
bool skyline_begin(skyline *matrix, int size, const int *first);
void skyline_free(skyline *matrix);

// The multiplications that factoring such a matrix takes; INFINITY if memory ran out.
double skyline_cost(int size, const int *first);

static inline double *skyline_entry(const skyline *matrix, int row, int column)
{
    return &matrix->entries[matrix->panels[(size_t)row / PANEL_ROWS].offset +
                            (size_t)column * PANEL_ROWS + (size_t)row % PANEL_ROWS];
}

// Replaces `values` by the solution and the matrix by its Cholesky factor. False if it is singular.
// `threads` may be NULL.
bool skyline_solve(skyline *matrix, double *values, pool *threads);

// Its inner loop, for processors that have AVX2.
pool_task skyline_factor_panel_avx2;
