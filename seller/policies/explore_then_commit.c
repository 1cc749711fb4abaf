/* Posts random prices for a while, estimates theta once, and from then on best-responds to the
 * rivals' last prices with that estimate. */
#include "seller/policies/belief.h"
#include "seller/policies/exploration.h"

struct settings {
    struct belief_settings belief;
    int64_t explore;
};

static const struct key KEYS[] = {
    {.name = "", .keys = BELIEF_KEYS},
    EXPLORE_KEY(struct settings),
    {0},
};

static int64_t rounds_to_commit(const struct belief *belief)
{
    const struct settings *settings = belief->seller->config.policy.settings;
    return exploration_length(belief->seller, settings->explore) - belief->observations;
}

static void observe(void *state, const struct observation *observation)
{
    struct belief *belief = state;
    if (rounds_to_commit(belief) <= 0) {
        belief_take_features(belief, observation);
        return;
    }
    if (rounds_to_commit(belief) == 1)
        belief->model.due = 0;
    belief_observe(belief, observation);
    if (rounds_to_commit(belief) == 0)
        belief_update(belief);
}

static void decide(void *state, const struct context *context, struct decision *decision)
{
    struct belief *belief = state;
    if (rounds_to_commit(belief) > 0)
        explore(belief->seller, belief->width, context->round, decision);
    else
        belief_decide(belief, context, decision);
}

static double memory(const struct seller_profile *seller)
{
    const struct settings *settings = seller->config.policy.settings;
    struct seller_profile exploring = *seller;
    exploring.rounds = earlier(exploration_length(seller, settings->explore), seller->rounds);
    return belief_memory(&exploring);
}

const struct policy policy_explore_then_commit = {
    .name = "explore-then-commit",
    .keys = KEYS,
    .settings_size = sizeof(struct settings),
    .has_lanes = true,
    .check = belief_check,
    .memory = memory,
    .create = belief_create,
    .observe = observe,
    .decide = decide,
};
