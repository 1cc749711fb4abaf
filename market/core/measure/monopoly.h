#pragma once

#include "market/core/nature/nature.h"

/* The prices by seat that maximise the sellers' joint expected payoff. That payoff need not be
 * concave, so this is the best of several climbs, from `nash` (which may be NULL) among others. */
const double *monopoly_prices(const struct nature *nature, const double *nash, struct arena *arena);
