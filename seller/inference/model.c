#include "seller/inference/model.h"

#include "common/base/clock.h"
#include "common/math/vector.h"
#include "seller/inference/prior.h"

enum {
    GROWTH = 16,  /* the history grows by one part in this many between estimates */
    DISBELIEF = 5 /* standard errors by which the data must contradict a belief */
};

void model_init(struct model *model, const struct model_terms *terms, size_t width,
                struct arena *arena)
{
    size_t size = terms->seller_count + TERM_COUNT;
    *model = (struct model){.terms = *terms,
                            .width = width,
                            .size = size,
                            .due = 1,
                            .fits = arena_new(arena, width, sizeof *model->fits),
                            .features = arena_lanes(arena, size, width)};
    for (size_t i = 0; i < COUNT_OF(model->work); i++)
        model->work[i] = arena_doubles(arena, size);
    for (struct fit *fit = model->fits; fit < model->fits + width; fit++) {
        *fit = (struct fit){.trusts_intercept = !isnan(terms->intercept),
                            .origins = arena_doubles(arena, terms->seller_count),
                            .price_sums = arena_doubles(arena, terms->seller_count),
                            .theta = arena_doubles(arena, size)};
        cholesky_init(&fit->precision, arena, size, 1);
    }
    /* A penalty so faint that the first real one replaces it without a trace. */
    for (size_t j = 0; j < size; j++)
        model->work[1][j] = 1e-100;
    estimator_init(
        &model->estimator,
        &(struct estimator_terms){terms->family, 0, size, model->work[0], model->work[1], 0}, width,
        arena);
}

void model_features(const struct model *model, const struct fit *fit, const double *prices,
                    double *x)
{
    size_t n = model->terms.seller_count;
    double distance = prices[model->terms.own] - range_at(model->terms.prices, 0.5);
    for (size_t j = 0; j < n; j++)
        x[j] = prices[j] - fit->origins[j];
    x[n + TERM_CONSTANT] = 1;
    x[n + TERM_BEND] = distance * distance;
}

static void choose_origins(struct model *model, const double *prices)
{
    const struct model_terms *terms = &model->terms;
    for (size_t lane = 0; isnan(terms->intercept) && lane < model->width; lane++) {
        lane_take(terms->seller_count, model->fits[lane].origins, prices, model->width, lane);
        model->fits[lane].origins[terms->own] = range_at(terms->prices, 0.5);
    }
}

static void note_demand(struct fit *fit, const struct family *family, double index, double demand,
                        double weight)
{
    struct link_value link = family_link(family, index);
    double residual = demand - link.mean;
    struct moments_of_demand *sums = &fit->sums;
    fit->has_fractions |= demand != 0 && demand != 1;
    fit->fresh_residual += residual;
    fit->fresh_slope += link.slope;
    sums->rounds += 1;
    sums->demand += demand;
    sums->square += demand * demand;
    sums->weight += weight;
    sums->residual_square += weight * residual * residual;
    /* Halfway to the count itself, so that a first sale, which nothing foretold, stays in scale. */
    sums->slope += weight * (family->has_dispersion ? link.slope + residual / 2 : link.slope);
}

void model_observe(struct model *model, const double *prices, const double *demand)
{
    const struct model_terms *terms = &model->terms;
    size_t n = terms->seller_count;
    size_t width = model->width;
    if (model->rounds == 0)
        choose_origins(model, prices);
    double weight = (double)model->rounds * (double)model->rounds;
    double middle = range_at(terms->prices, 0.5);
    for (size_t lane = 0; lane < width; lane++) {
        struct fit *fit = &model->fits[lane];
        double *x = model->features + lane;
        double distance = prices[terms->own * width + lane] - middle;
        x[(n + TERM_CONSTANT) * width] = 1;
        x[(n + TERM_BEND) * width] = distance * distance;
        double index =
            fit->theta[n + TERM_CONSTANT] + fit->theta[n + TERM_BEND] * distance * distance;
        for (size_t j = 0; j < n; j++) {
            fit->price_sums[j] += prices[j * width + lane];
            x[j * width] = prices[j * width + lane] - fit->origins[j];
            index += fit->theta[j] * x[j * width];
        }
        note_demand(fit, terms->family, index, demand[lane], weight);
    }
    estimator_observe(&model->estimator, model->features, demand);
    model->rounds++;
}

/* A seller that forgets expects change. Where its latest forecasts were far off, one has come, and
 * what it saw before is worth that much less. */
static void fade(struct model *model, size_t lane)
{
    struct fit *fit = &model->fits[lane];
    struct moments_of_demand *sums = &fit->sums;
    double factor = pow(model->terms.forgetting, (double)(model->rounds - model->fitted_rounds));
    double allowed = DISBELIEF * DISBELIEF * fit->dispersion * fit->fresh_slope;
    double miss = fit->fresh_residual * fit->fresh_residual;
    if (sums->rounds > 20 * (double)model->size && miss > allowed)
        factor *= greatest(0.2 * allowed / miss, 0.01);
    estimator_fade(&model->estimator, lane, factor);
    double *all[] = {&sums->rounds, &sums->demand,          &sums->square,
                     &sums->weight, &sums->residual_square, &sums->slope};
    for (size_t i = 0; i < COUNT_OF(all); i++)
        *all[i] *= factor;
    vector_scale(model->terms.seller_count, fit->price_sums, factor);
}

/* The score test: the constant's pull on its tight prior, against what noise would give. */
static bool contradicts_intercept(const struct model *model, const struct fit *fit,
                                  double precision)
{
    size_t place = model->terms.seller_count + TERM_CONSTANT;
    double *axis = model->work[2];
    vector_clear(model->size, axis);
    axis[place] = 1;
    double explained = 1 / precision - cholesky_solve(&fit->precision, axis);
    double shift = fit->theta[place] - model->terms.intercept;
    return explained * precision > 1e-12 &&
           shift * shift > DISBELIEF * DISBELIEF * fit->dispersion * explained;
}

static void refit_lane(struct model *model, size_t lane)
{
    const struct model_terms *terms = &model->terms;
    struct fit *fit = &model->fits[lane];
    size_t size = model->size;
    double *centre = model->work[0];
    double *precision = model->work[1];
    fit->dispersion = prior_dispersion(model, fit);
    prior_of_theta(model, fit, centre, precision);
    for (size_t j = 0; j < size; j++)
        precision[j] = terms->lambda * fit->dispersion / (precision[j] * precision[j]);
    struct estimator_terms penalty = {
        terms->family, 0, size, centre, precision, terms->tolerance * sqrt(fit->dispersion)};
    const struct estimator *solo = estimator_repenalise(&model->estimator, lane, &penalty);
    vector_copy(size, fit->theta, solo->theta_hat);
    vector_copy(size * size, fit->precision.columns, solo->curvature.columns);
    vector_copy(size, fit->precision.inverse_pivot, solo->curvature.inverse_pivot);
    if (fit->trusts_intercept &&
        contradicts_intercept(model, fit, precision[terms->seller_count + TERM_CONSTANT])) {
        fit->trusts_intercept = false;
        refit_lane(model, lane);
    }
}

void model_refit(struct model *model)
{
    double forgetting = model->terms.forgetting;
    double remembered = least((double)model->rounds, 1 / (1 - forgetting + 1e-18));
    for (size_t lane = 0; lane < model->width; lane++) {
        struct fit *fit = &model->fits[lane];
        if (forgetting < 1) {
            fade(model, lane);
            fit->trusts_intercept =
                !isnan(model->terms.intercept); /* the doubt may have faded too */
        }
        fit->fresh_residual = fit->fresh_slope = 0;
        refit_lane(model, lane);
    }
    model->fitted_rounds = model->rounds;
    model->due = model->rounds + later((int64_t)(remembered / GROWTH), 1);
}

double model_memory(const struct model_terms *terms, int64_t rounds)
{
    size_t size = terms->seller_count + TERM_COUNT;
    double remembered = least(20 / (1 - terms->forgetting + 1e-18), (double)rounds);
    return estimator_memory(terms->family, size, (int64_t)remembered) +
           (double)(size * size * sizeof(double));
}
