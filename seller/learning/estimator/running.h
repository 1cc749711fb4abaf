/* The estimator's work of every round, in all lanes at once. */
#pragma once

#include "seller/learning/estimator/estimator.h"

/* Results that are `unsigned` have a bit for each lane. Vectors are by entry, then lane. */
struct running {
    /* Adds a round to the anchor and the bounding boxes. Returns the lanes in which it is an
     * high-leverage one. */
    unsigned (*observe)(struct estimator *estimator, const double *features, const double *demand);
    /* Takes one step from the anchor. Returns the lanes in which that is not enough. */
    unsigned (*update)(struct estimator *estimator);
    /* A += x x' */
    void (*add_outer)(struct cholesky *factor, const double *x);
    void (*colour)(const struct cholesky *factor, double *x);
    unsigned (*outside_box)(size_t n, const struct range *box, const double *theta);
    unsigned (*outside_ball)(size_t n, double radius, const double *theta);
    /* The link at links->index, as kernels.index left it for that many rows. Here the lanes are
     * rows. */
    void (*link_block)(const struct family *family, size_t rows, struct block_links *links);
    /* Brings the Hessian up to date, where estimator_keeps_triangle. */
    void (*add_deferred)(const struct estimator *estimator);
};

extern const struct running VERSION_NAMES(running);
