/* A sweep's CSV files of means and slopes, and the columns that all its CSV files start with. */
#pragma once

#include "market/studies/sweep/results.h"

#include <stdio.h>

/* The titles of the cell's number and of its settings, and then `rest`. */
void tidy_put_titles(FILE *stream, const struct plan *plan, const char *rest, struct arena *arena);

/* Those columns of a row. The key `left_out`, which may be SIZE_MAX, is empty. */
const char *tidy_lead(const struct plan *plan, size_t cell, size_t left_out, struct arena *arena);

/* After a comma. NaN is empty. */
void tidy_put_figure(FILE *stream, double value);

/* cells.csv, and those of slopes and of pooled results where there are any. */
bool tidy_write_means(const char *folder, const struct results *results, struct error *error);
