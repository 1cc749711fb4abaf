/* Writes a market that was fitted to sales as a scenario file. */
#pragma once

#include "seller/sales/fit/fitting.h"

/* A fitted market as a scenario, with errors, elasticities and warnings as comments. */
const char *scenario_text_of(const struct fitting *fitting, const char *name, struct arena *arena);
