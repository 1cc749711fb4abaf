#include "seller/learning/estimator/refit.h"

#include "seller/learning/estimator/accuracy.h"

enum {
    NEWTON_LIMIT = 200
};

/* A step that changes no mu' by more than a factor e^SAFE_LOG_SLOPE_CHANGE needs no damping. */
static const double SAFE_LOG_SLOPE_CHANGE = 0.4;

static struct likelihood *in_use(struct estimator *estimator)
{
    return *estimator->is_compressed > 0 ? &estimator->compression.likelihood
                                         : &estimator->likelihood;
}

void refit_at_anchor(struct estimator *estimator)
{
    likelihood_expand(in_use(estimator), &estimator->anchor);
    cholesky_factor(&estimator->curvature, estimator->anchor.hessian, 0);
    estimator->refactorings++;
}

static void stop_compressing(struct estimator *estimator)
{
    *estimator->is_compressed = 0;
    refit_at_anchor(estimator);
}

/* From the history itself. If the bounding box turns out to be far too wide, it is refitted. */
static double exact_log_slope_change(struct estimator *estimator)
{
    struct likelihood *likelihood = in_use(estimator);
    double reach = likelihood_exact_reach(likelihood, estimator->step);
    if (bounding_box_reach(&likelihood->bounding_box, likelihood->size, estimator->step) >
        4 * reach)
        bounding_box_tilt(&likelihood->bounding_box, estimator->anchor.hessian,
                          &likelihood->history);
    return log_slope_change_of(estimator, reach);
}

static bool still_climbs(struct estimator *estimator, double share)
{
    const struct likelihood *likelihood = in_use(estimator);
    vector_sum(likelihood->size, estimator->trial, estimator->anchor.theta, share, estimator->step);
    return likelihood_slope(likelihood, estimator->trial, estimator->step) > 0;
}

/* How much of a long step to take: the likelihood is concave, so its peak along the step is where
 * the slope turns. The search is geometric, since a step can be off by many powers of ten. */
static double damping(struct estimator *estimator, double log_slope_change)
{
    struct range share = {log1p(log_slope_change) / log_slope_change,
                          1}; /* the low end always climbs */
    for (int i = 0; i < 12 && still_climbs(estimator, share.high); i++)
        share = (struct range){share.high, 2 * share.high};
    for (int i = 0; i < 20 && share.high > 1.2 * share.low; i++) {
        double middle = sqrt(share.low * share.high);
        if (still_climbs(estimator, middle))
            share.low = middle;
        else
            share.high = middle;
    }
    return share.low;
}

/* Damped Newton over the history, from the step already in hand, until the next is accurate. */
static void refit(struct estimator *estimator, double length)
{
    const struct likelihood *likelihood = in_use(estimator);
    double expected = INFINITY;
    for (int i = 0; i < NEWTON_LIMIT; i++) {
        double log_slope_change =
            log_slope_change_of(estimator, bounding_box_reach(&likelihood->bounding_box,
                                                              likelihood->size, estimator->step));
        if (i > 0 && is_accurate(estimator, log_slope_change, length))
            return;
        if (log_slope_change > SAFE_LOG_SLOPE_CHANGE)
            log_slope_change = exact_log_slope_change(estimator);
        bool only_rounding_is_left = length >= expected;
        if (i > 0 && (is_accurate(estimator, log_slope_change, length) || only_rounding_is_left))
            return;
        double share =
            log_slope_change > SAFE_LOG_SLOPE_CHANGE ? damping(estimator, log_slope_change) : 1;
        expected = log_slope_change > SAFE_LOG_SLOPE_CHANGE ? INFINITY : 0.7 * length;
        vector_add(likelihood->size, estimator->anchor.theta, share, estimator->step);
        refit_at_anchor(estimator);
        length = newton_step(estimator, likelihood->size);
    }
    vector_clear(likelihood->size, estimator->step);
}

/* Finds the maximum of the likelihood in use. If that took a refit, returns the greatest leverage
 * that the step which called for it may have met; otherwise 0. */
static double follow(struct estimator *estimator)
{
    const struct likelihood *likelihood = in_use(estimator);
    double length = newton_step(estimator, likelihood->size);
    if (!(length < LONGEST_SOUND_STEP)) {
        refit_at_anchor(estimator);
        length = newton_step(estimator, likelihood->size);
    }
    double reach = bounding_box_reach(&likelihood->bounding_box, likelihood->size, estimator->step);
    bool can_stand = is_accurate(estimator, log_slope_change_of(estimator, reach), length);
    if (!can_stand)
        refit(estimator, length);
    vector_sum(likelihood->size, estimator->theta_hat, estimator->anchor.theta, 1, estimator->step);
    return can_stand ? 0 : reach / length;
}

static bool compression_holds(const struct estimator *estimator)
{
    struct expansion_error expansion_error = compression_expansion_error(
        &estimator->compression, estimator->likelihood.size, estimator->theta_hat);
    return is_accurate(estimator, expansion_error.log_slope_change, expansion_error.length) &&
           !compression_is_too_long(&estimator->compression, &estimator->likelihood.history);
}

void refit_update(struct estimator *estimator)
{
    const struct likelihood *likelihood = &estimator->likelihood;
    double leverage = follow(estimator);
    if (*estimator->is_compressed > 0) {
        if (compression_holds(estimator))
            return;
        vector_copy(likelihood->size, estimator->anchor.theta, estimator->theta_hat);
        stop_compressing(estimator);
        follow(estimator);
        leverage = INFINITY;
    }
    if (leverage > 0 && estimator->may_compress)
        *estimator->is_compressed =
            compression_start(&estimator->compression, likelihood, &estimator->anchor,
                              &estimator->curvature, leverage);
}

void refit_fade(struct estimator *estimator, double factor)
{
    /* High-leverage rounds fade like any others, so a compressed likelihood would not last long
     * enough to pay. */
    estimator->may_compress = false;
    if (*estimator->is_compressed > 0)
        stop_compressing(estimator);
    history_fade(&estimator->likelihood.history, factor);
    expansion_fade(&estimator->anchor, &estimator->likelihood, factor);
    cholesky_factor(&estimator->curvature, estimator->anchor.hessian, 0);
    estimator->refactorings++;
}

void refit_penalty(struct estimator *estimator, const double *centre, const double *precision)
{
    struct likelihood *likelihood = &estimator->likelihood;
    struct expansion *anchor = &estimator->anchor;
    size_t n = likelihood->size;
    for (size_t j = 0; j < n; j++) {
        anchor->score[j] += precision[j] * (centre[j] - anchor->theta[j]) -
                            likelihood->precision[j] * (likelihood->centre[j] - anchor->theta[j]);
        double *diagonal = &anchor->hessian[j * n + j];
        *diagonal = greatest(*diagonal - likelihood->precision[j], 0) + precision[j];
    }
    vector_copy(n, likelihood->centre, centre);
    vector_copy(n, likelihood->precision, precision);
    cholesky_factor(&estimator->curvature, anchor->hessian, 0);
    estimator->refactorings++;
}
