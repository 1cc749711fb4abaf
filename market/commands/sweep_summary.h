/* The results of a sweep or a tournament, as a table for a person. */
#pragma once

#include "common/program/table.h"
#include "market/studies/sweep/results.h"

void sweep_summary_print(const struct results *whole);

/* Logs the warnings, and the first failure of each cell that has one. */
void sweep_summary_log_problems(const struct results *results);

/* Its parts for a tournament or a contest, in standings_summary.c. */
void standings_tabulate(const struct results *results, struct table *table);
void standings_explain(const struct results *results);
