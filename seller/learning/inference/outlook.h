/* What a model says of the payoff near one price. */
#pragma once

#include "seller/learning/inference/model.h"

struct outlook {
    double price;
    double index;
    double beta;     /* the index's fall for each unit of the own price, here; above 0 */
    double variance; /* of beta */
    struct link_value link;
};

/* At one lane's price vector. beta is the mean of its posterior within the box, or above 0. */
struct outlook outlook_at(const struct model *model, const struct fit *fit, const double *prices);

/* The price in range that is best if the index falls by beta all the way from `price`. */
double outlook_best_response(const struct model_terms *terms, double price, double index,
                             double beta);

/* Moves the own entry of `prices`, from where it is, to the best response to the others. */
struct outlook outlook_at_best(const struct model *model, const struct fit *fit, double *prices);
