/* A stand-in for the likelihood that is read in a moment: the few odd rounds are kept exactly, and
 * all the others as their expansion around one theta.
 *
 * Once a price cycle sets in, all but a few early price vectors lie along one line. The estimate
 * then wanders freely across it, which changes the indices of those few a great deal and the rest
 * hardly at all. Without this, the few would have the whole history read again and again.
 *
 * A round is odd if its leverage, |x| in the H^-1 norm, is well above the recent ones'. */
#pragma once

#include "common/math/cholesky.h"
#include "seller/learning/estimator/likelihood.h"

struct abridgement {
    struct likelihood likelihood; /* its history holds the odd rounds */
    struct expansion bulk;        /* the other rounds, and the penalty */
    real *whitening;              /* |W x| is the leverage, for H as it was at the start */
    real *metric;                 /* that H */
    real *odd_square;             /* a squared leverage above this is odd */
    real *bulk_square;            /* the greatest in the bulk */
    real *work;
};

void abridgement_init(struct abridgement *abridgement, const struct likelihood *whole);

/* Abridges a likelihood around its exact expansion, whose Hessian `curvature` factors. That reads
 * the history. False where it would not pay: no leverage stands out, or too many do. `leverage` is
 * a guess at the greatest, and if it is small the history is not read. */
bool abridgement_start(struct abridgement *abridgement, const struct likelihood *whole,
                       const struct expansion *exact, const struct cholesky *curvature,
                       double leverage);

/* Whether so many rounds are odd that it saves little time, and takes much room. */
bool abridgement_is_too_long(const struct abridgement *abridgement, const struct history *whole);

/* How far the bulk is strained at theta: the most that any of its ln mu' can have changed, and the
 * length of the move in its own Hessian's norm. */
struct strain {
    real swing;
    real length;
};

UNROLLABLE struct strain abridgement_strain(const struct abridgement *abridgement, size_t n,
                                            const real *theta)
{
    const struct expansion *bulk = &abridgement->bulk;
    real *move = abridgement->work;
    vector_sum(n, move, theta, splat(-1), bulk->theta);
    real reach = lanes_sqrt(*abridgement->bulk_square *
                            lanes_abs(matrix_form(n, abridgement->metric, move)));
    return (struct strain){
        reach * family_bend_bound(abridgement->likelihood.family, *bulk->indices, 2 * reach),
        lanes_sqrt(lanes_abs(matrix_form(n, bulk->hessian, move)))};
}
