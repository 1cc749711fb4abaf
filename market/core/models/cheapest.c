/* The goods are alike: the lowest price p sells max(0, intercept - beta p), and ties share that. */
#include "market/core/nature/nature.h"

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

static const struct curve_shape SHAPE = {mean, best_price, false};

static void fill_curve(const struct model *model, size_t seat, const double *prices,
                       struct curve *curve)
{
    const struct truth *truth = &model->nature->truths[seat];
    curve->shape = &SHAPE;
    curve->index = truth->level;
    curve->beta = -truth->theta[seat];
    curve_find_cheapest(curve, seat, prices);
}

/* The area under the demand curve of whoever sells. Demand that no price lowers has none. */
static double surplus(const struct model *model, const double *prices)
{
    double sum = 0;
    for (size_t i = 0; i < model->nature->scenario->seat_count; i++) {
        struct curve curve = {.scenario = model->nature->scenario};
        fill_curve(model, i, prices, &curve);
        sum += curve.beta > 0 ? mean(&curve, prices[i]) * (curve.index / curve.beta - prices[i]) / 2
                              : NAN;
    }
    return sum;
}

const struct market_model model_cheapest = {
    .name = "cheapest",
    .traits = {.has_lanes = true,
               .is_stationary = true,
               .is_scheduled = true,
               .shares_buyers = true,
               .favours_cheapest = true,
               .is_winner_take_all = true},
    .applies = model_is_of_family,
    .curve = fill_curve,
    .surplus = surplus,
};
