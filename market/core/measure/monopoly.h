/* Monopoly prices: those that the sellers would set if they were one firm. */
#pragma once

#include "market/core/nature/nature.h"

/* The prices by seat that maximise the sellers' joint expected payoff. That payoff need not be
 * concave, so this is the best of several climbs, from `nash` (which may be NULL) among others. */
double *monopoly_prices(const struct nature *nature, const double *nash, struct arena *arena);

/* One climb, in place: for following a market as it changes, if it is numerical, or smooth with no
 * tick. `work` has room for three price vectors. */
void monopoly_follow(const struct nature *nature, double *prices, double *work);
