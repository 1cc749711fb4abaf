/* A stand-in for the likelihood that is read in a moment: the few high-leverage rounds are kept
 * exactly, and all the others as their expansion around one theta.
 *
 * Once a price cycle sets in, all but a few early price vectors lie along one line. The estimate
 * then wanders freely across it, which changes the indices of those few a great deal and the rest
 * hardly at all. Without this, the few would have the whole history read again and again.
 *
 * A round has high leverage if its leverage, |x| in the H^-1 norm, is well above the recent ones'.
 */
#pragma once

#include "common/math/cholesky.h"
#include "seller/learning/estimator/likelihood.h"

struct compression {
    struct likelihood likelihood; /* its history holds the high-leverage rounds */
    struct expansion bulk;        /* the other rounds, and the penalty */
    real *whitening;              /* |W x| is the leverage, for H as it was at the start */
    real *metric;                 /* that H */
    real *high_leverage_square;   /* a squared leverage above this has high leverage */
    real *bulk_square;            /* the greatest in the bulk */
    real *work;
};

void compression_init(struct compression *compression, const struct likelihood *whole);

/* Compresses a likelihood around its exact expansion, whose Hessian `curvature` factors. That reads
 * the history. False where it would not pay: no leverage stands out, or too many do. `leverage` is
 * a guess at the greatest, and if it is small the history is not read. */
bool compression_start(struct compression *compression, const struct likelihood *whole,
                       const struct expansion *exact, const struct cholesky *curvature,
                       double leverage);

/* Whether so many rounds have high leverage that it saves little time, and takes much room. */
bool compression_is_too_long(const struct compression *compression, const struct history *whole);

/* What bounds the error of the bulk's expansion at theta: the most that any of its ln mu' can have
 * changed, and the length of the move in its own Hessian's norm. */
struct expansion_error {
    real log_slope_change;
    real length;
};

UNROLLABLE struct expansion_error compression_expansion_error(const struct compression *compression,
                                                              size_t n, const real *theta)
{
    const struct expansion *bulk = &compression->bulk;
    real *move = compression->work;
    vector_sum(n, move, theta, splat(-1), bulk->theta);
    real reach = lanes_sqrt(*compression->bulk_square *
                            lanes_abs(matrix_form(n, compression->metric, move)));
    return (struct expansion_error){
        reach * family_bend_bound(compression->likelihood.family, *bulk->indices, 2 * reach),
        lanes_sqrt(lanes_abs(matrix_form(n, bulk->hessian, move)))};
}
