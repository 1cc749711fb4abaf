/* Tabular Q-learning. The actions are a grid of prices, and the state is the latest prices, each
 * taken to the nearest point of a grid. Its settings give the learners of Calvano, Calzolari,
 * Denicolò and Pastorello (2020), of Klein (2021), and of Asker, Fershtman and Pakes (2022). */
#include "seller/policies/q_learning.h"

#include "common/math/elementary.h"
#include "common/math/vector.h"

/* Of the policy's random draws. */
enum strand {
    STRAND_EXPLORING, /* one draw says whether to explore, and where */
    STRAND_TIES,
    STRAND_INITIAL
};

/* A price that is in force, from one chance to change it until the next. */
struct move {
    size_t row; /* the state that it was chosen in */
    size_t action;
    double reward; /* so far, discounted to its first round */
};

struct state {
    const struct seller_profile *seller;
    const struct q_settings *settings;
    size_t width;
    size_t actions;
    double *prices;     /* by action */
    struct grid *grids; /* by seller; one that is no part of the state has a single point */
    struct grid own;
    size_t views;      /* that one round can give */
    size_t situations; /* over the whole memory */
    double decay;
    struct reprice reprice;
    struct random_stream draws;
    /* A row is a lane and a situation. */
    double *values;    /* Q, by row and action */
    uint16_t *best;    /* the strategy: by row, the first action of the greatest Q */
    double *runner_up; /* by row: at least the Q of every other action, and exact in a tie */
    size_t (*rows)[LANE_LIMIT]; /* a ring of the latest rounds' */
    int64_t ring_mask;
    int64_t rounds; /* observed */
    struct move moves[LANE_LIMIT];
    double weight; /* of the moves' next reward */
    bool is_moving;
    int64_t settled_rounds[LANE_LIMIT];
};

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

static double initial_value(const struct state *state, size_t row, size_t action)
{
    const struct q_settings *settings = state->settings;
    if (isnan(settings->initial_range.low))
        return settings->initial.values.values[settings->initial.values.count > 1 ? action : 0];
    int64_t entry = (int64_t)(row % state->situations * state->actions + action);
    return range_at(settings->initial_range,
                    random_uniform(state->draws.seeds[row / state->situations], RANDOM_POLICY,
                                   STRAND_INITIAL, entry));
}

static void fill_tables(struct state *state, struct arena *arena)
{
    size_t rows = state->width * state->situations;
    state->values = arena_doubles(arena, rows * state->actions);
    state->runner_up = arena_doubles(arena, rows);
    state->best = arena_new(arena, rows, sizeof *state->best);
    for (size_t row = 0; row < rows; row++) {
        for (size_t action = 0; action < state->actions; action++)
            state->values[row * state->actions + action] = initial_value(state, row, action);
        find_best(state, row);
    }
}

static void lay_out_states(struct state *state, struct arena *arena)
{
    const struct seller_profile *seller = state->seller;
    state->grids = arena_new(arena, seller->sellers.count, sizeof *state->grids);
    state->views = state->situations = 1;
    for (size_t j = 0; j < seller->sellers.count; j++) {
        state->grids[j] = q_watches(seller, j) ? q_grid_for(seller, j) : (struct grid){.count = 1};
        state->views *= state->grids[j].count;
    }
    for (int64_t i = 0; i < state->settings->memory; i++)
        state->situations *= state->views;
    for (state->ring_mask = 1; state->ring_mask <= state->settings->delay;)
        state->ring_mask = 2 * state->ring_mask + 1;
    state->rows = arena_new(arena, (size_t)state->ring_mask + 1, sizeof *state->rows);
}

static void *create(const struct seller_profile *seller, size_t width, struct arena *arena)
{
    const struct q_settings *settings = seller->config.policy.settings;
    struct state *state = arena_new(arena, 1, sizeof *state);
    /* By default exploration has all but died out, to exp(-10), by the last round. */
    *state = (struct state){
        .seller = seller,
        .settings = settings,
        .width = width,
        .own = grid_of(seller),
        .decay = isnan(settings->exploration_decay) ? 10 / (double)seller->rounds
                                                    : settings->exploration_decay,
        .reprice = settings->updates == UPDATES_EACH_MOVE ? seller->reprice : REPRICE_FREELY,
        .draws = {policy_seeds(seller, width, arena), width, RANDOM_UNIFORM, RANDOM_POLICY,
                  .strand = STRAND_EXPLORING}};
    state->actions = state->own.count;
    state->prices = grid_prices(&state->own, arena);
    random_stream_open(&state->draws, arena);
    lay_out_states(state, arena);
    fill_tables(state, arena);
    return state;
}

/* A move's Q goes towards its reward and the discounted value of the state at the next chance. If
 * that chance may not come, the same price may have to stand. Returns whether the strategy changed.
 */
UNROLLABLE bool learn(struct state *state, const struct move *move, size_t next)
{
    double *values = state->values + move->row * state->actions;
    const double *later_values = state->values + next * state->actions;
    double ahead = later_values[state->best[next]];
    if (state->reprice.probability < 1)
        ahead += (1 - state->reprice.probability) * (later_values[move->action] - ahead);
    values[move->action] += state->settings->learning_rate *
                            (move->reward + state->weight * ahead - values[move->action]);
    size_t best = state->best[move->row];
    const double others[] = {values[move->action], -INFINITY};
    state->runner_up[move->row] =
        greatest(state->runner_up[move->row], others[move->action == best]);
    if (values[best] > state->runner_up[move->row])
        return false;
    find_best(state, move->row);
    return state->best[move->row] != best;
}

UNROLLABLE size_t *rows_after(const struct state *state, int64_t round)
{
    return state->rows[round & state->ring_mask];
}

UNROLLABLE void note_rows(struct state *state, size_t n, const double *prices)
{
    size_t *rows = rows_after(state, state->rounds);
    for (size_t lane = 0; lane < state->width; lane++) {
        size_t situation = 0;
        if (state->settings->memory > 1)
            situation =
                rows_after(state, state->rounds - 1)[lane] % (state->situations / state->views);
        for (size_t j = 0; j < n; j++)
            situation = situation * state->grids[j].count +
                        grid_nearest(&state->grids[j], prices[j * state->width + lane]);
        rows[lane] = lane * state->situations + situation;
    }
}

static void observe(void *opaque, const struct observation *observation)
{
    struct state *state = opaque;
    const struct seller_profile *seller = state->seller;
    const double *prices = observation->prices + seller->index * state->width;
    int64_t known = state->rounds - 1 - state->settings->delay; /* when this round was priced */
    WITH_SIZE(seller->sellers.count, note_rows(state, n, observation->prices));
    if (known + 1 >= state->settings->memory && !state->is_moving &&
        reprice_is_scheduled(&state->reprice, state->rounds)) {
        for (size_t lane = 0; lane < state->width; lane++)
            state->moves[lane] = (struct move){rows_after(state, known)[lane],
                                               grid_nearest(&state->own, prices[lane]), 0};
        state->weight = 1;
        state->is_moving = true;
    }
    state->rounds++;
    if (!state->is_moving)
        return;
    for (size_t lane = 0; lane < state->width; lane++)
        state->moves[lane].reward +=
            state->weight * (prices[lane] - seller->config.cost) * observation->demand[lane];
    state->weight *= state->settings->discount;
    state->is_moving = !reprice_is_scheduled(&state->reprice, state->rounds);
    for (size_t lane = 0; lane < state->width; lane++) {
        bool has_changed = !state->is_moving &&
                           learn(state, &state->moves[lane], rows_after(state, known + 1)[lane]);
        state->settled_rounds[lane] = has_changed ? 0 : state->settled_rounds[lane] + 1;
    }
}

static size_t one_of_the_best(const struct state *state, size_t row, size_t lane, int64_t round)
{
    const double *values = state->values + row * state->actions;
    size_t action = state->best[row];
    double count = 0;
    for (size_t other = action; other < state->actions; other++)
        count += values[other] == values[action];
    double draws = random_uniform(state->draws.seeds[lane], RANDOM_POLICY, STRAND_TIES, round);
    for (int left = (int)(draws * count); left > 0;)
        left -= values[++action] == state->runner_up[row];
    return action;
}

static void decide(void *opaque, const struct context *context, struct decision *decision)
{
    struct state *state = opaque;
    if (state->rounds == 0) {
        for (size_t lane = 0; lane < state->width; lane++)
            decision->price[lane] = state->prices[grid_nearest(&state->own, decision->price[lane])];
        return;
    }
    /* Below the chance of exploring, the draw is still uniform, and so picks the action too. */
    double actions = (double)state->actions;
    double stretch =
        actions * lanes_exp(state->decay * (double)context->round) / state->settings->exploration;
    const double *draws = random_stream_at(&state->draws, context->round);
    const size_t *rows = rows_after(state, state->rounds - 1);
    for (size_t lane = 0; lane < state->width; lane++) {
        size_t row = rows[lane];
        int drawn = (int)least(draws[lane] * stretch, actions);
        int choices[] = {state->best[row], drawn};
        if (state->settings->ties == TIES_RANDOM &&
            state->values[row * state->actions + state->best[row]] == state->runner_up[row])
            choices[0] = (int)one_of_the_best(state, row, lane, context->round);
        size_t action = (size_t)choices[drawn < (int)state->actions];
        __builtin_prefetch(&state->values[row * state->actions + action]);
        __builtin_prefetch(&state->runner_up[row]);
        decision->price[lane] = state->prices[action];
        decision->settled_rounds[lane] = state->settled_rounds[lane];
    }
}

/* A column for each price of the state, the newest last: south_1 is south's of a round ago. */
static size_t describe_row(const struct state *state, size_t row, double *prices,
                           const char **titles, struct arena *arena)
{
    size_t count = 0;
    size_t place = state->situations;
    for (int64_t age = state->settings->memory; age > 0; age--) {
        for (size_t j = 0; j < state->seller->sellers.count; j++) {
            if (!q_watches(state->seller, j))
                continue;
            place /= state->grids[j].count;
            if (row == 0)
                titles[count] =
                    arena_format(arena, "%s_%d", state->seller->sellers.items[j], (int)age);
            prices[count++] = grid_price(&state->grids[j], row / place % state->grids[j].count);
        }
    }
    return count;
}

static void tabulate(const void *opaque, struct table_visitor visitor, struct arena *arena)
{
    const struct state *state = opaque;
    size_t most = state->seller->sellers.count * (size_t)state->settings->memory;
    double *prices = arena_doubles(arena, most);
    const char **titles = arena_new(arena, most, sizeof *titles);
    for (size_t row = 0; row < state->situations; row++) {
        const double *values = state->values + row * state->actions;
        size_t count = describe_row(state, row, prices, titles, arena);
        for (size_t action = 0; action < state->actions; action++)
            visitor.visit(visitor.context,
                          &(struct table_entry){prices, titles, count, state->prices[action],
                                                values[action],
                                                values[action] == values[state->best[row]]});
    }
}

const struct policy policy_q_learning = {
    .name = "q-learning",
    .keys = Q_KEYS,
    .settings_size = sizeof(struct q_settings),
    .has_lanes = true,
    .has_few_prices = true,
    .check = q_check,
    .memory = q_memory,
    .create = create,
    .observe = observe,
    .decide = decide,
    .tabulate = tabulate,
};
