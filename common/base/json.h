/* Small additions to Jansson. */
#pragma once

#include "common/base/memory.h"

#include <jansson.h>

/* null for what JSON cannot hold: NaN and the infinities. */
json_t *json_figure(double value);

/* A string, with "?" for each byte that is not UTF-8, as in a path. */
json_t *json_text(const char *text);

/* A list of figures; null if `values` is NULL. */
json_t *json_figures(const double *values, size_t count);

/* Returns the object. */
json_t *json_put_figure(json_t *object, const char *key, double value);

/* NaN, or "", for what is absent or of another type. */
double json_as_figure(const json_t *value);
double json_get_figure(const json_t *object, const char *key);
const char *json_get_text(const json_t *object, const char *key);

/* One line, in the arena. Releases the value. Jansson leaves out what it has no memory for, and
 * only errno tells, so clear that before making the value. */
const char *json_to_text(json_t *value, struct arena *arena);
