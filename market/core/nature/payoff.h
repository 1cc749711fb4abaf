/* A seat's expected payoff and its best price, given its index. For laned code too. */
#pragma once

#include "market/core/scenario/scenario.h"

UNROLLABLE real seat_payoff(const struct seat *seat, real index, real price)
{
    return (price - seat->terms.cost) * family_link(seat->demand.family, index).mean;
}

/* `index` is at `price`, and falls by beta for each unit of it. The payoff has a single peak in the
 * own price, so the best in range is the nearest to it. */
UNROLLABLE real seat_response(const struct seat *seat, double beta, real index, real price)
{
    real at_cost = index + beta * (price - seat->terms.cost);
    real markup = family_laned(seat->demand.family)->best_markup(at_cost) / beta;
    return lanes_clamp(seat->terms.price, seat->terms.cost + markup);
}
