/* Around a market whose benchmarks cannot be found again from its scenario: records each round's
 * Nash and monopoly prices and payoffs as hidden signals, so that a stored run needs no model.
 *
 * Where they are costly they are found in the closing rounds alone, and are NaN in the others. */
#include "market/core/measure/benchmarks.h"

#include "common/math/vector.h"
#include "market/core/measure/equilibrium.h"
#include "market/core/measure/monopoly.h"

struct state {
    struct arena *arena;
    double *signals; /* as enum recorded has them, each by seat */
    double *nash;    /* the latest that were found, or NULL */
    double *monopoly;
    bool has_failed; /* to find Nash prices, after which it tries again only in the last round */
    double **known;  /* by state: a copy of the signals; NULL unless states are few */
    double *work;
};

static bool applies(const struct market_model *self, const struct scenario *scenario)
{
    return benchmarks_are_recorded(scenario);
}

static void declare(const struct scenario *scenario, const void *settings, struct signals *signals,
                    struct arena *arena)
{
    for (size_t k = 0; k < RECORDED_COUNT; k++)
        signals_add(signals,
                    (struct signal){RECORDED_NAMES[k], SIGNAL_HIDDEN, SIGNAL_AFTER_SALES,
                                    .is_by_seat = true},
                    arena);
}

static void *create(const struct model *model, struct arena *arena)
{
    const struct scenario *scenario = model->nature->scenario;
    struct state *state = arena_new(arena, 1, sizeof *state);
    *state = (struct state){arena, model_signal(model, RECORDED_NAMES[0]),
                            .work = arena_doubles(arena, 3 * scenario->seat_count)};
    if (benchmarks_are_few(scenario))
        state->known = arena_new(arena, scenario->traits.is_stationary ? 1 : STATE_LIMIT,
                                 sizeof *state->known);
    return state;
}

/* The payoffs follow the prices. */
static void record_prices(const struct nature *nature, const double *prices, double *signals)
{
    size_t n = nature->scenario->seat_count;
    vector_copy(n, signals, prices);
    nature_payoffs(nature, prices, signals + n);
}

static void find_nash(struct state *state, const struct nature *nature, bool is_afresh)
{
    if (is_afresh || !state->nash)
        state->nash = equilibrium_nash(nature, state->arena);
    else if (!equilibrium_follow(nature, state->nash))
        state->nash = NULL;
    state->has_failed = !state->nash;
    if (state->nash)
        record_prices(nature, state->nash, state->signals);
}

static void find_monopoly(struct state *state, const struct nature *nature, bool is_afresh)
{
    const struct scenario *scenario = nature->scenario;
    size_t n = scenario->seat_count;
    bool can_follow = nature->numerical || (scenario->traits.is_smooth && scenario->tick.size == 0);
    if (is_afresh || !state->monopoly || !can_follow) {
        struct arena scratch = {0};
        state->monopoly = state->monopoly ? state->monopoly : arena_doubles(state->arena, n);
        vector_copy(n, state->monopoly, monopoly_prices(nature, state->nash, &scratch));
        arena_free(&scratch);
    } else {
        monopoly_follow(nature, state->monopoly, state->work);
    }
    record_prices(nature, state->monopoly, state->signals + RECORDED_MONOPOLY_PRICE * n);
}

static void measure(const struct model *model, struct round_record *record)
{
    struct state *state = model->state;
    const struct nature *nature = model->nature;
    size_t size = RECORDED_COUNT * nature->scenario->seat_count;
    double **known = state->known ? &state->known[nature->state_key] : NULL;
    if (known && *known) {
        vector_copy(size, state->signals, *known);
        return;
    }
    for (size_t at = 0; at < size; at++)
        state->signals[at] = NAN;
    bool is_afresh = known || record->is_last;
    if (state->has_failed && !is_afresh)
        return;
    if (nature->may_be_closing || benchmarks_have_every_nash(nature->scenario))
        find_nash(state, nature, is_afresh);
    if (nature->may_be_closing || known)
        find_monopoly(state, nature, is_afresh);
    if (known)
        *known = memcpy(arena_doubles(state->arena, size), state->signals, size * sizeof(double));
}

const struct market_model model_benchmarks = {
    .name = "benchmarks",
    .wraps = true,
    .applies = applies,
    .declare = declare,
    .create = create,
    .measure = measure,
};
