/* The optimistic best response that both learners share. With x(q) the last price vector whose own
 * entry is set to q, and A the matrix that measures what is known:
 *
 *     UCB(q) = (q - cost) mu(intercept + theta . x(q)) + radius |q - cost| |x(q)| in the A^-1 norm
 *
 * The bonus is mostly convex in q, so UCB can have two peaks. */
#pragma once

#include "common/math/cholesky.h"
#include "seller/policy/policy.h"

struct optimism {
    const struct seller_profile *seller;
    double *last_prices; /* the owner copies each round's here */
};

void optimism_init(struct optimism *optimism, struct arena *arena,
                   const struct seller_profile *seller);

/* Given the decision's theta and radius, sets its price to the global maximiser of UCB over the
 * seller's range, and its ucb to the maximum. */
void optimism_respond(struct optimism *optimism, const struct cholesky *known,
                      struct decision *decision);
