#include "seller/optimism/optimism.h"

#include "common/math/vector.h"
#include "seller/optimism/ucb.h"

void optimism_init(struct optimism *optimism, struct arena *arena,
                   const struct seller_profile *seller)
{
    *optimism = (struct optimism){seller, arena_doubles(arena, seller->sellers.count)};
}

void optimism_respond(struct optimism *optimism, const struct cholesky *known,
                      struct decision *decision)
{
    const struct seller_terms *terms = &optimism->seller->terms;
    size_t own = optimism->seller->index;
    double own_effect = decision->theta[own];
    double last_index =
        terms->demand.intercept + vector_dot(known->size, decision->theta, optimism->last_prices);
    struct parabola norm = cholesky_along_axis(known, optimism->last_prices, own);
    double least_gap = 1e-16 * terms->price.high; /* keeps the norm above zero */
    struct ucb ucb = {.family = terms->demand.family,
                      .cost = terms->cost,
                      .rivals_index = last_index - own_effect * optimism->last_prices[own],
                      .own_effect = own_effect,
                      .steepness = norm.steepness,
                      .valley = norm.valley,
                      .floor = greatest(norm.floor, norm.steepness * least_gap * least_gap)};

    double kink = range_clamp(terms->price, terms->cost);
    struct sample best = {.x = kink, .value = -INFINITY};
    if (kink < terms->price.high) {
        ucb.bonus = decision->radius;
        best = ucb_maximise(&ucb, (struct range){kink, terms->price.high});
    }
    if (kink > terms->price.low) {
        ucb.bonus = -decision->radius;
        struct sample at_a_loss = ucb_maximise(&ucb, (struct range){terms->price.low, kink});
        if (at_a_loss.value > best.value)
            best = at_a_loss;
    }
    *decision->price = best.x;
    decision->ucb = best.value;
}
