#include "seller/learning/inference/local_demand.h"

#include "common/math/vector.h"
#include "seller/learning/inference/prior.h"

/* Of a normal law that is cut to a range. */
static double truncated_mean(double mean, double sd, struct range range)
{
    struct range z = {(range.low - mean) / sd, (range.high - mean) / sd};
    if (z.low > 5)
        return least(range.low + sd / z.low, range_at(range, 0.5));
    if (z.high < -5)
        return greatest(range.high + sd / z.high, range_at(range, 0.5));
    struct link_value low = family_probit.link(greatest(z.low, -10));
    struct link_value high = family_probit.link(least(z.high, 10));
    double mass = high.mean - low.mean;
    return range_clamp(range, mass > 1e-9 ? mean + sd * (low.slope - high.slope) / mass : mean);
}

struct local_demand local_demand_at(const struct weak_prior_model *model, const struct fit *fit,
                                    const double *prices)
{
    const struct weak_prior_config *config = &model->config;
    size_t size = model->size;
    double *x = model->work[0];
    double *gradient = model->work[1]; /* of beta by theta, and then their covariance over phi */
    double price = prices[config->own];
    weak_prior_features(model, fit, prices, x);
    vector_clear(size, gradient);
    gradient[config->own] = -1;
    gradient[config->seller_count + TERM_BEND] = -2 * (price - range_at(fit->usual, 0.5));
    for (size_t j = 0; fit->follows && j < config->seller_count; j++)
        gradient[j] -= fit->follows[j];
    double estimate = vector_dot(size, gradient, fit->theta);
    double spread = cholesky_solve(&fit->precision, gradient);
    double variance = fit->dispersion * spread;
    struct range allowed =
        isnan(config->beta.low) || fit->follows ? (struct range){0, 1e300} : config->beta;
    double beta = truncated_mean(estimate, sqrt(variance), allowed);
    double index = vector_dot(size, x, fit->theta) +
                   vector_dot(size, x, gradient) * (beta - estimate) / spread;
    return (struct local_demand){price, index, beta, variance, config->family->link(index)};
}

double local_demand_best_response(const struct weak_prior_config *config, double price,
                                  double index, double beta)
{
    double best =
        config->cost + config->family->best_markup(index + beta * (price - config->cost)) / beta;
    return beta > 0 && !isnan(best) ? range_clamp(config->prices, best) : config->prices.high;
}

/* beta depends on the price, so this takes a few steps. Half steps keep them from swinging. */
struct local_demand local_demand_at_best(const struct weak_prior_model *model,
                                         const struct fit *fit, double *prices)
{
    static const double SHARES[] = {1, 0.5, 0.5};
    double *price = &prices[model->config.own];
    for (size_t i = 0; i < COUNT_OF(SHARES); i++) {
        struct local_demand local_demand = local_demand_at(model, fit, prices);
        double best =
            local_demand_best_response(fit->config, *price, local_demand.index, local_demand.beta);
        double move = SHARES[i] * (best - *price);
        *price += move;
        for (size_t j = 0; fit->follows && j < model->config.seller_count; j++)
            prices[j] += fit->follows[j] * move;
    }
    return local_demand_at(model, fit, prices);
}

double local_demand_beta(const struct fit *fit, double price)
{
    const double *theta = fit->theta;
    double bend = theta[fit->config->seller_count + TERM_BEND];
    return -theta[fit->config->own] - 2 * bend * (price - range_at(fit->usual, 0.5));
}
