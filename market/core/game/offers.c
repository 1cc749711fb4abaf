/* Laned. */
#include "market/core/game/offers.h"

static void open_seats(struct game *game, struct arena *arena)
{
    size_t n = game->scenario->seat_count;
    game->seats = arena_aligned(arena, n * sizeof *game->seats);
    game->reprice_draws = arena_new(arena, n, sizeof *game->reprice_draws);
    for (size_t i = 0; i < n; i++) {
        game->seats[i].answered = game->seats[i].informed_by = splat_integer(-1);
        game->reprice_draws[i] =
            (struct random_stream){game->seeds, LANES, RANDOM_UNIFORM, RANDOM_REPRICE, .strand = i};
        if (game->scenario->seats[i].reprice.probability < 1)
            random_stream_open(&game->reprice_draws[i], arena);
    }
}

static bool take(struct game *game, size_t seat, const struct offer *offer, unsigned lanes)
{
    struct laned_offer laned = {lanes_of(lanes),
                                offer->round,
                                *(const real *)offer->price,
                                *(const integer *)offer->settled_rounds,
                                splat_integer(offer->response),
                                splat_integer(offer->round_trip)};
    return (lanes_where(offers_take(game, seat, &laned)) & lanes) == lanes;
}

static mask may_reprice(struct game *game, size_t seat)
{
    const struct reprice *reprice = &game->scenario->seats[seat].reprice;
    int64_t round = game->record.round;
    if (round > 0 && !reprice_is_scheduled(reprice, round))
        return NO_LANE;
    if (round == 0 || reprice->probability == 1)
        return EVERY_LANE;
    return *(const real *)random_stream_at(&game->reprice_draws[seat], round) <
           reprice->probability;
}

static const struct forcing *forcing_of_lane(const struct game *game, size_t seat, size_t lane)
{
    const struct deviation *deviation = &game->scenario->deviation;
    int64_t round = game->record.round;
    if (seat == deviation->seat && round >= game->deviated_in[lane] &&
        round - game->deviated_in[lane] < deviation->forcing->lasts)
        return deviation->forcing;
    return forcing_in(&game->scenario->seats[seat].forced, round);
}

/* A forced price then stands, like any other, until the seller next reprices. Returns the lanes
 * that have one. */
static unsigned force_price(struct game *game, size_t seat, const double *last_prices)
{
    const struct scenario *scenario = game->scenario;
    double *last = game->sampler.lane_prices;
    unsigned forced = 0;
    for (size_t lane = 0; lane < LANES; lane++) {
        const struct forcing *forcing = forcing_of_lane(game, seat, lane);
        if (!forcing)
            continue;
        lane_take(scenario->seat_count, last, last_prices, LANES, lane);
        game->record.prices[seat * LANES + lane] =
            isnan(forcing->price)
                ? nature_best_response(&game->nature, seat, last)
                : tick_snap(scenario->tick, scenario->seats[seat].prices, forcing->price);
        forced |= 1U << lane;
    }
    return forced;
}

UNROLLABLE void settle_price(struct game *game, size_t seat, const double *last_prices)
{
    const struct seat *own = &game->scenario->seats[seat];
    struct game_seat *state = &game->seats[seat];
    int64_t round = game->record.round;
    mask is_due = may_reprice(game, seat);
    mask moves = is_due & state->has_offer;
    ((real *)game->record.prices)[seat] =
        pick(moves, state->offer, ((const real *)last_prices)[seat]);
    state->informed_by = pick_integer(moves, lanes_later(state->answered - 1 - own->price_lag, -1),
                                      state->informed_by);
    state->has_offer &= lanes_not(moves);
    mask is_forced = own->forced.count ? lanes_of(force_price(game, seat, last_prices)) : NO_LANE;
    game->record.statuses[seat] = (struct price_status){
        .information_age = round - state->informed_by,
        .response = pick_integer(state->has_answered, state->response, -1),
        .round_trip = pick_integer(state->has_answered, state->round_trip, -1),
        .answered = pick_integer(state->has_answered, state->answered, NO_ANSWER),
        .missed = is_due & (state->answered < round),
        .forced = is_forced,
        .rejected = state->was_rejected};
    state->has_answered = state->was_rejected = NO_LANE;
}

static void settle(struct game *game, const double *last_prices)
{
    for (size_t i = 0; i < game->scenario->seat_count; i++)
        settle_price(game, i, last_prices);
}

static unsigned settled_for(const struct game *game, int64_t rounds)
{
    mask is_settled = EVERY_LANE;
    for (size_t i = 0; i < game->scenario->seat_count; i++)
        is_settled &= game->seats[i].settled_rounds >= rounds;
    return lanes_where(is_settled);
}

const struct offering LANED(offering) = {open_seats, take, settle, settled_for};
