/* What each rival's price will be: its running mean, and as much of its last departure from that as
 * has tended to last. That is none of an experiment, all of a move, and the opposite in a cycle. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum forecast_field {
    FORECAST_MEAN,
    FORECAST_DEPARTURE,   /* of the last price */
    FORECAST_SQUARE,      /* the sum of departures squared, */
    FORECAST_PRODUCT,     /* and of each times the next price's distance from the same mean */
    FORECAST_PERSISTENCE, /* their ratio, as of the last review */
    FORECAST_REVIEWED_MEAN,
    FORECAST_FIELDS
};

struct forecast {
    size_t seller_count;
    size_t own;
    size_t width;
    double *fields; /* by seller, then field, then lane */
};

/* Renews one lane's persistences, and puts each rival's mean in its place in `prices`. */
void forecast_review(struct forecast *forecast, size_t lane, double *prices);

/* The share of a new price in its running mean, after so many rounds. */
double forecast_rate(int64_t rounds);
