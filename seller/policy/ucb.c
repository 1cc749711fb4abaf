#include "seller/policy/ucb.h"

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
    struct link_value link = ucb->family->link(ucb->rivals_index + ucb->own_effect * sample->x);
    double margin = sample->x - ucb->cost;
    double offset = sample->x - ucb->valley;
    double norm = sqrt(ucb->steepness * offset * offset + ucb->floor);
    double inverse = 1 / norm;
    double norm_slope = ucb->steepness * offset * inverse;
    double norm_curvature = ucb->floor * inverse * inverse * ucb->steepness * inverse;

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
static double split(const void *context, const struct sample *left, const struct sample *right)
{
    const struct ucb *ucb = context;
    double reach = 3 * sqrt(ucb->floor / ucb->steepness);
    double margin = 1e-3 * reach;
    if (ucb->valley - reach > left->x + margin && ucb->valley - reach < right->x - margin)
        return ucb->valley - reach;
    if (ucb->valley + reach > left->x + margin && ucb->valley + reach < right->x - margin)
        return ucb->valley + reach;
    return 0.5 * (left->x + right->x);
}

static inline double squared_norm(const struct ucb *ucb, double price)
{
    return ucb->steepness * (price - ucb->valley) * (price - ucb->valley) + ucb->floor;
}

static inline struct sample linear_sample(const struct ucb *ucb, double price)
{
    double demand =
        ucb->rivals_index + ucb->own_effect * price + ucb->bonus * sqrt(squared_norm(ucb, price));
    return (struct sample){.x = price, .value = (price - ucb->cost) * demand};
}

/* Where UCB' is concave, Newton's method from the right falls steadily to its last root; where it
 * is convex, Newton's method from the left rises to its first. Either is the only peak that the
 * piece can hold. This takes one step from the outer end towards `inner`, and returns whether the
 * price has arrived, or has shown that there is no peak further in. */
static inline bool approach_peak(const struct ucb *ucb, double *price, double inner,
                                 double close_enough)
{
    double margin = *price - ucb->cost;
    double square = squared_norm(ucb, *price);
    double norm = sqrt(square);
    double tilt = ucb->steepness * (*price - ucb->valley);
    /* UCB' times the norm, and UCB'' times its cube, which leaves a single division. */
    double slope = (ucb->rivals_index + ucb->own_effect * (*price + margin)) * norm +
                   ucb->bonus * (square + margin * tilt);
    double bend = 2 * ucb->own_effect * square * norm +
                  ucb->bonus * (2 * tilt * square + margin * ucb->floor * ucb->steepness);
    double step = -slope * square / bend;
    double room = inner - *price;
    if (!(bend < 0 && step * room > 0 && fabs(step) < fabs(room)))
        return true;
    *price += step;
    return fabs(step) <= close_enough;
}

/* For linear demand above the cost, with the valley above it too, UCB''' has the sign of
 * floor - steepness (valley - cost) (q - valley). So UCB' is convex up to one point and concave
 * beyond, and two runs of Newton's method find every peak. They are interleaved, since each spends
 * most of its time waiting for a square root. */
static struct sample maximise_linear(const struct ucb *ucb, struct range prices)
{
    double turn = range_clamp(
        prices, ucb->valley + ucb->floor / (ucb->steepness * (ucb->valley - ucb->cost)));
    double close_enough = 1e-5 * (prices.high - prices.low);

    bool below_is_done = false;
    bool above_is_done = false;
    for (int i = 0; i < 100 && !(below_is_done && above_is_done); i++) {
        below_is_done = below_is_done || approach_peak(ucb, &prices.low, turn, close_enough);
        above_is_done = above_is_done || approach_peak(ucb, &prices.high, turn, close_enough);
    }
    struct sample from_below = linear_sample(ucb, prices.low);
    struct sample from_above = linear_sample(ucb, prices.high);
    return from_above.value > from_below.value ? from_above : from_below;
}

struct sample ucb_maximise(const struct ucb *ucb, struct range prices)
{
    if (ucb->family->is_linear && prices.low >= ucb->cost && ucb->valley > ucb->cost)
        return maximise_linear(ucb, prices);
    return maximise(&(struct objective){evaluate, curvature, split, ucb}, prices);
}
