#include "seller/policy/optimism.h"

#include "common/math/vector.h"
#include "seller/policy/ucb.h"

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
    decision->price = best.x;
    decision->ucb = best.value;
}
