/* The opening phase of random prices that the explore-first policies share. */
#pragma once

#include "seller/policies/policy.h"

#include <math.h>

#define EXPLORE_KEY(settings)                                                                      \
    {                                                                                              \
        KEY("explore", key_count, settings, explore), .limits = { 2, ROUND_LIMIT }                 \
    }

/* The `explore` setting, or by default sqrt(N T): exploring costs in proportion to its length, and
 * the error that it leaves costs in proportion to N T over that length. */
static inline int64_t exploration_length(const struct seller_profile *seller, int64_t setting)
{
    if (setting >= 0)
        return setting;
    return later(llround(ceil(sqrt((double)seller->sellers.count * (double)seller->rounds))), 2);
}

/* Round 0 keeps the seller's first price. */
static inline void explore(const struct seller_profile *seller, size_t width, int64_t round,
                           struct decision *decision)
{
    for (size_t lane = 0; round > 0 && lane < width; lane++)
        decision->price[lane] = range_at(
            seller->config.price, random_uniform(seller[lane].seed, RANDOM_POLICY, 0, round));
}
