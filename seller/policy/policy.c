#include "seller/policy/policy.h"

#include "common/base/text.h"

#include <math.h>

extern const struct policy policy_pml_glucb_tuned;
extern const struct policy policy_pml_glucb;
extern const struct policy policy_fixed;

const struct policy *const POLICIES[] = {
    &policy_pml_glucb_tuned,
    &policy_pml_glucb,
    &policy_fixed,
    NULL,
};

const struct policy *policy_find(const char *name, struct error *error)
{
    struct suggestion suggestion = {.word = name};
    for (const struct policy *const *policy = POLICIES; *policy; policy++) {
        if (text_same((*policy)->name, name))
            return *policy;
        suggestion_offer(&suggestion, (*policy)->name);
    }
    (void)fail_unknown(error, "policy", &suggestion);
    return NULL;
}

void learner_start(struct learner *learner, const struct seller_profile *seller)
{
    const struct seller_terms *terms = &seller->terms;
    double drawn = range_at(terms->price, random_uniform(seller->seed, RANDOM_FIRST_PRICE, 0, 0));
    *learner = (struct learner){.policy = terms->policy.policy,
                                .first_price = isnan(terms->start) ? drawn : terms->start};
    learner->state = learner->policy->create(seller, &learner->arena);
}

void learner_stop(struct learner *learner)
{
    arena_free(&learner->arena);
}

void learner_observe(struct learner *learner, const double *prices, double demand, bool more_follow)
{
    learner->observations++;
    if (learner->policy->observe)
        learner->policy->observe(learner->state, prices, demand);
    if (learner->policy->update && !more_follow)
        learner->policy->update(learner->state);
}

struct decision learner_decide(struct learner *learner, int64_t round)
{
    struct decision decision = {.price = learner->first_price, .radius = NAN, .ucb = NAN};
    learner->policy->decide(learner->state, round, &decision);
    return decision;
}
