/* The result of a run, as JSON and as a table. */
#pragma once

#include "common/base/json.h"
#include "market/core/measure/tally.h"

/* Adds a seller's `nash_profit` and `monopoly_profit`, which are expected and for one round. */
void summary_put_poles(json_t *seller, const struct poles *poles, size_t seat);

/* All that follows from the rounds themselves. */
json_t *summary_of_rounds(const struct tally *tally);
