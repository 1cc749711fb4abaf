/* Posts random prices for a while, estimates theta once, and from then on best-responds to the
 * rivals' last prices with that estimate. */
#include "seller/policy/belief.h"
#include "seller/policy/exploration.h"

struct settings {
    struct belief_settings belief;
    int64_t explore;
};

static const struct key KEYS[] = {
    {.name = "", .keys = BELIEF_KEYS},
    EXPLORE_KEY(struct settings),
    {0},
};

static void observe(void *state, const struct observation *observation)
{
    struct belief *belief = state;
    const struct settings *settings = belief->seller->terms.policy.settings;
    if (belief->ucb.theta) {
        lanes_copy(belief->seller->sellers.count, belief->last_prices, observation->prices,
                   belief->width);
        return;
    }
    belief_observe(belief, observation);
    if (belief->observations == exploration_length(belief->seller, settings->explore))
        belief_update(belief);
}

static void decide(void *state, const struct context *context, struct decision *decision)
{
    struct belief *belief = state;
    if (belief->ucb.theta)
        belief_decide(belief, context, decision);
    else
        explore(belief->seller, belief->width, context->round, decision);
}

const struct policy policy_explore_then_commit = {
    .name = "explore-then-commit",
    .keys = KEYS,
    .settings_size = sizeof(struct settings),
    .has_lanes = true,
    .check = belief_check,
    .create = belief_create,
    .observe = observe,
    .decide = decide,
};
