/* How much a seller should still move its price in order to learn.
 *
 * Let J be the summed squares of its own price's unexplained movements. They cost |R''| J / 2, and
 * the error that they leave in beta costs T m^2 s^2 / (2 |R''| J) over the T rounds to come, where
 * R is the payoff, m the margin and s the sd of demand. The J that is wanted makes their sum least.
 */
#pragma once

#include "seller/learning/inference/local_demand.h"

struct information_value {
    double peak;      /* of the payoff, which may lie outside the range */
    double gain;      /* how far that moves for each unit that rivals add to the index */
    double room;      /* from the peak to the nearer bound; negative past it */
    double longest;   /* the longest step that an experiment should take */
    double unit_cost; /* of J */
    double wanted;
    double had;
};

/* `at` is the local demand estimate at the best price, and `horizon` the rounds that what it learns
 * will serve.
 */
struct information_value value_of_information(const struct weak_prior_config *config,
                                              const struct local_demand *at, double dispersion,
                                              double horizon);

/* Random steps of the price that bring its movement to what is wanted. */
struct steps {
    double size;
    double chance; /* of one, in each round */
};

/* `rounds` are those behind the estimate. No step is shorter than `tick`. */
struct steps information_steps(const struct information_value *information, double rounds,
                               double forgetting, double tick);

/* The step, up, down or none, for a uniform draw. */
static inline double steps_take(struct steps steps, double draws)
{
    return ((draws < steps.chance / 2) - (draws > 1 - steps.chance / 2)) * steps.size;
}
