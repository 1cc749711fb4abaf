/* The fluid bound: the most that a seller could expect of some rounds, at its rivals' actual
 * prices, with expected sales within its stock. */
#pragma once

#include "market/core/nature/curve.h"

/* One round's demand. */
struct opening {
    struct curve curve;
    double size; /* multiplies its mean */
};

double fluid_bound(const struct opening *openings, size_t count, double stock);
