#include "market/core/game/game.h"

#include "common/math/vector.h"

/* With more sellers, the lanes of their estimates no longer fit a processor's caches. */
enum {
    LANED_SEAT_LIMIT = 32
};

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
    return scenario->seat_count <= LANED_SEAT_LIMIT && scenario->traits.has_lanes ? kernels.width
                                                                                  : 1;
}

void game_init(struct game *game, const struct scenario *scenario, const struct seed *seeds,
               size_t width, struct arena *arena)
{
    size_t n = scenario->seat_count;
    *game = (struct game){.scenario = scenario,
                          .width = width,
                          .record = round_record_new(arena, n, scenario->signals.size, width),
                          .past_length = 2};
    memcpy(game->seeds, seeds, width * sizeof *seeds);
    AT_WIDTH(sampling, width)->open(&game->sampler, scenario, game->seeds, arena);
    AT_WIDTH(offering, width)->open(game, arena);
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
    return AT_WIDTH(offering, game->width)->take(game, seat, offer, (1U << game->width) - 1);
}

void game_offer_in_lane(struct game *game, size_t seat, const struct offer *offer, size_t lane)
{
    AT_WIDTH(offering, game->width)->take(game, seat, offer, 1U << lane);
}

void game_amend_offer(struct game *game, size_t seat, double price)
{
    if (range_holds(game->scenario->seats[seat].config.price, price))
        game->seats[seat].offer = allowed_price(game, seat, price);
}

void game_forget_offers(struct game *game)
{
    for (size_t i = 0; i < game->scenario->seat_count; i++)
        game->seats[i] = (struct game_seat){.answered = game->record.round,
                                            .informed_by = game->seats[i].informed_by};
}

/* The lanes in which every strategy has settled, or could within so many rounds. */
static unsigned settled_lanes(const struct game *game, int64_t within)
{
    int64_t needed = game->scenario->stop_when_settled;
    return needed > 0 ? AT_WIDTH(offering, game->width)->settled_for(game, needed - within) : 0;
}

/* Starts the deviation where it is due and has room. Returns the lanes that end with this round. */
static unsigned follow_deviation(struct game *game)
{
    int64_t round = game->record.round;
    int64_t watch = game->scenario->deviation.forcing->watch;
    unsigned ending = 0;
    if (game->scenario->deviation.forcing->at == WHEN_SETTLED && round >= 2 &&
        round + watch <= game->scenario->rounds) {
        FOR_LANES (lane, settled_lanes(game, 0))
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
    return settled_lanes(game, length) || game->record.is_last ||
           game->record.round > last - length;
}

void game_play(struct game *game, double time)
{
    struct round_record *record = &game->record;
    move_record_to(game, record->round + 1);
    record->time = time;
    game->ended |=
        game->scenario->deviation.forcing ? follow_deviation(game) : settled_lanes(game, 0);
    if (record->round >= game->scenario->rounds)
        game->ended = (1U << game->width) - 1;
    AT_WIDTH(offering, game->width)->settle(game, past_prices(game, record->round - 1));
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
    struct context context = {.round = game->record.round + 1};
    if (game->scenario->shown.size > 0) {
        double *shown = game->shown + (2 * seat + 1) * game->scenario->shown.size;
        disclose_context(game->scenario, seat, context.round, game->signal_rows, shown);
        context.signals = shown;
    }
    return context;
}
