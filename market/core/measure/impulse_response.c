#include "market/core/measure/impulse_response.h"

#include "seller/policies/q_learning.h"

/* For a deviator that has no discount of its own. */
#define USUAL_DISCOUNT 0.95

enum {
    SAMPLED_ROUNDS = 200
};

/* The cycle goes on, or else the mean holds. */
static double undisturbed(const struct closing *closing, struct cycle cycle, enum closing_part part,
                          size_t seat, size_t step)
{
    if (!cycle.is_exact)
        return closing_mean(closing, part, seat);
    size_t length = (size_t)cycle.length;
    return closing_row(closing, part, closing->rounds - length + step % length)[seat];
}

/* What the undisturbed prices would have earned under the demand of a watched round. Prices in no
 * cycle stand for themselves by a sample of the closing rounds. */
static double payoff_under(struct nature *nature, const struct closing *closing, struct cycle cycle,
                           size_t seat, size_t step)
{
    nature_open(nature, closing->first_round + (int64_t)(closing->rounds + step));
    size_t length = cycle.is_exact ? (size_t)cycle.length : 1;
    size_t count = cycle.is_exact                     ? 1
                   : closing->rounds < SAMPLED_ROUNDS ? closing->rounds
                                                      : SAMPLED_ROUNDS;
    double sum = 0;
    for (size_t back = 0; back < count; back++)
        sum += nature_payoff(
            nature, seat,
            closing_row(closing, CLOSING_PRICE, closing->rounds - length + step % length - back));
    return sum / (double)count;
}

static double response_of(const struct closing *closing, struct cycle cycle,
                          const struct deviation *deviation)
{
    size_t step = (size_t)deviation->forcing->lasts;
    double answered = 0;
    double usual = 0;
    for (size_t i = 0; i < closing->seat_count; i++) {
        if (i == deviation->seat)
            continue;
        answered += closing_row(closing, CLOSING_PRICE, closing->rounds + step)[i];
        usual += undisturbed(closing, cycle, CLOSING_PRICE, i, step);
    }
    return usual > 0 ? answered / usual - 1 : NAN;
}

struct impulse_response impulse_response_of(const struct closing *closing, struct cycle cycle,
                                            struct arena *arena)
{
    if (closing->watched == 0)
        return (struct impulse_response){NAN, NAN, NAN};
    const struct scenario *scenario = closing->window->scenario;
    size_t seat = scenario->deviation.seat;
    const struct q_settings *learner = q_settings_of(&scenario->seats[seat].config);
    double response = response_of(closing, cycle, &scenario->deviation);
    bool is_stationary =
        scenario_is_stationary(scenario, closing->first_round, closing->window->round);
    if (!is_stationary && !scenario->traits.is_scheduled)
        return (struct impulse_response){response, NAN, NAN};
    struct nature nature;
    if (!is_stationary)
        nature_init(&nature, scenario, scenario->seed, arena);
    double earned = 0;
    double usual = 0;
    double weight = 1;
    for (size_t step = 0; step < closing->watched; step++) {
        earned += weight * closing_row(closing, CLOSING_PAYOFF, closing->rounds + step)[seat];
        usual += weight * (is_stationary ? undisturbed(closing, cycle, CLOSING_PAYOFF, seat, step)
                                         : payoff_under(&nature, closing, cycle, seat, step));
        weight *= learner ? learner->discount : USUAL_DISCOUNT;
    }
    return (struct impulse_response){response, usual > 0 ? earned / usual - 1 : NAN,
                                     earned > usual + 1e-9 * fabs(usual)};
}
