/* How much memory a run's sellers and measures need. */
#pragma once

#include "market/core/scenario/scenario.h"

/* In bytes, by the end of the run. */
double footprint_of_run(const struct scenario *scenario);
