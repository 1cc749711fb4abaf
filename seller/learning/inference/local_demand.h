/* A local demand estimate: what a seller's fitted model says of demand and payoff near one price.
 */
#pragma once

#include "seller/learning/inference/weak_prior_model.h"

struct local_demand {
    double price;
    double index;
    double beta;     /* the index's fall for each unit of the own price, here; above 0 */
    double variance; /* of beta */
    struct link_value link;
};

/* At one lane's price vector. beta is the mean of its posterior within the box, or above 0. */
struct local_demand local_demand_at(const struct weak_prior_model *model, const struct fit *fit,
                                    const double *prices);

/* The price in range that is best if the index falls by beta all the way from `price`. */
double local_demand_best_response(const struct weak_prior_config *config, double price,
                                  double index, double beta);

/* Moves the own entry of `prices`, from where it is, to the best response to the others. Those that
 * follow it move along, and beta is net of their effect. */
struct local_demand local_demand_at_best(const struct weak_prior_model *model,
                                         const struct fit *fit, double *prices);

/* The estimate of beta at an own price, with the rivals' prices held. */
double local_demand_beta(const struct fit *fit, double price);
