/* A positive definite matrix A held as L D L', the Cholesky factor without square roots.
 * Factoring and whitening cost O(n^3), and the rest O(n^2). Nothing allocates after cholesky_init.
 */
#pragma once

#include "common/base/memory.h"

struct cholesky {
    size_t size;           /* the present order of A */
    size_t capacity;       /* the largest order, and the stride of `columns` */
    double *columns;       /* L[k][j], for k > j, is at j * capacity + k */
    double *inverse_pivot; /* 1 / D[j] */
    double *work;
};

/* Starts as `diagonal` times the identity of order n. */
void cholesky_init(struct cholesky *factor, struct arena *arena, size_t n, double diagonal);

/* Factors matrix + shift I, of order `size`, reading its upper triangle. A pivot that is negative
 * or lost to rounding is raised to the level of the rounding, and then the result is false. */
bool cholesky_factor(struct cholesky *factor, const double *matrix, double shift);

/* A += weight x x', for weight >= 0. */
void cholesky_update(struct cholesky *factor, double weight, const double *x);

/* Gives A a last row and column; `row` has size + 1 entries. */
void cholesky_append(struct cholesky *factor, const double *row);

/* Takes one row and column out of A. */
void cholesky_remove(struct cholesky *factor, size_t index);

/* x = L^-1 x. For two vectors so treated, cholesky_inner gives x' A^-1 y of the originals. */
void cholesky_forward(const struct cholesky *factor, double *x);
double cholesky_inner(const struct cholesky *factor, const double *x, const double *y);

/* x = A^-1 x. Returns x' A^-1 x of the original x. */
double cholesky_solve(const struct cholesky *factor, double *x);

/* to = L' x */
void cholesky_transpose_apply(const struct cholesky *factor, double *to, const double *x);

/* Turns independent standard normals into a draw with the covariance A^-1. */
void cholesky_colour(const struct cholesky *factor, double *x);

/* steepness (q - valley)^2 + floor */
struct parabola {
    double steepness;
    double valley;
    double floor;
};

/* x' A^-1 x as a function of q, when x[axis] is set to q. */
struct parabola cholesky_along_axis(const struct cholesky *factor, const double *x, size_t axis);

/* The lower triangular W, by rows, for which |W x|^2 = x' A^-1 x. */
void cholesky_whitening(const struct cholesky *factor, double *matrix);
