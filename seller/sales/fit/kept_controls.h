/* A sales file's controls as a scenario's covariates, which repeat the file's values. */
#pragma once

#include "seller/sales/fit/fitting.h"

#include <stdio.h>

/* The names of the covariates, by seller and then control. A control that differs between sellers
 * makes one for each. NULL, with an error, if they are too many. */
const char **kept_controls_name(const struct fitting *fitting, struct arena *arena,
                                struct error *error);

/* The key `covariates`. */
void kept_controls_print(FILE *out, const struct fitting *fitting, const char *const *names);
