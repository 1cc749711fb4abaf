/* Posts random prices for a while, estimates theta once, and from then on best-responds to the
 * rivals' last prices with that estimate. */
#include "seller/policy/belief.h"
#include "seller/policy/exploration.h"
#include "seller/policy/untold.h"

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

static int64_t rounds_to_commit(const struct untold *untold)
{
    const struct settings *settings = untold->seller->terms.policy.settings;
    return exploration_length(untold->seller, settings->explore) - untold->model.rounds;
}

static void observe_untold(void *state, const struct observation *observation)
{
    struct untold *untold = state;
    if (rounds_to_commit(untold) == 1)
        untold->model.due = 0;
    if (rounds_to_commit(untold) > 0)
        untold_observe(untold, observation);
    else
        lanes_copy(untold->seller->sellers.count, untold->last_prices, observation->prices, 1);
}

static void decide_untold(void *state, const struct context *context, struct decision *decision)
{
    struct untold *untold = state;
    if (rounds_to_commit(untold) > 0)
        explore(untold->seller, 1, context->round, decision);
    else
        untold_decide(untold, context, decision);
}

static const struct policy UNTOLD = {
    .check = belief_check_settings,
    .memory = belief_model_memory,
    .create = untold_create,
    .observe = observe_untold,
    .decide = decide_untold,
};

const struct policy policy_explore_then_commit = {
    .name = "explore-then-commit",
    .keys = KEYS,
    .settings_size = sizeof(struct settings),
    .has_lanes = true,
    .untold = &UNTOLD,
    .check = belief_check,
    .create = belief_create,
    .observe = observe,
    .decide = decide,
};
