/* What the page of a sweep shows. */
#pragma once

#include "market/studies/sweep/results.h"

/* Writes report.html beside the store. `results` are those of results_gather. */
bool sweep_data_write_report(struct store *store, const struct plan *plan, const json_t *results,
                             struct error *error);
