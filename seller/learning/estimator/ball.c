#include "seller/learning/estimator/ball.h"

enum {
    REFIT_LIMIT = 200,
    MULTIPLIER_LIMIT = 50,
    HALVING_LIMIT = 30
};

/* With w = V^-1 S, F has the gradient -H w and the Hessian H V^-1 H - T, where T is the change of H
 * along w. Newton's model keeps T; Gauss-Newton's drops it, and is always convex. */
enum model {
    NEWTON,
    GAUSS_NEWTON
};

/* Returns 2 F, and leaves w in `work`. */
static double misfit(struct ball *ball, const struct expansion *expansion)
{
    vector_copy(ball->size, ball->work, expansion->score);
    return cholesky_solve(ball->design, ball->work);
}

UNROLLABLE void build_model(struct ball *ball, size_t n, enum model model)
{
    misfit(ball, &ball->anchor);
    matrix_apply(n, ball->descent, ball->anchor.hessian, ball->work);
    vector_copy(n * n, ball->whitened, ball->anchor.hessian);
    for (size_t j = 0; j < n; j++)
        cholesky_forward(ball->design, ball->whitened + j * n);
    for (size_t j = 0; j < n; j++) {
        for (size_t k = j; k < n; k++)
            ball->model[j * n + k] =
                cholesky_inner(ball->design, ball->whitened + j * n, ball->whitened + k * n);
    }
    if (model == NEWTON)
        vector_add(n * n, ball->model, -1, ball->hessian_change);
}

/* Minimises the model over the ball, by Newton's method on 1/|theta| as a function of the
 * multiplier (Moré and Sorensen, 1983). False if Newton's model turns out not to be convex. */
UNROLLABLE bool minimise_sized(struct ball *ball, size_t n, enum model model)
{
    build_model(ball, n, model);
    double multiplier = ball->multiplier;
    double norm = 0;
    double last_excess = INFINITY;
    for (int i = 0; i < MULTIPLIER_LIMIT; i++) {
        if (!cholesky_factor(&ball->shifted, ball->model, multiplier) && model == NEWTON)
            return false;
        vector_sum(n, ball->step, ball->descent, -multiplier, ball->anchor.theta);
        ldl_solve(&ball->shifted, n, ball->step);
        vector_sum(n, ball->theta, ball->anchor.theta, 1, ball->step);
        norm = vector_norm(n, ball->theta);
        double excess = norm / ball->bound - 1;
        /* From outside the ball the excess falls with every step, though slowly where the prices
         * are nearly collinear. From inside, a step overshoots. */
        bool only_rounding_is_left =
            last_excess > 0 && last_excess < 1e-3 && fabs(excess) >= last_excess;
        if (!(fabs(excess) > 1e-12) || only_rounding_is_left || (multiplier == 0 && excess < 0))
            break;
        last_excess = excess;
        vector_copy(n, ball->work, ball->theta);
        multiplier += excess * norm * norm / ldl_solve(&ball->shifted, n, ball->work);
        multiplier = greatest(multiplier, 0);
    }
    ball->multiplier = isfinite(norm) ? multiplier : 0;
    if (!isfinite(norm))
        vector_copy(n, ball->theta, ball->anchor.theta);
    else if (norm > ball->bound)
        vector_scale(n, ball->theta, ball->bound / norm);
    vector_sum(n, ball->step, ball->theta, -1, ball->anchor.theta);
    return true;
}

static bool minimise_model(struct ball *ball, enum model model)
{
    WITH_SIZE(ball->size, return minimise_sized(ball, n, model));
}

/* mu' as H sees it against V, along the prices seen: the scale on which T matters. Across nearly
 * collinear prices it is smaller, and the error is then underestimated; docs/learners.md has by how
 * much. Another scale would move the anchors, and with them the digests of stored runs. */
static double typical_slope(struct ball *ball)
{
    const struct likelihood *likelihood = &ball->estimator->likelihood;
    size_t n = ball->size;
    double *middle = ball->trial.score;
    for (size_t j = 0; j < n; j++)
        middle[j] = range_at(likelihood->bounding_box.upright[j], 0.5);
    matrix_apply(n, ball->work, ball->anchor.hessian, middle);
    return cholesky_solve(ball->design, ball->work) / matrix_form(n, ball->anchor.hessian, middle);
}

/* The share of a step on Newton's model that may be error. It comes from mu' changing along the
 * step, and from w having drifted since T was computed. */
static double error_share(struct ball *ball)
{
    const struct likelihood *likelihood = &ball->estimator->likelihood;
    size_t n = ball->size;
    double reach = bounding_box_reach(&likelihood->bounding_box, n, ball->step);
    double bend = family_bend_bound(likelihood->family, *ball->anchor.indices, 2 * reach);
    double scale = bend / typical_slope(ball);
    matrix_apply(n, ball->work, ball->anchor.hessian, ball->step);
    vector_sum(n, ball->work, ball->anchor.score, -1, ball->work);
    cholesky_solve(ball->design, ball->work);
    vector_add(n, ball->work, -1, ball->anchor_pull);
    double drift = scale * bounding_box_reach(&likelihood->bounding_box, n, ball->work);
    double expansion_error =
        scale * bounding_box_reach(&likelihood->bounding_box, n, ball->anchor_pull);
    double log_slope_change = bend * reach;
    return log_slope_change * exp(2 * log_slope_change) * (1 + expansion_error) + drift;
}

/* Steps on the better model, and says whether that step can stand as the answer. The share is an
 * estimate of first order, so it is doubled. */
static bool take_step(struct ball *ball, enum model *model)
{
    *model = minimise_model(ball, NEWTON) ? NEWTON : GAUSS_NEWTON;
    if (*model == GAUSS_NEWTON)
        minimise_model(ball, GAUSS_NEWTON);
    double length = sqrt(fabs(matrix_form(ball->size, ball->anchor.hessian, ball->step)));
    double share = *model == NEWTON ? error_share(ball) : 10;
    return 2 * share * length <= ball->estimator->allowed_error ||
           vector_norm(ball->size, ball->step) <= 1e-10 * ball->bound;
}

static void anchor_at_trial(struct ball *ball)
{
    expansion_copy(&ball->anchor, &ball->trial, ball->size);
    misfit(ball, &ball->anchor);
    vector_copy(ball->size, ball->anchor_pull, ball->work);
    likelihood_hessian_change(&ball->estimator->likelihood, ball->anchor.theta, ball->anchor_pull,
                              ball->hessian_change);
}

/* Moves the anchor along the step, halving it up to `tries` times until F falls. */
static bool descend(struct ball *ball, int tries)
{
    double before = misfit(ball, &ball->anchor);
    for (int i = 0; i < tries; i++) {
        vector_sum(ball->size, ball->trial.theta, ball->anchor.theta, ldexp(1, -i), ball->step);
        likelihood_expand(&ball->estimator->likelihood, &ball->trial);
        if (misfit(ball, &ball->trial) < before) {
            anchor_at_trial(ball);
            return true;
        }
    }
    return false;
}

static void refine(struct ball *ball)
{
    enum model model = NEWTON;
    for (int i = 0; i < REFIT_LIMIT; i++) {
        if (take_step(ball, &model))
            return;
        if (model == NEWTON && descend(ball, 1))
            continue;
        minimise_model(ball, GAUSS_NEWTON);
        if (!descend(ball, HALVING_LIMIT))
            break;
    }
    vector_copy(ball->size, ball->theta, ball->anchor.theta);
}

/* The first anchor is theta_hat, shrunk onto the ball. */
static void start(struct ball *ball, double norm)
{
    size_t n = ball->size;
    expansion_init(&ball->anchor, ball->arena, n);
    expansion_init(&ball->trial, ball->arena, n);
    cholesky_init(&ball->shifted, ball->arena, n, 1);
    double **vectors[] = {&ball->anchor_pull, &ball->descent, &ball->step, &ball->theta,
                          &ball->work};
    double **matrices[] = {&ball->hessian_change, &ball->whitened, &ball->model};
    for (size_t i = 0; i < COUNT_OF(vectors); i++)
        *vectors[i] = arena_doubles(ball->arena, n);
    for (size_t i = 0; i < COUNT_OF(matrices); i++)
        *matrices[i] = arena_doubles(ball->arena, n * n);
    vector_add(n, ball->trial.theta, ball->bound / norm, ball->estimator->theta_hat);
    likelihood_expand(&ball->estimator->likelihood, &ball->trial);
    anchor_at_trial(ball);
    ball->is_anchored = true;
}

const double *ball_nearest(struct ball *ball)
{
    const struct estimator *estimator = ball->estimator;
    if (!ball->is_anchored)
        start(ball, vector_norm(ball->size, estimator->theta_hat));
    if (estimator->likelihood.family->is_linear) {
        /* S is linear, so the model is exact from any anchor. */
        expansion_copy(&ball->anchor, &estimator->anchor, ball->size);
        minimise_model(ball, GAUSS_NEWTON);
    } else {
        refine(ball);
    }
    return ball->theta;
}

void ball_observe(struct ball *ball, const double *x, double demand)
{
    const struct likelihood *likelihood = &ball->estimator->likelihood;
    double index = likelihood->intercept + vector_dot(ball->size, ball->anchor.theta, x);
    struct link_value link = likelihood->family->link(index);
    lanes_widen(ball->anchor.indices, index, true);
    expansion_add(&ball->anchor, ball->size, x, demand - link.mean, link.slope);
    double weight = link.slope * link.bend * vector_dot(ball->size, ball->anchor_pull, x);
    matrix_add_outer(ball->size, ball->hessian_change, weight, x);
}
