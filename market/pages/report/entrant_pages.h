/* A page for each entrant of a contest, with its own results and errors. It holds nothing of the
 * scenario, and no figure of a rival's. */
#pragma once

#include "market/studies/sweep/results.h"

/* As entrants/NAME.html in the folder. */
bool entrant_pages_write(const char *folder, const struct results *results, struct error *error);
