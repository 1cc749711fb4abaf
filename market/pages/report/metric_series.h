/* How a run's metrics moved: the mean of each over spans of rounds, in memory that does not grow.
 */
#pragma once

#include "common/base/json.h"
#include "market/core/measure/metrics.h"

struct metric_series;

/* `metrics` must outlive it. */
struct metric_series *metric_series_new(const struct metrics *metrics, struct arena *arena);
void metric_series_add(struct metric_series *series, const struct round_record *record);

/* `span_rounds`, and `lines`: each with a `name`, a `seat` or null, and `points`. */
json_t *metric_series_to_json(const struct metric_series *series);
