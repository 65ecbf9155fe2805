// The functions of four floats at once that the forces need. They are polynomials, so
// every processor gives the same bits; their error is below 1e-4.
#pragma once

#include "base/vector.h"

static inline float quad_sum(quad a)
{
    return (a[0] + a[1]) + (a[2] + a[3]);
}
static inline float quad_largest(quad a)
{
    a = quad_greater(a, (quad){a[2], a[3], a[0], a[1]});
    return a[0] > a[1] ? a[0] : a[1];
}

static inline float quad_least(quad a)
{
    return -quad_largest(-a);
}
static inline quad quad_clamp(quad a, float low, float high)
{
    return quad_lesser(quad_greater(a, quad_of(low)), quad_of(high));
}

// Adding this rounds a small float to a whole number, which then stands in the sum's low bits.
#define QUAD_ROUNDER 12582912.0F

enum { ONE_IN_EXPONENT = 1 << 23, BITS_OF_HALF_ROOT_TWO = 0x3F3504F3 };

// Defines, for a vector T of floats:
// - T_round.
// - T_turn_of, the sine and cosine.
// - T_power, for bases from 1e-30 to 1e30 and exponents from 0 to 1, and its two halves.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define DEFINE_POLYNOMIALS(T)                                                                      \
    KERNEL T T##_round(T a)                                                                        \
    {                                                                                              \
        return (a + QUAD_ROUNDER) - QUAD_ROUNDER;                                                  \
    }                                                                                              \
    typedef struct T##_turn {                                                                      \
        T sine, cosine;                                                                            \
    } T##_turn;                                                                                    \
    KERNEL T##_turn T##_turn_of(T angle_rad)                                                       \
    {                                                                                              \
        typedef uint32_t unsigned_bits __attribute__((vector_size(sizeof(T))));                    \
        T half_turns = angle_rad * 0.318309886F + QUAD_ROUNDER;                                    \
        T##_mask flip = (T##_mask)((unsigned_bits)half_turns << 31);                               \
        T x = angle_rad - (half_turns - QUAD_ROUNDER) * 3.14159265F;                               \
        T xx = x * x;                                                                              \
        T sine = x * (0.99999661F + xx * (-0.16664824F + xx * (0.00830629F - xx * 0.00018363F)));  \
        T cosine = 1 + xx * (-0.49993563F + xx * (0.04150707F - xx * 0.00127575F));                \
        return (T##_turn){(T)((T##_mask)sine ^ flip), (T)((T##_mask)cosine ^ flip)};               \
    }                                                                                              \
    KERNEL T T##_log_two(T base)                                                                   \
    {                                                                                              \
        T##_mask twos = ((T##_mask)base - BITS_OF_HALF_ROOT_TWO) >> 23;                            \
        T near_one = (T)((T##_mask)base - twos * ONE_IN_EXPONENT);                                 \
        T t = (near_one - 1) / (near_one + 1);                                                     \
        return __builtin_convertvector(twos, T) + t * (2.88522855F + t * t * 0.98353451F);         \
    }                                                                                              \
    KERNEL T T##_two_to(T exponent)                                                                \
    {                                                                                              \
        typedef uint32_t unsigned_bits __attribute__((vector_size(sizeof(T))));                    \
        T whole = exponent + QUAD_ROUNDER;                                                         \
        T f = exponent - (whole - QUAD_ROUNDER);                                                   \
        T rest = 1 + f * (0.69312419F + f * (0.24022651F + f * (0.05590642F + f * 0.00967077F)));  \
        return (T)((unsigned_bits)rest + ((unsigned_bits)whole << 23));                            \
    }                                                                                              \
    KERNEL T T##_power(T base, float exponent)                                                     \
    {                                                                                              \
        return T##_two_to(T##_log_two(base) * exponent);                                           \
    }
// NOLINTEND(bugprone-macro-parentheses)

DEFINE_POLYNOMIALS(quad)
