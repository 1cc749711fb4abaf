/* Normal quantiles of many uniform draws at once, in lanes. */
#pragma once

#include "common/kernels/lanes.h"

enum {
    QUANTILE_LIMIT = 256
};

struct quantiles {
    /* Replaces levels between 0 and 1 by standard normal quantiles. `count` is a multiple of the
     * width, and at most QUANTILE_LIMIT. */
    void (*convert)(size_t count, double *values);
};

extern const struct quantiles VERSION_NAMES(quantiles);
