#ifdef __x86_64__
#include "stock/field/scene_wide.h"

const scene_kernels scene_kernels_avx2 = THESE_SCENE_KERNELS;
#endif
