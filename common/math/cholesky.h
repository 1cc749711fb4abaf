/* A positive definite matrix A held as L D L', the Cholesky factor without square roots.
 * Factoring and whitening cost O(n^3), and the rest O(n^2). Nothing allocates after cholesky_init.
 */
#pragma once

#include "common/base/memory.h"
#include "common/kernels/lanes.h"

struct cholesky {
    size_t size;         /* the present order of A */
    size_t capacity;     /* the largest order, and the stride of `columns` */
    real *columns;       /* L[k][j], for k > j, is at j * capacity + k */
    real *inverse_pivot; /* 1 / D[j] */
    real *work;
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

/* The lower triangular W, by rows, for which |W x|^2 = x' A^-1 x. */
void cholesky_whitening(const struct cholesky *factor, double *matrix);
