/* Where the sellers end up between competing and colluding. */
#pragma once

#include "market/core/nature/nature.h"

/* The poles of a market, as its demand stands in one round. All are by seat. */
struct poles {
    const double *nash; /* NULL, with its payoffs, if none was found */
    const double *nash_payoffs;
    const double *monopoly; /* NaN with stock, where one round has no poles */
    const double *monopoly_payoffs;
    const double
        *leading; /* the leader-follower prices; NULL, with their payoffs, if there are none */
    const double *leading_payoffs;
};

struct poles poles_find(const struct scenario *scenario, int64_t round, struct arena *arena);

/* Only where monopoly pays more than Nash. Joint monopoly can cost one firm more than it earns it,
 * and on that scale a loss would read as collusion. */
bool profit_gain_is_defined(double nash_payoff, double monopoly_payoff);
