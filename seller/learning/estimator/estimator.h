/* The penalised maximum-likelihood estimate, at a cost per round that does not grow with time.
 *
 * The score and the Hessian H are kept at an anchor, and the estimate is one Newton step from
 * there. Only when a bound on that step's error passes the tolerance is the history read again
 * and the anchor moved. Where a few high-leverage rounds make that frequent, a compressed
 * likelihood is read instead.
 */
#pragma once

#include "seller/learning/estimator/compression.h"
#include "seller/learning/estimator/lane_transfer.h"

/* A penalty so faint that the first real one replaces it without a trace. */
#define FAINTEST_PRECISION 1e-100

enum {
    DEFERRED_LIMIT = 8
};

struct estimator {
    size_t width;
    struct estimator *scalars; /* by lane; they keep the histories */
    struct lane_transfer lane_transfer;
    struct likelihood likelihood;
    struct compression compression;
    real *is_compressed; /* 1 while the anchor expands the compressed likelihood */
    unsigned overgrown;  /* a bit for each lane whose compressed likelihood has become too long */
    bool may_compress;
    double allowed_error; /* in the H norm: the tolerance times sqrt(phi) */
    struct expansion anchor;
    struct cholesky curvature; /* H at the anchor */
    uint64_t refactorings;     /* of a scalar copy: how often H was rebuilt rather than updated */
    real *weight;              /* w, where H last gained w x x' */
    real *theta_hat;           /* as of the last estimator_update */
    real *step;
    double *trial;
    real *deferred; /* the features of the rounds that the Hessian still lacks */
    size_t *deferred_count;
};

/* Mean demand is mu(intercept + theta . x), and the penalty sum precision (theta - centre)^2 / 2.
 */
struct estimator_config {
    const struct family *family;
    double intercept;
    size_t size; /* of x and theta */
    const double *centre;
    const double *precision;
    double allowed_error;
};

/* Whether its lanes add a round to the Hessian's upper triangle alone, and only once several are
 * due or it is read. For linear demand that loses no bit, and with many sellers it saves much. */
static inline bool estimator_keeps_triangle(const struct estimator *estimator)
{
    return estimator->width > 1 && estimator->likelihood.family->is_linear &&
           estimator->likelihood.size >= KERNEL_THRESHOLD;
}

/* The estimator must not be moved afterwards. */
void estimator_init(struct estimator *estimator, const struct estimator_config *config,
                    size_t width, struct arena *arena);

/* `features` are by feature, then lane, and `demand` is by lane. */
void estimator_observe(struct estimator *estimator, const double *features, const double *demand);

/* One lane's estimator, with its Hessian, or with all of it, up to date. It is only to be read. */
const struct estimator *estimator_hessian_of(const struct estimator *estimator, size_t lane);
const struct estimator *estimator_scalar(const struct estimator *estimator, size_t lane);

/* Multiplies the weight of a lane's observations so far, and leaves the penalty as it is. O(N^3).
 */
void estimator_fade(struct estimator *estimator, size_t lane, double factor);

/* Drops a lane's observations and its penalty. estimator_repenalise must follow. */
void estimator_clear(struct estimator *estimator, size_t lane);

/* Brings theta_hat up to date with the observations. */
void estimator_update(struct estimator *estimator);

/* Gives one lane another penalty and tolerance, and finds its estimate under them. Returns that
 * lane's estimator, to be read. It takes the place of estimator_update, and rules out compressing.
 */
const struct estimator *estimator_repenalise(struct estimator *estimator, size_t lane,
                                             const struct estimator_config *config);

/* Turns independent standard normals into a draw with the covariance H^-1, in each lane. */
void estimator_colour(const struct estimator *estimator, double *x);

/* Bytes that an estimator of this family needs by the end of a run. */
double estimator_memory(const struct family *family, size_t size, int64_t rounds);
