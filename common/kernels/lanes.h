/* Arithmetic on several markets at once, one in each lane of a vector register.
 *
 * A file that the build lists as laned is compiled once for each width: 1, 4 (AVX2) and 8
 * (AVX-512). In it a `real` is a number in each lane, an `integer` a whole one, and a comparison
 * gives a `mask`. Everywhere else a `real` is a double. Each lane gets the same operations in the
 * same order at every width, so a run's bits do not depend on its company. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum {
    LANE_LIMIT = 8
};

#define UNROLLABLE static inline __attribute__((always_inline))

#ifndef LANES
#define LANES 1
#endif

#if LANES == 1
typedef double real;
typedef int64_t mask;
typedef int64_t integer;
typedef uint64_t bits;
#define LANED(name) name
#define IN_LANE(x, lane) (x)
#else
#include <immintrin.h>
#define VECTOR __attribute__((vector_size(8 * LANES), aligned(8)))
typedef double real VECTOR;
typedef int64_t mask VECTOR;
typedef int64_t integer VECTOR;
typedef uint64_t bits VECTOR;
#define IN_LANE(x, lane) ((x)[lane])
#endif

#if LANES == 4
#define LANED(name) name##_4
#define INTRINSIC(operation) _mm256_##operation##_pd
#elif LANES == 8
#define LANED(name) name##_8
#define INTRINSIC(operation) _mm512_##operation##_pd
#endif

/* A laned file exports a table of functions, which comes in a version for each width. */
#ifdef BERTRAND_X86_KERNELS
#define EACH_VERSION(prefix, name) prefix name, prefix name##_4, prefix name##_8
#else
#define EACH_VERSION(prefix, name) prefix name
#endif
#define VERSION_NAMES(name) EACH_VERSION(, name)
#define VERSIONS(name)                                                                             \
    {                                                                                              \
        EACH_VERSION(&, name)                                                                      \
    }
#define VERSION_OF_WIDTH(width) ((width) / 4)
#define AT_WIDTH(name, width)                                                                      \
    (((const __typeof__(name) *[])VERSIONS(name))[VERSION_OF_WIDTH(width)])

/* A double in every lane. A real stays as it is. */
#define splat(x) ((x) - (real){0})

/* As their plain namesakes, lane by lane. An argument may be a double. */
#define pick(condition, then, otherwise) lanes_pick(condition, splat(then), splat(otherwise))
#define lanes_least(a, b) lanes_lesser(splat(a), splat(b))
#define lanes_greatest(a, b) lanes_greater(splat(a), splat(b))
#define lanes_clamp(range, x) lanes_least(lanes_greatest(x, (range).low), (range).high)

#define NO_LANE ((mask){0})
#define EVERY_LANE (NO_LANE == 0)
#define lanes_not(condition) ((condition) == 0)

UNROLLABLE bits bits_of(real x)
{
    bits result;
    memcpy(&result, &x, sizeof result);
    return result;
}

UNROLLABLE real real_of(bits x)
{
    real result;
    memcpy(&result, &x, sizeof result);
    return result;
}

#if LANES == 1
/* A bit for each lane in which the condition holds. */
UNROLLABLE unsigned lanes_where(mask condition)
{
    return condition != 0;
}

UNROLLABLE real lanes_pick(mask condition, real then, real otherwise)
{
    /* Most conditions here are toss-ups, which the processor would guess wrong. */
    bits all = -(bits)(condition != 0);
    return real_of((all & bits_of(then)) | (~all & bits_of(otherwise)));
}

#define lanes_sqrt sqrt
#define lanes_abs fabs
#define lanes_lesser least
#define lanes_greater greatest
#else
UNROLLABLE unsigned lanes_where(mask condition)
{
#if LANES == 4
    return (unsigned)_mm256_movemask_pd((__m256d)condition);
#else
    return _mm512_movepi64_mask((__m512i)condition);
#endif
}

UNROLLABLE real lanes_pick(mask condition, real then, real otherwise)
{
    return (real)((condition & (mask)then) | (~condition & (mask)otherwise));
}

#define lanes_sqrt INTRINSIC(sqrt)
#define lanes_abs(x) real_of(bits_of(x) & INT64_MAX)
#define lanes_lesser INTRINSIC(min)
#define lanes_greater INTRINSIC(max)
#endif

/* The same for integers. An argument may be an int64_t. */
#define splat_integer(x) ((x) + (integer){0})
#define pick_integer(condition, then, otherwise)                                                   \
    lanes_pick_integer(condition, splat_integer(then), splat_integer(otherwise))
#define lanes_later(a, b) lanes_later_integer(splat_integer(a), splat_integer(b))

UNROLLABLE integer lanes_pick_integer(mask condition, integer then, integer otherwise)
{
    mask all = LANES == 1 ? -(condition != 0) : condition;
    return (all & then) | (~all & otherwise);
}

UNROLLABLE integer lanes_later_integer(integer a, integer b)
{
    return lanes_pick_integer(a > b, a, b);
}

/* The inverse of lanes_where. */
UNROLLABLE mask lanes_of(unsigned set)
{
    integer each = {0};
    for (size_t lane = 0; lane < LANES; lane++)
        IN_LANE(each, lane) = INT64_C(1) << lane;
    return (each & (int64_t)set) != 0;
}

/* fmin and fmax without their rules for NaN, which keep those from being inlined. */
static inline double least(double a, double b)
{
    return a < b ? a : b;
}

static inline double greatest(double a, double b)
{
    return a > b ? a : b;
}

/* Runs the statement that follows for each bit of `set`. */
#define FOR_LANES(lane, set)                                                                       \
    for (size_t rest = (set), (lane) = 0; rest && ((lane) = (size_t)__builtin_ctzl(rest), true);   \
         rest &= rest - 1)

/* Copies `count` numbers in every lane, for code that is not laned. */
static inline void lanes_copy(size_t count, double *to, const double *from, size_t width)
{
    if (count > LANE_LIMIT) {
        memcpy(to, from, count * width * sizeof *to);
        return;
    }
    for (size_t i = 0; i < count; i++, to += width, from += width) {
        if (width == 1)
            *to = *from;
        else if (width == 4)
            memcpy(to, from, sizeof(double[4]));
        else
            memcpy(to, from, sizeof(double[8]));
    }
}

/* Copies `count` numbers out of one lane, or into it. */
static inline void lane_take(size_t count, double *to, const double *from, size_t width,
                             size_t lane)
{
    for (size_t i = 0; i < count; i++)
        to[i] = from[i * width + lane];
}

static inline void lane_put(size_t count, double *to, const double *from, size_t width, size_t lane)
{
    for (size_t i = 0; i < count; i++)
        to[i * width + lane] = from[i];
}
