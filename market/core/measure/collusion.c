#include "market/core/measure/collusion.h"

#include "market/core/measure/equilibrium.h"
#include "market/core/measure/leader.h"
#include "market/core/measure/monopoly.h"

static const double *payoffs_at(const struct nature *nature, const double *prices,
                                struct arena *arena)
{
    if (!prices)
        return NULL;
    double size = seasons_mean_size(&nature->scenario->seasons);
    double *payoffs = arena_doubles(arena, nature->scenario->seat_count);
    for (size_t i = 0; i < nature->scenario->seat_count; i++)
        payoffs[i] = size * nature_payoff(nature, i, prices);
    return payoffs;
}

struct poles poles_find(const struct scenario *scenario, int64_t round, struct arena *arena)
{
    if (scenario_has_stock(scenario)) {
        double *unknown = arena_doubles(arena, scenario->seat_count);
        for (size_t i = 0; i < scenario->seat_count; i++)
            unknown[i] = NAN;
        return (struct poles){.monopoly = unknown, .monopoly_payoffs = unknown};
    }
    struct nature nature;
    nature_init(&nature, scenario, arena);
    nature_move_to(&nature, round);
    const double *nash = equilibrium_nash(&nature, arena);
    const double *monopoly = monopoly_prices(&nature, nash, arena);
    const double *leading = leader_prices(&nature, leader_of(scenario), arena);
    return (struct poles){nash,     payoffs_at(&nature, nash, arena),
                          monopoly, payoffs_at(&nature, monopoly, arena),
                          leading,  payoffs_at(&nature, leading, arena)};
}

bool profit_gain_is_defined(double nash_payoff, double monopoly_payoff)
{
    return monopoly_payoff - nash_payoff > 1e-9 * fabs(monopoly_payoff);
}
