/* A mean over independent runs, with its 95% confidence interval. */
#pragma once

#include "common/base/json.h"

#include <stdint.h>

/* A zeroed one is empty. */
struct moments {
    int64_t count;
    double mean;
    double squares; /* about the mean */
};

/* NaN is left out. */
void moments_add(struct moments *moments, double value);

/* `mean`, `low` and `high` by Student's t, `sd`, and `runs`, the count behind them. null for what
 * too few values leave open. */
json_t *moments_to_json(const struct moments *moments);
