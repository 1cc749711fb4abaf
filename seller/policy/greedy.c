/* Best-responds to the rivals' last prices as if its estimate were the truth. It never explores. */
#include "seller/policy/belief.h"
#include "seller/policy/untold.h"

static const struct policy UNTOLD = {
    .check = belief_check_settings,
    .memory = belief_model_memory,
    .create = untold_create,
    .observe = untold_observe,
    .decide = untold_decide,
};

const struct policy policy_greedy = {
    .name = "greedy",
    .keys = BELIEF_KEYS,
    .settings_size = sizeof(struct belief_settings),
    .has_lanes = true,
    .untold = &UNTOLD,
    .check = belief_check,
    .memory = belief_memory,
    .create = belief_create,
    .observe = belief_observe,
    .update = belief_update,
    .decide = belief_decide,
};
