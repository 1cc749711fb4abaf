#include "market/core/measure/equilibrium.h"

#include "market/core/measure/newton.h"
#include "market/core/nature/numerical.h"

#include <math.h>

enum {
    NOBODY = SELLER_LIMIT,
    NUMERICAL_SWEEP_LIMIT = 100,
    SCAN_LIMIT = 100000 /* ticks */
};

/* On ticks a best response is often one of several, so a seller only moves for a gain. */
static bool is_content(const struct nature *nature, size_t seat, const double *prices,
                       double *response)
{
    struct curve curve = nature_curve(nature, seat, prices);
    double cost = curve.seat->config.cost;
    *response = curve.shape->best_price(&curve, cost);
    if (nature->scenario->tick.size == 0)
        return false;
    double best = curve_payoff(&curve, cost, *response);
    return curve_payoff(&curve, cost, prices[seat]) >= best - 1e-12 * fabs(best);
}

/* Moves each seller but one `share` of the way to its best response. Returns the largest gap that
 * it met, relative to the price. */
static double sweep(const struct nature *nature, size_t held, double *prices, double share)
{
    double worst = 0;
    for (size_t i = 0; i < nature->scenario->seat_count; i++) {
        double response = 0;
        if (i == held || is_content(nature, i, prices, &response))
            continue;
        double scale = response + 1e-3 * nature->scenario->seats[i].config.price.high;
        worst = greatest(worst, fabs(response - prices[i]) / scale);
        prices[i] = share == 1 ? response : prices[i] + share * (response - prices[i]);
    }
    return worst;
}

/* Where the cheapest takes all, sellers undercut down to about the costs, so they start near there.
 */
static void start_afresh(const struct scenario *scenario, size_t held, double *prices)
{
    double highest = scenario->traits.is_winner_take_all ? 0 : INFINITY;
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const struct seat *seat = &scenario->seats[i];
        highest = greatest(highest,
                           greatest(seat->config.cost, seat->prices.low) + 8 * scenario->tick.size);
    }
    for (size_t i = 0; i < scenario->seat_count; i++) {
        struct range range = scenario->seats[i].prices;
        if (i != held)
            prices[i] =
                tick_snap(scenario->tick, range, isinf(highest) ? range_at(range, 0.5) : highest);
    }
}

/* Where demand jumps, sellers undercut by so little that their prices seem to have settled. So it
 * is their payoffs that decide. */
static bool are_all_content(const struct nature *nature, const double *prices)
{
    double means[SELLER_LIMIT];
    double responses[SELLER_LIMIT];
    double best[SELLER_LIMIT];
    numerical_respond(nature, prices, means, responses, best);
    double total = 0;
    double gain = 0;
    for (size_t i = 0; i < nature->scenario->seat_count; i++) {
        total += fabs(best[i]);
        gain += best[i] - (prices[i] - nature->scenario->seats[i].config.cost) * means[i];
    }
    return gain <= 1e-7 * total;
}

/* A best response that is searched for costs more, and has fewer digits. */
static bool settle_numerically(const struct nature *nature, double *prices)
{
    static const double SHARES[] = {1, 0.3};
    for (size_t attempt = 0; attempt < COUNT_OF(SHARES); attempt++) {
        for (int i = 0; i < NUMERICAL_SWEEP_LIMIT; i++) {
            if (sweep(nature, NOBODY, prices, SHARES[attempt]) <= 1e-9)
                break;
        }
        if (are_all_content(nature, prices))
            return true;
        if (newton_solve(nature, OF_OWN_PAYOFFS, prices) && are_all_content(nature, prices))
            return true;
        start_afresh(nature->scenario, NOBODY, prices);
    }
    return false;
}

static bool settle(const struct nature *nature, size_t held, double *prices)
{
    /* Full steps can circle a fixed point that shorter ones reach. Ticks allow only the full. */
    static const double SHARES[] = {1, 0.3, 0.03};
    const struct scenario *scenario = nature->scenario;
    size_t n = scenario->seat_count;
    if (nature->numerical && scenario->tick.size == 0)
        return settle_numerically(nature, prices);
    size_t sweep_limit = n <= 100 ? 20000 : 200000000 / (n * n);
    size_t attempts = COUNT_OF(SHARES);
    if (scenario->tick.size > 0) {
        double ticks = tick_count(scenario->tick, scenario->seats[0].prices.high);
        sweep_limit = (size_t)least(100 + ticks, (double)sweep_limit * 2 / (double)n + 20);
        attempts = 1;
    }
    for (size_t attempt = 0; attempt < attempts; attempt++) {
        for (size_t i = 0; i < sweep_limit; i++) {
            if (sweep(nature, held, prices, SHARES[attempt]) <= 1e-13)
                return true;
        }
        start_afresh(scenario, held, prices);
    }
    return false;
}

bool equilibrium_follow(const struct nature *nature, double *prices)
{
    return (nature->numerical && newton_solve(nature, OF_OWN_PAYOFFS, prices) &&
            are_all_content(nature, prices)) ||
           settle(nature, NOBODY, prices);
}

bool equilibrium_answer(const struct nature *nature, size_t held, double *prices)
{
    if (nature->scenario->seat_count == 2) {
        prices[1 - held] = nature_best_response(nature, 1 - held, prices);
        return true;
    }
    if (nature->scenario->traits.is_winner_take_all)
        start_afresh(nature->scenario, held, prices);
    return settle(nature, held, prices);
}

/* Of two sellers: tries each price of the first, from the highest down. */
static bool scan_ticks(const struct nature *nature, double *prices)
{
    const struct scenario *scenario = nature->scenario;
    if (scenario->seat_count != 2 || scenario->tick.size == 0)
        return false;
    struct range counts = tick_counts(scenario->tick, scenario->seats[0].prices);
    int64_t span = (int64_t)(counts.high - counts.low);
    for (int64_t down = 0; span <= SCAN_LIMIT && down <= span; down++) {
        double response = 0;
        prices[0] = tick_price(scenario->tick, counts.high - (double)down);
        if (equilibrium_answer(nature, 0, prices) && is_content(nature, 0, prices, &response))
            return true;
    }
    return false;
}

double *equilibrium_nash(const struct nature *nature, struct arena *arena)
{
    double *prices = arena_doubles(arena, nature->scenario->seat_count);
    start_afresh(nature->scenario, NOBODY, prices);
    return settle(nature, NOBODY, prices) || scan_ticks(nature, prices) ? prices : NULL;
}

double *equilibrium_at_start(const struct scenario *scenario, struct arena *arena)
{
    if (!scenario->traits.is_scheduled)
        return NULL;
    struct nature nature;
    nature_init(&nature, scenario, scenario->seed, arena);
    return equilibrium_nash(&nature, arena);
}

double *equilibrium_total_payoffs(const struct scenario *scenario, int64_t rounds,
                                  struct arena *arena)
{
    struct nature nature;
    double *prices = equilibrium_at_start(scenario, arena);
    double *totals = arena_doubles(arena, scenario->seat_count);
    if (prices)
        nature_init(&nature, scenario, scenario->seed, arena);
    for (int64_t round = 1, end = 0; round <= rounds; round = end) {
        if (prices && nature_open(&nature, round) && !equilibrium_follow(&nature, prices))
            prices = NULL;
        end = earlier(scenario_next_change(scenario, round), rounds + 1);
        nature.scale =
            (double)(end - round) * seasons_mean_size(&scenario->seasons, round, end - 1);
        for (size_t i = 0; i < scenario->seat_count; i++)
            totals[i] += prices ? nature_payoff(&nature, i, prices) : NAN;
    }
    return totals;
}

const char *equilibrium_describe_bounds(const struct scenario *scenario, const double *nash,
                                        struct arena *arena)
{
    const char *list = NULL;
    size_t count = 0;
    for (size_t i = 0; nash && i < scenario->seat_count; i++) {
        struct range range = scenario->seats[i].config.price;
        bool is_low = nash[i] <= range_at(range, 1e-9);
        if ((is_low || nash[i] >= range_at(range, 1 - 1e-9)) && count++ < 4)
            list = arena_format(arena, "%s%s%s at the %s, %g", list ? list : "", list ? "; " : "",
                                scenario->names.items[i], is_low ? "floor" : "ceiling", nash[i]);
    }
    return list ? arena_format(arena,
                               "Nash prices lie at a bound of the range, so the range sets them "
                               "and not demand: %s%s",
                               list, count > 4 ? "; and others" : "")
                : NULL;
}
