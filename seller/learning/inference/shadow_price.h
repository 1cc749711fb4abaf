/* What a limited stock is worth, and what a sell-out says of demand. */
#pragma once

#include "seller/learning/inference/local_demand.h"

enum {
    STAGE_POINTS = 4
};

/* The rest of a season, as equal stages that differ in their index. */
struct prospect {
    const struct weak_prior_config *config;
    double price; /* at which the indices are taken */
    double beta;
    double indices[STAGE_POINTS];
    double rounds;
    double dispersion; /* phi */
};

/* The shadow price: what to add to the cost, so that the stock just lasts. */
double shadow_price(const struct prospect *prospect, double stock);

/* The mean of demand, given that it was at least `sold`. */
double uncensored_demand(const struct family *family, double mean, double dispersion, double sold);
