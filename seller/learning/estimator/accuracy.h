/* The Newton step from the anchor, and whether it can stand as the estimate. For laned code too. */
#pragma once

#include "common/math/elementary.h"
#include "seller/learning/estimator/estimator.h"

/* Below this the error of a Newton step, which is its square, is lost in rounding. */
#define EXACT_LOG_SLOPE_CHANGE 1e-8

/* A longer step comes from a score so vast that its rounding outweighs the penalty. A factor that
 * was updated round by round still holds that penalty, and magnifies the rounding. A new one has a
 * floor on its pivots, and does not. */
#define LONGEST_SOUND_STEP 1e8

/* step = H^-1 score. Returns its length in the H norm. */
UNROLLABLE real newton_step(struct estimator *estimator, size_t n)
{
    vector_copy(n, estimator->step, estimator->anchor.score);
    return lanes_sqrt(ldl_solve(&estimator->curvature, n, estimator->step));
}

/* The most that ln mu' can change at any observation, for a step that moves no index by more than
 * `reach`. The margin is doubled since the true maximum lies a little past the step. */
UNROLLABLE real log_slope_change_of(const struct estimator *estimator, real reach)
{
    return reach *
           family_bend_bound(estimator->likelihood.family, *estimator->anchor.indices, 2 * reach);
}

/* A Newton step of length l and change of ln mu' m errs by at most about (m / 2) e^(2m) l. With a
 * compressed likelihood there are two such errors, its own and the step's, and each is allowed
 * half. */
UNROLLABLE mask is_accurate(const struct estimator *estimator, real log_slope_change, real length)
{
    real error = 0.5 * (1 + *estimator->is_compressed) * log_slope_change * length;
    mask is_plainly_so = (log_slope_change < EXACT_LOG_SLOPE_CHANGE) |
                         (error < (1 - 2 * log_slope_change) * estimator->allowed_error);
    if (!lanes_where(lanes_not(is_plainly_so)))
        return is_plainly_so;
    return is_plainly_so | (error * lanes_exp(2 * log_slope_change) <= estimator->allowed_error);
}
