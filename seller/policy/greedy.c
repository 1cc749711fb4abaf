/* Best-responds to the rivals' last prices as if its estimate were the truth. It never explores. */
#include "seller/policy/belief.h"

static void decide(void *state, const struct context *context, struct decision *decision)
{
    belief_respond(state, 0, decision);
}

const struct policy policy_greedy = {
    .name = "greedy",
    .keys = BELIEF_KEYS,
    .settings_size = sizeof(struct belief_settings),
    .check = belief_check,
    .memory = belief_memory,
    .create = belief_create,
    .observe = belief_observe,
    .update = belief_update,
    .decide = decide,
};
