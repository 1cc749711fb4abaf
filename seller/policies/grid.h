/* The few prices among which a policy with a table chooses. */
#pragma once

#include "seller/policies/profile.h"

struct grid_settings {
    int64_t prices;
    struct range span; /* NaN: the price range */
};

/* Over struct grid_settings, with which such a policy's settings start. */
extern const struct key GRID_KEYS[];

/* Evenly spaced. With a tick, each price is the nearest multiple, and there is at most one a tick.
 */
struct grid {
    size_t count;
    struct range span;
    double density; /* of points, for each unit of price */
    struct tick tick;
};

struct grid grid_over(struct range span, int64_t prices, struct tick tick);

/* By the seller's settings. */
struct grid grid_of(const struct seller_profile *seller);
bool grid_check(const struct seller_profile *seller, struct error *error);

double grid_price(const struct grid *grid, size_t point);
double *grid_prices(const struct grid *grid, struct arena *arena);

static inline size_t grid_nearest(const struct grid *grid, double price)
{
    return (size_t)(int)((range_clamp(grid->span, price) - grid->span.low) * grid->density + 0.5);
}
