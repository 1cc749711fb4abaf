/* A sweep as tidy CSV: runs.csv, curves.csv and cells.csv, each with a column for every varied key.
 */
#pragma once

#include "market/studies/sweep/results.h"

/* Gathers the results on the way, since that reads the same runs. */
bool tidy_write(struct store *store, const struct plan *plan, struct results *results,
                struct error *error);
