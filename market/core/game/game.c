#include "market/core/game/game.h"

#include "common/math/vector.h"

static double *past_prices(const struct game *game, int64_t round)
{
    size_t row = 2 * game->scenario->seat_count * game->width;
    return game->past + (size_t)(round & (game->past_length - 1)) * row;
}

static double *past_demands(const struct game *game, int64_t round)
{
    return past_prices(game, round) + game->scenario->seat_count * game->width;
}

static void move_record_to(struct game *game, int64_t round)
{
    game->record.round = round;
    game->record.prices = past_prices(game, round);
    game->record.demands = past_demands(game, round);
}

size_t game_widest(const struct scenario *scenario)
{
    return 1;
}

void game_init(struct game *game, const struct scenario *scenario, const struct seed *seeds,
               size_t width, struct arena *arena)
{
    size_t n = scenario->seat_count;
    *game = (struct game){.scenario = scenario,
                          .width = width,
                          .seats = arena_new(arena, n, sizeof *game->seats),
                          .record = round_record_new(arena, n, width),
                          .past_length = 2};
    nature_init(&game->nature, scenario, arena);
    for (size_t i = 0; i < n; i++) {
        while (game->past_length <= scenario->seats[i].price_lag)
            game->past_length *= 2;
    }
    game->past = arena_lanes(arena, 2 * (size_t)game->past_length * n, width);
    move_record_to(game, -1);
    for (size_t i = 0; i < n; i++) {
        const struct seller_terms *terms = &scenario->seats[i].terms;
        game->seats[i] = (struct game_seat){.answered = -1, .informed_by = -1, .response = -1};
        for (size_t lane = 0; lane < width; lane++)
            game->record.prices[i * width + lane] =
                isnan(terms->start) ? range_at(terms->price, 0.5) : terms->start;
    }
}

void game_restore(struct game *game, const struct round_record *record)
{
    move_record_to(game, record->round);
    round_record_copy(&game->record, record, game->scenario->seat_count);
    game->ended = record->is_last;
    for (size_t i = 0; i < game->scenario->seat_count; i++) {
        game->seats[i].answered = record->round;
        game->seats[i].informed_by = record->round - record->conduct[i].information_age;
    }
}

bool game_offer(struct game *game, size_t seat, const struct offer *offer)
{
    struct game_seat *state = &game->seats[seat];
    struct range allowed = game->scenario->seats[seat].terms.price;
    bool is_valid = true;
    for (size_t lane = 0; lane < game->width; lane++) {
        is_valid &= range_holds(allowed, offer->price[lane]);
        state->offer[lane] = offer->price[lane] + 0.0; /* adding zero turns -0 into 0 */
        state->settled_rounds[lane] = offer->settled_rounds[lane];
    }
    state->answered = offer->round;
    state->response = offer->response;
    state->has_offer = is_valid;
    state->was_rejected |= !is_valid;
    return is_valid;
}

static bool may_reprice(const struct game *game, size_t seat)
{
    const struct reprice *reprice = &game->scenario->seats[seat].reprice;
    int64_t round = game->record.round;
    if (round == 0)
        return true;
    if (reprice->every > 1 && round % reprice->every != reprice->offset)
        return false;
    return reprice->probability == 1 ||
           random_uniform(game->scenario->seed, RANDOM_REPRICE, seat, round) < reprice->probability;
}

/* A forced price then stands, like any other, until the seller next reprices. */
static bool force_price(struct game *game, size_t seat)
{
    int64_t round = game->record.round;
    const struct forcing *forcing = forcing_in(&game->scenario->seats[seat].forced, round);
    if (!forcing)
        return false;
    nature_move_to(&game->nature, round);
    double response = nature_best_response(&game->nature, seat, past_prices(game, round - 1));
    game->record.prices[seat] = isnan(forcing->price) ? response : forcing->price;
    return true;
}

/* Puts the seller's latest offer in force, if it may reprice, and notes how it came. */
static void settle_price(struct game *game, size_t seat)
{
    struct game_seat *state = &game->seats[seat];
    int64_t round = game->record.round;
    const double *price = past_prices(game, round - 1) + seat * game->width;
    bool is_due = may_reprice(game, seat);
    if (is_due && state->has_offer) {
        price = state->offer;
        state->informed_by = later(state->answered - 1 - game->scenario->seats[seat].price_lag, -1);
        state->has_offer = false;
    }
    vector_copy(game->width, game->record.prices + seat * game->width, price);
    game->record.conduct[seat] = (struct conduct){.information_age = round - state->informed_by,
                                                  .response = state->response,
                                                  .missed = is_due && state->answered < round,
                                                  .forced = force_price(game, seat),
                                                  .rejected = state->was_rejected};
    state->response = -1;
    state->was_rejected = false;
}

static unsigned lanes_that_end(const struct game *game)
{
    const struct scenario *scenario = game->scenario;
    unsigned ending = (1U << game->width) - 1;
    if (game->record.round == scenario->rounds)
        return ending;
    if (scenario->stop_when_settled < 0)
        return 0;
    for (size_t i = 0; ending && i < scenario->seat_count; i++) {
        for (size_t lane = 0; lane < game->width; lane++)
            ending &=
                ~((unsigned)(game->seats[i].settled_rounds[lane] < scenario->stop_when_settled)
                  << lane);
    }
    return ending;
}

void game_play(struct game *game, double time)
{
    struct round_record *record = &game->record;
    move_record_to(game, record->round + 1);
    record->time = time;
    for (size_t i = 0; i < game->scenario->seat_count; i++)
        settle_price(game, i);
    game->ended |= lanes_that_end(game);
    record->is_last = game->ended == (1U << game->width) - 1;
    nature_play(&game->nature, record);
}

struct observation game_observation(const struct game *game, size_t seat)
{
    int64_t round = game->record.round - game->scenario->seats[seat].price_lag;
    return (struct observation){.round = round,
                                .prices = past_prices(game, round),
                                .demand = past_demands(game, round) + seat * game->width};
}
