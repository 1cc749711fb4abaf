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

static inline double vector_dot(size_t n, const double *a, const double *b)
{
    if (n >= KERNEL_THRESHOLD)
        return kernels.dot(n, a, b);
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

static inline double vector_norm(size_t n, const double *a)
{
    return sqrt(vector_dot(n, a, a));
}

static inline void vector_copy(size_t n, double *to, const double *from)
{
    if (n >= KERNEL_THRESHOLD) {
        memcpy(to, from, n * sizeof *to);
        return;
    }
    for (size_t i = 0; i < n; i++)
        to[i] = from[i];
}

static inline void vector_clear(size_t n, double *a)
{
    for (size_t i = 0; i < n; i++)
        a[i] = 0;
}

static inline void vector_scale(size_t n, double *a, double factor)
{
    for (size_t i = 0; i < n; i++)
        a[i] *= factor;
}

/* to += factor x */
static inline void vector_add(size_t n, double *restrict to, double factor, const double *x)
{
    if (n >= KERNEL_THRESHOLD) {
        kernels.add(n, to, factor, x);
        return;
    }
    for (size_t i = 0; i < n; i++)
        to[i] += factor * x[i];
}

/* to = a + factor b */
static inline void vector_sum(size_t n, double *to, const double *a, double factor, const double *b)
{
    for (size_t i = 0; i < n; i++)
        to[i] = a[i] + factor * b[i];
}

/* matrix += weight x x' */
static inline void matrix_add_outer(size_t n, double *matrix, double weight, const double *x)
{
    for (size_t i = 0; i < n; i++)
        vector_add(n, matrix + i * n, weight * x[i], x);
}

static inline void matrix_mirror_upper_triangle(size_t n, double *matrix)
{
    for (size_t j = 0; j < n; j++) {
        for (size_t k = 0; k < j; k++)
            matrix[j * n + k] = matrix[k * n + j];
    }
}

/* to = matrix x */
static inline void matrix_apply(size_t n, double *to, const double *matrix, const double *x)
{
    for (size_t i = 0; i < n; i++)
        to[i] = vector_dot(n, matrix + i * n, x);
}

/* x' matrix x */
static inline double matrix_form(size_t n, const double *matrix, const double *x)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += x[i] * vector_dot(n, matrix + i * n, x);
    return sum;
}
