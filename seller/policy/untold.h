/* What `greedy`, `thompson` and `explore-then-commit` share when they lack a box or an intercept:
 * the model of pml-planned, and a best response to the rivals' last prices. It serves one lane. */
#pragma once

#include "seller/inference/model.h"
#include "seller/policy/policy.h"

struct untold {
    const struct seller_profile *seller;
    struct model model;
    double *last_prices;
    double *draw; /* room for a theta */
};

void *untold_create(const struct seller_profile *seller, size_t width, struct arena *arena);
void untold_observe(void *state, const struct observation *observation);

/* The best response by the estimate itself. */
void untold_decide(void *state, const struct context *context, struct decision *decision);

/* The same by a draw from the posterior, with its sd multiplied by `spread`. */
void untold_decide_by_draw(struct untold *untold, int64_t round, double spread,
                           struct decision *decision);
