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
    size_t states;     /* those, for each combination of the signals' levels */
    size_t *places;    /* by signal: of its value among those shown; SIZE_MAX if it is not */
    double decay;
    struct reprice reprice;
    struct random_stream draws;
    /* A row is a lane and a state. With signals there is one lane. */
    double *values;    /* Q, by row and action */
    uint16_t *best;    /* the strategy: by row, the first action of the greatest Q */
    double *runner_up; /* by row: at least the Q of every other action, and exact in a tie */
    size_t (*rows)[LANE_LIMIT]; /* a ring of the latest rounds' */
    int64_t ring_mask;
    int64_t rounds; /* observed */
    struct move moves[LANE_LIMIT];
    double weight; /* of the moves' next reward */
    bool is_moving;
    bool
        awaits_signals; /* the moves have ended, and the state that follows them is not yet whole */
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
    size_t entry = row % state->states * state->actions + action;
    if (isnan(settings->initial_range.low))
        return settings->initial.values.values[entry % settings->initial.values.count];
    return range_at(settings->initial_range,
                    random_uniform(state->draws.seeds[row / state->states], RANDOM_POLICY,
                                   STRAND_INITIAL, (int64_t)entry));
}

static void fill_tables(struct state *state, struct arena *arena)
{
    size_t rows = state->width * state->states;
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
    const struct q_signals *signals = &state->settings->signals;
    state->states = state->situations;
    state->places = arena_new(arena, signals->count, sizeof *state->places);
    for (size_t k = 0; k < signals->count; k++) {
        const struct signal *shown = signals_find(&seller->signals, signals->items[k].name);
        state->places[k] = shown ? signal_place(shown, seller->index) : SIZE_MAX;
        state->states *= (size_t)later((int64_t)signals->items[k].levels.count, 1);
    }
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
        rows[lane] = lane * state->states + situation;
    }
}

/* What these signals add to a row. */
static size_t offset_of(const struct state *state, const double *values)
{
    const struct q_signals *signals = &state->settings->signals;
    size_t combination = 0;
    for (size_t k = 0; k < signals->count; k++) {
        struct numbers levels = signals->items[k].levels;
        if (levels.count > 0 && state->places[k] != SIZE_MAX)
            combination =
                combination * levels.count + signal_level_near(levels, values[state->places[k]]);
    }
    return combination * state->situations;
}

/* A state is the prices of one round and the signals of the next, so it learns a round later. */
static void complete_state(struct state *state, const double *signals)
{
    *rows_after(state, state->rounds - 1) += offset_of(state, signals);
    size_t next = *rows_after(state, state->rounds - 1 - state->settings->delay);
    bool has_changed = state->awaits_signals && learn(state, state->moves, next);
    *state->settled_rounds = has_changed ? 0 : *state->settled_rounds + 1;
    state->awaits_signals = false;
}

static void observe(void *opaque, const struct observation *observation)
{
    struct state *state = opaque;
    const struct seller_profile *seller = state->seller;
    const double *prices = observation->prices + seller->index * state->width;
    int64_t known = state->rounds - 1 - state->settings->delay; /* when this round was priced */
    bool has_signals = state->states > state->situations;
    if (has_signals)
        complete_state(state, observation->signals);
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
    state->awaits_signals = has_signals && !state->is_moving;
    for (size_t lane = 0; !has_signals && lane < state->width; lane++) {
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
    size_t offset = state->states > state->situations ? offset_of(state, context->signals) : 0;
    for (size_t lane = 0; lane < state->width; lane++) {
        size_t row = rows[lane] + offset;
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

static void tabulate(const void *opaque, struct table_visitor visitor, struct arena *arena)
{
    const struct state *state = opaque;
    size_t count = 0;
    const struct q_part *parts = q_parts(state->seller, &count, arena);
    double *cells = arena_doubles(arena, count);
    const char **titles = arena_new(arena, count, sizeof *titles);
    for (size_t row = 0; row < state->states; row++) {
        const double *values = state->values + row * state->actions;
        for (size_t k = count, rest = row; k-- > 0; rest /= parts[k].values.count) {
            titles[k] = parts[k].title;
            cells[k] = parts[k].values.values[rest % parts[k].values.count];
        }
        for (size_t action = 0; action < state->actions; action++)
            visitor.visit(visitor.context,
                          &(struct table_entry){cells, titles, count, state->prices[action],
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
