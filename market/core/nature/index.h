/* How prices become each seller's index u, from which its family gives the mean demand mu(u). The
 * index falls by beta for each unit of the seller's own price. These are laned. */
#pragma once

#include "market/core/scenario/scenario.h"

struct index_model {
    const struct index_model *versions[3]; /* by width */
    /* `truths` are by seat. */
    real (*index)(const struct scenario *scenario, const struct truth *truths, size_t seat,
                  const real *prices);
    /* gradient += weight x the derivative of that index by each price */
    void (*add_gradient)(const struct scenario *scenario, const struct truth *truths, size_t seat,
                         const real *prices, real weight, real *gradient);
    /* The buyers' surplus. NULL where none is defined. */
    real (*surplus)(const struct scenario *scenario, const struct truth *truths,
                    const real *prices);
};

extern const struct index_model VERSION_NAMES(index_linear);
extern const struct index_model VERSION_NAMES(index_choice);
