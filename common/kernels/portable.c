/* The kernels in plain C, and the choice among the versions. */
#include "common/base/text.h"
#include "common/kernels/kernels.h"

#include <string.h>

static double dot(size_t n, const double *a, const double *b)
{
    double lanes[KERNEL_STRIDE] = {0};
    size_t i = 0;
    for (; i + KERNEL_STRIDE <= n; i += KERNEL_STRIDE) {
        for (size_t lane = 0; lane < KERNEL_STRIDE; lane++)
            lanes[lane] += a[i + lane] * b[i + lane];
    }
    double sum = kernel_sum_lanes(lanes);
    for (; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

static void add(size_t n, double *restrict to, double factor, const double *x)
{
    for (size_t i = 0; i < n; i++)
        to[i] += factor * x[i];
}

static void rotate(size_t n, double *column, double *rest, double head, double keep, double pull)
{
    kernel_rotate(n, column, rest, head, keep, pull);
}

static void index_of(size_t rows, size_t n, const block_column *columns, const double *theta,
                     double offset, double *index)
{
    for (size_t row = 0; row < rows; row++)
        index[row] = offset;
    for (size_t j = 0; j < n; j++)
        add(rows, index, theta[j], columns[j]);
}

static void weigh(size_t rows, const double *weight, const double *demand,
                  struct block_links *links)
{
    for (size_t row = 0; row < rows; row++) {
        links->mean[row] = demand[row] - weight[row] * links->mean[row];
        links->slope[row] *= weight[row];
    }
}

static void project(size_t rows, size_t n, const block_column *columns, const double *factors,
                    double *sums)
{
    for (size_t j = 0; j < n; j++)
        sums[j] += dot(rows, factors, columns[j]);
}

static void extremes(size_t rows, const double *values, double *ends)
{
    double low = ends[0];
    double high = ends[1];
    for (size_t row = 0; row < rows; row++) {
        low = least(low, values[row]);
        high = greatest(high, values[row]);
    }
    ends[0] = low;
    ends[1] = high;
}

static void gram(size_t rows, size_t n, const block_column *columns, const double *weight,
                 double *matrix)
{
    block_column weighted;
    for (size_t j = 0; j < n; j++) {
        for (size_t row = 0; row < rows; row++)
            weighted[row] = weight[row] * columns[j][row];
        project(rows, n - j, columns + j, weighted, matrix + j * n + j);
    }
}

#define PORTABLE                                                                                   \
    {                                                                                              \
        "portable", 1, dot, add, rotate, index_of, weigh, project, extremes, gram                  \
    }

const struct kernels kernels_portable = PORTABLE;
struct kernels kernels = PORTABLE;

bool kernels_choose(const char *name, struct error *error)
{
    const struct kernels *usable[3];
    size_t count = 0;
#ifdef BERTRAND_X86_KERNELS
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        usable[count++] = &kernels_avx512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        usable[count++] = &kernels_avx2;
#endif
    usable[count++] = &kernels_portable;
    struct suggestion suggestion = {.word = name};
    for (size_t i = 0; i < count; i++) {
        if (!name || strcmp(name, usable[i]->name) == 0) {
            kernels = *usable[i];
            return true;
        }
        suggestion_offer(&suggestion, usable[i]->name);
    }
    return fail_input(error, "BERTRAND_KERNELS: this processor has no kernels '%s'; it has %s",
                      name, suggestion.all);
}
