/* How many of a cell's runs are played together. */
#pragma once

#include "market/studies/sweep/plan.h"

/* Sets the cell's last four fields, from a scenario whose policies have been tried. */
void batch_size_choose(struct cell *cell, const struct scenario *scenario, size_t workers,
                       struct arena *arena);
