/* Tabular Q-learning, as in Calvano, Calzolari, Denicolò and Pastorello (2020). The actions are a
 * grid of prices. The state is the last price vector, with every price taken to the nearest point
 * of that same grid, since a seller knows no other. */
#include "seller/policy/policy.h"

enum {
    TABLE_LIMIT_GIB = 4
};

struct settings {
    int64_t prices;
    struct range grid; /* NaN: the price range */
    double learning_rate;
    double discount;
    double exploration_decay; /* round t is random with probability exp(-decay t) */
    struct numbers initial;   /* Q in every state: one value, or one a price */
};

static const struct key KEYS[] = {
    {KEY("prices", key_count, struct settings, prices), .fallback = "15", .limits = {2, 10000}},
    {KEY("grid", key_range, struct settings, grid), NOT_NEGATIVE},
    {KEY("learning_rate", key_number, struct settings, learning_rate), .fallback = "0.15",
     PROBABILITY},
    {KEY("discount", key_number, struct settings, discount), .fallback = "0.95",
     .limits = {0, 0.999999}},
    {KEY("exploration_decay", key_number, struct settings, exploration_decay), NOT_NEGATIVE},
    {KEY("initial", key_numbers, struct settings, initial), .fallback = "0", ANY_NUMBER},
    {0},
};

struct state {
    const struct seller_profile *seller;
    const struct settings *settings;
    size_t actions;
    struct range grid;
    double decay;
    double *values; /* Q, by state and then action */
    uint16_t *best; /* the strategy: by state, the action of the greatest Q */
    size_t now;     /* the state; SIZE_MAX before the first round */
    int64_t settled_rounds;
};

static double memory(const struct seller_profile *seller)
{
    const struct settings *settings = seller->terms.policy.settings;
    double actions = (double)settings->prices;
    return pow(actions, (double)seller->sellers.count) *
           (actions * sizeof(double) + sizeof(uint16_t));
}

static bool check(const struct seller_profile *seller, struct error *error)
{
    const struct settings *settings = seller->terms.policy.settings;
    struct range grid = settings->grid;
    if (memory(seller) > TABLE_LIMIT_GIB * 0x1p30)
        return fail_input(
            error,
            "a Q-table for %d prices and %zu sellers has %d^%zu entries, and is past the "
            "memory limit of %d GiB; use fewer prices or sellers",
            (int)settings->prices, seller->sellers.count, (int)settings->prices,
            seller->sellers.count + 1, TABLE_LIMIT_GIB);
    if (!isnan(grid.low) && (grid.low == grid.high || grid.low < seller->terms.price.low ||
                             grid.high > seller->terms.price.high))
        return fail_input(error, "q-learning's grid must be a range within the price range");
    if (settings->initial.count != 1 && settings->initial.count != (size_t)settings->prices)
        return fail_input(
            error,
            "q-learning's 'initial' has %zu values; give one, or one for each of the %d prices",
            settings->initial.count, (int)settings->prices);
    return true;
}

static uint16_t best_action(const struct state *state, size_t situation)
{
    const double *values = state->values + situation * state->actions;
    size_t best = 0;
    for (size_t action = 1; action < state->actions; action++)
        best = values[action] > values[best] ? action : best;
    return (uint16_t)best;
}

static void *create(const struct seller_profile *seller, size_t width, struct arena *arena)
{
    const struct settings *settings = seller->terms.policy.settings;
    size_t actions = (size_t)settings->prices;
    size_t situations = 1;
    for (size_t j = 0; j < seller->sellers.count; j++)
        situations *= actions;
    struct state *state = arena_new(arena, 1, sizeof *state);
    /* By default exploration has all but died out, to exp(-10), by the last round. */
    *state =
        (struct state){.seller = seller,
                       .settings = settings,
                       .actions = actions,
                       .grid = isnan(settings->grid.low) ? seller->terms.price : settings->grid,
                       .decay = isnan(settings->exploration_decay) ? 10 / (double)seller->rounds
                                                                   : settings->exploration_decay,
                       .values = arena_doubles(arena, situations * actions),
                       .best = arena_new(arena, situations, sizeof(uint16_t)),
                       .now = SIZE_MAX};
    for (size_t i = 0; i < situations * actions; i++)
        state->values[i] = settings->initial.values[i % settings->initial.count];
    for (size_t situation = 0; situation < situations; situation++)
        state->best[situation] = best_action(state, situation);
    return state;
}

static size_t nearest_action(const struct state *state, double price)
{
    double share =
        (range_clamp(state->grid, price) - state->grid.low) / (state->grid.high - state->grid.low);
    return (size_t)(share * (double)(state->actions - 1) + 0.5);
}

static void observe(void *opaque, const struct observation *observation)
{
    struct state *state = opaque;
    size_t before = state->now;
    state->now = 0;
    for (size_t j = 0; j < state->seller->sellers.count; j++)
        state->now = state->now * state->actions + nearest_action(state, observation->prices[j]);
    if (before == SIZE_MAX)
        return;
    double price = observation->prices[state->seller->index];
    double ahead = state->values[state->now * state->actions + state->best[state->now]];
    double target = (price - state->seller->terms.cost) * *observation->demand +
                    state->settings->discount * ahead;
    double *value = &state->values[before * state->actions + nearest_action(state, price)];
    *value += state->settings->learning_rate * (target - *value);
    uint16_t best = best_action(state, before);
    state->settled_rounds = best == state->best[before] ? state->settled_rounds + 1 : 0;
    state->best[before] = best;
}

static void decide(void *opaque, const struct context *context, struct decision *decision)
{
    const struct state *state = opaque;
    struct seed seed = state->seller->seed;
    size_t action = 0;
    if (state->now == SIZE_MAX)
        action = nearest_action(state, *decision->price);
    else if (random_uniform(seed, RANDOM_POLICY, 0, context->round) <
             exp(-state->decay * (double)context->round))
        action = (size_t)(random_uniform(seed, RANDOM_POLICY, 1, context->round) *
                          (double)state->actions);
    else
        action = state->best[state->now];
    *decision->price = range_at(state->grid, (double)action / (double)(state->actions - 1));
    *decision->settled_rounds = state->settled_rounds;
}

const struct policy policy_q_learning = {
    .name = "q-learning",
    .keys = KEYS,
    .settings_size = sizeof(struct settings),
    .check = check,
    .memory = memory,
    .create = create,
    .observe = observe,
    .decide = decide,
};
