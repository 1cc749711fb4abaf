#include "seller/estimator/estimator.h"

#include "common/math/vector.h"

enum {
    NEWTON_LIMIT = 200
};

/* A step that changes no mu' by more than a factor e^SAFE_SWING needs no damping. */
static const double SAFE_SWING = 0.4;

/* Below this the error of a Newton step, which is its square, is lost in rounding. */
static const double EXACT_SWING = 1e-8;

static struct likelihood *in_use(struct estimator *estimator)
{
    return estimator->is_abridged ? &estimator->abridgement.likelihood : &estimator->likelihood;
}

static void move_anchor_here(struct estimator *estimator)
{
    likelihood_expand(in_use(estimator), &estimator->anchor);
    cholesky_factor(&estimator->curvature, estimator->anchor.hessian, 0);
    estimator->refactorings++;
}

static void stop_abridging(struct estimator *estimator)
{
    estimator->is_abridged = false;
    move_anchor_here(estimator);
}

void estimator_init(struct estimator *estimator, struct arena *arena,
                    const struct likelihood *likelihood, double allowed_error)
{
    size_t n = likelihood->size;
    *estimator = (struct estimator){.likelihood = *likelihood,
                                    .may_abridge = allowed_error > 0,
                                    .allowed_error = allowed_error,
                                    .theta_hat = arena_doubles(arena, n),
                                    .step = arena_doubles(arena, n),
                                    .trial = arena_doubles(arena, n)};
    expansion_init(&estimator->anchor, arena, n);
    cholesky_init(&estimator->curvature, arena, n, 1);
    vector_copy(n, estimator->anchor.theta, likelihood->centre);
    vector_copy(n, estimator->theta_hat, likelihood->centre);
    move_anchor_here(estimator);
}

double estimator_observe(struct estimator *estimator, const double *prices, double demand)
{
    likelihood_observe(&estimator->likelihood, prices, demand);
    double weight =
        estimator->is_abridged
            ? abridgement_observe(&estimator->abridgement, &estimator->anchor, prices, demand)
            : expansion_observe(&estimator->anchor, &estimator->likelihood, prices, demand).slope;
    cholesky_update(&estimator->curvature, weight, prices);
    return weight;
}

void estimator_fade(struct estimator *estimator, double factor)
{
    /* Odd rounds fade like any others, so an abridgement would not last long enough to pay. */
    estimator->may_abridge = false;
    if (estimator->is_abridged)
        stop_abridging(estimator);
    history_fade(&estimator->likelihood.history, factor);
    expansion_fade(&estimator->anchor, &estimator->likelihood, factor);
    cholesky_factor(&estimator->curvature, estimator->anchor.hessian, 0);
    estimator->refactorings++;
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
    struct likelihood *likelihood = in_use(estimator);
    double reach = likelihood_exact_reach(likelihood, estimator->step);
    if (hull_reach(&likelihood->hull, estimator->step) > 4 * reach)
        hull_tilt(&likelihood->hull, estimator->anchor.hessian, &likelihood->history);
    return swing_of(estimator, reach);
}

/* A Newton step of length l and swing m errs by at most about (m / 2) e^(2m) l. With an abridgement
 * there are two such errors, its own and the step's, and each is allowed half. */
static bool is_accurate(const struct estimator *estimator, double swing, double length)
{
    double error = (estimator->is_abridged ? 1 : 0.5) * swing * length;
    if (swing < EXACT_SWING || (swing < 0.25 && 1.65 * error <= estimator->allowed_error))
        return true;
    return error * exp(2 * swing) <= estimator->allowed_error;
}

static bool still_climbs(struct estimator *estimator, double share)
{
    const struct likelihood *likelihood = in_use(estimator);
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
    const struct likelihood *likelihood = in_use(estimator);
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

/* Finds the maximum of the likelihood in use. If that took a refit, returns the greatest leverage
 * that the step which called for it may have met; otherwise 0. */
static double follow(struct estimator *estimator)
{
    const struct likelihood *likelihood = in_use(estimator);
    double length = newton_step(estimator);
    double reach = hull_reach(&likelihood->hull, estimator->step);
    bool can_stand = is_accurate(estimator, swing_of(estimator, reach), length);
    if (!can_stand)
        refit(estimator, length);
    vector_sum(likelihood->size, estimator->theta_hat, estimator->anchor.theta, 1, estimator->step);
    return can_stand ? 0 : reach / length;
}

static bool abridgement_holds(const struct estimator *estimator)
{
    struct strain strain = abridgement_strain(&estimator->abridgement, estimator->theta_hat);
    return is_accurate(estimator, strain.swing, strain.length) &&
           !abridgement_is_too_long(&estimator->abridgement, &estimator->likelihood.history);
}

void estimator_update(struct estimator *estimator)
{
    const struct likelihood *likelihood = &estimator->likelihood;
    if (likelihood->family->is_linear) {
        WITH_SIZE(likelihood->size, follow_exactly(estimator, n));
        return;
    }
    double leverage = follow(estimator);
    if (estimator->is_abridged) {
        if (abridgement_holds(estimator))
            return;
        vector_copy(likelihood->size, estimator->anchor.theta, estimator->theta_hat);
        stop_abridging(estimator);
        follow(estimator);
        leverage = INFINITY;
    }
    if (leverage > 0 && estimator->may_abridge)
        estimator->is_abridged =
            abridgement_start(&estimator->abridgement, likelihood, &estimator->anchor,
                              &estimator->curvature, leverage);
}

double estimator_memory(const struct family *family, size_t size, int64_t rounds)
{
    double n = (double)size;
    double history = family->is_linear ? 0 : 1.25 * (double)rounds * (n + 2) + 5 * n * n;
    return (2 * n * n + history) * sizeof(double);
}
