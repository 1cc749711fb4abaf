/* A sweep as tidy CSV: runs.csv, curves.csv and cells.csv, each with a column for every varied key.
 */
#pragma once

#include "market/studies/sweep/results.h"

bool tidy_write(struct store *store, const struct plan *plan, const json_t *results,
                struct error *error);
