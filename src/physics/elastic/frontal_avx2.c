#include "physics/elastic/frontal_wide.h"

bool frontal_reduce_avx2(frontal *matrix, int count, double *rows)
{
    return reduce(matrix, count, rows);
}
