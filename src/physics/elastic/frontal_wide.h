// Eliminates the last unknowns of a front. Each lane sums for an entry of its own, so the result is
// the same at any width. Whole vectors run on past the diagonal, where nothing is read back.
#pragma once

#define WIDE_DOUBLES
#include "base/wide.h"
#include "physics/elastic/frontal.h"

enum { BLOCK_ROWS = 4 };

KERNEL void subtract_row(double *from, const double *row, double times, int count)
{
    for (int k = 0; k < count; k += WIDTH) {
        store(from + k, load(from + k) - load(row + k) * times);
    }
}

// Takes from a block of the front what the rows that leave account for.
KERNEL void subtract_products(const frontal *matrix, const double *rows, int count, int row,
                              int column)
{
    const int stride = padded_width(matrix->width);
    wide sums[2 * BLOCK_ROWS] = {0};
    for (int k = 0; k < count; k++, rows += stride) {
#pragma GCC unroll 8
        for (int n = 0; n < 2 * BLOCK_ROWS; n++) {
            sums[n] += load(rows + column + (ptrdiff_t)(n % 2) * WIDTH) * rows[row + n / 2];
        }
    }
    double *first = frontal_row(matrix, row) + column;
    const ptrdiff_t next_row = matrix->stride;
#pragma GCC unroll 8
    for (int n = 0; n < 2 * BLOCK_ROWS; n++) {
        double *to = first + n / 2 * next_row + (ptrdiff_t)(n % 2) * WIDTH;
        store(to, load(to) - sums[n]);
    }
}

// `rows` is a copy of the last `count`, and becomes the factor's. False if a pivot vanishes.
static bool reduce(frontal *matrix, int count, double *rows)
{
    const int staying = matrix->width - count;
    const ptrdiff_t stride = padded_width(matrix->width);
    for (int k = count - 1; k >= 0; k--) {
        double *own = rows + k * stride;
        int slot = staying + k;
        front_unknown *pivot = &matrix->unknowns[matrix->eliminated + k];
        if (!(own[slot] > 1e-13 * pivot->diagonal)) {
            return false;
        }
        const double per_pivot = pivot->per_pivot = 1 / sqrt(own[slot]);
        for (int column = 0; column < slot; column += WIDTH) {
            store(own + column, load(own + column) * per_pivot);
        }
        for (int other = 0; other < k; other++) {
            subtract_row(rows + other * stride, own, own[staying + other], staying + other + 1);
        }
        double value = matrix->slot_values[slot] * per_pivot;
        matrix->values[matrix->eliminated + k] = value;
        subtract_row(matrix->slot_values, own, value, slot);
    }
    for (int row = 0; row < staying; row += BLOCK_ROWS) {
        for (int column = 0; column < row + BLOCK_ROWS; column += 2 * WIDTH) {
            subtract_products(matrix, rows, count, row, column);
        }
    }
    return true;
}
