#include "seller/estimator/estimator.h"

#include "common/math/vector.h"

enum {
    NEWTON_LIMIT = 200,
    LONG_HISTORY = 50, /* rounds for each seller */
};

/* A step that changes no mu' by more than a factor e^SAFE_SWING needs no damping. */
static const double SAFE_SWING = 0.4;

/* Below this the error of a Newton step, which is its square, is lost in rounding. */
static const double EXACT_SWING = 1e-8;

static void refactor(struct estimator *estimator)
{
    cholesky_factor(&estimator->curvature, estimator->anchor.hessian, 0);
    remainder_stop(&estimator->remainder);
    estimator->refactorings++;
}

static void move_anchor_here(struct estimator *estimator)
{
    likelihood_expand(&estimator->likelihood, &estimator->anchor);
    refactor(estimator);
}

void estimator_init(struct estimator *estimator, struct arena *arena,
                    const struct likelihood *likelihood, double allowed_error)
{
    size_t n = likelihood->size;
    *estimator = (struct estimator){.likelihood = *likelihood,
                                    .allowed_error = allowed_error,
                                    .theta_hat = arena_doubles(arena, n),
                                    .step = arena_doubles(arena, n),
                                    .trial = arena_doubles(arena, n)};
    expansion_init(&estimator->anchor, arena, n);
    cholesky_init(&estimator->curvature, arena, n, 1);
    estimator->remainder = (struct remainder){.likelihood = &estimator->likelihood,
                                              .anchor = estimator->anchor.theta,
                                              .curvature = &estimator->curvature};
    vector_copy(n, estimator->anchor.theta, likelihood->centre);
    vector_copy(n, estimator->theta_hat, likelihood->centre);
    move_anchor_here(estimator);
}

double estimator_observe(struct estimator *estimator, const double *prices, double demand)
{
    likelihood_observe(&estimator->likelihood, prices, demand);
    double weight =
        expansion_observe(&estimator->anchor, &estimator->likelihood, prices, demand).slope;
    cholesky_update(&estimator->curvature, weight, prices);
    remainder_observe(&estimator->remainder, prices);
    return weight;
}

void estimator_fade(struct estimator *estimator, double factor)
{
    history_fade(&estimator->likelihood.history, factor);
    expansion_fade(&estimator->anchor, &estimator->likelihood, factor);
    refactor(estimator);
}

/* step = H^-1 score. Returns its length in the H norm. */
static double newton_step(struct estimator *estimator)
{
    vector_copy(estimator->likelihood.size, estimator->step, estimator->anchor.score);
    return sqrt(cholesky_solve(&estimator->curvature, estimator->step));
}

/* The most that ln mu' can change at any observation, for a step that moves no index by more than
 * `reach`. The margin is doubled since the true maximum lies a little past the step. */
static double swing_of(const struct estimator *estimator, double reach)
{
    return reach * expansion_bend(&estimator->anchor, estimator->likelihood.family, 2 * reach);
}

/* From the prices themselves. If the hull turns out to be far too wide, it is refitted. */
static double exact_swing(struct estimator *estimator)
{
    struct likelihood *likelihood = &estimator->likelihood;
    double reach = likelihood_exact_reach(likelihood, estimator->step);
    if (hull_reach(&likelihood->hull, estimator->step) > 4 * reach)
        hull_tilt(&likelihood->hull, estimator->anchor.hessian, &likelihood->history);
    return swing_of(estimator, reach);
}

/* A Newton step of length l and swing m errs by at most about (m / 2) e^(2m) l. */
static bool is_accurate(const struct estimator *estimator, double swing, double length)
{
    double error = 0.5 * swing * length;
    if (swing < EXACT_SWING || (swing < 0.25 && 1.65 * error <= estimator->allowed_error))
        return true;
    return error * exp(2 * swing) <= estimator->allowed_error;
}

/* The margin is doubled since the true maximum lies a little past the step. */
static bool is_accurate_by_weight(const struct estimator *estimator, double length)
{
    return 2 * remainder_after(&estimator->remainder, estimator->step, length) <=
           estimator->allowed_error;
}

/* In a long history the step shrinks, and a swing that stays large comes from a few odd rounds.
 * Only then does the weighted bound repay its cost. */
static bool is_swung_by_outliers(struct estimator *estimator, double swing)
{
    const struct likelihood *likelihood = &estimator->likelihood;
    return estimator->allowed_error > 0 &&
           likelihood->hull.count > LONG_HISTORY * likelihood->size && swing > SAFE_SWING / 2 &&
           exact_swing(estimator) > SAFE_SWING / 2;
}

static bool still_climbs(struct estimator *estimator, double share)
{
    const struct likelihood *likelihood = &estimator->likelihood;
    vector_sum(likelihood->size, estimator->trial, estimator->anchor.theta, share, estimator->step);
    return likelihood_slope(likelihood, estimator->trial, estimator->step) > 0;
}

/* How much of a long step to take: the likelihood is concave, so its peak along the step is where
 * the slope turns. The search is geometric, since a step can be off by many powers of ten. */
static double damping(struct estimator *estimator, double swing)
{
    struct range share = {log1p(swing) / swing, 1}; /* the low end always climbs */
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
    const struct likelihood *likelihood = &estimator->likelihood;
    double expected = INFINITY;
    for (int i = 0; i < NEWTON_LIMIT; i++) {
        double swing = swing_of(estimator, hull_reach(&likelihood->hull, estimator->step));
        if (i > 0 && is_accurate(estimator, swing, length))
            return;
        if (swing > SAFE_SWING)
            swing = exact_swing(estimator);
        bool only_rounding_is_left = length >= expected;
        if (i > 0 && (is_accurate(estimator, swing, length) || only_rounding_is_left))
            return;
        double share = swing > SAFE_SWING ? damping(estimator, swing) : 1;
        expected = swing > SAFE_SWING ? INFINITY : 0.7 * length;
        vector_add(likelihood->size, estimator->anchor.theta, share, estimator->step);
        move_anchor_here(estimator);
        length = newton_step(estimator);
    }
    vector_clear(likelihood->size, estimator->step);
}

/* For linear demand the step is exact, so the anchor follows the estimate: recursive least squares.
 */
UNROLLABLE void follow_exactly(struct estimator *estimator, size_t n)
{
    double *score = estimator->anchor.score;
    cholesky_solve(&estimator->curvature, score);
    for (size_t j = 0; j < n; j++) {
        estimator->anchor.theta[j] += score[j];
        estimator->theta_hat[j] = estimator->anchor.theta[j];
        score[j] = 0;
    }
}

void estimator_update(struct estimator *estimator)
{
    const struct likelihood *likelihood = &estimator->likelihood;
    if (likelihood->family->is_linear) {
        WITH_SIZE(likelihood->size, follow_exactly(estimator, n));
        return;
    }
    double length = newton_step(estimator);
    double swing = swing_of(estimator, hull_reach(&likelihood->hull, estimator->step));
    if (!is_accurate(estimator, swing, length) && !is_accurate_by_weight(estimator, length)) {
        bool has_outliers = is_swung_by_outliers(estimator, swing);
        refit(estimator, length);
        if (has_outliers)
            remainder_start(&estimator->remainder, 1.5 * (length + estimator->allowed_error));
    }
    vector_sum(likelihood->size, estimator->theta_hat, estimator->anchor.theta, 1, estimator->step);
}

double estimator_memory(const struct family *family, size_t size, int64_t rounds)
{
    double n = (double)size;
    double history = family->is_linear ? 0 : (double)rounds * (n + 2) + 3 * n * n;
    return (2 * n * n + history) * sizeof(double);
}
