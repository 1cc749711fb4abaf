#include "seller/policies/policy.h"

#include "common/base/text.h"
#include "seller/policies/q_learning.h"

extern const struct policy policy_pml_glucb_tuned;
extern const struct policy policy_pml_glucb;
extern const struct policy policy_pml_planned;
extern const struct policy policy_thompson;
extern const struct policy policy_greedy;
extern const struct policy policy_explore_then_commit;
extern const struct policy policy_explore_then_gradient;
extern const struct policy policy_ucb;
extern const struct policy policy_undercut;
extern const struct policy policy_fixed;

const struct policy *const POLICIES[] = {
    &policy_pml_glucb_tuned,
    &policy_pml_glucb,
    &policy_pml_planned,
    &policy_thompson,
    &policy_greedy,
    &policy_explore_then_commit,
    &policy_explore_then_gradient,
    &policy_q_learning,
    &policy_ucb,
    &policy_undercut,
    &policy_fixed,
    NULL,
};

const struct policy *policy_find(const char *name, struct error *error)
{
    struct suggestion suggestion = {.word = name};
    for (const struct policy *const *policy = POLICIES; *policy; policy++) {
        if (text_same((*policy)->name, name))
            return *policy;
    }
    for (const struct policy *const *policy = POLICIES; *policy; policy++)
        suggestion_offer(&suggestion, (*policy)->name);
    (void)fail_unknown(error, "policy", &suggestion);
    return NULL;
}

bool policy_check(const struct seller_profile *seller, struct error *error)
{
    const struct policy *policy = seller->config.policy.policy;
    return !policy->check || policy->check(seller, error);
}

bool policy_check_family(const struct seller_profile *seller, struct error *error)
{
    if (seller->config.knows.is_nothing)
        return fail_input(error,
                          "%s needs demand.intercept, knows.beta and knows.gamma, which 'knows: "
                          "nothing' keeps from it; " DEFAULT_POLICY_WITHOUT_BOX
                          " needs none of them",
                          seller->config.policy.policy->name);
    const struct family *family = seller->config.demand.family;
    if (!family->is_joint)
        return true;
    return fail_input(
        error,
        "%s fits a single index, and cannot serve the family %s; name what it believes in, "
        "such as believes: {family: %s, intercept: 0}",
        seller->config.policy.policy->name, family->name,
        family->stand_in ? family->stand_in->name : family_linear.name);
}

bool policy_check_tick(const struct seller_profile *seller, struct error *error)
{
    if (seller->tick.size == 0)
        return true;
    struct range counts = tick_counts(seller->tick, seller->config.price);
    if (counts.high > 1e12)
        return fail_input(error, "tick: %g is too fine for prices up to %g", seller->tick.size,
                          seller->config.price.high);
    return counts.low < counts.high ||
           fail_input(error, "tick: fewer than two multiples of %g lie in the price range [%g, %g]",
                      seller->tick.size, seller->config.price.low, seller->config.price.high);
}

const struct seed *policy_seeds(const struct seller_profile *seller, size_t width,
                                struct arena *arena)
{
    struct seed *seeds = arena_new(arena, width, sizeof *seeds);
    for (size_t lane = 0; lane < width; lane++)
        seeds[lane] = seller[lane].seed;
    return seeds;
}
