// Cholesky's factor of a skyline. Each lane sums for an entry of its own, so the result is the same
// at any width.
#pragma once

#define WIDE_DOUBLES
#include "base/system.h"
#include "base/wide.h"
#include "physics/elastic/skyline.h"

// Takes from a group of a panel's columns what the columns before the group account for.
KERNEL void subtract_products(const skyline *matrix, int row, int column)
{
    int own_first = matrix->panels[row / PANEL_ROWS].first;
    int other_first = matrix->panels[column / PANEL_ROWS].first;
    int from = own_first > other_first ? own_first : other_first;
    for (int lane = 0; lane < PANEL_ROWS; lane += 2 * WIDTH) {
        const double *own = skyline_entry(matrix, row + lane, from);
        const double *other = skyline_entry(matrix, column, from);
        wide sums[2 * GROUP_COLUMNS] = {0};
        for (int k = from; k < column; k++, own += PANEL_ROWS, other += PANEL_ROWS) {
#pragma GCC unroll 8
            for (int n = 0; n < 2 * GROUP_COLUMNS; n++) {
                sums[n] += load(own + (ptrdiff_t)(n % 2) * WIDTH) * other[n / 2];
            }
        }
#pragma GCC unroll 8
        for (int n = 0; n < 2 * GROUP_COLUMNS; n++) {
            double *to =
                skyline_entry(matrix, row + lane, column + n / 2) + (ptrdiff_t)(n % 2) * WIDTH;
            store(to, load(to) - sums[n]);
        }
    }
}

// False if a pivot vanishes.
KERNEL bool factor_group(skyline *matrix, int row, int first, const double diagonal[PANEL_ROWS])
{
    subtract_products(matrix, row, first);
    for (int column = first; column < first + GROUP_COLUMNS; column++) {
        double *own = skyline_entry(matrix, row, column);
        for (int k = first; k < column; k++) {
            const double *earlier = skyline_entry(matrix, row, k);
            double factor = *skyline_entry(matrix, column, k);
            for (int lane = 0; lane < PANEL_ROWS; lane += WIDTH) {
                store(own + lane, load(own + lane) - load(earlier + lane) * factor);
            }
        }
        if (column >= row) {
            if (!(own[column - row] > 1e-13 * diagonal[column - row])) {
                return false;
            }
            matrix->per_pivot[column] = 1 / sqrt(own[column - row]);
            memset(own, 0, (size_t)(column - row) * sizeof *own);
        }
        for (int lane = 0; lane < PANEL_ROWS; lane += WIDTH) {
            store(own + lane, load(own + lane) * matrix->per_pivot[column]);
        }
    }
    return true;
}

// A panel needs the one before it only for its last columns, so this is seldom long.
static inline void wait_for_rows(const skyline *matrix, int count)
{
    while (atomic_load_explicit(&matrix->factored_rows, memory_order_acquire) < count) {
        system_yield();
    }
}

static void factor_panel(void *context, size_t index, int worker)
{
    (void)worker;
    skyline *matrix = context;
    int row = (int)index * PANEL_ROWS;
    double diagonal[PANEL_ROWS];
    for (int k = 0; k < PANEL_ROWS; k++) {
        diagonal[k] = *skyline_entry(matrix, row + k, row + k);
    }
    for (int column = matrix->panels[index].first; column < row + PANEL_ROWS;
         column += GROUP_COLUMNS) {
        wait_for_rows(matrix, column < row ? column + GROUP_COLUMNS : row);
        if (matrix->is_singular || !factor_group(matrix, row, column, diagonal)) {
            matrix->is_singular = true;
        }
    }
    atomic_store_explicit(&matrix->factored_rows, row + PANEL_ROWS, memory_order_release);
}
