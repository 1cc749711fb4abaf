/* The buyers that all sellers share, in a market of a joint family. */
#pragma once

#include "market/core/scenario/scenario.h"

/* Sets `joint`, and fills in the defaults of `choice`, `segments` and each quality. */
bool buyers_resolve(struct scenario *scenario, struct error *error);
