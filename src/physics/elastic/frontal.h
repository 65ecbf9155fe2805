// Cholesky's method by Irons's front. Elements are added one at a time to a small, dense matrix,
// and each unknown is eliminated from it once its last element is in. It is done here rather than
// by LAPACK, whose results depend on the processor.
#pragma once

#include <stdbool.h>
#include <stddef.h>

// One element's turn. Unknowns are numbered in the order in which they leave.
typedef struct front_step {
    int element;
    int width;   // The unknowns in the front once it is added,
    int leaving; // and how many of them then go.
} front_step;

// Rows are padded to a multiple of this.
enum { FRONT_BLOCK = 8 };

static inline int padded_width(int width)
{
    return (width + FRONT_BLOCK - 1) / FRONT_BLOCK * FRONT_BLOCK;
}

typedef struct front_unknown {
    int slot; // In the front; -1 before it enters. Once it has left, the one that it was moved
              // from.
    double diagonal; // Of the whole matrix, which the caller sums.
    double per_pivot;
} front_unknown;

typedef struct frontal {
    const front_step *steps;
    int steps_done;
    front_unknown *unknowns;
    int eliminated;
    double *values; // The caller's, by unknown.

    double *entries; // Only the lower triangle means anything.
    int width, stride;
    int *slot_unknowns;
    double *slot_values;

    double *factor; // For each step, the rows that left.
    size_t factor_used;
    bool has_avx2;
} frontal;

// About how many multiplications it takes.
double frontal_cost(const front_step *steps, int count);

// `values` holds the forces, and at the end the solution. False if memory ran out; free it even
// then.
bool frontal_begin(frontal *matrix, const front_step *steps, int count, double *values);
void frontal_free(frontal *matrix);

// The slot of an unknown, which enters the front if it is new. Those that enter and leave together
// stay side by side.
int frontal_slot(frontal *matrix, int unknown);

static inline double *frontal_row(const frontal *matrix, int slot)
{
    return matrix->entries + (size_t)slot * (size_t)matrix->stride;
}

// Ends a step. False if the matrix is singular.
bool frontal_eliminate(frontal *matrix);

// After the last step.
void frontal_substitute(frontal *matrix);

// The inner loops of a step, for processors that have AVX2.
bool frontal_reduce_avx2(frontal *matrix, int count, double *rows);
