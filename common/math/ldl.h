/* The steps on a Cholesky factor that every round takes, for laned code and with the order `n` open
 * to unrolling. They do what their namesakes in cholesky.h say. */
#pragma once

#include "common/math/cholesky.h"
#include "common/math/vector.h"

UNROLLABLE real *ldl_column(const struct cholesky *factor, size_t j)
{
    return factor->columns + j * factor->capacity;
}

/* Gentleman's square-root-free Givens rotations, on the vector in `work`. This form stays accurate
 * when one update outweighs all before it, as the first price does against a faint penalty. */
UNROLLABLE void ldl_update_from(struct cholesky *factor, size_t n, size_t first, real weight)
{
    real *restrict rest = factor->work;
    real growth = splat(1); /* of the determinant so far; with it no division waits for the last */
    for (size_t j = first; j < n; j++) {
        real *restrict column = ldl_column(factor, j);
        real head = rest[j];
        real pull = weight * head * factor->inverse_pivot[j];
        real keep = growth;
        growth += pull * head;
        real shrink = 1 / growth;
        keep *= shrink;
        pull *= shrink;
        factor->inverse_pivot[j] *= keep;
        size_t below = n - j - 1;
#if LANES == 1
        if (below >= KERNEL_THRESHOLD) {
            kernels.rotate(below, column + j + 1, rest + j + 1, head, keep, pull);
            continue;
        }
#endif
        kernel_rotate(below, column + j + 1, rest + j + 1, head, keep, pull);
    }
}

UNROLLABLE void ldl_update(struct cholesky *factor, size_t n, real weight, const real *x)
{
    vector_copy(n, factor->work, x);
    ldl_update_from(factor, n, 0, weight);
}

/* Lanes wait for memory, so they take two columns at once, which gives the same bits. */
#define LDL_COLUMNS_A_PASS (LANES > 1 ? 2 : 1)

/* One pass of forward substitution, from column j. */
UNROLLABLE void ldl_eliminate(const struct cholesky *factor, size_t n, size_t j, real *restrict x)
{
    const real *first = ldl_column(factor, j);
    if (LDL_COLUMNS_A_PASS == 1) {
        vector_add(n - j - 1, x + j + 1, -x[j], first + j + 1);
        return;
    }
    const real *second = ldl_column(factor, j + 1);
    real by_first = x[j];
    real by_second = x[j + 1] - by_first * first[j + 1];
    x[j + 1] = by_second;
    for (size_t k = j + 2; k < n; k++)
        x[k] = x[k] - by_first * first[k] - by_second * second[k];
}

UNROLLABLE void ldl_forward(const struct cholesky *factor, size_t n, real *x)
{
    for (size_t j = 0; j + 1 < n; j += LDL_COLUMNS_A_PASS)
        ldl_eliminate(factor, n, j, x);
}

UNROLLABLE real ldl_inner(const struct cholesky *factor, size_t n, const real *x, const real *y)
{
    real sum = {0};
    for (size_t j = 0; j < n; j++)
        sum += x[j] * factor->inverse_pivot[j] * y[j];
    return sum;
}

UNROLLABLE real ldl_solve(const struct cholesky *factor, size_t n, real *x)
{
    ldl_forward(factor, n, x);
    real squared_norm = ldl_inner(factor, n, x, x);
    for (size_t j = n; j-- > 0;) {
        real known = vector_dot(n - j - 1, ldl_column(factor, j) + j + 1, x + j + 1);
        x[j] = x[j] * factor->inverse_pivot[j] - known;
    }
    return squared_norm;
}

/* steepness (q - valley)^2 + floor */
struct parabola {
    real steepness;
    real least_norm_price;
    real floor;
};

/* x' A^-1 x as a function of q, when x[axis] is set to q.
 * The least value is taken from the vector at the price of the least |x|, since a difference of
 * squares would cancel when prices are collinear. */
UNROLLABLE struct parabola ldl_along_axis(const struct cholesky *factor, size_t n, const real *x,
                                          size_t axis)
{
    real *restrict point = factor->work;
    real *restrict unit = factor->work + n;
    for (size_t j = 0; j < n; j++) {
        point[j] = x[j];
        unit[j] = splat(j == axis ? 1.0 : 0.0);
    }
    for (size_t j = 0; j + 1 < n; j += LDL_COLUMNS_A_PASS) { /* ldl_forward of both */
        ldl_eliminate(factor, n, j, point);
        if (n == 2 || j + LDL_COLUMNS_A_PASS > axis) /* zeros need none */
            ldl_eliminate(factor, n, j, unit);
    }
    real steepness = {0};
    real tilt = {0};
    for (size_t j = n > 2 ? axis : 0; j < n; j++) { /* ldl_inner of both */
        real weighed = unit[j] * factor->inverse_pivot[j];
        steepness += weighed * unit[j];
        tilt += weighed * point[j];
    }
    real shift = -tilt / steepness;
    vector_add(n, point, shift, unit);
    return (struct parabola){steepness, x[axis] + shift, ldl_inner(factor, n, point, point)};
}

/* to = L' x */
UNROLLABLE void ldl_transpose_apply(const struct cholesky *factor, size_t n, real *to,
                                    const real *x)
{
    for (size_t j = 0; j < n; j++)
        to[j] = x[j] + vector_dot(n - j - 1, ldl_column(factor, j) + j + 1, x + j + 1);
}
