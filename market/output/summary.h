/* The result of a run, as JSON and as a table. */
#pragma once

#include "common/base/json.h"
#include "market/host/host.h"

/* Adds a seller's `nash_profit` and `monopoly_profit`, which are expected and for one round. */
void summary_put_poles(json_t *seller, const struct poles *poles, size_t seat);

/* All that follows from the rounds themselves. */
json_t *summary_of_rounds(const struct tally *tally);

/* With what only the process that played them knows. */
json_t *summary_of_run(const struct host *host, double rounds_per_second, const char *folder);

/* Prints the result of summary_of_run for a person. */
void summary_print(const json_t *summary, const struct scenario *scenario);
