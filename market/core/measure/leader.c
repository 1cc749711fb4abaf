#include "market/core/measure/leader.h"

#include "common/math/peak.h"
#include "market/core/measure/equilibrium.h"

static double rounds_to_answer(const struct scenario *scenario, const struct seat *seat)
{
    double waiting =
        (double)seat->reprice.every / seat->reprice.probability + (double)seat->price_lag;
    if (scenario->timing.mode == TIMING_LOCKSTEP)
        return waiting;
    return waiting + (double)(link_round_trip(&seat->link, 0) + seat->config.think) /
                         (double)scenario->timing.period;
}

size_t leader_of(const struct scenario *scenario)
{
    size_t leader = 0;
    for (size_t i = 1; i < scenario->seat_count; i++) {
        if (rounds_to_answer(scenario, &scenario->seats[i]) >
            rounds_to_answer(scenario, &scenario->seats[leader]))
            leader = i;
    }
    return leader;
}

struct commitment {
    const struct nature *nature;
    size_t leader;
    double *prices;
};

static double payoff_of_leading(void *context, double price)
{
    struct commitment *work = context;
    work->prices[work->leader] = price;
    return equilibrium_answer(work->nature, work->leader, work->prices)
               ? nature_payoff(work->nature, work->leader, work->prices)
               : NAN;
}

/* The search finds no more than these. */
static double to_ten_digits(double price)
{
    double scale = pow(10, 9 - floor(log10(price)));
    return isfinite(scale) ? rint(price * scale) / scale : price;
}

const double *leader_prices(const struct nature *nature, size_t leader, struct arena *arena)
{
    const struct scenario *scenario = nature->scenario;
    size_t n = scenario->seat_count;
    if (n < 2 || n > LEADER_SEAT_LIMIT)
        return NULL;
    struct commitment work = {nature, leader, arena_doubles(arena, n)};
    for (size_t i = 0; i < n; i++)
        work.prices[i] = scenario->seats[i].prices.high;
    double best = peak_find((struct objective){payoff_of_leading, &work},
                            scenario->seats[work.leader].prices, scenario->tick);
    if (isnan(best) || isnan(payoff_of_leading(&work, best)))
        return NULL;
    for (size_t i = 0; scenario->tick.size == 0 && i < n; i++)
        work.prices[i] = to_ten_digits(work.prices[i]);
    return work.prices;
}
