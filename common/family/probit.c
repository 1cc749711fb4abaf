/* Laned. mu(u) = Phi(u): one customer buys if a normally distributed valuation passes the price. */
#include "common/family/family.h"

#include "common/math/elementary.h"

#define PEAK_DENSITY (0.5 * M_2_SQRTPI * M_SQRT1_2)

/* Mills's ratio (1 - Phi(x)) / phi(x), times x + 5, as a polynomial in (x - 5) / (x + 5), highest
 * power first. It is the Chebyshev interpolant over all x >= 0, and errs by under 1e-15. The
 * leading zero makes the count a multiple of four, as tail_ratio needs. */
static const double MILLS[] = {0,
                               -2.0469609328476833e-09,
                               1.262664393784261e-09,
                               2.367968496638553e-08,
                               -1.2572369954898982e-08,
                               -1.7001344922544334e-07,
                               8.978341548404004e-08,
                               1.0879424939523628e-06,
                               -8.298689394855559e-07,
                               -6.941700609564945e-06,
                               9.971148298923085e-06,
                               4.181331469574555e-05,
                               -0.0001247342626600514,
                               -0.00014883274148516504,
                               0.0013658588163496476,
                               -0.001999962021267729,
                               -0.007503282768653042,
                               0.05212550241608068,
                               -0.17325473409151876,
                               0.41364471573254236,
                               -0.7859110755463757,
                               1.241547061573868,
                               -1.667866595188962,
                               1.9280810471531578};

/* As four polynomials in the fourth power, since Horner's rule on one would be a single long wait.
 */
UNROLLABLE real tail_ratio(real distance)
{
    real inverse = 1 / (distance + 5);
    real x = 1 - 10 * inverse;
    real square = x * x;
    real fourth = square * square;
    real sums[4];
    for (size_t i = 0; i < 4; i++)
        sums[i] = splat(MILLS[i]);
#pragma GCC unroll 20
    for (size_t i = 4; i < sizeof MILLS / sizeof *MILLS; i++)
        sums[i % 4] = sums[i % 4] * fourth + MILLS[i];
    return ((sums[0] * x + sums[1]) * square + (sums[2] * x + sums[3])) * inverse;
}

/* The tail is the density times Mills's ratio, so one exponential serves both. */
static struct link_value link(real index)
{
    real density = PEAK_DENSITY * lanes_exp(-0.5 * index * index);
    real tail = density * tail_ratio(lanes_abs(index));
    return (struct link_value){
        .mean = pick(index < 0, tail, 1 - tail), .slope = density, .bend = -index};
}

DEFINE_LINK_GROUP

/* Phi(u) / phi(u), which stays finite where both would underflow. */
static real head_ratio(real u)
{
    real tail = tail_ratio(lanes_abs(u));
    return pick(u < 0, tail, lanes_exp(0.5 * u * u) * (1 / PEAK_DENSITY) - tail);
}

/* Solves u + head_ratio(u) = index_at_cost for the index u at the best price. The left side is
 * convex and increasing, so Newton's method descends to the root from a start above it. */
static real best_markup(real index_at_cost)
{
    real u =
        lanes_least(index_at_cost, lanes_sqrt(2 * lanes_log(lanes_greatest(index_at_cost, 1))));
    mask is_open = EVERY_LANE;
    for (int i = 0; i < 60 && lanes_where(is_open); i++) {
        real ratio = head_ratio(u);
        real step = (u + ratio - index_at_cost) / (2 + u * ratio);
        u = pick(is_open, u - step, u);
        is_open &= lanes_abs(step) >= 1e-8;
    }
    return pick(u > 0, index_at_cost - u, tail_ratio(lanes_abs(u)));
}

const struct family LANED(family_probit) = {
    .name = "probit",
    .versions = VERSIONS(family_probit),
    .binary_dispersion = 0.6,
    .support = {0, 1},
    .peak_slope = PEAK_DENSITY,
    .bend_growth = 1,
    .fourth_dip = 0.5506,
    .link = link,
    .link_group = link_group,
    .best_markup = best_markup,
    .draw = family_draw_purchase,
};
