/* Posts one price for ever: its `price` setting, or else the seller's first price. */
#include "seller/policies/policy.h"

#include <math.h>

struct settings {
    double price;
};

static const struct key KEYS[] = {
    {KEY("price", key_number, struct settings, price), NOT_NEGATIVE},
    {0},
};

static bool check(const struct seller_profile *seller, struct error *error)
{
    const struct settings *settings = seller->config.policy.settings;
    struct range range = seller->config.price;
    if (isnan(settings->price) || range_holds(range, settings->price))
        return true;
    return fail_input(error, "the fixed price %.15g is outside the price range [%.15g, %.15g]",
                      settings->price, range.low, range.high);
}

static void *create(const struct seller_profile *seller, size_t width, struct arena *arena)
{
    struct settings *state = arena_new(arena, 1, sizeof *state);
    *state = *(const struct settings *)seller->config.policy.settings;
    return state;
}

static void decide(void *state, const struct context *context, struct decision *decision)
{
    const struct settings *settings = state;
    if (!isnan(settings->price))
        *decision->price = settings->price;
    *decision->settled_rounds = context->round;
}

const struct policy policy_fixed = {
    .name = "fixed",
    .is_rule = true,
    .keys = KEYS,
    .settings_size = sizeof(struct settings),
    .has_few_prices = true,
    .check = check,
    .create = create,
    .decide = decide,
};
