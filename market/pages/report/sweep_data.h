/* What the page of a sweep shows. */
#pragma once

#include "market/studies/sweep/results.h"

/* Writes report.html beside the store. */
bool sweep_data_write_report(struct store *store, const struct results *results,
                             struct error *error);
