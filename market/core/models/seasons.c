/* Selling seasons, around any other model: demand may rise through each, and a seller may have a
 * stock to sell in it. With stock, one round's best response means nothing. So a season's last
 * round carries the regret of the whole season: the fluid bound, less the profit made. */
#include "common/math/vector.h"
#include "market/core/models/fluid.h"
#include "market/core/nature/nature.h"
#include "seller/policies/policy.h"

/* Of one seat, over this season's rounds that count, which round 0 does not. */
struct inventory {
    double budget; /* the stock that they began with */
    double profit;
    struct curve *curves;
    size_t count;
    size_t capacity;
};

struct state {
    struct arena *arena;
    struct inventory *inventories; /* by seat */
    double *prices;                /* as buyers meet them */
    /* The signals. */
    double *season;
    double *period;
    double *stock;
    double *sold_out;
};

static bool has_stock(const struct seat *seat)
{
    return !isnan(seat->config.stock);
}

static bool any_has_stock(const struct scenario *scenario)
{
    for (size_t i = 0; i < scenario->seat_count; i++) {
        if (has_stock(&scenario->seats[i]))
            return true;
    }
    return false;
}

/* Also where `resolve` has something to refuse. */
static bool applies(const struct market_model *self, const struct scenario *scenario)
{
    return seasons_exist(&scenario->seasons) || !isnan(scenario->seasons.rise) ||
           any_has_stock(scenario);
}

static bool resolve(struct scenario *scenario, struct error *error)
{
    struct seasons *seasons = &scenario->seasons;
    const struct node *place = node_near(scenario->root, "seasons");
    if (!seasons_exist(seasons) && !isnan(seasons->rise))
        return fail_at(place, error, "'seasons' needs the key 'length'");
    for (const struct seat *seat = scenario->seats; seat < scenario->seats + scenario->seat_count;
         seat++) {
        const struct family *family = seat->demand.family;
        if (has_stock(seat) && !seasons_exist(seasons))
            return fail_at(node_near(seat->source, "stock"), error,
                           "stock is for one season; add those at the top level, such as seasons: "
                           "{length: 100}");
        if (seasons->rise > 0 && isfinite(family->support.high))
            return fail_at(place, error,
                           "rise: %s demand cannot pass 1, and so cannot rise by a share",
                           family->name);
    }
    model_supply(&seasons->rise, 0);
    struct model_traits *traits = &scenario->traits;
    traits->horizon = any_has_stock(scenario) ? seasons->length : 0;
    traits->has_lanes = false;
    traits->is_stationary &= traits->horizon == 0 && seasons->rise == 0;
    traits->has_few_states &= traits->horizon == 0 && seasons->rise == 0;
    traits->is_scheduled &= traits->horizon == 0;
    return true;
}

/* A seller works the calendar out for itself. */
static void declare(const struct scenario *scenario, const void *settings, struct signals *signals,
                    struct arena *arena)
{
    double *full = arena_doubles(arena, scenario->seat_count);
    for (size_t i = 0; i < scenario->seat_count; i++)
        full[i] = config_full_stock(&scenario->seats[i].config);
    signals_add(signals, (struct signal){"season", .visibility = SIGNAL_HIDDEN}, arena);
    signals_add(signals, (struct signal){"period", .visibility = SIGNAL_HIDDEN}, arena);
    seasons_declare(&scenario->seasons, full, signals, arena);
}

static void *create(const struct model *model, struct arena *arena)
{
    size_t n = model->nature->scenario->seat_count;
    struct state *state = arena_new(arena, 1, sizeof *state);
    *state = (struct state){arena,
                            arena_new(arena, n, sizeof *state->inventories),
                            arena_doubles(arena, n),
                            model_signal(model, "season"),
                            model_signal(model, "period"),
                            model_signal(model, SIGNAL_STOCK),
                            model_signal(model, SIGNAL_SOLD_OUT)};
    return state;
}

static void open_round(const struct model *model, int64_t round)
{
    struct state *state = model->state;
    const struct scenario *scenario = model->nature->scenario;
    int64_t period = seasons_period(&scenario->seasons, round);
    int64_t past_seasons = round / scenario->seasons.length;
    *state->season = (double)past_seasons + 1;
    *state->period = (double)period + 1;
    model->nature->scale = seasons_size(&scenario->seasons, round);
    for (size_t i = 0; (period == 0 || round == 1) && i < scenario->seat_count; i++) {
        struct inventory *inventory = &state->inventories[i];
        if (period == 0) {
            state->stock[i] = config_full_stock(&scenario->seats[i].config);
            state->sold_out[i] = 0;
        }
        *inventory =
            (struct inventory){state->stock[i], 0, inventory->curves, 0, inventory->capacity};
    }
}

/* A rival that is sold out has left the market, or where none can leave it is at its dearest. */
static double price_when_out(const struct scenario *scenario, size_t seat)
{
    return scenario->traits.shares_buyers ? INFINITY : scenario->seats[seat].config.price.high;
}

static void fill_curve(const struct model *model, size_t seat, const double *prices,
                       struct curve *curve)
{
    const struct state *state = model->state;
    const struct scenario *scenario = curve->scenario;
    for (size_t j = 0; j < scenario->seat_count; j++)
        state->prices[j] =
            j == seat || state->stock[j] > 0 ? prices[j] : price_when_out(scenario, j);
    model_curve_below(model, seat, state->prices, curve);
    curve->is_rationed = has_stock(curve->seat);
}

static void draw(const struct model *model, const double *prices, const double *means,
                 double *demands)
{
    const struct state *state = model->state;
    for (size_t i = 0; i < model->nature->scenario->seat_count; i++) {
        if (isfinite(state->stock[i]))
            demands[i] = range_clamp((struct range){0, state->stock[i]}, demands[i]);
    }
}

static double profit_of(const struct scenario *scenario, size_t seat,
                        const struct round_record *record)
{
    return (record->prices[seat] - scenario->seats[seat].config.cost) * record->demands[seat];
}

static void advance(const struct model *model, const struct round_record *record)
{
    struct state *state = model->state;
    const struct scenario *scenario = model->nature->scenario;
    for (size_t i = 0; i < scenario->seat_count; i++) {
        struct inventory *own = &state->inventories[i];
        if (!has_stock(&scenario->seats[i]))
            continue;
        struct curve curve = nature_curve(model->nature, i, record->prices);
        own->curves =
            arena_grow(state->arena, own->curves, own->count, &own->capacity, sizeof curve);
        curve_keep(&own->curves[own->count++], &curve, state->arena);
        own->profit += profit_of(scenario, i, record);
    }
    for (size_t i = 0; i < scenario->seat_count; i++) {
        state->stock[i] -= record->demands[i];
        state->sold_out[i] = state->stock[i] == 0;
    }
}

static void measure(const struct model *model, struct round_record *record)
{
    const struct state *state = model->state;
    const struct scenario *scenario = model->nature->scenario;
    bool ends_season =
        record->round > 0 &&
        (record->is_last || seasons_period(&scenario->seasons, record->round + 1) == 0);
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const struct inventory *own = &state->inventories[i];
        if (!has_stock(&scenario->seats[i]))
            continue;
        record->regrets[i] =
            ends_season ? fluid_bound(own->curves, own->count, own->budget) - own->profit : 0;
        record->best_payoffs[i] = profit_of(scenario, i, record) + record->regrets[i];
    }
}

static const char *warn_of_policy(const struct scenario *scenario, struct arena *arena)
{
    for (const struct seat *seat = scenario->seats; seat < scenario->seats + scenario->seat_count;
         seat++) {
        const struct policy *policy = seat->config.policy.policy;
        if (has_stock(seat) && !seat->command.count && !seat->config.policy.external &&
            !policy->is_rule && !policy->plans_stock)
            return arena_format(arena,
                                "%s takes no account of stock, and a sell-out for a fall in "
                                "demand; " DEFAULT_POLICY_WITHOUT_BOX " prices its stock",
                                policy->name);
    }
    return NULL;
}

static double rivals_demand(const struct nature *nature, size_t seat, const double *prices)
{
    double sum = 0;
    for (size_t j = 0; j < nature->scenario->seat_count; j++) {
        struct curve curve = nature_curve(nature, j, prices);
        sum += j == seat ? 0 : curve_mean(&curve, prices[j]);
    }
    return sum;
}

/* Judged near the prices that sellers without stock would settle at. */
static const char *warn_of_handover(const struct scenario *scenario, struct arena *arena)
{
    enum {
        MOST_SEATS = 64,
        TURNS = 20
    };
    size_t n = scenario->seat_count;
    if (!scenario->traits.horizon || !scenario_is_single_index(scenario) || n > MOST_SEATS)
        return NULL;
    struct nature nature;
    nature_init(&nature, scenario, scenario->seed, arena);
    double *prices = arena_doubles(arena, n);
    for (size_t turn = 0; turn < TURNS * n; turn++)
        prices[turn % n] = nature_best_response(&nature, turn % n, prices);
    for (size_t i = 0; i < n; i++) {
        struct curve own = nature_curve(&nature, i, prices);
        double price = prices[i];
        double before = rivals_demand(&nature, i, prices);
        prices[i] = price_when_out(scenario, i);
        double gained = rivals_demand(&nature, i, prices) - before;
        prices[i] = price;
        if (has_stock(own.seat) && gained > greatest(curve_mean(&own, price), 0))
            return arena_format(arena,
                                "once '%s' is sold out its price counts as %g, the top of its "
                                "range. That adds %.3g to its "
                                "rivals' mean demand, where its own was %.3g; narrow the range, or "
                                "use the family choice or segments",
                                own.seat->config.name, price_when_out(scenario, i), gained,
                                curve_mean(&own, price));
    }
    return NULL;
}

static const char *warn(const struct scenario *scenario, size_t number, struct arena *arena)
{
    return number == 0 ? warn_of_policy(scenario, arena) : warn_of_handover(scenario, arena);
}

const struct market_model model_seasons = {
    .name = "seasons",
    .wraps = true,
    .applies = applies,
    .resolve = resolve,
    .declare = declare,
    .warn = warn,
    .create = create,
    .open = open_round,
    .curve = fill_curve,
    .draw = draw,
    .advance = advance,
    .measure = measure,
};
