/* Laned. */
#include "seller/learning/inference/rounds.h"

#include "seller/learning/inference/prior.h"

static void note_round(struct weak_prior_model *model, const double *prices, const double *demand,
                       double weight)
{
    const struct weak_prior_config *config = &model->config;
    size_t n = config->seller_count;
    const real *price = (const real *)prices;
    const real *theta = (const real *)model->thetas;
    real *x = (real *)model->features;
    real *fresh = (real *)model->fresh;
    real distance = price[config->own] - *(const real *)model->middles;
    x[n + TERM_CONSTANT] = splat(1);
    x[n + TERM_BEND] = distance * distance;
    real index = theta[n + TERM_CONSTANT] + theta[n + TERM_BEND] * x[n + TERM_BEND];
    for (size_t j = 0; j < n; j++) {
        x[j] = price[j] - ((const real *)model->origins)[j];
        index += theta[j] * x[j];
        fresh[FRESH_COUNT + j] += price[j];
    }
    struct link_value link = family_link(config->family, index);
    real sold = *(const real *)demand;
    real residual = sold - link.mean;
    fresh[FRESH_DEMAND] += sold;
    fresh[FRESH_SQUARE] += sold * sold;
    fresh[FRESH_FRACTIONS] += lanes_abs(sold * (sold - 1));
    fresh[FRESH_RESIDUAL] += residual;
    fresh[FRESH_SLOPE] += link.slope;
    fresh[FRESH_WEIGHED_SQUARE] += weight * residual * residual;
    /* Halfway to the count itself, so that a first sale, which nothing foretold, stays in scale. */
    fresh[FRESH_WEIGHED_SLOPE] +=
        weight * (config->family->has_dispersion ? link.slope + residual / 2 : link.slope);
}

static void follow_rivals(struct forecast *forecast, const double *prices, double rate)
{
    for (size_t j = 0; j < forecast->seller_count; j++) {
        real *rival = (real *)forecast->fields + j * FORECAST_FIELDS;
        real distance = ((const real *)prices)[j] - rival[FORECAST_MEAN];
        rival[FORECAST_SQUARE] += rival[FORECAST_DEPARTURE] * rival[FORECAST_DEPARTURE];
        rival[FORECAST_PRODUCT] += rival[FORECAST_DEPARTURE] * distance;
        rival[FORECAST_MEAN] += rate * distance;
        rival[FORECAST_DEPARTURE] = (1 - rate) * distance;
    }
}

static void surprise(const struct forecast *forecast, const double *thetas, int64_t ahead,
                     double *moves)
{
    real sum = splat(0);
    for (size_t j = 0; j < forecast->seller_count; j++) {
        const real *rival = (const real *)forecast->fields + j * FORECAST_FIELDS;
        real lasting = rival[FORECAST_DEPARTURE];
        real power = rival[FORECAST_PERSISTENCE];
        for (int64_t left = ahead; left > 0; left /= 2, power *= power)
            lasting = left % 2 ? lasting * power : lasting;
        if (j != forecast->own)
            sum += ((const real *)thetas)[j] *
                   (rival[FORECAST_MEAN] + lasting - rival[FORECAST_REVIEWED_MEAN]);
    }
    memcpy(moves, &sum, sizeof sum);
}

const struct inferring LANED(inferring) = {note_round, follow_rivals, surprise};
