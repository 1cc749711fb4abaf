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

UNROLLABLE void ldl_forward(const struct cholesky *factor, size_t n, real *x)
{
    for (size_t j = 0; j + 1 < n; j++)
        vector_add(n - j - 1, x + j + 1, -x[j], ldl_column(factor, j) + j + 1);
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
    for (size_t j = 0; j + 1 < n; j++) { /* ldl_forward of both, but zeros need none */
        const real *restrict column = ldl_column(factor, j);
        real by_point = -point[j];
        real by_unit = -unit[j];
        if ((n > 2 && j < axis) || (LANES == 1 && n >= KERNEL_THRESHOLD)) {
            vector_add(n - j - 1, point + j + 1, by_point, column + j + 1);
            vector_add(j < axis ? 0 : n - j - 1, unit + j + 1, by_unit, column + j + 1);
            continue;
        }
        for (size_t k = j + 1; k < n; k++) {
            point[k] += by_point * column[k];
            unit[k] += by_unit * column[k];
        }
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
