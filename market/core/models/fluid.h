/* The fluid bound: the most that a seller could expect of some rounds, at its rivals' actual
 * prices, with expected sales within its stock. */
#pragma once

#include "market/core/nature/curve.h"

double fluid_bound(const struct curve *curves, size_t count, double stock);
