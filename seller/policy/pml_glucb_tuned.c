/* The default policy: PML-GLUCB's estimate and optimistic best response, with the local curvature H
 * in place of V and a small random radius. It has no regret theorem. */
#include "common/math/vector.h"
#include "seller/policy/belief.h"

struct settings {
    struct belief_settings belief;
    double radius_scale;
};

static const struct key KEYS[] = {
    {.name = "", .keys = BELIEF_KEYS},
    {KEY("radius_scale", key_number, struct settings, radius_scale), .fallback = "1", NOT_NEGATIVE},
    {0},
};

/* 0.7 |z| sqrt(phi) mu'(last prices). The private draw z keeps sellers from moving in step. */
static double radius(struct belief *belief, int64_t round)
{
    const struct seller_profile *seller = belief->seller;
    const struct settings *settings = seller->terms.policy.settings;
    const struct demand_terms *demand = &seller->terms.demand;
    double index = demand->intercept +
                   vector_dot(seller->sellers.count, belief->theta, belief->optimism.last_prices);
    double z = normal_stream_at(&belief->luck, round);
    return settings->radius_scale * 0.7 * fabs(z) * belief->noise *
           family_link(demand->family, index).slope;
}

static void decide(void *state, const struct context *context, struct decision *decision)
{
    struct belief *belief = state;
    if (belief->theta)
        belief_respond(belief, radius(belief, context->round), decision);
}

const struct policy policy_pml_glucb_tuned = {
    .name = "pml-glucb-tuned",
    .keys = KEYS,
    .settings_size = sizeof(struct settings),
    .check = belief_check,
    .memory = belief_memory,
    .create = belief_create,
    .observe = belief_observe,
    .update = belief_update,
    .decide = decide,
};
