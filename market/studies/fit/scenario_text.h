#pragma once

#include "market/studies/fit/fitting.h"

/* Prints a fitted market as a scenario, with standard errors and warnings as comments. */
void scenario_text_print(const struct fitting *fitting, const char *name, struct arena *arena);
