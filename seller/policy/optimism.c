#include "seller/policy/optimism.h"

#include "common/math/maximise.h"
#include "common/math/vector.h"

/* UCB as a function of the own price alone, on one side of the cost. */
struct ucb {
    const struct family *family;
    double cost;
    double rivals_index; /* the index at an own price of zero */
    double own_effect;   /* theta's own entry */
    double bonus;        /* the radius, signed as q - cost is */
    double steepness;    /* |x(q)|^2 = steepness (q - valley)^2 + floor */
    double valley;
    double floor;
};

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
    struct link_value link = ucb->family->link(ucb->rivals_index + ucb->own_effect * sample->x);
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

void optimism_init(struct optimism *optimism, struct arena *arena,
                   const struct seller_profile *seller)
{
    size_t n = seller->sellers.count;
    *optimism = (struct optimism){.seller = seller,
                                  .last_prices = arena_doubles(arena, n),
                                  .last_whitened = arena_doubles(arena, n),
                                  .own_whitened = arena_doubles(arena, n)};
}

/* |x(q)|^2 is a parabola in q. Its floor is taken from the vector at the valley, since a
 * difference of squares would cancel when prices are collinear. */
static void shape_norm(struct optimism *optimism, const struct cholesky *known, struct ucb *ucb)
{
    size_t n = known->size;
    size_t own = optimism->seller->index;
    double *last = optimism->last_whitened;
    double *unit = optimism->own_whitened;
    for (size_t j = 0; j < n; j++) {
        last[j] = optimism->last_prices[j];
        unit[j] = j == own;
    }
    cholesky_forward(known, last);
    cholesky_forward(known, unit);
    ucb->steepness = cholesky_inner(known, unit, unit);
    double shift = -cholesky_inner(known, unit, last) / ucb->steepness;
    vector_add(n, last, shift, unit);
    ucb->valley = optimism->last_prices[own] + shift;
    double least_gap = 1e-16 * optimism->seller->terms.price.high; /* keeps the norm above zero */
    ucb->floor =
        greatest(cholesky_inner(known, last, last), ucb->steepness * least_gap * least_gap);
}

void optimism_respond(struct optimism *optimism, const struct cholesky *known,
                      struct decision *decision)
{
    const struct seller_terms *terms = &optimism->seller->terms;
    size_t own = optimism->seller->index;
    double own_effect = decision->theta[own];
    double last_index =
        terms->demand.intercept + vector_dot(known->size, decision->theta, optimism->last_prices);
    struct ucb ucb = {.family = terms->demand.family,
                      .cost = terms->cost,
                      .rivals_index = last_index - own_effect * optimism->last_prices[own],
                      .own_effect = own_effect};
    shape_norm(optimism, known, &ucb);

    struct objective objective = {evaluate, curvature, &ucb};
    double kink = range_clamp(terms->price, terms->cost);
    struct sample best = {.x = kink, .value = -INFINITY};
    if (kink < terms->price.high) {
        ucb.bonus = decision->radius;
        best = maximise(&objective, (struct range){kink, terms->price.high});
    }
    if (kink > terms->price.low) {
        ucb.bonus = -decision->radius;
        struct sample at_a_loss = maximise(&objective, (struct range){terms->price.low, kink});
        if (at_a_loss.value > best.value)
            best = at_a_loss;
    }
    decision->price = best.x;
    decision->ucb = best.value;
}
