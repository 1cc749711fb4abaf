/* What the two forms of pml-planned share: that for seasons is in pml_stocked.c. */
#pragma once

#include "seller/policies/belief.h"

enum rivals {
    RIVALS_MODELLED,
    RIVALS_IGNORED /* so that their answers to its price count as part of its demand curve */
};

struct planned_settings {
    struct belief_settings belief;
    int rivals; /* enum rivals */
};

/* The form for seasons, in one lane. */
struct stocked *stocked_new(const struct seller_profile *seller, struct arena *arena);
void stocked_observe(struct stocked *state, const struct observation *observation);
void stocked_decide(struct stocked *state, const struct context *context,
                    struct decision *decision);

struct weak_prior_config planned_config(const struct seller_profile *seller);

/* The rounds that what it learns now will serve. An estimate that forgets has half the variance
 * that its weights suggest. */
double planned_horizon(const struct weak_prior_model *model, int64_t rounds_left);

/* No sale yet says nothing of beta, so it looks for buyers ever further below the best price. */
double planned_search(const struct weak_prior_config *config, const struct fit *fit, double price);
