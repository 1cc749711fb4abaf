/* Whether a scenario's learners can find their Nash prices within its rounds. */
#pragma once

#include "market/core/measure/benchmarks.h"

/* Each gives a warning about the first seller that it holds for, or NULL. */

const char *learnability_wide_range(const struct scenario *scenario,
                                    const struct benchmarks *benchmarks, struct arena *arena);

const char *learnability_large_radius(const struct scenario *scenario,
                                      const struct benchmarks *benchmarks, struct arena *arena);
