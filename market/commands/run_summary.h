/* The result of a run, for a person or a program. */
#pragma once

#include "market/core/measure/summary.h"
#include "market/drivers/host/host.h"

/* With what only the process that played them knows. */
json_t *summary_of_run(const struct host *host, double rounds_per_second, const char *folder);

/* Prints the result of summary_of_run for a person. */
void summary_print(const json_t *summary, const struct scenario *scenario);
