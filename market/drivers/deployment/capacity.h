/* Whether a run fits this machine's memory and its limit on open files. */
#pragma once

#include "market/core/scenario/scenario.h"

/* Refuses a scenario whose sellers plainly cannot fit in this machine's memory, when `copies` runs
 * of it are held at once. */
bool capacity_check_memory(const struct scenario *scenario, size_t copies, struct error *error);

/* Raises the limit on open files to what a market of this size needs, or refuses. */
bool capacity_claim_descriptors(size_t seller_count, struct error *error);
