#include "market/core/measure/figures.h"

#include "market/core/measure/impulse_response.h"
#include "market/core/measure/leader.h"
#include "market/core/measure/yardstick.h"

const struct figure_name MARKET_FIGURES[MARKET_FIGURE_COUNT] = {
    [MARKET_REGRET_SHARE] = {"regret_share", false},
    [MARKET_GROWTH_EXPONENT] = {"growth_exponent", false},
    [MARKET_MEAN_SQUARED_DISTANCE] = {"mean_squared_distance", false},
    [MARKET_PROFIT_GAIN] = {"profit_gain", false},
    [MARKET_MISSED_SHARE] = {"missed_share", false},
    [MARKET_ROUNDS] = {"rounds", true},
    [MARKET_DURATION] = {"duration_seconds", false},
    [MARKET_REGRET_YARDSTICK] = {"regret_yardstick", false},
    [MARKET_LOWEST_PRICE] = {"closing_lowest_price", false},
    [MARKET_CYCLE_LENGTH] = {"cycle_length", false},
    [MARKET_CYCLE_DEPTH] = {"cycle_depth", false},
    [MARKET_DEVIATION_RESPONSE] = {"deviation_response", false},
    [MARKET_DEVIATION_GAIN] = {"deviation_gain", false},
    [MARKET_DEVIATION_PAYS] = {"deviation_pays", false},
    [MARKET_CLOCK_RATIO] = {"clock_ratio", false},
};

const struct figure_name SELLER_FIGURES[SELLER_FIGURE_COUNT] = {
    [SELLER_REGRET_SHARE] = {"regret_share", false},
    [SELLER_GROWTH_EXPONENT] = {"growth_exponent", false},
    [SELLER_PROFIT] = {"profit", false},
    [SELLER_PROFIT_GAIN] = {"profit_gain", false},
    [SELLER_MEAN_PRICE] = {"mean_price", false},
    [SELLER_MISSED_ROUNDS] = {"missed_rounds", true},
    [SELLER_INFORMATION_AGE] = {"mean_information_age", false},
    [SELLER_CLOSING_PROFIT] = {"closing_profit", false},
    [SELLER_CLOSING_PRICE] = {"closing_price", false},
    [SELLER_CHEAPEST_SHARE] = {"cheapest_share", false},
    [SELLER_ROUND_TRIP] = {"round_trip_ms", false},
    [SELLER_DISCONNECTIONS] = {"disconnections", true},
    [SELLER_REVENUE] = {"revenue", false},
    [SELLER_REGRET] = {"regret", false},
    [SELLER_NASH_PROFIT] = {"nash_profit", false},
    [SELLER_MONOPOLY_PROFIT] = {"monopoly_profit", false},
    [SELLER_REJECTED_PRICES] = {"rejected_prices", true},
};

const struct figure_name RESPONSE_FIGURES[RESPONSE_FIGURE_COUNT] = {
    {"p50", false}, {"p90", false}, {"p99", false}, {"max", false}};

static const double RESPONSE_PERCENTILES[RESPONSE_FIGURE_COUNT] = {50, 90, 99, 100};

static double total(const struct tally *tally, enum total which, size_t seat, size_t lane)
{
    return tally_total(tally, &tally->now, which, seat, lane);
}

static double regret_share(const struct tally *tally, size_t seat, size_t lane)
{
    double best = total(tally, TOTAL_BEST_PAYOFF, seat, lane);
    return best > 0 ? total(tally, TOTAL_REGRET, seat, lane) / best : NAN;
}

/* log10(regret(T) / regret(T / 10)) */
static double growth_exponent(const struct tally *tally, size_t seat, size_t lane)
{
    if (tally->now.round < tally->scenario->rounds)
        return NAN;
    int64_t tenth = llround((double)tally->scenario->rounds / 10);
    for (size_t i = 0; i < tally->checkpoints_reached; i++) {
        if (tally->checkpoints[i].round != tenth)
            continue;
        double early = tally_total(tally, &tally->checkpoints[i], TOTAL_REGRET, seat, lane);
        return early > 0 ? log10(total(tally, TOTAL_REGRET, seat, lane) / early) : NAN;
    }
    return NAN;
}

static struct numbers deviation_prices(const struct closing *closing, size_t seat,
                                       struct arena *arena)
{
    size_t count = closing->watched ? closing->watched + 1 : 0;
    struct numbers prices = {arena_doubles(arena, count), count};
    for (size_t step = 0; step < count; step++)
        prices.values[step] = closing_row(closing, CLOSING_PRICE, closing->rounds - 1 + step)[seat];
    return prices;
}

static struct metric_list metrics_of(const struct closing *closing, size_t seat, size_t lane,
                                     struct arena *arena)
{
    const struct metrics *metrics = &closing->window->metrics;
    struct metric_list list = {
        arena_new(arena, closing->window->scenario->signals.count, sizeof *list.items), 0};
    for (const struct tracked *item = metrics->items;
         item && item < metrics->items + metrics->count; item++) {
        if (item->seat == seat && item->signal->is_metric)
            list.items[list.count++] = (struct metric){
                item->signal->name, metrics_mean(metrics, item, lane),
                metrics_mean_over(metrics, item, lane, closing->first_round, closing->rounds)};
    }
    return list;
}

static double status_total(const struct tally *tally, enum status_total which, size_t seat,
                           size_t lane)
{
    return (double)tally->statuses[seat].sums[which * tally->width + lane];
}

static double percentile(const struct tally *tally, enum duration_kind kind, size_t seat,
                         size_t lane, double percent)
{
    const struct status_totals *totals = &tally->statuses[seat];
    return histogram_percentile(&totals->durations[kind * tally->width + lane],
                                totals->instant_rounds, percent);
}

static struct seller_figures figures_of_seller(const struct tally *tally,
                                               const struct closing *closing, size_t seat,
                                               size_t lane)
{
    const struct status_totals *statuses = &tally->statuses[seat];
    double rounds = (double)later(tally->now.round, 0);
    struct seller_figures seller = {
        .name = tally->scenario->names.items[seat],
        .policy = statuses->policy,
        .of = {
            [SELLER_REGRET_SHARE] = regret_share(tally, seat, lane),
            [SELLER_GROWTH_EXPONENT] = growth_exponent(tally, seat, lane),
            [SELLER_PROFIT] = total(tally, TOTAL_PROFIT, seat, lane),
            [SELLER_PROFIT_GAIN] = closing_profit_gain(closing, seat, seat + 1),
            [SELLER_MEAN_PRICE] = total(tally, TOTAL_PRICE, seat, lane) / rounds,
            [SELLER_MISSED_ROUNDS] = status_total(tally, STATUS_MISSED, seat, lane),
            [SELLER_INFORMATION_AGE] =
                status_total(tally, STATUS_INFORMATION_AGE, seat, lane) / rounds,
            [SELLER_CLOSING_PROFIT] = closing_mean(closing, CLOSING_PROFIT, seat),
            [SELLER_CLOSING_PRICE] = closing_mean(closing, CLOSING_PRICE, seat),
            [SELLER_CHEAPEST_SHARE] = total(tally, TOTAL_CHEAPEST, seat, lane) / rounds,
            [SELLER_ROUND_TRIP] = percentile(tally, DURATION_ROUND_TRIP, seat, lane, 50),
            [SELLER_DISCONNECTIONS] = (double)statuses->disconnections,
            [SELLER_REVENUE] = total(tally, TOTAL_REVENUE, seat, lane),
            [SELLER_REGRET] = total(tally, TOTAL_REGRET, seat, lane),
            [SELLER_NASH_PROFIT] = tally->window.payoffs->nash[seat],
            [SELLER_MONOPOLY_PROFIT] = tally->window.payoffs->monopoly[seat],
            [SELLER_REJECTED_PRICES] = status_total(tally, STATUS_REJECTED, seat, lane),
        }};
    for (size_t i = 0; i < RESPONSE_FIGURE_COUNT; i++)
        seller.response_ms[i] =
            percentile(tally, DURATION_RESPONSE, seat, lane, RESPONSE_PERCENTILES[i]);
    return seller;
}

static void add_stages(struct figures *figures, const struct tally *tally, size_t lane)
{
    double regret = 0;
    double best = 0;
    /* No regret is booked before the horizon. */
    int64_t least_end = later(5, tally->scenario->traits.horizon - 1);
    for (size_t i = 0; i < tally->checkpoints_reached; i++) {
        const struct checkpoint *end = &tally->checkpoints[i];
        bool ends_stage = false;
        for (int decades = 0; decades < STAGE_LIMIT; decades++)
            ends_stage |= end->round == llround((double)tally->scenario->rounds / pow(10, decades));
        if (!ends_stage || end->round < least_end)
            continue;
        double lost = tally_total(tally, end, TOTAL_REGRET, ALL_SELLERS, lane) - regret;
        double possible = tally_total(tally, end, TOTAL_BEST_PAYOFF, ALL_SELLERS, lane) - best;
        figures->stages[figures->stage_count++] =
            (struct learning_stage){end->round, possible > 0 ? lost / possible : NAN};
        regret += lost;
        best += possible;
    }
}

/* By more than chance: in the age of its prices, or where those are level in the time it takes. */
static bool is_slower(const struct seller_figures *seller, const struct seller_figures *other)
{
    double ages = seller->of[SELLER_INFORMATION_AGE] / other->of[SELLER_INFORMATION_AGE];
    return ages > 1.05 || (ages > 1 / 1.05 && seller->response_ms[RESPONSE_MEDIAN] >
                                                  2 * other->response_ms[RESPONSE_MEDIAN] + 2);
}

/* The scenario does not know of real networks, so what was measured can overrule it. */
static void add_leader(struct figures *figures, const struct tally *tally, int64_t round,
                       struct arena *arena)
{
    const struct scenario *scenario = tally->scenario;
    size_t expected = leader_of(scenario);
    size_t leader = expected;
    for (size_t i = 0; i < scenario->seat_count; i++)
        leader = is_slower(&figures->sellers[i], &figures->sellers[leader]) ? i : leader;
    if (leader != expected && scenario->traits.is_scheduled) {
        struct nature nature;
        nature_init(&nature, scenario, scenario->seed, arena);
        nature_open(&nature, round);
        figures->leading = leader_prices(&nature, leader, arena);
    }
    figures->leader = figures->leading ? scenario->names.items[leader] : NULL;
}

static void add_reasons(struct figures *figures, const struct tally *tally, bool has_deviation)
{
    const char *obstacle = tally->window.payoffs->obstacle;
    if (tally->recorded && !benchmarks_have_every_nash(tally->scenario) &&
        isnan(figures->of[MARKET_MEAN_SQUARED_DISTANCE]))
        figures->why_null[MARKET_MEAN_SQUARED_DISTANCE] = ONLY_CLOSING_NASH;
    else if (!tally->nash ||
             (tally->now.round > 0 && isnan(figures->of[MARKET_MEAN_SQUARED_DISTANCE])))
        figures->why_null[MARKET_MEAN_SQUARED_DISTANCE] = benchmarks_obstacle(tally->scenario);
    if (isnan(figures->of[MARKET_PROFIT_GAIN]) && tally->now.round > 0)
        figures->why_null[MARKET_PROFIT_GAIN] =
            obstacle ? obstacle : "monopoly earns no more than Nash";
    if (has_deviation && isnan(figures->of[MARKET_DEVIATION_GAIN]))
        figures->why_null[MARKET_DEVIATION_GAIN] =
            isnan(figures->of[MARKET_DEVIATION_PAYS])
                ? "the deviation may have moved the state of demand, so no path without it is known"
                : "the deviator would have earned nothing without it";
}

struct figures figures_of(const struct tally *tally, size_t lane, struct arena *arena)
{
    size_t n = tally->scenario->seat_count;
    double rounds = (double)later(tally->now.round, 0);
    struct seller_figures *sellers = arena_new(arena, n, sizeof *sellers);
    struct arena *scratch = arena_within(arena);
    struct closing closing = closing_of(&tally->window, lane, tally->is_complete, scratch);
    struct cycle cycle = cycle_of(&closing);
    struct impulse_response impulse = impulse_response_of(&closing, cycle, scratch);
    /* A run that ended early never met the later changes. */
    int64_t last_round = tally->is_complete ? tally->now.round : tally->scenario->rounds;
    struct benchmarks benchmarks =
        scenario_changes_between(tally->scenario, last_round, tally->scenario->rounds)
            ? benchmarks_find(tally->scenario, last_round, arena)
            : tally->window.benchmarks;
    if (tally->recorded && tally->now.round >= 0)
        benchmarks.monopoly = tally->recorded + RECORDED_MONOPOLY_PRICE * n;
    double time = tally->lane_times ? (double)tally->lane_times[lane] : tally->time;
    double missed = 0;
    for (size_t i = 0; i < n; i++) {
        sellers[i] = figures_of_seller(tally, &closing, i, lane);
        sellers[i].deviation_prices = deviation_prices(&closing, i, arena);
        sellers[i].metrics = metrics_of(&closing, i, lane, arena);
        missed += sellers[i].of[SELLER_MISSED_ROUNDS];
    }
    struct figures figures = {
        .seed = tally->scenario->seed,
        .is_finished = tally->is_complete,
        .digest = AT_WIDTH(digesting, tally->width)->read(tally->digester, lane),
        .nash = tally->nash,
        .monopoly = benchmarks.monopoly,
        .leading = benchmarks.leading,
        .metrics = metrics_of(&closing, OF_THE_MARKET, lane, arena),
        .sellers = sellers,
        .seller_count = n,
        .of = {
            [MARKET_REGRET_SHARE] = regret_share(tally, ALL_SELLERS, lane),
            [MARKET_GROWTH_EXPONENT] = growth_exponent(tally, ALL_SELLERS, lane),
            [MARKET_MEAN_SQUARED_DISTANCE] =
                total(tally, TOTAL_SQUARED_DISTANCE, ALL_SELLERS, lane) / rounds,
            [MARKET_PROFIT_GAIN] = closing_profit_gain(&closing, 0, n),
            [MARKET_MISSED_SHARE] = missed / (rounds * (double)n),
            [MARKET_ROUNDS] = rounds,
            [MARKET_DURATION] = time / SECOND,
            [MARKET_REGRET_YARDSTICK] =
                yardstick_of(tally->scenario, &tally->window.benchmarks, tally->now.round),
            [MARKET_LOWEST_PRICE] = closing_mean_lowest_price(&closing),
            [MARKET_CYCLE_LENGTH] = cycle.length,
            [MARKET_CYCLE_DEPTH] = cycle.depth,
            [MARKET_DEVIATION_RESPONSE] = impulse.response,
            [MARKET_DEVIATION_GAIN] = impulse.gain,
            [MARKET_DEVIATION_PAYS] = impulse.pays,
            [MARKET_CLOCK_RATIO] =
                timing_clock_ratio(&tally->scenario->timing, time, tally->now.round + 1),
        }};
    arena_free(scratch);
    add_stages(&figures, tally, lane);
    add_leader(&figures, tally, last_round, arena);
    add_reasons(&figures, tally, closing.watched > 0);
    return figures;
}
