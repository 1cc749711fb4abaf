#include "market/core/measure/equilibrium.h"

#include <math.h>

/* Moves each seller in turn `share` of the way to its best response. Returns the largest gap that
 * it met, relative to the price. */
static double sweep(const struct nature *nature, double *prices, double share)
{
    double worst = 0;
    for (size_t i = 0; i < nature->scenario->seat_count; i++) {
        double response = nature_best_response(nature, i, prices);
        double scale = response + 1e-3 * nature->scenario->seats[i].terms.price.high;
        worst = greatest(worst, fabs(response - prices[i]) / scale);
        prices[i] = share == 1 ? response : prices[i] + share * (response - prices[i]);
    }
    return worst;
}

static void start_in_the_middle(const struct scenario *scenario, double *prices)
{
    for (size_t i = 0; i < scenario->seat_count; i++)
        prices[i] = range_at(scenario->seats[i].terms.price, 0.5);
}

bool equilibrium_follow(const struct nature *nature, double *prices)
{
    /* Full steps can circle a fixed point that shorter ones reach. */
    static const double SHARES[] = {1, 0.3, 0.03};
    size_t n = nature->scenario->seat_count;
    size_t sweep_limit = n <= 100 ? 20000 : 200000000 / (n * n);
    for (size_t attempt = 0; attempt < COUNT_OF(SHARES); attempt++) {
        for (size_t i = 0; i < sweep_limit; i++) {
            if (sweep(nature, prices, SHARES[attempt]) <= 1e-13)
                return true;
        }
        start_in_the_middle(nature->scenario, prices);
    }
    return false;
}

double *equilibrium_nash(const struct nature *nature, struct arena *arena)
{
    double *prices = arena_doubles(arena, nature->scenario->seat_count);
    start_in_the_middle(nature->scenario, prices);
    return equilibrium_follow(nature, prices) ? prices : NULL;
}

double *equilibrium_total_payoffs(const struct scenario *scenario, int64_t rounds,
                                  struct arena *arena)
{
    struct nature nature;
    nature_init(&nature, scenario, arena);
    double *prices = equilibrium_nash(&nature, arena);
    double *totals = arena_doubles(arena, scenario->seat_count);
    for (int64_t round = 1, end = 0; round <= rounds; round = end) {
        if (nature_move_to(&nature, round) && prices && !equilibrium_follow(&nature, prices))
            prices = NULL;
        end = earlier(nature_next_change(scenario, round), rounds + 1);
        for (size_t i = 0; i < scenario->seat_count; i++)
            totals[i] += prices ? (double)(end - round) * nature_payoff(&nature, i, prices) : NAN;
    }
    return totals;
}

const char *equilibrium_describe_bounds(const struct scenario *scenario, const double *nash,
                                        struct arena *arena)
{
    const char *list = NULL;
    size_t count = 0;
    for (size_t i = 0; nash && i < scenario->seat_count; i++) {
        struct range range = scenario->seats[i].terms.price;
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
