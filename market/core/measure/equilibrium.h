/* Nash prices: those at which no seller gains by changing its own. */
#pragma once

#include "market/core/nature/nature.h"

/* The Nash prices by seat: a fixed point of the best responses, found by iterating them from the
 * middle of the ranges. NULL if there are none to be found. */
double *equilibrium_nash(const struct nature *nature, struct arena *arena);

/* Those of round 0. NULL too unless the market is scheduled. */
double *equilibrium_at_start(const struct scenario *scenario, struct arena *arena);

/* The same in place, trying first from the prices given: for following a market as it changes. */
bool equilibrium_follow(const struct nature *nature, double *prices);

/* The same among the others, while one seat holds its price. */
bool equilibrium_answer(const struct nature *nature, size_t held, double *prices);

/* By seat, the expected payoff of rounds 1 to `rounds`, each at its own Nash prices. NaN if one of
 * them has none. */
double *equilibrium_total_payoffs(const struct scenario *scenario, int64_t rounds,
                                  struct arena *arena);

/* A sentence on the Nash prices that lie at a bound of their range; NULL if none does. */
const char *equilibrium_describe_bounds(const struct scenario *scenario, const double *nash,
                                        struct arena *arena);
