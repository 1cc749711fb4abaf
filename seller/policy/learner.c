#include "seller/policy/learner.h"

void learner_start(struct learner *learner, const struct seller_profile *seller, size_t width)
{
    const struct seller_terms *terms = &seller->terms;
    const struct policy *policy = policy_serving(seller);
    struct arena *arena = &learner->arena;
    *learner = (struct learner){.policy = policy,
                                .seller_count = seller->sellers.count,
                                .width = width,
                                .is_split = width > 1 && !policy->has_lanes};
    learner->lane_prices = arena_doubles(arena, learner->seller_count);
    learner->seller = seller;
    if (seasons_exist(&seller->seasons)) {
        learner->sold_out = arena_new(arena, learner->seller_count, 1);
        learner->none_sold_out = arena_new(arena, learner->seller_count, 1);
    }
    learner->decision =
        (struct decision){.price = arena_lanes(arena, 1, width),
                          .settled_rounds = arena_new(arena, width, sizeof(int64_t)),
                          .radius = NAN,
                          .ucb = NAN};
    for (size_t lane = 0; lane < width; lane++) {
        double share = random_uniform(seller[lane].seed, RANDOM_FIRST_PRICE, 0, 0);
        learner->first_price[lane] =
            isnan(terms->start) ? range_at(terms->price, share) : terms->start;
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

static double full_stock(const struct learner *learner)
{
    return isnan(learner->seller->terms.stock) ? INFINITY : learner->seller->terms.stock;
}

/* A history from a file does not say who else was sold out. */
static struct observation with_stock(struct learner *learner, struct observation observation)
{
    const struct seasons *seasons = &learner->seller->seasons;
    if (observation.round >= learner->season_end)
        learner->stock = full_stock(learner);
    learner->season_end =
        observation.round - seasons_period(seasons, observation.round) + seasons->length;
    learner->stock = greatest(learner->stock - *observation.demand, 0);
    memcpy(learner->sold_out, observation.sold_out ? observation.sold_out : learner->none_sold_out,
           learner->seller_count);
    learner->sold_out[learner->seller->index] = learner->stock == 0;
    observation.sold_out = learner->sold_out;
    observation.stock = learner->stock;
    return observation;
}

void learner_observe(struct learner *learner, const struct observation *observation,
                     bool more_follow)
{
    struct observation seasonal;
    if (learner->sold_out) {
        seasonal = with_stock(learner, *observation);
        observation = &seasonal;
    }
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

const struct decision *learner_decide(struct learner *learner, int64_t round)
{
    struct context *context = &(struct context){.round = round};
    if (learner->sold_out && round < learner->season_end)
        *context = (struct context){round, learner->sold_out, learner->stock};
    else if (learner->sold_out)
        *context = (struct context){round, learner->none_sold_out, full_stock(learner)};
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

void learner_rehearse(struct learner *learner, int64_t round)
{
    while (learner->policy == &policy_outside && learner->rounds_priced < round)
        learner_decide(learner, learner->rounds_priced);
}
