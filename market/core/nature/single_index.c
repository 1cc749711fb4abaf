/* Laned. The paper's market: u = intercept + theta . prices. */
#include "common/math/vector.h"
#include "market/core/nature/model.h"

static real index_of(const struct scenario *scenario, const struct truth *truths, size_t seat,
                     const real *prices)
{
    return truths[seat].level + vector_weigh(scenario->seat_count, truths[seat].theta, prices);
}

static void add_gradient(const struct scenario *scenario, const struct truth *truths, size_t seat,
                         const real *prices, real weight, real *gradient)
{
    for (size_t j = 0; j < scenario->seat_count; j++)
        gradient[j] += weight * truths[seat].theta[j];
}

const struct demand_model LANED(model_single_index) = {VERSIONS(model_single_index), index_of,
                                                       add_gradient};
