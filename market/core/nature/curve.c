#include "market/core/nature/curve.h"

static double mean(const struct curve *curve, double price)
{
    return family_link(curve->seat->demand.family,
                       curve->index - curve->beta * (price - curve->price))
        .mean;
}

static double best_price(const struct curve *curve, double cost)
{
    double at_cost = curve->index + curve->beta * (curve->price - cost);
    double peak = range_clamp(
        curve->seat->prices, cost + curve->seat->demand.family->best_markup(at_cost) / curve->beta);
    double tick = curve->scenario->tick.size;
    struct tick_search search = {curve, cost, peak, -INFINITY};
    if (tick > 0) {
        tick_search_try(&search, floor(peak / tick));
        tick_search_try(&search, floor(peak / tick) + 1);
    }
    return search.price;
}

const struct curve_shape curve_smooth = {mean, best_price, false};

void curve_find_cheapest(struct curve *curve, size_t seat, const double *prices)
{
    curve->lowest = INFINITY;
    for (size_t j = 0; j < curve->scenario->seat_count; j++) {
        if (j == seat || isinf(prices[j]))
            continue;
        curve->ties = prices[j] < curve->lowest ? 1 : curve->ties + (prices[j] == curve->lowest);
        curve->lowest = least(curve->lowest, prices[j]);
        curve->rivals++;
    }
}
