/* The paper's projection, in one lane: the theta with |theta| <= B that minimises |g(theta_hat) -
 * g(theta)| in the V^-1 norm. Since g(theta_hat) = sum y p, that difference is the score S(theta),
 * and the objective is F = S' V^-1 S / 2.
 *
 * Like the estimator it keeps an anchor, takes one step on a quadratic model of F there, and reads
 * the history only when that step may be off by more than the tolerance. A round in which theta_hat
 * lies outside the ball costs O(N^3). */
#pragma once

#include "seller/learning/estimator/estimator.h"

/* Set the first five fields, and zero the rest. */
struct ball {
    const struct estimator *estimator;
    const struct cholesky *design;
    struct arena *arena;
    size_t size;
    double bound;
    bool is_anchored; /* all below is allocated when theta_hat first leaves the ball */
    struct expansion anchor;
    struct expansion trial;
    double *anchor_pull;    /* w when the anchor was set */
    double *hessian_change; /* T along anchor_pull */
    double *whitened;       /* rows of L^-1 H, where V = L D L' */
    double *model;          /* the model's Hessian */
    struct cholesky shifted;
    double multiplier; /* of the constraint, kept as the next start */
    double *descent;   /* H w */
    double *step;
    double *theta; /* anchor + step: the result */
    double *work;
};

/* For an estimate outside the ball. The result is valid until the next call. */
const double *ball_nearest(struct ball *ball);

/* Once it is anchored, and unless demand is linear, it must be given every round. */
void ball_observe(struct ball *ball, const double *x, double demand);
