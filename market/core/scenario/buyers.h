/* What all sellers share: the buyers of a joint family, and the seasons. */
#pragma once

#include "market/core/scenario/scenario.h"

/* Sets `joint`, and fills in the defaults of `choice`, `segments`, `seasons` and each quality. */
bool buyers_resolve(struct scenario *scenario, struct error *error);
