/* How prices become each seller's index u, from which its family gives the mean demand mu(u).
 * In every model the index falls by beta for each unit of the seller's own price. A new model is
 * one file that defines a struct demand_model, and one line in nature.c. */
#pragma once

#include "market/core/scenario/scenario.h"

struct demand_model {
    /* `truths` are by seat. */
    double (*index)(const struct scenario *scenario, const struct truth *truths, size_t seat,
                    const double *prices);
    /* gradient += weight x the derivative of that index by each price */
    void (*add_gradient)(const struct scenario *scenario, const struct truth *truths, size_t seat,
                         const double *prices, double weight, double *gradient);
};

extern const struct demand_model model_single_index;
extern const struct demand_model model_choice;
