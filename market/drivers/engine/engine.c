#include "market/drivers/engine/state.h"

#include <math.h>

/* One gap is a lost message. This many in a row are a connection that carries nothing. */
enum {
    FEED_GAP_LIMIT = 2
};

const char *const DROP_NAMES[DROP_CAUSE_COUNT] = {
    "replayed",  "future_round",  "rate_limited", "unexpected", "garbage",
    "oversized", "wrong_version", "wrong_run",    "seat_taken", "unknown_key",
};

json_t *drops_to_json(const int64_t *dropped)
{
    json_t *object = json_object();
    for (size_t i = 0; i < DROP_CAUSE_COUNT; i++)
        json_object_set_new(object, DROP_NAMES[i], json_integer(dropped[i]));
    return object;
}

struct engine *engine_new(struct arena *arena, struct game *game, enum run_mode mode,
                          uint64_t epoch, int64_t *dropped)
{
    size_t n = game->scenario->seat_count;
    struct engine *engine = arena_new(arena, 1, sizeof *engine);
    engine->scenario = game->scenario;
    engine->game = game;
    engine->mode = mode;
    engine->epoch = epoch;
    engine->paged_at = LONG_AGO;
    engine->dropped = dropped;
    engine->closes_at = NEVER;
    engine->seats = arena_new(arena, n, sizeof *engine->seats);
    engine->own_signals = arena_doubles(arena, n * game->scenario->signals.own_count);
    engine->first_signals = arena_doubles(arena, game->scenario->shown.size);
    engine->output.actions = arena_new(arena, 2 * n + 4, sizeof(struct engine_action));
    for (size_t i = 0; i < n; i++)
        engine->seats[i] = (struct engine_seat){
            .is_public = seat_is_public(&game->scenario->seats[i]), .paged_in = -1};
    return engine;
}

struct message *engine_emit(struct engine *engine, enum engine_action_kind action, size_t seat,
                            enum message_kind kind, int64_t round)
{
    struct engine_action *next = &engine->output.actions[engine->output.action_count++];
    next->kind = action;
    next->seat = seat;
    next->message =
        (struct message){.kind = kind, .round = round, .declared = &engine->scenario->shown};
    return &next->message;
}

void engine_enter(struct engine *engine, enum engine_phase phase, nanos now)
{
    engine->output.phase = phase;
    engine->phase_began = now;
}

void engine_say_finished(struct engine *engine, size_t seat)
{
    struct message *message =
        engine_emit(engine, ENGINE_SEND, seat, MESSAGE_GOODBYE, engine->open_round);
    message->goodbye.cause = GOODBYE_FINISHED;
    message->goodbye.reason = "the last round has closed";
}

bool engine_awaits(const struct engine *engine, size_t seat)
{
    if (engine->present_count < engine->scenario->seat_count && !engine->has_begun)
        return !engine->seats[seat].is_present;
    return !engine->game->record.is_last && engine_answered(engine, seat) < engine->open_round;
}

nanos engine_round_trip(const struct engine *engine, size_t seat)
{
    return earlier(engine->seats[seat].round_trip, engine->scenario->timing.patience / 8);
}

void engine_note_round_trip(struct engine *engine, size_t seat, nanos round_trip)
{
    if (round_trip > 0)
        engine->seats[seat].round_trip = round_trip;
}

bool engine_is_public(const struct engine *engine, size_t seat)
{
    return engine->seats[seat].is_public;
}

void engine_set_linked(struct engine *engine, size_t seat, bool has_link)
{
    engine->seats[seat].is_public = !has_link && engine->scenario->seats[seat].price_lag == 0;
    if (has_link)
        engine->seats[seat].feed = FEED_PRIVATE;
}

enum feed engine_feed(const struct engine *engine, size_t seat)
{
    return engine->seats[seat].feed;
}

double engine_elapsed(const struct engine *engine, nanos now)
{
    if (engine->output.phase == PHASE_GATHERING)
        return engine->game->record.time;
    return engine->time_at_origin + (double)(now - engine->time_origin);
}

static void on_probe(struct engine *engine, size_t seat)
{
    if (engine->output.phase == PHASE_FAREWELL) {
        engine_say_finished(engine, seat);
        return;
    }
    struct message *message =
        engine_emit(engine, ENGINE_SEND, seat, MESSAGE_STATUS, engine->open_round);
    message->status.epoch = engine->epoch;
    message->status.price_lag = engine->scenario->seats[seat].price_lag;
    message->status.is_public = engine->seats[seat].is_public;
    message->status.season_length = later(engine->scenario->seasons.length, 0);
    message->status.stock = fmax(engine->scenario->seats[seat].config.stock, 0);
    disclose_context(engine->scenario, seat, 0,
                     (struct signal_rows){engine->game->first_signals, 1}, engine->first_signals);
    message->next_signals = (struct series){engine->first_signals, engine->scenario->shown.size};
    message->status.is_lockstep = engine_is_lockstep(engine);
    message->status.wants_price = (engine_is_lockstep(engine) || waiting_for_catch_up(engine)) &&
                                  engine_answered(engine, seat) < engine->open_round;
}

int64_t engine_page_rounds(const struct engine *engine, int64_t first)
{
    const struct scenario *scenario = engine->scenario;
    int64_t most = (int64_t)(PAGE_VALUES / (scenario->seat_count + 1 + 2 * scenario->shown.size));
    return later(earlier(engine->open_round - first, most), 0);
}

/* A subscriber that was brought up to date, and then asks for the very next round, has heard
 * nothing on PUB/SUB in between. */
static void watch_feed(struct engine_seat *state, int64_t first)
{
    if (state->feed != FEED_PUBLIC || first < state->paged_to)
        return;
    bool is_gap = first == state->paged_to && state->paged_to == state->paged_in;
    state->feed_gaps = is_gap ? state->feed_gaps + 1 : 0;
    if (state->feed_gaps == FEED_GAP_LIMIT)
        state->feed = FEED_BROKEN;
}

/* A seller that gets further in its history is at work, and is not waited for in vain. */
static void note_page(struct engine *engine, size_t seat, int64_t first, int64_t end, nanos now)
{
    struct engine_seat *state = &engine->seats[seat];
    if (end == first || (state->paged_in == engine->open_round && end <= state->paged_to))
        return;
    watch_feed(state, first);
    state->paged_in = engine->open_round;
    state->paged_to = end;
    state->busy_at = now;
    if (engine_answered(engine, seat) < engine->open_round)
        engine->paged_at = now;
}

/* A page holds closed rounds only, and prices only as far as the seat's lag allows. */
static void on_catch_up(struct engine *engine, size_t seat, int64_t first, nanos now)
{
    if (first > engine->open_round) {
        engine->dropped[DROP_FUTURE]++;
        return;
    }
    size_t n = engine->scenario->seat_count;
    int64_t rows = engine_page_rounds(engine, first);
    int64_t visible = engine->open_round - engine->scenario->seats[seat].price_lag - first;
    note_page(engine, seat, first, first + rows, now);
    struct message *page = engine_emit(engine, ENGINE_SEND_HISTORY, seat, MESSAGE_HISTORY, first);
    page->history.open_round = engine->open_round;
    page->history.demands.count = (size_t)rows;
    page->prices.count = (size_t)later(earlier(rows, visible), 0) * n;
}

static void reject(struct engine *engine, size_t seat, const struct message *price)
{
    struct message *message =
        engine_emit(engine, ENGINE_SEND, seat, MESSAGE_REJECTION, price->round);
    message->rejection.price = price->price.value;
    message->rejection.standing_price = engine->game->record.prices[seat];
    message->rejection.reason = isfinite(price->price.value)
                                    ? "the price is outside the seller's range"
                                    : "the price is not a finite number";
}

/* Rounds further back than are kept have taken a period each. */
static nanos time_since_opening(const struct engine *engine, int64_t round, nanos now)
{
    int64_t kept = later(round, engine->open_round - OPENINGS_KEPT + 1);
    double before = (double)(kept - round) * (double)later(engine->scenario->timing.period, 0);
    return later(now - engine->opened_at[kept % OPENINGS_KEPT], 0) +
           (nanos)least(before, (double)LONGEST_DELAY);
}

/* A seller's first word for a round is final. A late one stays an offer for the open round. */
static void on_price(struct engine *engine, size_t seat, const struct message *price, nanos now)
{
    if (price->round > engine->open_round - engine->game->record.is_last) {
        engine->dropped[DROP_FUTURE]++;
        return;
    }
    if (price->round <= engine_answered(engine, seat)) {
        engine->dropped[DROP_REPLAYED]++;
        return;
    }
    engine->answered_count += price->round == engine->open_round;
    struct offer offer = {price->round, &price->price.value, &price->price.settled_rounds, -1, -1};
    if (engine->output.phase == PHASE_PLAYING)
        offer.response = time_since_opening(engine, price->round, now);
    if (offer.response >= 0 && price->price.thinking >= 0 && !engine->is_held)
        offer.round_trip = later(offer.response - price->price.thinking, 0);
    engine_note_round_trip(engine, seat, offer.round_trip);
    if (!game_offer(engine->game, seat, &offer))
        reject(engine, seat, price);
}

static void set_left(struct engine *engine, size_t seat, bool has_left)
{
    engine->left_count += (size_t)has_left - (size_t)engine->seats[seat].has_left;
    engine->seats[seat].has_left = has_left;
}

static void on_message(struct engine *engine, size_t seat, const struct message *message, nanos now)
{
    if (!engine->seats[seat].is_present) {
        engine->seats[seat].is_present = true;
        engine->present_count++;
        engine->arrived_at = engine->seats[seat].busy_at = now;
    }
    engine->heard_at = now;
    switch (message->kind) {
    case MESSAGE_PRICE:
        on_price(engine, seat, message, now);
        break;
    case MESSAGE_HELLO:
        /* Until it subscribes again, its prices come with its demand. */
        engine->seats[seat].feed = FEED_PRIVATE;
        set_left(engine, seat, false);
        engine_note_round_trip(engine, seat, message->hello.round_trip);
        on_probe(engine, seat);
        break;
    case MESSAGE_PING:
        on_probe(engine, seat);
        break;
    case MESSAGE_CATCH_UP:
        on_catch_up(engine, seat, message->round, now);
        break;
    case MESSAGE_GOODBYE:
        set_left(engine, seat, true);
        break;
    default:
        engine->dropped[DROP_UNEXPECTED]++;
    }
}

static void advance(struct engine *engine, nanos now, bool was_woken)
{
    size_t n = engine->scenario->seat_count;
    const enum engine_phase *phase = &engine->output.phase;
    if (*phase == PHASE_GATHERING && now >= waiting_moves_on_at(engine))
        rounds_begin(engine, now);
    if (*phase == PHASE_PLAYING) {
        bool all_in = engine->answered_count == n && engine->scenario->timing.mode != TIMING_CLOCK;
        if (all_in || (was_woken && now >= engine->closes_at))
            rounds_close(engine, now);
    }
    if (*phase == PHASE_FAREWELL && (engine->left_count == n || now >= waiting_moves_on_at(engine)))
        engine_enter(engine, PHASE_FINISHED, now);
    if (was_woken && now >= waiting_gives_up_at(engine))
        engine_enter(engine, PHASE_GAVE_UP, now);
    engine->output.wake_at = earlier(waiting_moves_on_at(engine), waiting_gives_up_at(engine));
}

static void on_subscribed(struct engine *engine, size_t seat)
{
    if (engine->seats[seat].is_public)
        engine->seats[seat].feed = FEED_PUBLIC;
    engine->seats[seat].feed_gaps = 0;
}

const struct engine_output *engine_step(struct engine *engine, const struct engine_event *event)
{
    engine->output.action_count = 0;
    if (engine->output.phase >= PHASE_FINISHED)
        return &engine->output;
    if (event->kind == ENGINE_MESSAGE) {
        on_message(engine, event->seat, event->message, event->now);
    } else if (event->kind == ENGINE_SUBSCRIBED) {
        on_subscribed(engine, event->seat);
    } else if (event->kind == ENGINE_REROUTED) {
        on_probe(engine, event->seat);
    } else if (event->kind == ENGINE_GONE) {
        set_left(engine, event->seat, true);
    } else if (event->kind == ENGINE_START) {
        engine->first_round = engine->open_round = engine->game->record.round + 1;
        engine_enter(engine, engine->game->record.is_last ? PHASE_FAREWELL : PHASE_GATHERING,
                     event->now);
    }
    if (!engine->is_held)
        advance(engine, event->now, event->kind == ENGINE_WAKE);
    return &engine->output;
}
