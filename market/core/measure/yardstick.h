/* The yardstick: the regret share that the best plan of experiments would still have. */
#pragma once

#include "market/core/measure/benchmarks.h"

/* What learning must cost over so many rounds: the sum of margin x sd of demand x sqrt(rounds) at
 * the Nash prices, as a share of the Nash payoff. NaN where one of those prices lies at a bound, or
 * demand changes or has no noise. */
double yardstick_of(const struct scenario *scenario, const struct benchmarks *benchmarks,
                    int64_t rounds);
