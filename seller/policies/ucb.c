/* A bandit on a grid of prices, which sees only its own profit. It is UCB1-Tuned (Auer,
 * Cesa-Bianchi and Fischer, 2002), with profit scaled by the range that it has been seen in. */
#include "seller/policies/grid.h"
#include "seller/policies/policy.h"

struct settings {
    struct grid_settings grid;
    double radius_scale;
};

static const struct key KEYS[] = {
    {.name = "", .keys = GRID_KEYS},
    {KEY("radius_scale", key_number, struct settings, radius_scale), .fallback = "1", NOT_NEGATIVE},
    {0},
};

struct arm {
    double plays;
    double mean;
    double squares;  /* about the mean */
    double priority; /* a private draw, which settles ties and so the order of the first tries */
};

struct state {
    const struct seller_profile *seller;
    struct grid grid;
    struct arm *arms;
    struct range profits;
    double rounds;
    size_t favourite; /* the arm that is most played */
    int64_t settled_rounds;
};

static void *create(const struct seller_profile *seller, size_t width, struct arena *arena)
{
    struct state *state = arena_new(arena, 1, sizeof *state);
    *state = (struct state){seller, grid_of(seller), .profits = RANGE_EMPTY};
    state->arms = arena_new(arena, state->grid.count, sizeof *state->arms);
    for (size_t i = 0; i < state->grid.count; i++)
        state->arms[i].priority = random_uniform(seller->seed, RANDOM_POLICY, 0, (int64_t)i);
    return state;
}

static void observe(void *opaque, const struct observation *observation)
{
    struct state *state = opaque;
    double price = observation->prices[state->seller->index];
    double profit = (price - state->seller->config.cost) * *observation->demand;
    size_t played = grid_nearest(&state->grid, price);
    struct arm *arm = &state->arms[played];
    double surprise = profit - arm->mean;
    arm->mean += surprise / ++arm->plays;
    arm->squares += surprise * (profit - arm->mean);
    state->profits = range_with(state->profits, profit);
    state->rounds++;
    state->settled_rounds++;
    if (arm->plays > state->arms[state->favourite].plays) {
        state->favourite = played;
        state->settled_rounds = 0;
    }
}

static double ucb_maximiser(const struct state *state, const struct arm *arm, double log_rounds)
{
    const struct settings *settings = state->seller->config.policy.settings;
    if (arm->plays == 0)
        return INFINITY;
    double span = state->profits.high - state->profits.low;
    double doubt = log_rounds / arm->plays;
    double variance = arm->squares / arm->plays + span * span * sqrt(2 * doubt);
    return arm->mean + settings->radius_scale * sqrt(doubt * least(variance, span * span / 4));
}

static void decide(void *opaque, const struct context *context, struct decision *decision)
{
    const struct state *state = opaque;
    size_t best = grid_nearest(&state->grid, *decision->price);
    double top = -INFINITY;
    double log_rounds = log(greatest(state->rounds, 1));
    for (size_t i = 0; state->rounds > 0 && i < state->grid.count; i++) {
        double value = ucb_maximiser(state, &state->arms[i], log_rounds);
        if (value > top || (value == top && state->arms[i].priority > state->arms[best].priority)) {
            top = value;
            best = i;
        }
    }
    *decision->price = grid_price(&state->grid, best);
    *decision->settled_rounds = state->settled_rounds;
}

static void tabulate(const void *opaque, struct table_visitor visitor, struct arena *arena)
{
    const struct state *state = opaque;
    for (size_t i = 0; i < state->grid.count; i++)
        visitor.visit(
            visitor.context,
            &(struct table_entry){.price = grid_price(&state->grid, i),
                                  .value = state->arms[i].plays > 0 ? state->arms[i].mean : NAN,
                                  .is_best = i == state->favourite});
}

const struct policy policy_ucb = {
    .name = "ucb",
    .keys = KEYS,
    .settings_size = sizeof(struct settings),
    .has_few_prices = true,
    .check = grid_check,
    .create = create,
    .observe = observe,
    .decide = decide,
    .tabulate = tabulate,
};
