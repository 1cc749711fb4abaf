#include "common/math/cholesky.h"

#include "common/math/ldl.h"
#include "common/math/range.h"

#include <assert.h>
#include <float.h>

/* The smallest pivot that can be told from rounding, given the diagonal entry it came from. */
static double pivot_floor(double diagonal)
{
    return greatest(16 * DBL_EPSILON * fabs(diagonal), 1e-290);
}

void cholesky_init(struct cholesky *factor, struct arena *arena, size_t n, double diagonal)
{
    *factor = (struct cholesky){.size = n,
                                .capacity = n,
                                .columns = arena_doubles(arena, n * n),
                                .inverse_pivot = arena_doubles(arena, n),
                                .work = arena_doubles(arena, 2 * n)};
    for (size_t j = 0; j < n; j++)
        factor->inverse_pivot[j] = 1 / diagonal;
}

UNROLLABLE bool decompose(struct cholesky *factor, size_t n, const double *matrix, double shift)
{
    bool definite = true;
    for (size_t j = 0; j < n; j++) {
        vector_copy(n - j, ldl_column(factor, j) + j, matrix + j * n + j);
        ldl_column(factor, j)[j] += shift;
    }
    for (size_t j = 0; j < n; j++) {
        double *column = ldl_column(factor, j);
        double floor = pivot_floor(matrix[j * n + j] + shift);
        bool sound = column[j] > floor;
        definite = definite && sound;
        double inverse = 1 / (sound ? column[j] : floor);
        factor->inverse_pivot[j] = inverse;
        for (size_t k = j + 1; k < n; k++)
            vector_add(n - k, ldl_column(factor, k) + k, -column[k] * inverse, column + k);
        vector_scale(n - j - 1, column + j + 1, inverse);
    }
    return definite;
}

bool cholesky_factor(struct cholesky *factor, const double *matrix, double shift)
{
    WITH_SIZE(factor->size, return decompose(factor, n, matrix, shift));
}

void cholesky_update(struct cholesky *factor, double weight, const double *x)
{
    WITH_SIZE(factor->size, ldl_update(factor, n, weight, x));
}

void cholesky_append(struct cholesky *factor, const double *row)
{
    size_t last = factor->size;
    assert(last < factor->capacity);
    vector_copy(last, factor->work, row);
    cholesky_forward(factor, factor->work);
    for (size_t j = 0; j < last; j++)
        ldl_column(factor, j)[last] = factor->work[j] * factor->inverse_pivot[j];
    double pivot = row[last] - cholesky_inner(factor, factor->work, factor->work);
    factor->inverse_pivot[last] = 1 / greatest(pivot, pivot_floor(row[last]));
    factor->size++;
}

void cholesky_remove(struct cholesky *factor, size_t index)
{
    assert(index < factor->size);
    size_t n = --factor->size;
    double weight = 1 / factor->inverse_pivot[index];
    vector_copy(n - index, factor->work + index, ldl_column(factor, index) + index + 1);
    for (size_t j = 0; j < index; j++) {
        double *gap = ldl_column(factor, j) + index;
        memmove(gap, gap + 1, (n - index) * sizeof *gap);
    }
    for (size_t j = index; j < n; j++) {
        vector_copy(n - j - 1, ldl_column(factor, j) + j + 1, ldl_column(factor, j + 1) + j + 2);
        factor->inverse_pivot[j] = factor->inverse_pivot[j + 1];
    }
    ldl_update_from(factor, n, index, weight);
}

void cholesky_forward(const struct cholesky *factor, double *x)
{
    WITH_SIZE(factor->size, ldl_forward(factor, n, x));
}

double cholesky_inner(const struct cholesky *factor, const double *x, const double *y)
{
    WITH_SIZE(factor->size, return ldl_inner(factor, n, x, y));
}

double cholesky_solve(const struct cholesky *factor, double *x)
{
    WITH_SIZE(factor->size, return ldl_solve(factor, n, x));
}

void cholesky_whitening(const struct cholesky *factor, double *matrix)
{
    size_t n = factor->size;
    for (size_t k = 0; k < n; k++) {
        vector_clear(n, factor->work);
        factor->work[k] = 1;
        ldl_forward(factor, n, factor->work);
        for (size_t j = 0; j < n; j++)
            matrix[j * n + k] = factor->work[j] * sqrt(factor->inverse_pivot[j]);
    }
}
