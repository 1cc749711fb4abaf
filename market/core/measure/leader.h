/* Leader-follower prices: one seller commits to a price, allowing for the others' answers. */
#pragma once

#include "market/core/nature/nature.h"

enum {
    LEADER_SEAT_LIMIT = 16
};

/* The seller that by the scenario takes longest to answer a price, and of equals the first. */
size_t leader_of(const struct scenario *scenario);

/* By seat. The followers play Nash among themselves. NULL if they have no such prices, or if there
 * is one seller or more than the limit. */
const double *leader_prices(const struct nature *nature, size_t leader, struct arena *arena);
