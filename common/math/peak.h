/* The best of one price, for a function that need not be smooth or have a single peak. */
#pragma once

#include "common/math/tick.h"

struct objective {
    double (*at)(void *context, double price); /* NaN ends the search */
    void *context;
};

/* Tries a grid, and then finer ones around its best point. `range` is narrowed to the tick. NaN if
 * the objective was. */
double peak_find(struct objective objective, struct range range, struct tick tick);
