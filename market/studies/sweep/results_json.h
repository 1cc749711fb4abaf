/* A sweep's results as JSON, for --json and for its page. */
#pragma once

#include "common/base/json.h"
#include "market/studies/sweep/results.h"

/* `mean`, `low`, `high`, `sd` and `runs` */
json_t *interval_to_json(struct interval interval);

/* `name`, `seeds`, `keys`, `missing`, `failed`, `cells` and, for a tournament, `standings`. */
json_t *results_to_json(const struct results *results);
