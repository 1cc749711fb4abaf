/* The penalised maximum-likelihood estimate, at a cost per round that does not grow with time.
 *
 * The score and the Hessian H are kept at an anchor, and the estimate is one Newton step from
 * there. Only when a bound on that step's error passes the tolerance is the history read again
 * and the anchor moved. Where a few odd rounds make that frequent, an abridgement is read instead.
 */
#pragma once

#include "seller/estimator/abridgement.h"

#include <stdint.h>

struct estimator {
    struct likelihood likelihood;
    struct abridgement abridgement;
    bool is_abridged; /* the anchor expands the abridgement */
    bool may_abridge;
    double allowed_error; /* in the H norm: the tolerance times sqrt(phi) */
    struct expansion anchor;
    struct cholesky curvature; /* H at the anchor */
    uint64_t refactorings;     /* how often H was rebuilt rather than updated */
    double *theta_hat;         /* as of the last estimator_update */
    double *step;
    double *trial;
};

/* `likelihood` must have its penalty filled in and no observations. The estimator must not be moved
 * afterwards. */
void estimator_init(struct estimator *estimator, struct arena *arena,
                    const struct likelihood *likelihood, double allowed_error);

/* Returns w, where H has just gained w p p'. */
double estimator_observe(struct estimator *estimator, const double *prices, double demand);

/* Multiplies the weight of every observation so far, and leaves the penalty as it is. O(N^3). */
void estimator_fade(struct estimator *estimator, double factor);

/* Brings theta_hat up to date with the observations. */
void estimator_update(struct estimator *estimator);

/* Bytes that an estimator of this family needs by the end of a run. */
double estimator_memory(const struct family *family, size_t size, int64_t rounds);
