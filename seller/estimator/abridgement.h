/* A stand-in for the likelihood that is read in a moment: the few odd rounds are kept exactly, and
 * all the others as their expansion around one theta.
 *
 * Once a price cycle sets in, all but a few early price vectors lie along one line. The estimate
 * then wanders freely across it, which changes the indices of those few a great deal and the rest
 * hardly at all. Without this, the few would have the whole history read again and again.
 *
 * A price vector p is odd if its leverage, |p| in the H^-1 norm, is well above the recent ones'. */
#pragma once

#include "common/math/cholesky.h"
#include "seller/estimator/likelihood.h"

struct abridgement {
    struct likelihood likelihood; /* its history holds the odd rounds */
    struct expansion bulk;        /* the other rounds, and the penalty */
    double *whitening;            /* |W p| is the leverage, for H as it was at the start */
    double *metric;               /* that H */
    double odd_square;            /* a squared leverage above this is odd */
    double bulk_square;           /* the greatest in the bulk */
    double *work;
};

/* Abridges a likelihood around its exact expansion, whose Hessian `curvature` factors. That reads
 * the history. False where it would not pay: no leverage stands out, or too many do. `leverage` is
 * a guess at the greatest, and if it is small the history is not read. A zeroed abridgement will
 * do. */
bool abridgement_start(struct abridgement *abridgement, const struct likelihood *whole,
                       const struct expansion *exact, const struct cholesky *curvature,
                       double leverage);

/* Adds a round, and likewise to an expansion of the abridged likelihood. Returns the round's weight
 * in the Hessian. O(N^2). */
double abridgement_observe(struct abridgement *abridgement, struct expansion *expansion,
                           const double *prices, double demand);

/* Whether so many rounds are odd that it saves little time, and takes much room. */
bool abridgement_is_too_long(const struct abridgement *abridgement, const struct history *whole);

/* How far the bulk is strained at theta: the most that any of its ln mu' can have changed, and the
 * length of the move in its own Hessian's norm. */
struct strain {
    double swing;
    double length;
};

struct strain abridgement_strain(const struct abridgement *abridgement, const double *theta);
