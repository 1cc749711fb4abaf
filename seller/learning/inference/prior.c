#include "seller/learning/inference/prior.h"

/* The guess at demand's sd, over its mean. */
#define USUAL_NOISE 0.3
/* The guess at the share by which a signal's usual movement moves demand. */
#define SIGNAL_EFFECT 0.3

/* The size of demand. Until there is any, no unit is better than another. */
static double scale_of(const struct fit *fit)
{
    return fit->sums.square > 0 ? sqrt(fit->sums.square / fit->sums.rounds) : 1;
}

static bool is_bounded(const struct family *family)
{
    return isfinite(family->support.high);
}

double prior_dispersion(const struct weak_prior_model *model, const struct fit *fit)
{
    const struct family *family = model->config.family;
    const struct moments_of_demand *sums = &fit->sums;
    if (is_bounded(family) && !fit->has_fractions)
        return family->binary_dispersion;
    if (sums->square == 0)
        return 1;
    double scale = scale_of(fit);
    double unit = family->is_linear    ? scale * scale
                  : is_bounded(family) ? scale
                                       : sums->square / sums->demand;
    double told = is_bounded(family) ? NAN : model->config.dispersion;
    double guess = isnan(told) ? USUAL_NOISE * USUAL_NOISE * unit : told;
    /* As much as that many rounds would weigh. */
    double rounds_worth = isnan(told) ? 5 : 40;
    double weight = pow(rounds_worth, 3) / 3;
    /* Forecasts also err by the estimate's own error. */
    double share_of_noise = sums->rounds / (sums->rounds + (double)model->size);
    double seen = sums->slope > 0 ? share_of_noise * sums->residual_square / sums->slope : guess;
    return greatest((weight * guess + sums->weight * seen) / (weight + sums->weight), 1e-10 * unit);
}

/* mu / mu' at the mean demand so far: the change of index that moves demand by as much again. */
static double unit_of_index(const struct family *family, const struct fit *fit)
{
    if (family->is_linear)
        return scale_of(fit);
    if (!is_bounded(family))
        return 1;
    double share = (fit->sums.demand + 1) / (fit->sums.rounds + 2);
    return least(1 / (1 - share), 3) * 0.25 / family->peak_slope;
}

static double usual_index(const struct family *family, const struct fit *fit)
{
    if (fit->sums.rounds == 0)
        return 0;
    double mean = fit->sums.demand / fit->sums.rounds;
    if (family->is_linear)
        return mean;
    return is_bounded(family) ? 0 : log(mean > 0 ? mean : 0.5 / fit->sums.rounds);
}

/* beta is later cut to its side, so within that its prior can be all but flat. */
static void take_side(struct range side, double sign, double least_sd, double *centre, double *sd)
{
    if (isnan(side.low))
        return;
    *centre = sign * range_at(side, 0.5);
    *sd = greatest((side.high - side.low) * (sign < 0 ? 1 : 0.5), least_sd);
}

/* Told nothing, a seller expects its best price to lie near the middle of its range, where beta
 * times the margin would be one unit of the index. A rival's price matters less than its own. */
void prior_of_theta(const struct weak_prior_model *model, const struct fit *fit, double *centre,
                    double *sd)
{
    const struct weak_prior_config *config = &model->config;
    size_t n = config->seller_count;
    double unit = unit_of_index(config->family, fit);
    double middle = range_at(fit->usual, 0.5);
    double margin = greatest(middle - config->cost, (fit->usual.high - fit->usual.low) / 4);
    /* Where hardly anyone buys at the middle, it takes a steeper curve to reach buyers above cost.
     */
    bool may_be_dear = is_bounded(config->family) && isnan(config->intercept);
    double shortfall = may_be_dear ? greatest(-fit->theta[n + TERM_CONSTANT] - unit, 0) : 0;
    for (size_t j = 0; j < n; j++) {
        double usual = fit->price_sums[j] > 0 ? fit->price_sums[j] / fit->sums.rounds : middle;
        bool is_own = j == config->own;
        centre[j] = is_own ? -(1.2 * unit + shortfall) / margin : 0;
        sd[j] = is_own ? (0.8 * unit + shortfall) / margin : 0.6 * unit / usual;
        take_side(is_own ? config->beta : config->gamma, is_own ? -1 : 1, 1e-5 * sd[j], &centre[j],
                  &sd[j]);
    }
    for (size_t k = 0, j = n - config->covariate_count; j < n; k++, j++) {
        double own_unit = config->covariates[k].is_share ? 1 : unit;
        centre[j] = config->covariates[k].centre * own_unit;
        sd[j] = config->covariates[k].sd * own_unit;
    }
    size_t signal_count = config->signals ? config->signals->count : 0;
    size_t first_signal = n - config->covariate_count - signal_count;
    for (size_t k = 0; k < signal_count; k++) {
        centre[first_signal + k] = 0;
        sd[first_signal + k] = SIGNAL_EFFECT * unit / signal_features_spread(config->signals, k);
    }
    centre[n + TERM_BEND] = 0;
    sd[n + TERM_BEND] = 0.3 * unit / (margin * margin);
    centre[n + TERM_CONSTANT] = usual_index(config->family, fit);
    sd[n + TERM_CONSTANT] = 2 * unit;
    /* A guess gives way to data that disagree with it, as a prior with heavy tails would. */
    for (size_t j = 0; j < model->size && model->fitted_rounds > 0 && fit->sums.rounds > 0; j++) {
        bool is_told = j < n ? !isnan((j == config->own ? config->beta : config->gamma).low)
                             : !isnan(config->intercept);
        is_told = is_told && !(j >= first_signal && j < first_signal + signal_count);
        sd[j] = is_told ? sd[j] : hypot(sd[j], (fit->theta[j] - centre[j]));
    }
    if (isnan(config->intercept))
        return;
    /* The references are then 0, so the constant is the intercept. */
    double looseness = fit->trusts_intercept ? 1e-4 : 1;
    centre[n + TERM_CONSTANT] = config->intercept;
    sd[n + TERM_CONSTANT] = looseness * (10 * unit + fabs(config->intercept));
    sd[n + TERM_BEND] *= looseness;
}
