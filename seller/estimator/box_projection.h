/* The point of a box nearest to theta_hat in the H norm.
 *
 * An active-set method that keeps, from round to round, which coordinates sit on a side and the
 * factor of H over the others. The set seldom changes, so a round costs O(N^2). */
#pragma once

#include "seller/estimator/estimator.h"

struct box_projection {
    const struct estimator *estimator;
    const struct range *box;
    bool is_warm;       /* whether the four fields below are in step with H */
    double *point;      /* the last projection */
    bool *is_pinned;    /* per coordinate: whether `point` is held on a side */
    size_t *free_order; /* the other coordinates, in the order of `free_factor` */
    struct cholesky free_factor;
    uint64_t refactorings; /* the estimator's count when `free_factor` was built */
    size_t idle_rounds;    /* in a row with theta_hat inside the box */
    double *offset;
    double *work;
};

void box_projection_init(struct box_projection *projection, struct arena *arena,
                         const struct estimator *estimator, const struct range *box);

/* Call with what estimator_observe returned. */
void box_projection_observe(struct box_projection *projection, double weight, const double *prices);

/* The result is valid until the next call on the projection or its estimator. */
const double *box_project(struct box_projection *projection, const double *theta);
