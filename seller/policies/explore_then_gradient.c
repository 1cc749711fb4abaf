/* The scheme of Li and Mehrotra's LEGO, with constants of our own: random prices, least squares for
 * the own price's slope, then projected gradient steps on the payoff. It looks at no rival's price,
 * and treats demand as linear whatever its family. */
#include "seller/policies/exploration.h"

struct settings {
    int64_t explore;
    double step; /* the kth step is this over k times the slope */
};

static const struct key KEYS[] = {
    EXPLORE_KEY(struct settings),
    {KEY("step", key_number, struct settings, step), .fallback = "1", POSITIVE},
    {0},
};

struct state {
    const struct seller_profile *seller;
    int64_t exploration;
    int64_t observations;
    double mean_price; /* these four are over the exploration */
    double mean_demand;
    double price_squares;
    double cross_products;
    double slope; /* minus the derivative of demand; set when exploration ends */
    double price;
};

static void *create(const struct seller_profile *seller, size_t width, struct arena *arena)
{
    const struct settings *settings = seller->config.policy.settings;
    struct state *state = arena_new(arena, 1, sizeof *state);
    *state = (struct state){.seller = seller,
                            .exploration = exploration_length(seller, settings->explore),
                            .price = range_at(seller->config.price, 0.5)};
    return state;
}

static void regress(struct state *state, double price, double demand)
{
    double from_mean = price - state->mean_price;
    state->mean_price += from_mean / (double)state->observations;
    state->mean_demand += (demand - state->mean_demand) / (double)state->observations;
    state->price_squares += from_mean * (price - state->mean_price);
    state->cross_products += from_mean * (demand - state->mean_demand);
    /* An estimate of the wrong sign would send the steps the wrong way. */
    double faint = 0.01 * fabs(state->mean_demand) / state->seller->config.price.high + 1e-100;
    state->slope = greatest(-state->cross_products / greatest(state->price_squares, 1e-100), faint);
}

static void observe(void *opaque, const struct observation *observation)
{
    struct state *state = opaque;
    const struct seller_config *config = &state->seller->config;
    const struct settings *settings = config->policy.settings;
    double price = observation->prices[state->seller->index];
    double steps = (double)(++state->observations - state->exploration);
    if (steps <= 0) {
        regress(state, price, *observation->demand);
        return;
    }
    double gradient = *observation->demand - state->slope * (price - config->cost);
    state->price = range_clamp(config->price,
                               state->price + settings->step * gradient / (state->slope * steps));
}

static void decide(void *opaque, const struct context *context, struct decision *decision)
{
    const struct state *state = opaque;
    if (state->observations < state->exploration)
        explore(state->seller, 1, context->round, decision);
    else
        *decision->price = state->price;
}

const struct policy policy_explore_then_gradient = {
    .name = "explore-then-gradient",
    .keys = KEYS,
    .settings_size = sizeof(struct settings),
    .create = create,
    .observe = observe,
    .decide = decide,
};
