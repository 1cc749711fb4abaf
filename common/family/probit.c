/* mu(u) = Phi(u): one customer buys if a normally distributed valuation passes the price. */
#include "common/family/family.h"

#include "common/math/normal.h"

#include <math.h>

static struct link_value link(double index)
{
    return (struct link_value){
        .mean = normal_cdf(index), .slope = normal_density(index), .bend = -index};
}

/* Phi(u) / phi(u), by its asymptotic series where both would underflow. */
static double mills_ratio(double u)
{
    if (u > -30)
        return normal_cdf(u) / normal_density(u);
    double s = 1 / (u * u);
    return -(1 - s * (1 - 3 * s * (1 - 5 * s * (1 - 7 * s)))) / u;
}

/* Solves u + mills_ratio(u) = index_at_cost for the index u at the best price. The left side is
 * convex and increasing, so Newton's method descends to the root from a start above it. */
static double best_markup(double index_at_cost)
{
    double u = least(index_at_cost, sqrt(2 * log(greatest(index_at_cost, 1))));
    for (int i = 0; i < 60; i++) {
        double ratio = mills_ratio(u);
        double step = (u + ratio - index_at_cost) / (2 + u * ratio);
        u -= step;
        if (fabs(step) < 1e-8)
            break;
    }
    return u > 0 ? index_at_cost - u : mills_ratio(u);
}

static double draw(double index, double spread, double shock)
{
    return index + shock > 0 ? 1 : 0;
}

const struct family family_probit = {
    .name = "probit",
    .support = {0, 1},
    .peak_slope = 0.5 * M_2_SQRTPI * M_SQRT1_2,
    .bend_limit = INFINITY,
    .link = link,
    .vector_link = LINK_PROBIT,
    .best_markup = best_markup,
    .draw = draw,
};
