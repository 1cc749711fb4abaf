#include "market/measure/equilibrium.h"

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

const double *equilibrium_nash(const struct nature *nature, struct arena *arena)
{
    /* Full steps can circle a fixed point that shorter ones reach. */
    static const double SHARES[] = {1, 0.3, 0.03};
    const struct scenario *scenario = nature->scenario;
    size_t n = scenario->seat_count;
    size_t sweep_limit = n <= 100 ? 20000 : 200000000 / (n * n);
    double *prices = arena_doubles(arena, n);
    for (size_t attempt = 0; attempt < COUNT_OF(SHARES); attempt++) {
        for (size_t i = 0; i < n; i++)
            prices[i] = range_at(scenario->seats[i].terms.price, 0.5);
        for (size_t i = 0; i < sweep_limit; i++) {
            if (sweep(nature, prices, SHARES[attempt]) <= 1e-13)
                return prices;
        }
    }
    return NULL;
}
