#include "market/core/measure/yardstick.h"

static double demand_sd(const struct demand_config *demand, double price, double mean)
{
    if (demand->family->is_linear)
        return demand_spread(demand, price);
    return sqrt(mean * (demand->family->has_dispersion ? demand->dispersion : 1 - mean));
}

double yardstick_of(const struct scenario *scenario, const struct benchmarks *benchmarks,
                    int64_t rounds)
{
    if (!benchmarks->nash || !scenario_is_single_index(scenario) || rounds < 1 ||
        !scenario_is_stationary(scenario, 0, scenario->rounds))
        return NAN;
    double cost = 0;
    double payoff = 0;
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const struct seat *seat = &scenario->seats[i];
        struct range range = seat->config.price;
        double price = benchmarks->nash[i];
        double margin = price - seat->config.cost;
        if (least(price - range.low, range.high - price) <= 1e-9 * range.high || margin <= 0)
            return NAN;
        cost += margin * demand_sd(&seat->demand, price, benchmarks->nash_payoffs[i] / margin);
        payoff += benchmarks->nash_payoffs[i];
    }
    return cost > 0 ? cost / (payoff * sqrt((double)rounds)) : NAN;
}
