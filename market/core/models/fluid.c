/* For any shadow price s, the bound is at most s x stock plus the best payoffs at a cost that is s
 * higher. That is convex in s, and its least value is the bound. */
#include "market/core/models/fluid.h"

#include "common/math/normal.h"
#include "common/math/peak.h"

enum {
    STEP_LIMIT = 60,
    FAR_FROM_ZERO = 6 /* sds, from which on clipping changes nothing */
};

struct tangent {
    double shadow;
    double value;
    double slope; /* the stock that is left over */
};

static double noise_sd(const struct curve *curve, double price)
{
    return curve->seat->demand.family->is_linear ? demand_spread(&curve->seat->demand, price) : 0;
}

/* Sales from stock are never negative, so noise around a low mean sells something. */
static double expected_sales(const struct curve *curve, double price)
{
    double mean = curve_mean(curve, price);
    double sd = noise_sd(curve, price);
    if (mean >= FAR_FROM_ZERO * sd || sd <= 0 ||
        (mean <= 0 && curve->scenario->traits.favours_cheapest))
        return greatest(mean, 0);
    if (curve->seat->noise == NOISE_NORMAL)
        return mean * normal_cdf(mean / sd) + sd * normal_density(mean / sd);
    double reach = sqrt(3) * sd;
    return mean >= reach ? mean : pow(greatest(mean + reach, 0), 2) / (4 * reach);
}

struct pricing {
    const struct curve *curve;
    double cost;
};

static double payoff_at(void *context, double price)
{
    const struct pricing *pricing = context;
    return (price - pricing->cost) * expected_sales(pricing->curve, price);
}

/* With normal noise of one size, the best mean demand is z sds, where 2 z + phi(z) / Phi(z) is the
 * mean at cost. That is convex in z, so Newton's steps from above cannot overshoot. */
static double best_of_normal_sales(const struct curve *curve, double cost)
{
    double sd = noise_sd(curve, cost);
    double at_cost = greatest(curve_mean(curve, cost) / sd, -30);
    double z = least(at_cost / 2, at_cost + 1);
    for (double step = 1; z < FAR_FROM_ZERO && fabs(step) > 1e-4; z -= step) {
        double ratio = normal_density(z) / normal_cdf(z);
        step = (2 * z + ratio - at_cost) / (2 - ratio * (z + ratio));
    }
    return range_clamp(curve->seat->prices,
                       cost + (at_cost - z) * sd / (curve->scale * curve->beta));
}

static double best_price(const struct curve *curve, double cost)
{
    const struct seat *seat = curve->seat;
    struct tick tick = curve->scenario->tick;
    if (noise_sd(curve, seat->prices.low) <= 0 && noise_sd(curve, seat->prices.high) <= 0)
        return curve->shape->best_price(curve, cost);
    if (curve->scenario->traits.is_smooth && seat->noise == NOISE_NORMAL &&
        seat->demand.noise_slope == 0)
        return tick_snap(tick, seat->prices, best_of_normal_sales(curve, cost));
    struct pricing pricing = {curve, cost};
    double unclipped = curve->shape->best_price(curve, cost);
    double found = peak_find((struct objective){payoff_at, &pricing}, seat->prices, tick);
    return payoff_at(&pricing, found) > payoff_at(&pricing, unclipped) ? found : unclipped;
}

static struct tangent tangent_at(const struct curve *curves, size_t count, double stock,
                                 double shadow)
{
    struct tangent tangent = {shadow, shadow * stock, stock};
    for (const struct curve *curve = curves; curve < curves + count; curve++) {
        double cost = curve->seat->config.cost + shadow;
        double price = best_price(curve, cost);
        double sales = price > cost ? expected_sales(curve, price) : 0;
        tangent.value += (price - cost) * sales;
        tangent.slope -= sales;
    }
    return tangent;
}

/* Each step goes to where the two nearest tangents cross, which also bounds the error. */
double fluid_bound(const struct curve *curves, size_t count, double stock)
{
    const struct seat *seat = curves->seat;
    double dearest = greatest(seat->prices.high - seat->config.cost, 0);
    struct tangent low = tangent_at(curves, count, stock, 0);
    struct tangent high = {dearest, dearest * stock, stock};
    for (int step = 0; step < STEP_LIMIT && low.slope < 0; step++) {
        double way = (high.value - low.value - high.slope * (high.shadow - low.shadow)) /
                     (low.slope - high.slope);
        double best = least(low.value, high.value);
        if (best - (low.value + way * low.slope) <= 1e-6 * best)
            break;
        struct tangent next = tangent_at(curves, count, stock, low.shadow + way);
        *(next.slope < 0 ? &low : &high) = next;
    }
    return least(low.value, high.value);
}
