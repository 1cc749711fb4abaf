/* For linear demand above the cost, with the valley above it too, UCB''' has the sign of
 * floor - steepness (valley - cost) (q - valley). So UCB' is convex up to one price, the turn, and
 * concave beyond. Newton's method from the lowest price rises steadily to the first root of a
 * convex UCB', and from the highest it falls to the last root of a concave one. These are the only
 * peaks that there can be. */
#include "seller/optimism/ucb.h"

#include <stdint.h>

enum {
    NEWTON_LIMIT = 100
};

/* The two searches run side by side, with masks in place of branches: which of them ends first, or
 * wins, is a toss-up that the processor would guess wrong. */
typedef double pair __attribute__((vector_size(2 * sizeof(double))));
typedef int32_t mask __attribute__((vector_size(sizeof(pair))));

static pair norm_of(pair square)
{
    return (pair){sqrt(square[0]), sqrt(square[1])};
}

/* Newton's step, or zero where that shows there to be no peak before the turn. Also gives the value
 * that the step is expected to reach. */
static inline pair step_to_peak(const struct ucb *ucb, pair price, double turn, pair *value)
{
    pair margin = price - ucb->cost;
    pair tilt = ucb->steepness * (price - ucb->valley);
    pair square = tilt * (price - ucb->valley) + ucb->floor;
    pair norm = norm_of(square);
    /* UCB' and UCB'', both times the cube of the norm, which leaves a single division. */
    pair slope = (ucb->rivals_index + ucb->own_effect * (price + margin)) * square * norm +
                 ucb->bonus * (square + margin * tilt) * square;
    pair sag = -2 * ucb->own_effect * square * norm -
               ucb->bonus * (2 * tilt * square + margin * ucb->floor * ucb->steepness);
    /* These tests of the step need not wait for the division. */
    pair room = turn - price;
    mask is_sound = (mask)(slope * room > 0) & (mask)((sag * room - slope) * room > 0);
    pair step = (pair)(is_sound & (mask)(slope / sag));
    *value = margin * (ucb->rivals_index + ucb->own_effect * price + ucb->bonus * norm) +
             0.5 * step * slope / (square * norm);
    return step;
}

/* Far from the valley the norm is |q - valley| sqrt(steepness), and UCB' a straight line. It stays
 * above that line on the lower side and under it on the upper, so no peak lies outside their roots.
 */
static double outermost_peak(const struct ucb *ucb, double side, struct range within, double end)
{
    double pull = side * ucb->bonus * sqrt(ucb->steepness);
    double at_zero =
        ucb->rivals_index - ucb->own_effect * ucb->cost - pull * (ucb->valley + ucb->cost);
    double fall = -2 * (ucb->own_effect + pull);
    return fall > 0 ? range_clamp(within, at_zero / fall) : end;
}

struct sample ucb_maximise_linear(const struct ucb *ucb, struct range prices)
{
    double turn = range_clamp(
        prices, ucb->valley + ucb->floor / (ucb->steepness * (ucb->valley - ucb->cost)));
    double close_enough = 1e-5 * (prices.high - prices.low);
    pair price = {outermost_peak(ucb, -1, (struct range){prices.low, turn}, prices.low),
                  outermost_peak(ucb, 1, (struct range){turn, prices.high}, prices.high)};
    pair value;
    for (int i = 0; i < NEWTON_LIMIT; i++) {
        pair step = step_to_peak(ucb, price, turn, &value);
        price += step;
        if (greatest(step[0], -step[1]) <= close_enough)
            break;
    }
    int best = value[1] > value[0];
    return (struct sample){.x = range_clamp(prices, price[best]), .value = value[best]};
}
