/* The results of a sweep or a tournament, as a table for a person. */
#pragma once

#include "market/studies/sweep/results.h"

void sweep_summary_print(const struct results *results);

/* Logs the first failure of each cell that has one. */
void sweep_summary_log_failures(const struct results *results);
