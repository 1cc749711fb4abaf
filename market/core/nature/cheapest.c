/* The goods are alike: the lowest price p sells max(0, intercept - beta p), and ties share that. */
#include "market/core/nature/curve.h"

static double mean(const struct curve *curve, double price)
{
    return curve_share(curve, price) * greatest(curve->index - curve->beta * price, 0);
}

/* Below the rival the payoff is a parabola, and above it nothing. Where no sale pays, the best
 * price is the lowest that covers the cost. */
static double best_price(const struct curve *curve, double cost)
{
    struct tick tick = curve->scenario->tick;
    double top = curve->seat->prices.high;
    double rival = tick_count(tick, least(curve->lowest, top + tick.size));
    double peak = curve->beta > 0 ? (curve->index / curve->beta + cost) / 2 : top;
    double below_peak = floor(least(peak, top) / tick.size);
    struct tick_search search = {curve, cost, top, -INFINITY};
    tick_search_try(&search, tick_counts(tick, (struct range){least(cost, top), top}).low);
    tick_search_try(&search, rival);
    tick_search_try(&search, least(below_peak, rival - 1));
    tick_search_try(&search, least(below_peak + 1, rival - 1));
    tick_search_try(&search, tick_count(tick, top));
    return search.price;
}

const struct curve_shape curve_cheapest = {mean, best_price};
