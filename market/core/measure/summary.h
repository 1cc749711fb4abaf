/* A run's figures as JSON, which is how they are printed and how a sweep stores them. */
#pragma once

#include "common/base/json.h"
#include "market/core/measure/figures.h"

/* `title` may be NULL. */
const char *summary_write_text(const struct figures *figures, const char *title,
                               struct arena *arena);
json_t *summary_write(const struct figures *figures, const char *title);

/* All but the benchmarks and the response times. It has no sellers if the text is no summary. */
struct figures summary_read(const char *text, struct arena *arena);
