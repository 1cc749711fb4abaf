#include "market/core/measure/collusion.h"

#include "market/core/measure/equilibrium.h"
#include "market/core/measure/monopoly.h"

static const double *payoffs_at(const struct nature *nature, const double *prices,
                                struct arena *arena)
{
    if (!prices)
        return NULL;
    double *payoffs = arena_doubles(arena, nature->scenario->seat_count);
    for (size_t i = 0; i < nature->scenario->seat_count; i++)
        payoffs[i] = nature_payoff(nature, i, prices);
    return payoffs;
}

struct poles poles_find(const struct scenario *scenario, int64_t round, struct arena *arena)
{
    struct nature nature;
    nature_init(&nature, scenario, arena);
    nature_move_to(&nature, round);
    const double *nash = equilibrium_nash(&nature, arena);
    const double *monopoly = monopoly_prices(&nature, nash, arena);
    return (struct poles){nash, payoffs_at(&nature, nash, arena), monopoly,
                          payoffs_at(&nature, monopoly, arena)};
}

void closing_window_init(struct closing_window *window, const struct scenario *scenario,
                         size_t width, struct arena *arena)
{
    int64_t length = scenario->closing_window;
    if (length < 0)
        length = earlier(later(scenario->rounds / 10, 1), 1000);
    *window = (struct closing_window){
        .scenario = scenario,
        .poles = poles_find(scenario, scenario->rounds, arena),
        .width = width,
        .length = length,
        .payoffs = arena_lanes(arena, (size_t)length * scenario->seat_count, width)};
}

double *closing_window_next(struct closing_window *window)
{
    double *row = window->payoffs + window->place * window->scenario->seat_count * window->width;
    window->place = window->place + 1 == (size_t)window->length ? 0 : window->place + 1;
    window->round++;
    return row;
}

bool profit_gain_is_defined(double nash_payoff, double monopoly_payoff)
{
    return monopoly_payoff - nash_payoff > 1e-9 * fabs(monopoly_payoff);
}

double closing_window_profit_gain(const struct closing_window *window, size_t first, size_t end,
                                  size_t lane)
{
    const struct scenario *scenario = window->scenario;
    int64_t rounds = earlier(window->length, window->round);
    if (!window->poles.nash || rounds == 0 ||
        !nature_stands_still(scenario, window->round - rounds + 1, scenario->rounds))
        return NAN;
    double earned = 0;
    double nash = 0;
    double monopoly = 0;
    for (size_t i = first; i < end; i++) {
        for (size_t row = 0; row < (size_t)rounds; row++)
            earned += window->payoffs[(row * scenario->seat_count + i) * window->width + lane] /
                      (double)rounds;
        nash += window->poles.nash_payoffs[i];
        monopoly += window->poles.monopoly_payoffs[i];
    }
    return profit_gain_is_defined(nash, monopoly) ? (earned - nash) / (monopoly - nash) : NAN;
}
