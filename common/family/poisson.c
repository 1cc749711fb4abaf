/* Laned. mu(u) = e^u. Demand is dispersion x Poisson(mean / dispersion). */
#include "common/family/family.h"

#include "common/math/elementary.h"
#include "common/math/normal.h"

/* Keeps sums of squares finite at a wild theta. */
#define INDEX_CAP 300

static struct link_value link(real index)
{
    real mean = lanes_exp(lanes_least(index, INDEX_CAP));
    return (struct link_value){.mean = mean, .slope = mean, .bend = splat(1)};
}

DEFINE_LINK_GROUP

static real best_markup(real index_at_cost)
{
    return splat(1);
}

/* Inverts the distribution function by adding up probabilities. The loop also ends when the
 * settings vanish, for a level that rounding has put out of the sum's reach. */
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

static real draw(real mean, real spread, real shock)
{
    real counts = mean / spread;
    for (size_t lane = 0; lane < LANES; lane++) {
        double rate = IN_LANE(counts, lane);
        double level = IN_LANE(shock, lane);
        IN_LANE(counts, lane) = rate < 600 ? quantile_by_summing(rate, level)
                                           : quantile_by_expansion(rate, normal_quantile(level));
    }
    return spread * counts;
}

const struct family LANED(family_poisson) = {
    .name = "poisson",
    .versions = VERSIONS(family_poisson),
    .has_dispersion = true,
    .support = {0, INFINITY},
    .peak_slope = INFINITY,
    .bend_limit = 1,
    .link = link,
    .link_group = link_group,
    .best_markup = best_markup,
    .draw = draw,
};

/* A Poisson number of buyers who choose apart gives each seller a Poisson count of its own. */
const struct family LANED(family_segments) = {
    .name = "segments",
    .versions = VERSIONS(family_segments),
    .has_dispersion = true,
    .is_joint = true,
    .favours_cheapest = true,
    .stand_in = &family_poisson,
    .support = {0, INFINITY},
    .peak_slope = INFINITY,
    .link = link,
    .draw = draw,
};
