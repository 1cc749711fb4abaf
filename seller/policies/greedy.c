/* Best-responds to the rivals' last prices as if its estimate were the truth. It never explores. */
#include "seller/policies/belief.h"

const struct policy policy_greedy = {
    .name = "greedy",
    .keys = BELIEF_KEYS,
    .settings_size = sizeof(struct belief_settings),
    .has_lanes = true,
    .check = belief_check,
    .memory = belief_memory,
    .create = belief_create,
    .observe = belief_observe,
    .update = belief_update,
    .decide = belief_decide,
};
