/* Laned. */
#include "seller/learning/ucb/ucb.h"

#include "common/math/ldl.h"
#include "seller/learning/ucb/curve.h"

UNROLLABLE real index_of(const struct ucb *ucb, size_t n)
{
    return ucb->intercept + vector_dot(n, (const real *)ucb->theta, (const real *)ucb->features);
}

UNROLLABLE struct ucb_curves curves_of(const struct ucb *ucb, size_t n)
{
    const real *features = (const real *)ucb->features;
    real own_effect = ((const real *)ucb->theta)[ucb->own];
    struct parabola norm = ldl_along_axis(ucb->known, n, features, ucb->own);
    double least_gap = 1e-16 * ucb->prices.high; /* keeps the norm above zero */
    return (struct ucb_curves){
        .family = ucb->family,
        .cost = ucb->cost,
        .rivals_index = index_of(ucb, n) - own_effect * features[ucb->own],
        .own_effect = own_effect,
        .bonus = *(const real *)ucb->radius,
        .steepness = norm.steepness,
        .least_norm_price = norm.least_norm_price,
        .floor = lanes_greatest(norm.floor, norm.steepness * least_gap * least_gap)};
}

/* At least UCB at every price below the cost. The norm is convex, and no mean but a linear one is
 * below zero. */
static real ceiling_at_a_loss(const struct ucb_curves *curves, struct range prices)
{
    real farthest = lanes_greatest(curves->least_norm_price - prices.low,
                                   prices.high - curves->least_norm_price);
    real norm = lanes_sqrt(curves->steepness * farthest * farthest + curves->floor);
    real index = curves->rivals_index +
                 lanes_least(curves->own_effect * prices.low, curves->own_effect * prices.high);
    real mean = curves->family->is_linear ? index : splat(0);
    return (curves->cost - prices.low) * lanes_greatest(curves->bonus * norm - mean, 0);
}

static struct peaks quick_peaks(const struct ucb_curves *curves, struct range prices)
{
    struct range gaining = {greatest(prices.low, curves->cost), prices.high};
    struct peaks peaks = {.is_sure = NO_LANE};
    if (gaining.low >= gaining.high)
        return peaks;
    if (curves->family->is_linear)
        peaks = LANED(linear_peaks)(curves, gaining);
    if (lanes_where(lanes_not(peaks.is_sure))) {
        struct peaks others = LANED(smooth_peaks)(curves, gaining);
        peaks = (struct peaks){pick(peaks.is_sure, peaks.price, others.price),
                               pick(peaks.is_sure, peaks.value, others.value),
                               peaks.is_sure | others.is_sure};
    }
    if (prices.low < gaining.low)
        peaks.is_sure &=
            ceiling_at_a_loss(curves, (struct range){prices.low, gaining.low}) <= peaks.value;
    return peaks;
}

static void maximise_ucb(const struct ucb *ucb, double *price, double *value)
{
    struct ucb_curves curves;
    WITH_SIZE(ucb->known->size, curves = curves_of(ucb, n));
    struct peaks peaks = quick_peaks(&curves, ucb->prices);
    *(real *)price = peaks.price;
    *(real *)value = peaks.value;
    FOR_LANES (lane, lanes_where(lanes_not(peaks.is_sure))) {
        struct ucb_curve curve = {curves.family,
                                  curves.cost,
                                  IN_LANE(curves.rivals_index, lane),
                                  IN_LANE(curves.own_effect, lane),
                                  IN_LANE(curves.bonus, lane),
                                  IN_LANE(curves.steepness, lane),
                                  IN_LANE(curves.least_norm_price, lane),
                                  IN_LANE(curves.floor, lane)};
        struct peak peak = search_peak(&curve, ucb->prices);
        price[lane] = peak.price;
        value[lane] = peak.value;
    }
}

static void find_slope(const struct ucb *ucb, double *slope)
{
    *(real *)slope = ucb->family->is_linear
                         ? splat(1)
                         : family_link(ucb->family, index_of(ucb, ucb->known->size)).slope;
}

const struct ucb_maximiser LANED(ucb_maximiser) = {maximise_ucb, find_slope};
