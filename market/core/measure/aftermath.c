#include "market/core/measure/aftermath.h"

#include "seller/policy/q_learning.h"

/* For a deviator that has no discount of its own. */
#define USUAL_DISCOUNT 0.95

/* The cycle goes on, or else the mean holds. */
static double undisturbed(const struct closing *closing, struct cycle cycle, enum closing_part part,
                          size_t seat, size_t step)
{
    if (!cycle.is_exact)
        return closing_mean(closing, part, seat);
    size_t length = (size_t)cycle.length;
    return closing_row(closing, part, closing->rounds - length + step % length)[seat];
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

struct aftermath aftermath_of(const struct closing *closing, struct cycle cycle)
{
    if (closing->watched == 0)
        return (struct aftermath){NAN, NAN, NAN};
    const struct scenario *scenario = closing->window->scenario;
    size_t seat = scenario->deviation.seat;
    const struct q_settings *learner = q_settings_of(&scenario->seats[seat].terms);
    double earned = 0;
    double usual = 0;
    double weight = 1;
    for (size_t step = 0; step < closing->watched; step++) {
        earned += weight * closing_row(closing, CLOSING_PAYOFF, closing->rounds + step)[seat];
        usual += weight * undisturbed(closing, cycle, CLOSING_PAYOFF, seat, step);
        weight *= learner ? learner->discount : USUAL_DISCOUNT;
    }
    return (struct aftermath){response_of(closing, cycle, &scenario->deviation),
                              usual > 0 ? earned / usual - 1 : NAN,
                              earned > usual + 1e-9 * fabs(usual)};
}
