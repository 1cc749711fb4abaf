/* One seat's mean demand as a function of its own price, at given prices of its rivals. It serves
 * one lane. */
#pragma once

#include "market/core/scenario/scenario.h"

struct curve {
    const struct curve_shape *shape;
    const struct scenario *scenario;
    const struct seat *seat;
    double scale;     /* multiplies the shape's mean */
    bool is_rationed; /* what it sells now it cannot sell later, so no one price is best */

    /* Each shape uses some of the rest. */
    double index; /* at `price`; it falls by beta for each unit above that */
    double price;
    double beta;
    double lowest; /* the cheapest rival's price, or infinity */
    double ties;   /* how many rivals have it */
    double rivals;
    const struct model *model; /* whose `expect` is asked */
    const double *prices;
    double *table; /* means at even steps over the range */
};

struct curve_shape {
    double (*mean)(const struct curve *curve, double price);
    /* The price that earns most at this cost a unit, among those that the seat may post. */
    double (*best_price)(const struct curve *curve, double cost);
    bool is_fleeting; /* it holds only until the model is next called */
};

/* Of a market with an index. Its payoff has a single peak. */
extern const struct curve_shape curve_smooth;

/* Of a model that only has `expect`. */
extern const struct curve_shape curve_numerical;

static inline double curve_mean(const struct curve *curve, double price)
{
    return curve->scale * curve->shape->mean(curve, price);
}

static inline double curve_payoff(const struct curve *curve, double cost, double price)
{
    return (price - cost) * curve_mean(curve, price);
}

/* Its shape's means at many prices, which for some shapes costs no more than one. */
void curve_means(const struct curve *curve, size_t count, const double *prices, double *means);

/* Makes `kept` a copy that outlasts the round. It is zeroed at first, and may be used again. */
void curve_keep(struct curve *kept, const struct curve *curve, struct arena *arena);

/* Sets `lowest`, `ties` and `rivals`. A rival at an infinite price has left the market. */
void curve_find_cheapest(struct curve *curve, size_t seat, const double *prices);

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
    double payoff = (price - search->cost) * curve->shape->mean(curve, price);
    if (payoff > search->payoff) {
        search->price = price;
        search->payoff = payoff;
    }
    return payoff;
}
