/* The optimistic best response that the learners share. With x(q) the features whose own entry is
 * set to the price q, and A the matrix that measures what is known:
 *
 *     UCB(q) = (q - cost) mu(intercept + theta . x(q)) + radius |q - cost| |x(q)| in the A^-1 norm
 *
 * The bonus is mostly convex in q, so UCB can have two peaks. */
#pragma once

#include "common/family/family.h"
#include "common/math/cholesky.h"

/* Pointers are to entries by lane. */
struct ucb {
    const struct family *family;
    double intercept;
    double cost;
    struct range prices;
    size_t own; /* the place of q among the features */
    const double *features;
    const double *theta;
    const double *radius;
    const struct cholesky *known; /* A */
};

struct ucb_maximiser {
    /* Finds the global maximum over the prices, in each lane. */
    void (*maximise)(const struct ucb *ucb, double *price, double *value);
    /* mu' at the features as they are, in each lane. */
    void (*slope)(const struct ucb *ucb, double *slope);
};

extern const struct ucb_maximiser VERSION_NAMES(ucb_maximiser);
