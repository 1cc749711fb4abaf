/* A sweep of many markets as one table. Each market's mean over its seeds counts once, so the
 * intervals say what to expect of a further market that is drawn in the same way. */
#pragma once

#include "market/studies/sweep/results.h"

/* Says why, if the plan's markets cannot be pooled. */
bool pooling_check(const struct plan *plan, struct error *error);

/* For a plan that can. They are like those of one market, whose seeds are the markets, and live in
 * the arena of `results`. */
struct results *pooling_results(struct results *results);
