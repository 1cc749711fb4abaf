#include "seller/learning/inference/weak_prior_model.h"

#include "common/base/clock.h"
#include "common/math/vector.h"
#include "seller/learning/inference/prior.h"
#include "seller/learning/inference/rounds.h"

enum {
    GROWTH = 16,  /* the history grows by one part in this many between estimates */
    DISBELIEF = 5 /* standard errors by which the data must contradict a belief */
};

void weak_prior_init(struct weak_prior_model *model, const struct weak_prior_config *config,
                     size_t width, struct arena *arena)
{
    size_t size = config->seller_count + TERM_COUNT;
    *model = (struct weak_prior_model){.config = *config,
                                       .width = width,
                                       .size = size,
                                       .due = 1,
                                       .fits = arena_new(arena, width, sizeof *model->fits),
                                       .features = arena_lanes(arena, size, width),
                                       .thetas = arena_lanes(arena, size, width),
                                       .origins = arena_lanes(arena, size, width),
                                       .middles = arena_lanes(arena, 1, width),
                                       .fresh = arena_lanes(arena, FRESH_COUNT + size, width)};
    for (size_t i = 0; i < COUNT_OF(model->work); i++)
        model->work[i] = arena_doubles(arena, size);
    for (size_t lane = 0; lane < width; lane++) {
        struct fit *fit = &model->fits[lane];
        *fit = (struct fit){.config = arena_new(arena, 1, sizeof *config),
                            .usual = config->prices,
                            .trusts_intercept = !isnan(config->intercept),
                            .origins = arena_doubles(arena, config->seller_count),
                            .price_sums = arena_doubles(arena, config->seller_count),
                            .theta = arena_doubles(arena, size)};
        *fit->config = *config;
        model->middles[lane] = range_at(config->prices, 0.5);
        cholesky_init(&fit->precision, arena, size, 1);
        if (!config->narrows)
            continue;
        fit->reach = arena_new(arena, 1, sizeof *fit->reach);
        reach_init(fit->reach, config->family, config->prices, config->cost);
        model->searching |= (unsigned)(isnan(fit->reach->top) != 0) << lane;
    }
    for (size_t j = 0; j < size; j++)
        model->work[1][j] = FAINTEST_PRECISION;
    estimator_init(
        &model->estimator,
        &(struct estimator_config){config->family, 0, size, model->work[0], model->work[1], 0},
        width, arena);
}

void weak_prior_features(const struct weak_prior_model *model, const struct fit *fit,
                         const double *prices, double *x)
{
    size_t n = model->config.seller_count;
    double distance = prices[model->config.own] - range_at(fit->usual, 0.5);
    for (size_t j = 0; j < n; j++)
        x[j] = prices[j] - fit->origins[j];
    x[n + TERM_CONSTANT] = 1;
    x[n + TERM_BEND] = distance * distance;
}

double weak_prior_index(const struct weak_prior_model *model, const struct fit *fit,
                        const double *prices)
{
    weak_prior_features(model, fit, prices, model->work[0]);
    return vector_dot(model->size, model->work[0], fit->theta);
}

static void choose_origins(struct weak_prior_model *model, const double *prices)
{
    const struct weak_prior_config *config = &model->config;
    for (size_t lane = 0; isnan(config->intercept) && lane < model->width; lane++) {
        lane_take(config->seller_count, model->fits[lane].origins, prices, model->width, lane);
        model->fits[lane].origins[config->own] = range_at(config->prices, 0.5);
        lane_put(config->seller_count, model->origins, model->fits[lane].origins, model->width,
                 lane);
    }
}

void weak_prior_observe(struct weak_prior_model *model, const double *prices, const double *demand)
{
    if (model->rounds == 0)
        choose_origins(model, prices);
    FOR_LANES (lane, model->searching) {
        struct reach *reach = model->fits[lane].reach;
        reach_add(reach, prices[model->config.own * model->width + lane], demand[lane]);
        if (!isnan(reach->top))
            model->searching &= ~(1U << lane);
    }
    double weight = (double)model->rounds * (double)model->rounds;
    AT_WIDTH(inferring, model->width)->note_round(model, prices, demand, weight);
    estimator_observe(&model->estimator, model->features, demand);
    model->fresh_weight += weight;
    model->rounds++;
}

static double fresh_sum(const struct weak_prior_model *model, size_t which, size_t lane)
{
    return model->fresh[which * model->width + lane];
}

static void take_fresh_sums(struct weak_prior_model *model, size_t lane)
{
    struct fit *fit = &model->fits[lane];
    fit->has_fractions |= fresh_sum(model, FRESH_FRACTIONS, lane) > 0;
    fit->sums.rounds += (double)(model->rounds - model->fitted_rounds);
    fit->sums.demand += fresh_sum(model, FRESH_DEMAND, lane);
    fit->sums.square += fresh_sum(model, FRESH_SQUARE, lane);
    fit->sums.weight += model->fresh_weight;
    fit->sums.residual_square += fresh_sum(model, FRESH_WEIGHED_SQUARE, lane);
    fit->sums.slope += fresh_sum(model, FRESH_WEIGHED_SLOPE, lane);
    for (size_t j = 0; j < model->config.seller_count; j++)
        fit->price_sums[j] += fresh_sum(model, FRESH_COUNT + j, lane);
}

static void fade(struct weak_prior_model *model, size_t lane, double factor)
{
    struct fit *fit = &model->fits[lane];
    struct moments_of_demand *sums = &fit->sums;
    estimator_fade(&model->estimator, lane, factor);
    double *all[] = {&sums->rounds, &sums->demand,          &sums->square,
                     &sums->weight, &sums->residual_square, &sums->slope};
    for (size_t i = 0; i < COUNT_OF(all); i++)
        *all[i] *= factor;
    vector_scale(model->config.seller_count, fit->price_sums, factor);
}

/* A seller that forgets expects change. Where its latest forecasts were far off, one has come, and
 * what it saw before is worth that much less. */
static void forget(struct weak_prior_model *model, size_t lane)
{
    const struct fit *fit = &model->fits[lane];
    double factor = pow(model->config.forgetting, (double)(model->rounds - model->fitted_rounds));
    double allowed = DISBELIEF * DISBELIEF * fit->dispersion * fresh_sum(model, FRESH_SLOPE, lane);
    double miss = pow(fresh_sum(model, FRESH_RESIDUAL, lane), 2);
    if (fit->sums.rounds > 20 * (double)model->size && miss > allowed)
        factor *= greatest(0.2 * allowed / miss, 0.01);
    fade(model, lane, factor);
}

static void clear(struct weak_prior_model *model, size_t lane)
{
    struct fit *fit = &model->fits[lane];
    fade(model, lane, 0);
    estimator_clear(&model->estimator, lane);
    vector_clear(model->size, fit->theta);
    fit->trusts_intercept = !isnan(model->config.intercept);
}

/* What it saw far above its buyers says nothing of them, so the lane starts anew. */
static void narrow(struct weak_prior_model *model, size_t lane, double top)
{
    struct fit *fit = &model->fits[lane];
    size_t own = model->config.own;
    fit->usual.high = fit->config->prices.high = top;
    model->middles[lane] = range_at(fit->usual, 0.5);
    if (isnan(model->config.intercept))
        model->origins[own * model->width + lane] = fit->origins[own] = model->middles[lane];
    clear(model, lane);
}

/* A narrowed top stays well above the prices that are posted, in case it was set too low. */
static void follow_reach(struct weak_prior_model *model, size_t lane)
{
    struct fit *fit = &model->fits[lane];
    double high = model->config.prices.high;
    if (fit->reach && !isnan(fit->reach->top)) {
        if (fit->reach->top < high)
            narrow(model, lane, fit->reach->top);
        fit->reach = NULL;
    } else if (fit->config->prices.high < high) {
        double posted = fresh_sum(model, FRESH_COUNT + model->config.own, lane) /
                        (double)(model->rounds - model->fitted_rounds);
        double floor = greatest(model->config.cost, model->config.prices.low);
        struct range allowed = {fit->config->prices.high, high};
        if (posted <= 1.25 * allowed.low && fresh_sum(model, FRESH_DEMAND, lane) > 0)
            fit->config->prices.high = range_clamp(allowed, floor + 1.6 * (posted - floor));
    }
}

/* The score test: the constant's pull on its tight prior, against what noise would give. */
static bool contradicts_intercept(const struct weak_prior_model *model, const struct fit *fit,
                                  double precision)
{
    size_t place = model->config.seller_count + TERM_CONSTANT;
    double *axis = model->work[2];
    vector_clear(model->size, axis);
    axis[place] = 1;
    double explained = 1 / precision - cholesky_solve(&fit->precision, axis);
    double shift = fit->theta[place] - model->config.intercept;
    return explained * precision > 1e-12 &&
           shift * shift > DISBELIEF * DISBELIEF * fit->dispersion * explained;
}

static void refit_lane(struct weak_prior_model *model, size_t lane)
{
    const struct weak_prior_config *config = &model->config;
    struct fit *fit = &model->fits[lane];
    size_t size = model->size;
    double *centre = model->work[0];
    double *precision = model->work[1];
    fit->dispersion = prior_dispersion(model, fit);
    prior_of_theta(model, fit, centre, precision);
    for (size_t j = 0; j < size; j++)
        precision[j] = config->lambda * fit->dispersion / (precision[j] * precision[j]);
    struct estimator_config penalty = {
        config->family, 0, size, centre, precision, config->tolerance * sqrt(fit->dispersion)};
    const struct estimator *scalar = estimator_repenalise(&model->estimator, lane, &penalty);
    vector_copy(size, fit->theta, scalar->theta_hat);
    vector_copy(size * size, fit->precision.columns, scalar->curvature.columns);
    vector_copy(size, fit->precision.inverse_pivot, scalar->curvature.inverse_pivot);
    if (fit->trusts_intercept &&
        contradicts_intercept(model, fit, precision[config->seller_count + TERM_CONSTANT])) {
        fit->trusts_intercept = false;
        refit_lane(model, lane);
    }
}

void weak_prior_restart(struct weak_prior_model *model, size_t lane)
{
    clear(model, lane);
    refit_lane(model, lane);
    lane_put(model->size, model->thetas, model->fits[lane].theta, model->width, lane);
}

void weak_prior_refit(struct weak_prior_model *model)
{
    double forgetting = model->config.forgetting;
    double remembered = least((double)model->rounds, 1 / (1 - forgetting + 1e-18));
    for (size_t lane = 0; lane < model->width; lane++) {
        struct fit *fit = &model->fits[lane];
        take_fresh_sums(model, lane);
        follow_reach(model, lane);
        if (model->config.recency > 0 && model->fitted_rounds > 0)
            fade(model, lane,
                 pow((double)model->fitted_rounds / (double)model->rounds, model->config.recency));
        if (forgetting < 1) {
            forget(model, lane);
            fit->trusts_intercept =
                !isnan(model->config.intercept); /* the doubt may have faded too */
        }
        refit_lane(model, lane);
        lane_put(model->size, model->thetas, fit->theta, model->width, lane);
    }
    vector_clear((FRESH_COUNT + model->config.seller_count) * model->width, model->fresh);
    model->fresh_weight = 0;
    model->fitted_rounds = model->rounds;
    model->due = model->rounds + later((int64_t)(remembered / GROWTH), 1);
}

double weak_prior_memory(const struct weak_prior_config *config, int64_t rounds)
{
    size_t size = config->seller_count + TERM_COUNT;
    double remembered = least(20 / (1 - config->forgetting + 1e-18), (double)rounds);
    return estimator_memory(config->family, size, (int64_t)remembered) +
           (double)(size * size * sizeof(double));
}
