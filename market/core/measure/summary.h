/* A run's figures as JSON, which is how they are printed and how a sweep stores them. */
#pragma once

#include "common/base/json.h"
#include "market/core/measure/figures.h"

/* `title` may be NULL. */
json_t *summary_write(const struct figures *figures, const char *title);

/* All but the benchmarks and the response times. Texts point into `summary`. */
struct figures summary_read(const json_t *summary, struct arena *arena);
