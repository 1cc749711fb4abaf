/* A bound on the error of a Newton step that weighs each price vector by how much it matters.
 *
 * The estimator's first bound goes by the observation whose index moves most. After a price cycle
 * sets in, that is some early one far out in the link's tail, which no longer counts for anything.
 *
 * With h = |p| in the H^-1 norm, a step x no longer than `radius` in the H norm moves p's index by
 * at most h radius. So the score at anchor + x is within x' Q x of its linear model, in the H^-1
 * norm, where
 *
 *     Q = sum h m p p' / 2,    m = the greatest |mu''| that near to p's index.
 *
 * H only grows while the anchor stands, so an h that is out of date is still on the safe side. */
#pragma once

#include "common/math/cholesky.h"
#include "seller/estimator/likelihood.h"

struct remainder {
    const struct likelihood *likelihood;
    const double *anchor;
    const struct cholesky *curvature; /* H there */
    double radius;                    /* 0 while the bound is not being kept */
    double *matrix;                   /* Q; allocated at the first start */
    double *whitening;
    double *work;
};

/* Reads the whole history. The bound then holds until the anchor moves or H is scaled down. */
void remainder_start(struct remainder *remainder, double radius);
void remainder_stop(struct remainder *remainder);

/* Call once H includes these prices. O(N^2), or nothing while stopped. */
void remainder_observe(struct remainder *remainder, const double *prices);

/* The most that the score can be after a Newton step of that length, in the H^-1 norm. To first
 * order that is the step's error. Infinite for a step past the radius. */
double remainder_after(const struct remainder *remainder, const double *step, double length);
