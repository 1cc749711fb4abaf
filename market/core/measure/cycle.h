/* The price cycle that a run ends in. docs/model.md defines it. */
#pragma once

#include "market/core/measure/closing.h"

struct cycle {
    double length; /* in rounds: 1 for steady prices, and NaN for those in no cycle */
    double depth;  /* from a seller's highest price to its lowest, as a mean over sellers */
    bool is_exact; /* the same prices come round again */
};

struct cycle cycle_of(const struct closing *closing);
