/* mu(u) = e^u. Demand is dispersion x Poisson(mean / dispersion). */
#include "common/family/family.h"

#include "common/math/normal.h"

#include <math.h>

static struct link_value link(double index)
{
    double mean = exp(least(index, INDEX_CAP));
    return (struct link_value){.mean = mean, .slope = mean, .bend = 1};
}

static double best_markup(double index_at_cost)
{
    return 1;
}

/* Inverts the distribution function by adding up probabilities. The loop also ends when the
 * terms vanish, for a level that rounding has put out of the sum's reach. */
static double quantile_by_summing(double rate, double level)
{
    double count = 0;
    double term = exp(-rate);
    double total = term;
    while (total < level && (count < rate || term > 1e-17)) {
        count++;
        term *= rate / count;
        total += term;
    }
    return count;
}

/* The Cornish-Fisher expansion with a continuity correction. Its error falls as rate^-1.5. */
static double quantile_by_expansion(double rate, double shock)
{
    double root = sqrt(rate);
    double square = shock * shock;
    double count = rate + root * shock + (2 + square) / 6 - shock * (2 + square) / (72 * root) +
                   (square * (7 + 3 * square) - 16) / (810 * rate);
    return greatest(floor(count), 0);
}

static double draw(double index, double spread, double shock)
{
    double rate = link(index).mean / spread;
    if (rate < 600)
        return spread * quantile_by_summing(rate, normal_cdf(shock));
    return spread * quantile_by_expansion(rate, shock);
}

const struct family family_poisson = {
    .name = "poisson",
    .has_dispersion = true,
    .support = {0, INFINITY},
    .peak_slope = INFINITY,
    .bend_limit = 1,
    .link = link,
    .vector_link = LINK_EXPONENTIAL,
    .best_markup = best_markup,
    .draw = draw,
};
