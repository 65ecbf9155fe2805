// Put before a file of AVX-512 kernels, this lets them run on a processor that has only AVX2. The
// compiler splits their vectors in two, and the few intrinsics are spelled out here.
#pragma once

#include <immintrin.h>
#include <math.h>

#define __AVX512F__ 1
#define __builtin_cpu_supports(name) 1

#define EACH_LANE for (int lane = 0; lane < 16; lane++)

static inline __m512 min_by_lane(__m512 a, __m512 b)
{
    EACH_LANE a[lane] = a[lane] < b[lane] ? a[lane] : b[lane];
    return a;
}
#define _mm512_min_ps min_by_lane

static inline __m512 max_by_lane(__m512 a, __m512 b)
{
    EACH_LANE a[lane] = a[lane] > b[lane] ? a[lane] : b[lane];
    return a;
}
#define _mm512_max_ps max_by_lane

static inline __m512 sqrt_by_lane(__m512 a)
{
    EACH_LANE a[lane] = sqrtf(a[lane]);
    return a;
}
#define _mm512_sqrt_ps sqrt_by_lane

static inline unsigned test_by_lane(__m512i a, __m512i b)
{
    unsigned bits = 0;
    EACH_LANE bits |= (unsigned)(((__v16si)(a & b))[lane] != 0) << lane;
    return bits;
}
#define _mm512_test_epi32_mask test_by_lane

static inline float least_by_lane(__m512 a)
{
    EACH_LANE a[0] = a[0] < a[lane] ? a[0] : a[lane];
    return a[0];
}
#define _mm512_reduce_min_ps least_by_lane

static inline __m512 load_by_lane(unsigned bits, const float *from)
{
    __m512 loaded = {0};
    EACH_LANE loaded[lane] = bits >> lane & 1 ? from[lane] : 0;
    return loaded;
}
#define _mm512_maskz_loadu_ps load_by_lane
