#include "seller/policies/learner.h"

struct decision decision_new(size_t width, struct arena *arena)
{
    return (struct decision){.price = arena_lanes(arena, 1, width),
                             .settled_rounds = arena_new(arena, width, sizeof(int64_t)),
                             .radius = NAN,
                             .ucb = NAN};
}

void learner_start(struct learner *learner, const struct seller_profile *seller, size_t width)
{
    const struct seller_config *config = &seller->config;
    const struct policy *policy = config->policy.policy;
    struct arena *arena = &learner->arena;
    *learner = (struct learner){.policy = policy,
                                .seller_count = seller->sellers.count,
                                .width = width,
                                .is_split = width > 1 && !policy->has_lanes};
    learner->lane_prices = arena_doubles(arena, learner->seller_count);
    learner->decision = decision_new(width, arena);
    for (size_t lane = 0; lane < width; lane++) {
        double share = random_uniform(seller[lane].seed, RANDOM_FIRST_PRICE, 0, 0);
        learner->first_price[lane] =
            isnan(config->start) ? range_at(config->price, share) : config->start;
        if (lane == 0 || learner->is_split)
            learner->states[lane] =
                policy->create(seller + lane, learner->is_split ? 1 : width, arena);
    }
}

void learner_stop(struct learner *learner)
{
    arena_free(&learner->arena);
}

static void observe(const struct policy *policy, void *state, const struct observation *observation,
                    bool more_follow)
{
    policy->observe(state, observation);
    if (policy->update && !more_follow)
        policy->update(state);
}

void learner_observe(struct learner *learner, const struct observation *observation,
                     bool more_follow)
{
    if (!learner->policy->observe)
        return;
    if (!learner->is_split) {
        observe(learner->policy, learner->states[0], observation, more_follow);
        return;
    }
    struct observation part = *observation;
    part.prices = learner->lane_prices;
    for (size_t lane = 0; lane < learner->width; lane++, part.demand++) {
        if (learner->resting >> lane & 1)
            continue;
        for (size_t j = 0; j < learner->seller_count; j++)
            learner->lane_prices[j] = observation->prices[j * learner->width + lane];
        observe(learner->policy, learner->states[lane], &part, more_follow);
    }
}

const struct decision *learner_decide(struct learner *learner, const struct context *context)
{
    learner->rounds_priced = context->round + 1;
    lanes_copy(1, learner->decision.price, learner->first_price, learner->width);
    if (!learner->is_split) {
        learner->policy->decide(learner->states[0], context, &learner->decision);
        return &learner->decision;
    }
    struct decision part = learner->decision;
    for (size_t lane = 0; lane < learner->width; lane++, part.price++, part.settled_rounds++) {
        if (!(learner->resting >> lane & 1))
            learner->policy->decide(learner->states[lane], context, &part);
    }
    learner->decision.failure = part.failure;
    return &learner->decision;
}

bool learner_lacks_prices(const struct learner *learner, int64_t round)
{
    return learner->policy == &policy_external && learner->rounds_priced < round;
}
