#include "market/nature/nature.h"

#include "common/math/vector.h"

void nature_init(struct nature *nature, const struct scenario *scenario, struct arena *arena)
{
    *nature = (struct nature){scenario, arena_doubles(arena, scenario->seat_count)};
}

static double index_of(const struct nature *nature, size_t seat, const double *prices)
{
    const struct seat *own = &nature->scenario->seats[seat];
    return own->terms.demand.intercept +
           vector_dot(nature->scenario->seat_count, own->theta, prices);
}

/* The payoff has a single peak in the own price, so the best in range is the nearest to it. */
static double respond(const struct seat *seat, double index, double price)
{
    double index_at_cost = index + seat->beta * (price - seat->terms.cost);
    double markup = seat->terms.demand.family->best_markup(index_at_cost) / seat->beta;
    return range_clamp(seat->terms.price, seat->terms.cost + markup);
}

double nature_best_response(const struct nature *nature, size_t seat, const double *prices)
{
    return respond(&nature->scenario->seats[seat], index_of(nature, seat, prices), prices[seat]);
}

static double payoff(const struct seat *seat, double index, double price)
{
    return (price - seat->terms.cost) * seat->terms.demand.family->link(index).mean;
}

/* Standard normal shocks with the scenario's correlations: a Gaussian copula. */
static void draw_shocks(struct nature *nature, int64_t round)
{
    const struct scenario *scenario = nature->scenario;
    size_t n = scenario->seat_count;
    for (size_t i = 0; i < n; i++)
        nature->shocks[i] = random_normal(scenario->seed, RANDOM_DEMAND, i, round);
    for (size_t i = n; scenario->mixing && i-- > 0;)
        nature->shocks[i] = vector_dot(i + 1, scenario->mixing + i * n, nature->shocks);
}

void nature_play(struct nature *nature, struct round_record *record)
{
    draw_shocks(nature, record->round);
    for (size_t i = 0; i < nature->scenario->seat_count; i++) {
        const struct seat *seat = &nature->scenario->seats[i];
        struct play *play = &record->plays[i];
        double price = record->prices[i];
        double index = index_of(nature, i, record->prices);
        double spread = terms_spread(&seat->terms.demand, price);
        /* Adding zero turns -0 into 0, as the journal would. */
        play->demand = seat->terms.demand.family->draw(index, spread, nature->shocks[i]) + 0.0;
        play->best_response = respond(seat, index, price);
        double best_index = index - seat->beta * (play->best_response - price);
        play->best_payoff = payoff(seat, best_index, play->best_response);
        double regret = play->best_payoff - payoff(seat, index, price);
        play->regret = record->round > 0 ? greatest(regret, 0) : 0;
    }
}
