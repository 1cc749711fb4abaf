/* Tabular Q-learning, as in Calvano, Calzolari, Denicolò and Pastorello (2020). The actions are a
 * grid of prices. The state is the last price vector, with every price taken to the nearest point
 * of that same grid, since a seller knows no other. */
#include "common/math/elementary.h"
#include "common/math/vector.h"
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
    size_t width;
    size_t actions;
    size_t situations;
    struct range grid;
    double density; /* of actions, for each unit of price */
    double *prices; /* by action */
    double decay;
    struct random_stream luck; /* one draw says whether to explore, and where */
    double *values;            /* Q, by lane, then situation, then action */
    uint16_t *best;    /* the strategy: by lane and situation, the action of the greatest Q */
    double *runner_up; /* likewise: at least the Q of every other action */
    bool has_observed;
    size_t now[LANE_LIMIT]; /* the situation, as a row of those two tables */
    int64_t settled_rounds[LANE_LIMIT];
};

static double memory(const struct seller_profile *seller)
{
    const struct settings *settings = seller->terms.policy.settings;
    double actions = (double)settings->prices;
    return pow(actions, (double)seller->sellers.count) *
           ((actions + 1) * sizeof(double) + sizeof(uint16_t));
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

/* Of equal values the first wins. */
static void find_best(struct state *state, size_t row)
{
    const double *values = state->values + row * state->actions;
    size_t best = 0;
    double top = values[0];
    double second = -INFINITY;
    for (size_t action = 1; action < state->actions; action++) {
        best = values[action] > top ? action : best;
        second = greatest(least(values[action], top), second);
        top = greatest(values[action], top);
    }
    state->best[row] = (uint16_t)best;
    state->runner_up[row] = second;
}

static void fill_tables(struct state *state, const struct numbers *initial, struct arena *arena)
{
    size_t rows = state->width * state->situations;
    state->prices = arena_doubles(arena, state->actions);
    state->values = arena_doubles(arena, rows * state->actions);
    state->runner_up = arena_doubles(arena, rows);
    state->best = arena_new(arena, rows, sizeof *state->best);
    for (size_t action = 0; action < state->actions; action++) {
        state->prices[action] =
            range_at(state->grid, (double)action / (double)(state->actions - 1));
        state->values[action] = initial->values[action % initial->count];
    }
    find_best(state, 0);
    for (size_t row = 1; row < rows; row++) {
        memcpy(state->values + row * state->actions, state->values,
               state->actions * sizeof(double));
        state->best[row] = state->best[0];
        state->runner_up[row] = state->runner_up[0];
    }
}

static void *create(const struct seller_profile *seller, size_t width, struct arena *arena)
{
    const struct settings *settings = seller->terms.policy.settings;
    struct state *state = arena_new(arena, 1, sizeof *state);
    /* By default exploration has all but died out, to exp(-10), by the last round. */
    *state =
        (struct state){.seller = seller,
                       .width = width,
                       .actions = (size_t)settings->prices,
                       .situations = 1,
                       .grid = isnan(settings->grid.low) ? seller->terms.price : settings->grid,
                       .decay = isnan(settings->exploration_decay) ? 10 / (double)seller->rounds
                                                                   : settings->exploration_decay,
                       .luck = {policy_seeds(seller, width, arena), width, RANDOM_UNIFORM,
                                .purpose = RANDOM_POLICY}};
    for (size_t j = 0; j < seller->sellers.count; j++)
        state->situations *= state->actions;
    state->density = (double)(state->actions - 1) / (state->grid.high - state->grid.low);
    random_stream_open(&state->luck, arena);
    fill_tables(state, &settings->initial, arena);
    return state;
}

static int nearest_action(const struct state *state, double price)
{
    return (int)((range_clamp(state->grid, price) - state->grid.low) * state->density + 0.5);
}

/* Q(before, action) moves towards the reward and the discounted best value of the situation now.
 * Returns whether that changed the strategy. */
UNROLLABLE bool learn(struct state *state, size_t before, size_t action, double reward, size_t now)
{
    const struct settings *settings = state->seller->terms.policy.settings;
    double *values = state->values + before * state->actions;
    double ahead = state->values[now * state->actions + state->best[now]];
    values[action] +=
        settings->learning_rate * (reward + settings->discount * ahead - values[action]);
    size_t best = state->best[before];
    const double others[] = {values[action], -INFINITY};
    state->runner_up[before] = greatest(state->runner_up[before], others[action == best]);
    if (values[best] > state->runner_up[before])
        return false;
    find_best(state, before);
    return state->best[before] != best;
}

UNROLLABLE void observe_lanes(struct state *state, size_t n, const struct observation *observation)
{
    const struct seller_profile *seller = state->seller;
    for (size_t lane = 0; lane < state->width; lane++) {
        const double *prices = observation->prices + lane;
        size_t now = lane;
        size_t own = 0;
        for (size_t j = 0; j < n; j++) {
            size_t action = (size_t)nearest_action(state, prices[j * state->width]);
            now = now * state->actions + action;
            own = j == seller->index ? action : own;
        }
        double reward =
            (prices[seller->index * state->width] - seller->terms.cost) * observation->demand[lane];
        if (state->has_observed)
            state->settled_rounds[lane] = learn(state, state->now[lane], own, reward, now)
                                              ? 0
                                              : state->settled_rounds[lane] + 1;
        state->now[lane] = now;
    }
    state->has_observed = true;
}

static void observe(void *opaque, const struct observation *observation)
{
    struct state *state = opaque;
    WITH_SIZE(state->seller->sellers.count, observe_lanes(state, n, observation));
}

static void decide(void *opaque, const struct context *context, struct decision *decision)
{
    struct state *state = opaque;
    if (!state->has_observed) {
        for (size_t lane = 0; lane < state->width; lane++)
            decision->price[lane] = state->prices[nearest_action(state, decision->price[lane])];
        return;
    }
    /* Below the chance of exploring, the draw is still uniform, and so picks the action too. */
    double actions = (double)state->actions;
    double stretch = actions * lanes_exp(state->decay * (double)context->round);
    const double *luck = random_stream_at(&state->luck, context->round);
    for (size_t lane = 0; lane < state->width; lane++) {
        int drawn = (int)least(luck[lane] * stretch, actions);
        const int choices[] = {state->best[state->now[lane]], drawn};
        size_t action = (size_t)choices[drawn < (int)state->actions];
        __builtin_prefetch(&state->values[state->now[lane] * state->actions + action]);
        __builtin_prefetch(&state->runner_up[state->now[lane]]);
        decision->price[lane] = state->prices[action];
        decision->settled_rounds[lane] = state->settled_rounds[lane];
    }
}

const struct policy policy_q_learning = {
    .name = "q-learning",
    .keys = KEYS,
    .settings_size = sizeof(struct settings),
    .has_lanes = true,
    .has_few_prices = true,
    .check = check,
    .memory = memory,
    .create = create,
    .observe = observe,
    .decide = decide,
};
