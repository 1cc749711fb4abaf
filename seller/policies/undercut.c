/* A rule-based repricer. It goes under the cheapest rival's last price, or matches it, but never
 * under a floor. There it may jump back up, which starts a price war anew. */
#include "common/base/clock.h"
#include "seller/policies/policy.h"

enum at_floor {
    FLOOR_STAY,
    FLOOR_JUMP
};

struct settings {
    double by;      /* a share of the rival's price */
    int64_t ticks;  /* in its place; -1 if unset */
    double floor;   /* NaN: the cost */
    int at_floor;   /* enum at_floor */
    double ceiling; /* NaN: the top of the range */
};

static const struct key KEYS[] = {
    {KEY("by", key_number, struct settings, by), .fallback = "0.02", PROBABILITY},
    {KEY("ticks", key_count, struct settings, ticks), .limits = {0, 1e9}},
    {KEY("floor", key_number, struct settings, floor), NOT_NEGATIVE},
    {KEY("at_floor", key_choice, struct settings, at_floor), .fallback = "stay",
     .choices = (const char *const[]){"stay", "jump", NULL}, .is_quiet = true},
    {KEY("ceiling", key_number, struct settings, ceiling), NOT_NEGATIVE},
    {0},
};

struct state {
    const struct seller_profile *seller;
    bool has_observed;
    struct range allowed;
    double *prices; /* the last seen */
};

static struct range allowed_prices(const struct seller_profile *seller)
{
    const struct seller_config *config = &seller->config;
    const struct settings *settings = config->policy.settings;
    struct range range = tick_narrow(seller->tick, config->price);
    double floor = isnan(settings->floor) ? config->cost : settings->floor;
    double ceiling = isnan(settings->ceiling) ? range.high : settings->ceiling;
    return tick_narrow(seller->tick,
                       (struct range){range_clamp(range, floor), range_clamp(range, ceiling)});
}

static bool check(const struct seller_profile *seller, struct error *error)
{
    const struct settings *settings = seller->config.policy.settings;
    if (settings->floor > seller->config.price.high)
        return fail_input(error, "the floor %.15g is above the price range", settings->floor);
    if (allowed_prices(seller).low > allowed_prices(seller).high)
        return fail_input(error, "the ceiling %.15g is below the floor", settings->ceiling);
    if (settings->ticks > 0 && seller->tick.size == 0)
        return fail_input(error,
                          "to undercut by ticks, add one at the top level, such as tick: 0.01");
    return true;
}

static void *create(const struct seller_profile *seller, size_t width, struct arena *arena)
{
    struct state *state = arena_new(arena, 1, sizeof *state);
    *state = (struct state){seller, false, allowed_prices(seller),
                            arena_doubles(arena, seller->sellers.count)};
    return state;
}

static void observe(void *opaque, const struct observation *observation)
{
    struct state *state = opaque;
    memcpy(state->prices, observation->prices, state->seller->sellers.count * sizeof(double));
    state->has_observed = true;
}

/* Among the rivals that have stock. */
static double cheapest_rival(const struct state *state, const struct context *context)
{
    struct stock_view stock = stock_view_of(&state->seller->signals, context->signals);
    double cheapest = INFINITY;
    for (size_t j = 0; j < state->seller->sellers.count; j++) {
        if (j != state->seller->index && !stock_view_is_out(stock, j))
            cheapest = least(cheapest, state->prices[j]);
    }
    return cheapest;
}

/* A share is rounded down to the tick, so that it never ends in a tie. */
static double answer_to(const struct seller_profile *seller, double rival)
{
    const struct settings *settings = seller->config.policy.settings;
    struct tick tick = seller->tick;
    double share = settings->ticks < 0 ? settings->by : 0;
    if (tick.size == 0)
        return (1 - share) * rival;
    double count = tick_count(tick, rival);
    return tick_price(tick, count - ceil(share * count * (1 - 1e-12)) -
                                (double)later(settings->ticks, 0));
}

static void decide(void *opaque, const struct context *context, struct decision *decision)
{
    const struct state *state = opaque;
    const struct settings *settings = state->seller->config.policy.settings;
    double wanted = *decision->price;
    if (state->has_observed && state->seller->sellers.count > 1) {
        double cheapest = cheapest_rival(state, context);
        wanted = isinf(cheapest) ? cheapest : answer_to(state->seller, cheapest);
    }
    bool jumps = settings->at_floor == FLOOR_JUMP && wanted < state->allowed.low;
    *decision->price = jumps ? state->allowed.high : range_clamp(state->allowed, wanted);
}

const struct policy policy_undercut = {
    .name = "undercut",
    .is_rule = true,
    .keys = KEYS,
    .settings_size = sizeof(struct settings),
    .check = check,
    .create = create,
    .observe = observe,
    .decide = decide,
};
