/* Correlation between the sellers' demand shocks. */
#pragma once

#include "market/core/scenario/scenario.h"

/* Reads `noise_correlation`, one number or a matrix, and sets the scenario's `mixing` to a lower
 * triangular M, by rows, with M M' equal to it. */
bool correlation_resolve(struct scenario *scenario, struct error *error);
