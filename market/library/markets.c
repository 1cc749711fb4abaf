#include "common/math/vector.h"
#include "market/drivers/virtual/virtual.h"
#include "market/library/call.h"

#include <stdlib.h>

/* The markets are played in groups, side by side. The last group's spare lanes repeat its last. */
struct bertrand_markets {
    struct bertrand_scenario *source;
    struct scenario *scenario;
    size_t count;
    size_t width;
    struct direct *groups;
    size_t group_count;
    bool *is_callers;
    size_t *seats; /* the caller's */
    size_t seat_count;
    double *signals; /* the caller's array, if it has given one */
    double *regrets; /* likewise */
    struct arena arena;
    /* Of the call in hand. */
    const bool *wanted;
    const uint64_t *seeds;
    const struct bertrand_step *step;
    struct error *error;
};

static bool open_markets(void *context)
{
    struct bertrand_markets *own = context;
    const struct scenario *scenario = own->scenario;
    if (scenario->timing.mode != TIMING_LOCKSTEP)
        return fail_at(
            node_near(scenario->root, "timing"), own->error,
            "a market that is stepped from outside has no clock; set timing.mode to lockstep");
    own->is_callers = arena_new(&own->source->arena, scenario->seat_count, sizeof(bool));
    own->source->is_callers = own->is_callers;
    own->seats = arena_new(&own->arena, scenario->seat_count, sizeof(size_t));
    bool has_external_policies = false; /* which may fail in one lane alone */
    for (size_t i = 0; i < scenario->seat_count; i++) {
        has_external_policies =
            has_external_policies || (!own->wanted[i] && seat_external_policy(&scenario->seats[i]));
        own->is_callers[i] = own->wanted[i];
        if (own->wanted[i])
            own->seats[own->seat_count++] = i;
        else if (!virtual_accepts_seat(&scenario->seats[i], own->error) ||
                 !external_policies_find_one(own->scenario, i, &own->source->runtime, own->error))
            return false;
    }
    if (!models_prepare(own->scenario, &own->source->runtime, own->error))
        return false;
    own->width = own->count > 1 && !has_external_policies ? game_widest(scenario) : 1;
    size_t group_count = (own->count + own->width - 1) / own->width;
    own->groups = arena_new(&own->arena, group_count, sizeof *own->groups);
    own->group_count = group_count;
    return true;
}

struct bertrand_markets *bertrand_markets_open(struct bertrand_scenario *scenario, size_t count,
                                               const bool *is_callers, struct error *error)
{
    struct bertrand_markets *markets = library_new(sizeof *markets, error);
    if (!markets)
        return NULL;
    *markets = (struct bertrand_markets){scenario, &scenario->scenario, count, .wanted = is_callers,
                                         .error = error};
    if (library_call(open_markets, markets, error))
        return markets;
    bertrand_markets_free(markets);
    return NULL;
}

void bertrand_markets_free(struct bertrand_markets *markets)
{
    if (!markets)
        return;
    for (size_t group = 0; group < markets->group_count; group++)
        direct_free(&markets->groups[group]);
    arena_free(&markets->arena);
    free(markets);
}

void bertrand_markets_show_signals(struct bertrand_markets *markets, double *signals)
{
    markets->signals = signals;
}

void bertrand_markets_show_regrets(struct bertrand_markets *markets, double *regrets)
{
    markets->regrets = regrets;
}

static size_t market_in(const struct bertrand_markets *own, size_t group, size_t lane)
{
    size_t market = group * own->width + lane;
    return market < own->count ? market : own->count - 1;
}

static void show_season(const struct game *game, struct context context, double *row)
{
    const struct scenario *scenario = game->scenario;
    struct stock_view view = stock_view_of(&scenario->shown, context.signals);
    row[0] = isinf(view.stock) ? -1 : view.stock;
    row[1] = (double)seasons_rounds_left(&scenario->seasons, context.round, scenario->rounds);
    for (size_t j = 0; j < scenario->seat_count; j++)
        row[2 + j] = stock_view_is_out(view, j);
}

static void show(const struct bertrand_markets *own, size_t group)
{
    const struct game *game = &own->groups[group].game;
    const struct bertrand_step *step = own->step;
    size_t n = own->scenario->seat_count;
    size_t signal_size = own->scenario->shown.size;
    for (size_t k = 0; k < own->seat_count; k++) {
        size_t seat = own->seats[k];
        struct context context = game_context(game, seat);
        const double *prices = game_observation(game, seat).prices;
        for (size_t lane = 0; lane < own->width; lane++) {
            size_t at = market_in(own, group, lane) * own->seat_count + k;
            double margin = game->record.prices[seat * own->width + lane] -
                            own->scenario->seats[seat].config.cost;
            step->demands[at] = game->record.demands[seat * own->width + lane];
            step->profits[at] = margin * step->demands[at];
            lane_take(n, step->prices + at * n, prices, own->width, lane);
            if (own->regrets)
                own->regrets[at] = game->record.regrets[seat * own->width + lane];
            if (own->signals)
                vector_copy(signal_size, own->signals + at * signal_size, context.signals);
            if (seasons_exist(&own->scenario->seasons))
                show_season(game, context, step->seasons + at * (n + 2));
        }
    }
}

static bool reset(void *context)
{
    struct bertrand_markets *own = context;
    for (size_t group = 0; group < own->group_count; group++) {
        struct seed seeds[LANE_LIMIT] = {0};
        for (size_t lane = 0; lane < own->width; lane++) {
            const uint64_t *pair = own->seeds + 2 * market_in(own, group, lane);
            seeds[lane] = (struct seed){pair[0], pair[1]};
        }
        direct_free(&own->groups[group]);
        direct_init(&own->groups[group], own->scenario, seeds, own->width, own->is_callers);
        if (own->groups[group].failure) {
            *own->error = external_policies_failure(own->groups[group].failure, seeds[0]);
            return false;
        }
        show(own, group);
    }
    return true;
}

bool bertrand_markets_reset(struct bertrand_markets *markets, const uint64_t *seeds,
                            const struct bertrand_step *step, struct error *error)
{
    markets->seeds = seeds;
    markets->step = step;
    markets->error = error;
    return library_call(reset, markets, error);
}

static bool make_offers(const struct bertrand_markets *own, size_t group)
{
    for (size_t k = 0; k < own->seat_count; k++) {
        const struct seller_config *config = &own->scenario->seats[own->seats[k]].config;
        double *prices = direct_callers_price(&own->groups[group], own->seats[k]);
        for (size_t lane = 0; lane < own->width; lane++) {
            prices[lane] = own->step->offers[market_in(own, group, lane) * own->seat_count + k];
            if (!range_holds(config->price, prices[lane]))
                return fail_input(own->error, "a price of '%s' is not a number in its range",
                                  config->name);
        }
    }
    return true;
}

static bool play(void *context)
{
    struct bertrand_markets *own = context;
    for (size_t group = 0; group < own->group_count; group++) {
        struct direct *direct = &own->groups[group];
        if (!direct->learners || direct->game.record.is_last)
            return fail_input(own->error, "no round is open; reset the markets first");
        if (!make_offers(own, group))
            return false;
        direct_step(direct);
        if (direct->failure) {
            *own->error = external_policies_failure(direct->failure, direct->game.seeds[0]);
            return false;
        }
        show(own, group);
    }
    return true;
}

bool bertrand_markets_step(struct bertrand_markets *markets, const struct bertrand_step *step,
                           struct error *error)
{
    markets->step = step;
    markets->error = error;
    return library_call(play, markets, error);
}
