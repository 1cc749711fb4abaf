/* The inner loops, in a version for each kind of processor.
 *
 * The AVX2 and AVX-512 versions give the same bits. So does the portable one for `dot`, `add` and
 * `rotate`, which are all that linear demand uses; the rest agree with it to rounding. */
#pragma once

#include "common/base/error.h"
#include "common/kernels/lanes.h"

#include <stddef.h>

enum {
    KERNEL_STRIDE = 8,     /* sums are split this many ways, whatever the width of the registers */
    KERNEL_THRESHOLD = 12, /* a shorter vector is not worth the call */
    BLOCK_ROWS = 128,
};

typedef double block_column[BLOCK_ROWS];

/* The link at each row of a block, as in struct link_value. */
struct block_links {
    _Alignas(64) block_column index;
    block_column mean;
    block_column slope;
    block_column bend;
};

struct kernels {
    const char *name;
    size_t width; /* of the laned code that this processor runs best */
    double (*dot)(size_t n, const double *a, const double *b);
    /* to += factor x */
    void (*add)(size_t n, double *to, double factor, const double *x);
    /* A column of a rank-one update of a Cholesky factor; see kernel_rotate. */
    void (*rotate)(size_t n, double *column, double *rest, double head, double keep, double pull);

    /* The rest work on a block's columns, and may round `rows` up to KERNEL_STRIDE; `index` as far
     * as BLOCK_ROWS. */

    /* index = offset + sum theta[j] columns[j] */
    void (*index)(size_t rows, size_t n, const block_column *columns, const double *theta,
                  double offset, double *index);
    /* Over the rounds that each row stands for, mean becomes demand - weight x mean, and slope is
     * multiplied by the weight. */
    void (*weigh)(size_t rows, const double *weight, const double *demand,
                  struct block_links *links);
    /* sums[j] += factors . columns[j] */
    void (*project)(size_t rows, size_t n, const block_column *columns, const double *factors,
                    double *sums);
    /* Widens [ends[0], ends[1]] to hold exactly `rows` values. */
    void (*extremes)(size_t rows, const double *values, double *ends);
    /* matrix[j][k] += sum weight columns[j] columns[k], for k >= j. The rest may be spoilt. */
    void (*gram)(size_t rows, size_t n, const block_column *columns, const double *weight,
                 double *matrix);
};

/* The version in use. Portable until kernels_choose has run. */
extern struct kernels kernels;

/* Takes the version of that name, or with NULL the fastest that this processor can run. Call it
 * before any thread starts. */
bool kernels_choose(const char *name, struct error *error);

extern const struct kernels kernels_portable;
extern const struct kernels kernels_avx2;
extern const struct kernels kernels_avx512;

static inline void kernel_rotate(size_t n, real *restrict column, real *restrict rest, real head,
                                 real keep, real pull)
{
    for (size_t k = 0; k < n; k++) {
        real entry = rest[k];
        rest[k] = entry - head * column[k];
        column[k] = keep * column[k] + pull * entry;
    }
}

static inline real kernel_sum_lanes(const real *lanes)
{
    return ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6])) +
           ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]));
}
