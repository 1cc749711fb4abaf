#include "seller/optimism/ucb.h"

/* What a sample keeps for the curvature bound. */
enum {
    LINK_SLOPE,
    LINK_BEND,
    NORM_SLOPE,
    NORM_CURVATURE
};

static void evaluate(const void *context, struct sample *sample)
{
    const struct ucb *ucb = context;
    double margin = sample->x - ucb->cost;
    double offset = sample->x - ucb->valley;
    double norm = sqrt(ucb->steepness * offset * offset + ucb->floor);
    double inverse = 1 / norm;
    double norm_slope = ucb->steepness * offset * inverse;
    double norm_curvature = ucb->floor * inverse * inverse * ucb->steepness * inverse;
    struct link_value link = ucb->family->link(ucb->rivals_index + ucb->own_effect * sample->x);

    /* UCB is the margin times an optimistic demand. */
    double demand = link.mean + ucb->bonus * norm;
    double mean_slope = ucb->own_effect * link.slope;
    double demand_slope = mean_slope + ucb->bonus * norm_slope;
    double demand_curvature =
        mean_slope * ucb->own_effect * link.bend + ucb->bonus * norm_curvature;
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
    const struct ucb *ucb = context;
    struct range margin = {left->x - ucb->cost, right->x - ucb->cost};
    struct range slopes = family_slopes(ucb->family, link_of(left), link_of(right));
    struct range bends = range_scale(between(left, right, LINK_BEND), ucb->own_effect);
    struct range payoff = range_times(range_scale(slopes, ucb->own_effect),
                                      range_shift(range_times(margin, bends), 2));

    struct range norm_curvature = between(left, right, NORM_CURVATURE);
    if (left->x < ucb->valley && ucb->valley < right->x)
        norm_curvature.high = ucb->steepness / sqrt(ucb->floor);
    struct range bonus = range_plus(range_scale(between(left, right, NORM_SLOPE), 2),
                                    range_times(margin, norm_curvature));
    return range_plus(payoff, range_scale(bonus, ucb->bonus));
}

/* Halving would take many steps to close in on a narrow valley, so it is cut around at once. */
static void cut_around_the_valley(const struct ucb *ucb, struct range prices, struct cuts *cuts)
{
    double reach = sqrt(ucb->floor / ucb->steepness);
    cuts->at[0] = prices.low;
    cuts->count = 1;
    for (int side = -1; side <= 1; side += 2) {
        double price = ucb->valley + side * reach;
        cuts->at[cuts->count] = price;
        cuts->count += price > prices.low && price < prices.high;
    }
    cuts->at[cuts->count++] = prices.high;
}

struct sample ucb_maximise(const struct ucb *ucb, struct range prices)
{
    if (ucb->family->is_linear && prices.low >= ucb->cost && ucb->valley > ucb->cost)
        return ucb_maximise_linear(ucb, prices);
    struct cuts cuts;
    cut_around_the_valley(ucb, prices, &cuts);
    return maximise(&(struct objective){evaluate, curvature, ucb}, &cuts);
}
