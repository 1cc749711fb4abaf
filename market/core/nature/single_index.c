/* The paper's market: u = intercept + theta . prices. */
#include "common/math/vector.h"
#include "market/core/nature/model.h"

static double index_of(const struct scenario *scenario, const struct truth *truths, size_t seat,
                       const double *prices)
{
    return truths[seat].level + vector_dot(scenario->seat_count, truths[seat].theta, prices);
}

static void add_gradient(const struct scenario *scenario, const struct truth *truths, size_t seat,
                         const double *prices, double weight, double *gradient)
{
    vector_add(scenario->seat_count, gradient, weight, truths[seat].theta);
}

const struct demand_model model_single_index = {index_of, add_gradient};
