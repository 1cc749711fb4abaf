/* How the sellers' offers become the prices in force, in all lanes at once. It is for laned code.
 */
#pragma once

#include "market/core/game/game.h"

/* struct offer, with every part by lane. */
struct laned_offer {
    mask is_made;
    int64_t round;
    real price;
    integer settled_rounds;
    integer response;
    integer round_trip;
};

/* Returns the lanes in which the price is a number in the seller's range. */
UNROLLABLE mask offers_take(struct game *game, size_t seat, const struct laned_offer *offer)
{
    const struct scenario *scenario = game->scenario;
    struct game_seat *state = &game->seats[seat];
    struct range range = scenario->seats[seat].config.price;
    real price = offer->price + 0.0; /* adding zero turns -0 into 0 */
    mask is_made = offer->is_made;
    mask is_valid = (price >= range.low) & (price <= range.high);
    for (size_t lane = 0; scenario->tick.size > 0 && lane < LANES; lane++)
        IN_LANE(price, lane) =
            tick_snap(scenario->tick, scenario->seats[seat].prices, IN_LANE(price, lane));
    state->offer = pick(is_made, price, state->offer);
    state->has_offer = pick_integer(is_made, is_valid, state->has_offer);
    state->answered = pick_integer(is_made, offer->round, state->answered);
    state->settled_rounds = pick_integer(is_made, offer->settled_rounds, state->settled_rounds);
    state->response = pick_integer(is_made, offer->response, state->response);
    state->round_trip = pick_integer(is_made, offer->round_trip, state->round_trip);
    state->has_answered |= is_made;
    state->was_rejected |= is_made & lanes_not(is_valid);
    return is_valid;
}
