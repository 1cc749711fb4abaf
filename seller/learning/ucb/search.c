#include "seller/learning/ucb/curve.h"

#include "common/math/maximise.h"

/* What a sample keeps for the curvature bound. */
enum {
    LINK_SLOPE,
    LINK_BEND,
    NORM_SLOPE,
    NORM_CURVATURE
};

static void evaluate(const void *context, struct sample *sample)
{
    const struct ucb_curve *curve = context;
    double margin = sample->x - curve->cost;
    double offset = sample->x - curve->least_norm_price;
    double norm = sqrt(curve->steepness * offset * offset + curve->floor);
    double inverse = 1 / norm;
    double norm_slope = curve->steepness * offset * inverse;
    double norm_curvature = curve->floor * inverse * inverse * curve->steepness * inverse;
    struct link_value link =
        curve->family->link(curve->rivals_index + curve->own_effect * sample->x);

    /* UCB is the margin times an optimistic demand. */
    double demand = link.mean + curve->bonus * norm;
    double mean_slope = curve->own_effect * link.slope;
    double demand_slope = mean_slope + curve->bonus * norm_slope;
    double demand_curvature =
        mean_slope * curve->own_effect * link.bend + curve->bonus * norm_curvature;
    *sample = (struct sample){.x = sample->x,
                              .value = margin * demand,
                              .slope = demand + margin * demand_slope,
                              .curvature = 2 * demand_slope + margin * demand_curvature,
                              .notes = {link.slope, link.bend, norm_slope, norm_curvature}};
}

static struct range between(const struct sample *left, const struct sample *right, int note)
{
    return range_between(left->notes[note], right->notes[note]);
}

static struct link_value link_of(const struct sample *sample)
{
    return (struct link_value){.slope = sample->notes[LINK_SLOPE],
                               .bend = sample->notes[LINK_BEND]};
}

/* Interval arithmetic on UCB'' = b mu' (2 + margin b bend) + bonus (2 norm' + margin norm''). Each
 * factor is monotone or has one known peak, so the two samples bound it. */
static struct range curvature(const void *context, const struct sample *left,
                              const struct sample *right)
{
    const struct ucb_curve *curve = context;
    struct range margin = {left->x - curve->cost, right->x - curve->cost};
    struct range slopes = family_slopes(curve->family, link_of(left), link_of(right));
    struct range bends = range_scale(between(left, right, LINK_BEND), curve->own_effect);
    struct range payoff = range_times(range_scale(slopes, curve->own_effect),
                                      range_shift(range_times(margin, bends), 2));

    struct range norm_curvature = between(left, right, NORM_CURVATURE);
    if (left->x < curve->least_norm_price && curve->least_norm_price < right->x)
        norm_curvature.high = curve->steepness / sqrt(curve->floor);
    struct range bonus = range_plus(range_scale(between(left, right, NORM_SLOPE), 2),
                                    range_times(margin, norm_curvature));
    return range_plus(payoff, range_scale(bonus, curve->bonus));
}

/* Halving would take many steps to close in on a narrow valley, so it is cut around at once. */
static void cut_around_least_norm(const struct ucb_curve *curve, struct range prices,
                                  struct cuts *cuts)
{
    double reach = sqrt(curve->floor / curve->steepness);
    cuts->at[0] = prices.low;
    cuts->count = 1;
    for (int side = -1; side <= 1; side += 2) {
        double price = curve->least_norm_price + side * reach;
        cuts->at[cuts->count] = price;
        cuts->count += price > prices.low && price < prices.high;
    }
    cuts->at[cuts->count++] = prices.high;
}

static struct sample search_side(struct ucb_curve curve, double sign, struct range prices)
{
    struct cuts cuts;
    curve.bonus *= sign;
    cut_around_least_norm(&curve, prices, &cuts);
    return maximise(&(struct objective){evaluate, curvature, &curve}, &cuts);
}

struct peak search_peak(const struct ucb_curve *curve, struct range prices)
{
    double kink = range_clamp(prices, curve->cost);
    struct sample best = {.x = kink, .value = -INFINITY};
    if (kink < prices.high)
        best = search_side(*curve, 1, (struct range){kink, prices.high});
    if (kink > prices.low) {
        struct sample at_a_loss = search_side(*curve, -1, (struct range){prices.low, kink});
        if (at_a_loss.value > best.value)
            best = at_a_loss;
    }
    return (struct peak){best.x, best.value};
}
