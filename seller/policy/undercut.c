/* A rule-based repricer: a little under the cheapest rival's last price, but never under a floor.
 */
#include "seller/policy/policy.h"

struct settings {
    double by;    /* a share of the rival's price */
    double floor; /* NaN: the cost */
};

static const struct key KEYS[] = {
    {KEY("by", key_number, struct settings, by), .fallback = "0.02", PROBABILITY},
    {KEY("floor", key_number, struct settings, floor), NOT_NEGATIVE},
    {0},
};

struct state {
    const struct seller_profile *seller;
    double cheapest; /* infinite until a rival's price is seen */
};

static bool check(const struct seller_profile *seller, struct error *error)
{
    const struct settings *settings = seller->terms.policy.settings;
    if (settings->floor > seller->terms.price.high)
        return fail_input(error, "the floor %.15g is above the price range", settings->floor);
    return true;
}

static void *create(const struct seller_profile *seller, size_t width, struct arena *arena)
{
    struct state *state = arena_new(arena, 1, sizeof *state);
    *state = (struct state){seller, INFINITY};
    return state;
}

static void observe(void *opaque, const struct observation *observation)
{
    struct state *state = opaque;
    state->cheapest = INFINITY;
    for (size_t j = 0; j < state->seller->sellers.count; j++) {
        if (j != state->seller->index)
            state->cheapest = least(state->cheapest, observation->prices[j]);
    }
}

static void decide(void *opaque, const struct context *context, struct decision *decision)
{
    const struct state *state = opaque;
    const struct seller_terms *terms = &state->seller->terms;
    const struct settings *settings = terms->policy.settings;
    double wanted =
        isinf(state->cheapest) ? *decision->price : (1 - settings->by) * state->cheapest;
    double floor = isnan(settings->floor) ? terms->cost : settings->floor;
    *decision->price = range_clamp(terms->price, greatest(wanted, floor));
}

const struct policy policy_undercut = {
    .name = "undercut",
    .keys = KEYS,
    .settings_size = sizeof(struct settings),
    .check = check,
    .create = create,
    .observe = observe,
    .decide = decide,
};
