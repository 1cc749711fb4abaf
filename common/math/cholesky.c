#include "common/math/cholesky.h"

#include "common/math/range.h"
#include "common/math/vector.h"

#include <assert.h>
#include <float.h>

static double *column_of(const struct cholesky *factor, size_t j)
{
    return factor->columns + j * factor->capacity;
}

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

bool cholesky_factor(struct cholesky *factor, const double *matrix, double shift)
{
    size_t n = factor->size;
    bool definite = true;
    for (size_t j = 0; j < n; j++) {
        vector_copy(n - j, column_of(factor, j) + j, matrix + j * n + j);
        column_of(factor, j)[j] += shift;
    }
    for (size_t j = 0; j < n; j++) {
        double *column = column_of(factor, j);
        double floor = pivot_floor(matrix[j * n + j] + shift);
        bool sound = column[j] > floor;
        definite = definite && sound;
        double inverse = 1 / (sound ? column[j] : floor);
        factor->inverse_pivot[j] = inverse;
        for (size_t k = j + 1; k < n; k++)
            vector_add(n - k, column_of(factor, k) + k, -column[k] * inverse, column + k);
        vector_scale(n - j - 1, column + j + 1, inverse);
    }
    return definite;
}

/* Gentleman's square-root-free Givens rotations, on the vector in `work`. This form stays accurate
 * when one update outweighs all before it, as the first price does against a faint penalty. */
UNROLLABLE void update_from(struct cholesky *factor, size_t n, size_t first, double weight)
{
    double *restrict rest = factor->work;
    double growth = 1; /* of the determinant so far; with it no division waits for the last */
    for (size_t j = first; j < n; j++) {
        double *restrict column = column_of(factor, j);
        double head = rest[j];
        double pull = weight * head * factor->inverse_pivot[j];
        double keep = growth;
        growth += pull * head;
        double shrink = 1 / growth;
        keep *= shrink;
        pull *= shrink;
        factor->inverse_pivot[j] *= keep;
        size_t below = n - j - 1;
        if (below >= KERNEL_THRESHOLD)
            kernels.rotate(below, column + j + 1, rest + j + 1, head, keep, pull);
        else
            kernel_rotate(below, column + j + 1, rest + j + 1, head, keep, pull);
    }
}

void cholesky_update(struct cholesky *factor, double weight, const double *x)
{
    WITH_SIZE(factor->size, vector_copy(n, factor->work, x); update_from(factor, n, 0, weight));
}

void cholesky_append(struct cholesky *factor, const double *row)
{
    size_t last = factor->size;
    assert(last < factor->capacity);
    vector_copy(last, factor->work, row);
    cholesky_forward(factor, factor->work);
    for (size_t j = 0; j < last; j++)
        column_of(factor, j)[last] = factor->work[j] * factor->inverse_pivot[j];
    double pivot = row[last] - cholesky_inner(factor, factor->work, factor->work);
    factor->inverse_pivot[last] = 1 / greatest(pivot, pivot_floor(row[last]));
    factor->size++;
}

void cholesky_remove(struct cholesky *factor, size_t index)
{
    assert(index < factor->size);
    size_t n = --factor->size;
    double weight = 1 / factor->inverse_pivot[index];
    vector_copy(n - index, factor->work + index, column_of(factor, index) + index + 1);
    for (size_t j = 0; j < index; j++) {
        double *gap = column_of(factor, j) + index;
        memmove(gap, gap + 1, (n - index) * sizeof *gap);
    }
    for (size_t j = index; j < n; j++) {
        vector_copy(n - j - 1, column_of(factor, j) + j + 1, column_of(factor, j + 1) + j + 2);
        factor->inverse_pivot[j] = factor->inverse_pivot[j + 1];
    }
    update_from(factor, n, index, weight);
}

UNROLLABLE void forward(const struct cholesky *factor, size_t n, double *x)
{
    for (size_t j = 0; j + 1 < n; j++)
        vector_add(n - j - 1, x + j + 1, -x[j], column_of(factor, j) + j + 1);
}

UNROLLABLE double inner(const struct cholesky *factor, size_t n, const double *x, const double *y)
{
    double sum = 0;
    for (size_t j = 0; j < n; j++)
        sum += x[j] * factor->inverse_pivot[j] * y[j];
    return sum;
}

UNROLLABLE double solve(const struct cholesky *factor, size_t n, double *x)
{
    forward(factor, n, x);
    double squared_norm = inner(factor, n, x, x);
    for (size_t j = n; j-- > 0;) {
        double known = vector_dot(n - j - 1, column_of(factor, j) + j + 1, x + j + 1);
        x[j] = x[j] * factor->inverse_pivot[j] - known;
    }
    return squared_norm;
}

/* The least value is taken from the vector at the valley, since a difference of squares would
 * cancel when prices are collinear. */
UNROLLABLE struct parabola along_axis(const struct cholesky *factor, size_t n, const double *x,
                                      size_t axis)
{
    double *restrict point = factor->work;
    double *restrict unit = factor->work + n;
    for (size_t j = 0; j < n; j++) {
        point[j] = x[j];
        unit[j] = j == axis;
    }
    forward(factor, n, point);
    forward(factor, n, unit);
    double steepness = inner(factor, n, unit, unit);
    double shift = -inner(factor, n, unit, point) / steepness;
    vector_add(n, point, shift, unit);
    return (struct parabola){steepness, x[axis] + shift, inner(factor, n, point, point)};
}

void cholesky_forward(const struct cholesky *factor, double *x)
{
    forward(factor, factor->size, x);
}

double cholesky_inner(const struct cholesky *factor, const double *x, const double *y)
{
    return inner(factor, factor->size, x, y);
}

double cholesky_solve(const struct cholesky *factor, double *x)
{
    WITH_SIZE(factor->size, return solve(factor, n, x));
}

struct parabola cholesky_along_axis(const struct cholesky *factor, const double *x, size_t axis)
{
    WITH_SIZE(factor->size, return along_axis(factor, n, x, axis));
}

void cholesky_transpose_apply(const struct cholesky *factor, double *to, const double *x)
{
    size_t n = factor->size;
    for (size_t j = 0; j < n; j++)
        to[j] = x[j] + vector_dot(n - j - 1, column_of(factor, j) + j + 1, x + j + 1);
}

void cholesky_colour(const struct cholesky *factor, double *x)
{
    size_t n = factor->size;
    for (size_t j = n; j-- > 0;)
        x[j] = x[j] * sqrt(factor->inverse_pivot[j]) -
               vector_dot(n - j - 1, column_of(factor, j) + j + 1, x + j + 1);
}

void cholesky_whitening(const struct cholesky *factor, double *matrix)
{
    size_t n = factor->size;
    for (size_t k = 0; k < n; k++) {
        vector_clear(n, factor->work);
        factor->work[k] = 1;
        forward(factor, n, factor->work);
        for (size_t j = 0; j < n; j++)
            matrix[j * n + k] = factor->work[j] * sqrt(factor->inverse_pivot[j]);
    }
}
