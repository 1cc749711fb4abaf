/* Dense vectors, and square matrices stored by rows. */
#pragma once

#include "common/kernels/kernels.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

/* Runs a statement with `n` set to `size`. Most markets have two sellers, and for them the
 * statement is compiled a second time with its loops unrolled. The arithmetic is the same. */
#define WITH_SIZE(size, statement)                                                                 \
    do {                                                                                           \
        if ((size) == 2) {                                                                         \
            const size_t n = 2;                                                                    \
            statement;                                                                             \
        } else {                                                                                   \
            const size_t n = (size);                                                               \
            statement;                                                                             \
        }                                                                                          \
    } while (0)

#if LANES > 1
/* The body of a dot product in lanes. It sums in the order of the kernels, so that each lane gets
 * the bits of a single run. */
#define RETURN_DOT(n, a, b)                                                                        \
    real parts[KERNEL_STRIDE] = {0};                                                               \
    real sum = {0};                                                                                \
    size_t i = 0;                                                                                  \
    if ((n) >= KERNEL_THRESHOLD) {                                                                 \
        for (; i + KERNEL_STRIDE <= (n); i += KERNEL_STRIDE) {                                     \
            for (size_t part = 0; part < KERNEL_STRIDE; part++)                                    \
                parts[part] += (a)[i + part] * (b)[i + part];                                      \
        }                                                                                          \
        sum = kernel_sum_lanes(parts);                                                             \
    }                                                                                              \
    for (; i < (n); i++)                                                                           \
        sum += (a)[i] * (b)[i];                                                                    \
    return sum
#endif

static inline real vector_dot(size_t n, const real *a, const real *b)
{
#if LANES == 1
    if (n >= KERNEL_THRESHOLD)
        return kernels.dot(n, a, b);
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += a[i] * b[i];
    return sum;
#else
    RETURN_DOT(n, a, b);
#endif
}

/* vector_dot, with weights that all lanes share. */
static inline real vector_weigh(size_t n, const double *weights, const real *x)
{
#if LANES == 1
    return vector_dot(n, weights, x);
#else
    RETURN_DOT(n, weights, x);
#endif
}

static inline real vector_norm(size_t n, const real *a)
{
    return lanes_sqrt(vector_dot(n, a, a));
}

static inline void vector_copy(size_t n, real *to, const real *from)
{
    if (n >= KERNEL_THRESHOLD) {
        memcpy(to, from, n * sizeof *to);
        return;
    }
    for (size_t i = 0; i < n; i++)
        to[i] = from[i];
}

static inline void vector_clear(size_t n, real *a)
{
    for (size_t i = 0; i < n; i++)
        a[i] = splat(0);
}

static inline void vector_scale(size_t n, real *a, real factor)
{
    for (size_t i = 0; i < n; i++)
        a[i] *= factor;
}

/* to += factor x */
static inline void vector_add(size_t n, real *restrict to, real factor, const real *x)
{
#if LANES == 1
    if (n >= KERNEL_THRESHOLD) {
        kernels.add(n, to, factor, x);
        return;
    }
#endif
    for (size_t i = 0; i < n; i++)
        to[i] += factor * x[i];
}

/* to = a + factor b */
static inline void vector_sum(size_t n, real *to, const real *a, real factor, const real *b)
{
    for (size_t i = 0; i < n; i++)
        to[i] = a[i] + factor * b[i];
}

/* matrix += weight x x' */
static inline void matrix_add_outer(size_t n, real *matrix, real weight, const real *x)
{
    for (size_t i = 0; i < n; i++)
        vector_add(n, matrix + i * n, weight * x[i], x);
}

static inline void matrix_mirror_upper_triangle(size_t n, real *matrix)
{
    for (size_t j = 0; j < n; j++) {
        for (size_t k = 0; k < j; k++)
            matrix[j * n + k] = matrix[k * n + j];
    }
}

/* to = matrix x */
static inline void matrix_apply(size_t n, real *to, const real *matrix, const real *x)
{
    for (size_t i = 0; i < n; i++)
        to[i] = vector_dot(n, matrix + i * n, x);
}

/* x' matrix x */
static inline real matrix_form(size_t n, const real *matrix, const real *x)
{
    real sum = {0};
    for (size_t i = 0; i < n; i++)
        sum += x[i] * vector_dot(n, matrix + i * n, x);
    return sum;
}
