/* How far up its range a seller has found buyers. A contest's range may go far above them all, and
 * the prior would then look for the best price where nothing sells. */
#pragma once

#include "common/kernels/lanes.h"

struct reach {
    double floor;        /* the cost, or the bottom of the range */
    double dearest_sale; /* 0 before the first */
    int64_t vain_rounds; /* in which it asked far more than that, and sold nothing */
};

/* The price at so many times the margin of the dearest sale. */
static inline double reach_at(const struct reach *reach, double times)
{
    return reach->floor + times * (reach->dearest_sale - reach->floor);
}

static inline void reach_add(struct reach *reach, double price, double sales)
{
    bool is_far = price > reach_at(reach, 1.5);
    if (sales <= 0)
        reach->vain_rounds += is_far;
    else if (is_far && reach->dearest_sale > 0)
        reach->vain_rounds = 0;
    if (sales > 0 && price > reach->floor)
        reach->dearest_sale = greatest(reach->dearest_sale, price);
}

/* Whether prices up to `high` have proved to lie mostly beyond the buyers. */
static inline bool reach_falls_short(const struct reach *reach, double high)
{
    return reach->dearest_sale > 0 && reach->vain_rounds >= 8 && high > reach_at(reach, 4);
}
