/* Laned. For linear demand above the cost, with the price of the least |x| above it too, UCB''' has
 * the sign of floor - steepness (valley - cost) (q - valley). So UCB' is convex up to one price,
 * the turn, and concave beyond. Newton's method from the lowest price rises steadily to the first
 * root of a convex UCB', and from the highest it falls to the last root of a concave one. These are
 * the only peaks that there can be. */
#include "seller/learning/ucb/curve.h"

enum {
    NEWTON_LIMIT = 100
};

struct climb {
    real price;
    real level; /* UCB where the last step began */
    real rise;  /* that the step is expected to bring, times twice the norm's cube */
    real cube;
};

/* Newton's step, or none where that shows there to be no peak before the turn. Returns the step. */
UNROLLABLE real step_to_peak(const struct ucb_curves *curves, struct climb *climb, real turn,
                             mask is_open)
{
    real price = climb->price;
    real margin = price - curves->cost;
    real tilt = curves->steepness * (price - curves->least_norm_price);
    real square = tilt * (price - curves->least_norm_price) + curves->floor;
    real norm = lanes_sqrt(square);
    /* UCB' and UCB'', both times the cube of the norm, which leaves a single division. */
    real slope = (curves->rivals_index + curves->own_effect * (price + margin)) * square * norm +
                 curves->bonus * (square + margin * tilt) * square;
    real sag = -2 * curves->own_effect * square * norm -
               curves->bonus * (2 * tilt * square + margin * curves->floor * curves->steepness);
    /* These tests of the step need not wait for the division. */
    real room = turn - price;
    real step =
        pick(is_open & (slope * room > 0) & ((sag * room - slope) * room > 0), slope / sag, 0);
    real level =
        margin * (curves->rivals_index + curves->own_effect * price + curves->bonus * norm);
    *climb = (struct climb){price + step, pick(is_open, level, climb->level),
                            pick(is_open, step * slope, climb->rise),
                            pick(is_open, square * norm, climb->cube)};
    return step;
}

/* Far from the price of the least |x| the norm is |q - valley| sqrt(steepness), and UCB' a straight
 * line. It stays above that line on the lower side and under it on the upper, so no peak lies
 * outside their roots.
 */
UNROLLABLE struct climb outermost_peak(const struct ucb_curves *curves, real pull,
                                       real_range within, double end)
{
    real at_zero = curves->rivals_index - curves->own_effect * curves->cost -
                   pull * (curves->least_norm_price + curves->cost);
    real fall = -2 * (curves->own_effect + pull);
    return (struct climb){.price = pick(fall > 0, lanes_clamp(within, at_zero / fall), end),
                          .cube = splat(1)};
}

struct peaks LANED(linear_peaks)(const struct ucb_curves *curves, struct range prices)
{
    mask is_sure = curves->least_norm_price > curves->cost;
    real turn =
        lanes_clamp(prices, curves->least_norm_price +
                                curves->floor / (curves->steepness *
                                                 (curves->least_norm_price - curves->cost)));
    real pull = curves->bonus * lanes_sqrt(curves->steepness);
    struct climb lower =
        outermost_peak(curves, -pull, (real_range){splat(prices.low), turn}, prices.low);
    struct climb upper =
        outermost_peak(curves, pull, (real_range){turn, splat(prices.high)}, prices.high);
    mask is_open = is_sure;
    for (int i = 0; i < NEWTON_LIMIT && lanes_where(is_open); i++) {
        real up = step_to_peak(curves, &lower, turn, is_open);
        real down = step_to_peak(curves, &upper, turn, is_open);
        is_open &= lanes_greatest(up, -down) > 1e-5 * (prices.high - prices.low);
    }
    real lower_value = lower.level + 0.5 * lower.rise / lower.cube;
    real upper_value = upper.level + 0.5 * upper.rise / upper.cube;
    mask is_upper = upper_value > lower_value;
    return (struct peaks){lanes_clamp(prices, pick(is_upper, upper.price, lower.price)),
                          pick(is_upper, upper_value, lower_value), is_sure};
}
