/* The run in Prometheus's text format. */
#pragma once

#include "market/pages/live/mirror.h"

/* Without `in_full`, only the market's health: no name, price or demand. */
void metrics_print(FILE *stream, const struct mirror_view *view, bool in_full);
