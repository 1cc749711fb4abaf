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

static void keep_signals(struct game *game)
{
    const struct scenario *scenario = game->scenario;
    vector_copy(scenario->signals.size, signal_row(scenario, game->signal_rows, game->nature.round),
                game->nature.signals);
}

/* Takes the signals as the models have left them, after the round that has closed. */
static void close_signals(struct game *game)
{
    game->record.signals = signal_row(game->scenario, game->signal_rows, game->record.round);
    keep_signals(game);
}

static void open_next_round(struct game *game)
{
    game->nature.is_over = game->record.is_last;
    nature_open(&game->nature, game->record.round + 1);
    keep_signals(game);
}

static void start_signals(struct game *game, struct arena *arena)
{
    const struct scenario *scenario = game->scenario;
    size_t size = scenario->signals.size;
    game->signal_rows = (struct signal_rows){
        arena_doubles(arena, (size_t)(game->past_length + 1) * size), game->past_length + 1};
    game->first_signals = arena_doubles(arena, size);
    game->shown = arena_doubles(arena, 2 * scenario->seat_count * scenario->shown.size);
    vector_copy(size, game->first_signals, game->nature.signals);
    keep_signals(game);
}

static double allowed_price(const struct game *game, size_t seat, double price)
{
    return tick_snap(game->scenario->tick, game->scenario->seats[seat].prices, price);
}

size_t game_widest(const struct scenario *scenario)
{
    for (size_t i = 0; i < scenario->seat_count; i++) {
        if (scenario->seats[i].reprice.probability < 1)
            return 1; /* lanes share their price statuses */
    }
    return scenario->seat_count < KERNEL_THRESHOLD && scenario->traits.has_lanes ? kernels.width
                                                                                 : 1;
}

void game_init(struct game *game, const struct scenario *scenario, const struct seed *seeds,
               size_t width, struct arena *arena)
{
    size_t n = scenario->seat_count;
    *game = (struct game){.scenario = scenario,
                          .width = width,
                          .seats = arena_new(arena, n, sizeof *game->seats),
                          .record = round_record_new(arena, n, scenario->signals.size, width),
                          .past_length = 2};
    memcpy(game->seeds, seeds, width * sizeof *seeds);
    AT_WIDTH(sampling, width)->open(&game->sampler, scenario, game->seeds, arena);
    nature_init(&game->nature, scenario, seeds[0], arena);
    for (size_t i = 0; i < n; i++) {
        while (game->past_length <= scenario->seats[i].price_lag)
            game->past_length *= 2;
    }
    game->past = arena_lanes(arena, 2 * (size_t)game->past_length * n, width);
    start_signals(game, arena);
    move_record_to(game, -1);
    const struct forcing *deviation = scenario->deviation.forcing;
    for (size_t lane = 0; lane < width; lane++)
        game->deviated_in[lane] =
            deviation && deviation->at != WHEN_SETTLED ? deviation->at : NEVER;
    for (size_t i = 0; i < n; i++) {
        const struct seller_config *config = &scenario->seats[i].config;
        game->seats[i] = (struct game_seat){.answered = -1, .informed_by = -1};
        for (size_t lane = 0; lane < width; lane++)
            game->record.prices[i * width + lane] = allowed_price(
                game, i, isnan(config->start) ? range_at(config->price, 0.5) : config->start);
    }
}

void game_restore(struct game *game, const struct round_record *record)
{
    move_record_to(game, record->round);
    game->record.signals = signal_row(game->scenario, game->signal_rows, record->round);
    round_record_copy(&game->record, record, game->scenario->seat_count);
    if (game->scenario->traits.draws_in_order) {
        sampling.sell(&game->nature, &game->sampler, &game->record);
        round_record_copy(&game->record, record, game->scenario->seat_count);
    }
    game->ended = record->is_last;
    nature_advance(&game->nature, &game->record);
    close_signals(game);
    open_next_round(game);
    size_t deviator = game->scenario->deviation.seat;
    if (record->statuses[deviator].forced &&
        !forcing_in(&game->scenario->seats[deviator].forced, record->round))
        game->deviated_in[0] = earlier(game->deviated_in[0], record->round);
    for (size_t i = 0; i < game->scenario->seat_count; i++) {
        game->seats[i].answered = record->round;
        game->seats[i].informed_by = record->round - record->statuses[i].information_age;
    }
}

bool game_offer(struct game *game, size_t seat, const struct offer *offer)
{
    struct game_seat *state = &game->seats[seat];
    bool is_valid = AT_WIDTH(sampling, game->width)
                        ->take_price(&game->scenario->seats[seat], offer->price, state->offer);
    for (size_t lane = 0; game->scenario->tick.size > 0 && lane < game->width; lane++)
        state->offer[lane] = allowed_price(game, seat, state->offer[lane]);
    if (game->scenario->stop_when_settled > 0) {
        state->settled = 0;
        state->settled_rounds = *offer->settled_rounds;
        for (size_t lane = 0; lane < game->width; lane++)
            state->settled |=
                (unsigned)(offer->settled_rounds[lane] >= game->scenario->stop_when_settled)
                << lane;
    }
    state->answered = offer->round;
    state->has_answered = true;
    state->response = offer->response;
    state->round_trip = offer->round_trip;
    state->has_offer = is_valid;
    state->was_rejected |= !is_valid;
    return is_valid;
}

void game_amend_offer(struct game *game, size_t seat, double price)
{
    if (range_holds(game->scenario->seats[seat].config.price, price))
        game->seats[seat].offer[0] = allowed_price(game, seat, price);
}

void game_forget_offers(struct game *game)
{
    for (size_t i = 0; i < game->scenario->seat_count; i++)
        game->seats[i] = (struct game_seat){.answered = game->record.round,
                                            .informed_by = game->seats[i].informed_by};
}

static bool may_reprice(const struct game *game, size_t seat)
{
    const struct reprice *reprice = &game->scenario->seats[seat].reprice;
    int64_t round = game->record.round;
    if (round == 0)
        return true;
    if (!reprice_is_scheduled(reprice, round))
        return false;
    return reprice->probability == 1 ||
           random_uniform(game->seeds[0], RANDOM_REPRICE, seat, round) < reprice->probability;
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

/* A forced price then stands, like any other, until the seller next reprices. */
static bool force_price(struct game *game, size_t seat)
{
    int64_t round = game->record.round;
    double *last = game->sampler.lane_prices;
    bool is_forced = false;
    for (size_t lane = 0; game->scenario->seats[seat].forced.count && lane < game->width; lane++) {
        const struct forcing *forcing = forcing_of_lane(game, seat, lane);
        if (!forcing)
            continue;
        lane_take(game->scenario->seat_count, last, past_prices(game, round - 1), game->width,
                  lane);
        game->record.prices[seat * game->width + lane] =
            isnan(forcing->price) ? nature_best_response(&game->nature, seat, last)
                                  : allowed_price(game, seat, forcing->price);
        is_forced = true;
    }
    return is_forced;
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
    lanes_copy(1, game->record.prices + seat * game->width, price, game->width);
    game->record.statuses[seat] =
        (struct price_status){.information_age = round - state->informed_by,
                              .response = state->has_answered ? state->response : -1,
                              .round_trip = state->has_answered ? state->round_trip : -1,
                              .answered = state->has_answered ? state->answered : NO_ANSWER,
                              .missed = is_due && state->answered < round,
                              .forced = force_price(game, seat),
                              .rejected = state->was_rejected};
    state->has_answered = state->was_rejected = false;
}

static unsigned settled_lanes(const struct game *game)
{
    unsigned settled = (1U << game->width) - 1;
    for (size_t i = 0; i < game->scenario->seat_count; i++)
        settled &= game->seats[i].settled;
    return settled;
}

/* Starts the deviation where it is due and has room. Returns the lanes that end with this round. */
static unsigned follow_deviation(struct game *game)
{
    int64_t round = game->record.round;
    int64_t watch = game->scenario->deviation.forcing->watch;
    unsigned ending = 0;
    if (game->scenario->deviation.forcing->at == WHEN_SETTLED && round >= 2 &&
        round + watch <= game->scenario->rounds) {
        FOR_LANES (lane, settled_lanes(game))
            game->deviated_in[lane] = earlier(game->deviated_in[lane], round);
    }
    for (size_t lane = 0; lane < game->width; lane++)
        ending |= (unsigned)(round + 1 - watch >= game->deviated_in[lane]) << lane;
    return ending;
}

/* The closing rounds end with round T, before a deviation, or once every strategy has settled. */
static bool may_be_closing(const struct game *game)
{
    const struct scenario *scenario = game->scenario;
    const struct forcing *deviation = scenario->deviation.forcing;
    int64_t length = scenario_closing_length(scenario);
    int64_t last =
        deviation && deviation->at != WHEN_SETTLED ? deviation->at - 1 : scenario->rounds;
    bool is_settling = scenario->stop_when_settled > 0;
    for (size_t i = 0; is_settling && i < scenario->seat_count; i++)
        is_settling = game->seats[i].settled_rounds >= scenario->stop_when_settled - length;
    return is_settling || game->record.is_last || game->record.round > last - length;
}

void game_play(struct game *game, double time)
{
    struct round_record *record = &game->record;
    move_record_to(game, record->round + 1);
    record->time = time;
    game->ended |= game->scenario->deviation.forcing ? follow_deviation(game) : settled_lanes(game);
    if (record->round >= game->scenario->rounds)
        game->ended = (1U << game->width) - 1;
    for (size_t i = 0; i < game->scenario->seat_count; i++)
        settle_price(game, i);
    record->is_last = game->ended == (1U << game->width) - 1;
    AT_WIDTH(sampling, game->width)->sell(&game->nature, &game->sampler, record);
    record->signals = game->nature.signals;
    if (game->has_measured && !game->nature.can_change)
        return;
    game->has_measured = true;
    game->nature.may_be_closing = may_be_closing(game);
    nature_advance_and_measure(&game->nature, record);
    if (!game->scenario->traits.has_lanes)
        close_signals(game);
    if (game->nature.can_change)
        open_next_round(game);
}

struct observation game_observation(const struct game *game, size_t seat)
{
    int64_t round = game->record.round - game->scenario->seats[seat].price_lag;
    struct observation seen = {round, past_prices(game, later(round, -1)),
                               past_demands(game, round) + seat * game->width, NULL};
    if (game->scenario->shown.size > 0 && round >= 0) {
        double *shown = game->shown + 2 * seat * game->scenario->shown.size;
        disclose_round(game->scenario, seat, signal_row(game->scenario, game->signal_rows, round),
                       shown);
        seen.signals = shown;
    }
    return seen;
}

struct context game_context(const struct game *game, size_t seat)
{
    struct context context = {game->record.round + 1, NULL};
    if (game->scenario->shown.size > 0) {
        double *shown = game->shown + (2 * seat + 1) * game->scenario->shown.size;
        disclose_context(game->scenario, seat, context.round, game->signal_rows, shown);
        context.signals = shown;
    }
    return context;
}
