/* What advice expects of the coming round, where --next does not say. */
#pragma once

#include "seller/sales/advice/advice.h"

/* By price and then control. The own entry is its latest price. `means` are the controls'. */
double *coming_round_point(const struct advice_config *config, const double *means,
                           struct arena *arena);

/* By factor, as a regression takes them: the market, and then the effects. */
uint32_t *coming_round_levels(const struct advice_config *config, struct arena *arena);
