/* Laned. The paper's market: u = intercept + theta . prices. */
#include "common/math/vector.h"
#include "market/core/nature/nature.h"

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

const struct index_model LANED(index_linear) = {VERSIONS(index_linear), index_of, add_gradient,
                                                NULL};

#if LANES == 1
static bool applies(const struct market_model *self, const struct scenario *scenario)
{
    return !scenario->seats[0].demand.family->is_joint;
}

const struct market_model model_single_index = {
    .name = "single-index",
    .traits = {.has_lanes = true, .is_stationary = true, .is_scheduled = true, .is_smooth = true},
    .index = &index_linear,
    .applies = applies,
    .curve = model_smooth_curve,
};
#endif
