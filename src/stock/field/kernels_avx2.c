#ifdef __x86_64__
#include "stock/field/kernels_wide.h"

const field_kernels field_kernels_avx2 = THESE_KERNELS;
#endif
