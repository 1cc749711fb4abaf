/* How prices become each seller's index u, from which its family gives the mean demand mu(u).
 * In every model the index falls by beta for each unit of the seller's own price. A new model is
 * one laned file that defines a struct demand_model, and one line in nature.c. */
#pragma once

#include "market/core/scenario/scenario.h"

struct demand_model {
    const struct demand_model *versions[3]; /* by width */
    /* `truths` are by seat. */
    real (*index)(const struct scenario *scenario, const struct truth *truths, size_t seat,
                  const real *prices);
    /* gradient += weight x the derivative of that index by each price */
    void (*add_gradient)(const struct scenario *scenario, const struct truth *truths, size_t seat,
                         const real *prices, real weight, real *gradient);
};

extern const struct demand_model VERSION_NAMES(model_single_index);
extern const struct demand_model VERSION_NAMES(model_choice);
