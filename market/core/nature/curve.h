/* One seat's mean demand as a function of its own price, at given prices of its rivals. It serves
 * one lane. A family in which being cheapest matters is a file that defines a struct curve_shape,
 * and a line in nature.c. */
#pragma once

#include "market/core/scenario/scenario.h"

struct curve {
    const struct curve_shape *shape;
    const struct scenario *scenario;
    const struct seat *seat;
    double index; /* at `price`; it falls by beta for each unit above that */
    double price;
    double beta;
    double lowest; /* the cheapest rival's price, or infinity */
    double ties;   /* how many rivals have it */
    double rivals;
};

struct curve_shape {
    double (*mean)(const struct curve *curve, double price);
    /* The price that earns most at this cost a unit, among those that the seat may post. */
    double (*best_price)(const struct curve *curve, double cost);
};

extern const struct curve_shape curve_smooth;
extern const struct curve_shape curve_cheapest;
extern const struct curve_shape curve_segments;

static inline double curve_payoff(const struct curve *curve, double cost, double price)
{
    return (price - cost) * curve->shape->mean(curve, price);
}

/* The seat's share of the buyers who go to the cheapest. */
static inline double curve_share(const struct curve *curve, double price)
{
    return price < curve->lowest ? 1 : price == curve->lowest ? 1 / (curve->ties + 1) : 0;
}

/* A search for the best multiple of the tick. Of equal payoffs, the first that is tried stays. */
struct tick_search {
    const struct curve *curve;
    double cost;
    double price;
    double payoff;
};

/* Tries so many ticks, or the nearest price in range. Returns the payoff. */
static inline double tick_search_try(struct tick_search *search, double count)
{
    const struct curve *curve = search->curve;
    double price = range_clamp(curve->seat->prices, tick_price(curve->scenario->tick, count));
    double payoff = curve_payoff(curve, search->cost, price);
    if (payoff > search->payoff) {
        search->price = price;
        search->payoff = payoff;
    }
    return payoff;
}
