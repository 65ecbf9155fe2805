#ifdef __x86_64__
#include "stock/dexel/kernels_wide.h"

const kernels kernels_avx512 = THESE_KERNELS;
#endif
