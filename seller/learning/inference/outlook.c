#include "seller/learning/inference/outlook.h"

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

struct outlook outlook_at(const struct model *model, const struct fit *fit, const double *prices)
{
    const struct model_terms *terms = &model->terms;
    size_t size = model->size;
    double *x = model->work[0];
    double *gradient = model->work[1]; /* of beta by theta, and then their covariance over phi */
    double price = prices[terms->own];
    model_features(model, fit, prices, x);
    vector_clear(size, gradient);
    gradient[terms->own] = -1;
    gradient[terms->seller_count + TERM_BEND] = -2 * (price - range_at(terms->prices, 0.5));
    double estimate = vector_dot(size, gradient, fit->theta);
    double spread = cholesky_solve(&fit->precision, gradient);
    double variance = fit->dispersion * spread;
    struct range allowed = isnan(terms->beta.low) ? (struct range){0, 1e300} : terms->beta;
    double beta = truncated_mean(estimate, sqrt(variance), allowed);
    double index = vector_dot(size, x, fit->theta) +
                   vector_dot(size, x, gradient) * (beta - estimate) / spread;
    return (struct outlook){price, index, beta, variance, terms->family->link(index)};
}

double outlook_best_response(const struct model_terms *terms, double price, double index,
                             double beta)
{
    double best =
        terms->cost + terms->family->best_markup(index + beta * (price - terms->cost)) / beta;
    return beta > 0 && !isnan(best) ? range_clamp(terms->prices, best) : terms->prices.high;
}

/* beta depends on the price, so this takes a few steps. Half steps keep them from swinging. */
struct outlook outlook_at_best(const struct model *model, const struct fit *fit, double *prices)
{
    static const double SHARES[] = {1, 0.5, 0.5};
    double *price = &prices[model->terms.own];
    for (size_t i = 0; i < COUNT_OF(SHARES); i++) {
        struct outlook outlook = outlook_at(model, fit, prices);
        *price +=
            SHARES[i] *
            (outlook_best_response(&model->terms, *price, outlook.index, outlook.beta) - *price);
    }
    return outlook_at(model, fit, prices);
}
