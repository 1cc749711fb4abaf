/* What one rival's price will be: its running mean, and as much of its last departure from that as
 * has tended to last. That is none of an experiment, all of a move, and the opposite in a cycle. */
#pragma once

#include "common/math/range.h"

struct forecast {
    double mean;
    double departure;   /* of the last price */
    double square;      /* the sum of departures squared, */
    double product;     /* and of each times the next price's distance from the same mean */
    double persistence; /* their ratio, as of the last review */
};

/* `rate` is the new price's share in the mean. */
static inline void forecast_observe(struct forecast *forecast, double price, double rate)
{
    forecast->square += forecast->departure * forecast->departure;
    forecast->product += forecast->departure * (price - forecast->mean);
    forecast->mean += rate * (price - forecast->mean);
    forecast->departure = price - forecast->mean;
}

/* Each review leaves the sums lighter, so that they follow a rival who changes its ways. */
static inline void forecast_review(struct forecast *forecast)
{
    if (forecast->square > 0)
        forecast->persistence =
            range_clamp((struct range){-1, 1}, forecast->product / forecast->square);
    forecast->square *= 0.9;
    forecast->product *= 0.9;
}

/* For so many rounds after the last that was seen. */
static inline double forecast_price(const struct forecast *forecast, int64_t rounds)
{
    double lasting =
        rounds == 1 ? forecast->persistence : pow(forecast->persistence, (double)rounds);
    return forecast->mean + lasting * forecast->departure;
}
