#include "physics/elastic/frontal_wide.h"

#include "base/isa.h"
#include "base/system.h"

#include <stdlib.h>

static size_t factor_size(const front_step *step)
{
    return (size_t)step->leaving * (size_t)padded_width(step->width);
}

double frontal_cost(const front_step *steps, int count)
{
    double cost = 0;
    for (const front_step *step = steps; step < steps + count; step++) {
        cost += (double)step->leaving * step->width * step->width / 2;
    }
    return cost;
}

bool frontal_begin(frontal *matrix, const front_step *steps, int count, double *values)
{
    size_t size = 0;
    size_t entries = 0;
    int widest = 1;
    for (const front_step *step = steps; step < steps + count; step++) {
        size += (size_t)step->leaving;
        entries += factor_size(step);
        widest = step->width > widest ? step->width : widest;
    }
    size_t stride = (size_t)padded_width(widest);
    isa instructions = ISA_BASELINE;
    (void)isa_choose(&instructions, NULL); // The stock tells of a bad name.
    *matrix = (frontal){.steps = steps,
                        .unknowns = calloc(size + 1, sizeof(front_unknown)),
                        .entries = calloc(stride * stride, sizeof(double)),
                        .stride = (int)stride,
                        .slot_unknowns = calloc(stride, sizeof(int)),
                        .slot_values = calloc(stride, sizeof(double)),
                        .factor = malloc((entries + 1) * sizeof(double)),
                        .has_avx2 = instructions >= ISA_AVX2};
    matrix->values = values;
    if (!matrix->unknowns || !matrix->entries || !matrix->slot_unknowns || !matrix->slot_values ||
        !matrix->factor) {
        return false;
    }
    system_prefer_huge_pages(matrix->factor, entries * sizeof(double));
    for (size_t k = 0; k < size; k++) {
        matrix->unknowns[k].slot = -1;
    }
    return true;
}

void frontal_free(frontal *matrix)
{
    free(matrix->unknowns);
    free(matrix->entries);
    free(matrix->slot_unknowns);
    free(matrix->slot_values);
    free(matrix->factor);
}

int frontal_slot(frontal *matrix, int unknown)
{
    int *slot = &matrix->unknowns[unknown].slot;
    if (*slot < 0) {
        *slot = matrix->width++;
        matrix->slot_unknowns[*slot] = unknown;
        matrix->slot_values[*slot] = matrix->values[unknown];
        memset(frontal_row(matrix, *slot), 0, (size_t)matrix->stride * sizeof(double));
    }
    return *slot;
}

static void swap(double *a, double *b)
{
    double was = *a;
    *a = *b;
    *b = was;
}

static void swap_slots(const frontal *matrix, int first, int second)
{
    double *upper = frontal_row(matrix, first);
    double *lower = frontal_row(matrix, second);
    for (int k = 0; k < first; k++) {
        swap(&upper[k], &lower[k]);
    }
    for (int k = first + 1; k < second; k++) {
        swap(&frontal_row(matrix, k)[first], &lower[k]);
    }
    for (int k = second + 1; k < matrix->width; k++) {
        swap(&frontal_row(matrix, k)[first], &frontal_row(matrix, k)[second]);
    }
    swap(&upper[first], &lower[second]);
    swap(&matrix->slot_values[first], &matrix->slot_values[second]);
}

bool frontal_eliminate(frontal *matrix)
{
    const front_step *step = &matrix->steps[matrix->steps_done++];
    int staying = matrix->width - step->leaving;
    for (int k = 0; k < step->leaving; k++) {
        int from = matrix->unknowns[matrix->eliminated + k].slot;
        int to = staying + k;
        if (from != to) {
            swap_slots(matrix, from < to ? from : to, from < to ? to : from);
            matrix->slot_unknowns[from] = matrix->slot_unknowns[to];
            matrix->unknowns[matrix->slot_unknowns[to]].slot = from;
        }
    }
    double *rows = matrix->factor + matrix->factor_used;
    size_t stride = (size_t)padded_width(matrix->width);
    for (int k = 0; k < step->leaving; k++) {
        memcpy(rows + (size_t)k * stride, frontal_row(matrix, staying + k), stride * sizeof *rows);
    }
    if (step->leaving > 0 &&
        !(matrix->has_avx2 ? frontal_reduce_avx2 : reduce)(matrix, step->leaving, rows)) {
        return false;
    }
    matrix->factor_used += factor_size(step);
    matrix->eliminated += step->leaving;
    matrix->width = staying;
    return true;
}

// Runs the steps backwards, with the solution in the front's slots.
void frontal_substitute(frontal *matrix)
{
    double *solved = matrix->slot_values;
    while (matrix->steps_done > 0) {
        const front_step *step = &matrix->steps[--matrix->steps_done];
        matrix->factor_used -= factor_size(step);
        matrix->eliminated -= step->leaving;
        const front_unknown *pivots = &matrix->unknowns[matrix->eliminated];
        const double *row = matrix->factor + matrix->factor_used;
        int staying = step->width - step->leaving;
        for (int k = 0; k < step->leaving; k++, row += padded_width(step->width)) {
            double value = matrix->values[matrix->eliminated + k];
            for (int column = 0; column < staying + k; column++) {
                value -= row[column] * solved[column];
            }
            matrix->values[matrix->eliminated + k] = solved[staying + k] =
                value * pivots[k].per_pivot;
        }
        for (int k = step->leaving - 1; k >= 0; k--) {
            swap(&solved[pivots[k].slot], &solved[staying + k]);
        }
    }
}
