#include "market/engine/state.h"

#include <math.h>

/* How long a finished market stays for sellers that have not said goodbye, and how long a resumed
 * one on a clock waits for those that have dropped out. Both allow for a seller's reconnection. */
#define FAREWELL_WAIT (7 * SECOND)
#define RESUME_WAIT (7 * SECOND)

/* Requests are paid for in numbers read from the journal, out of a credit that refills. */
static const double CREDIT_LIMIT = 1e6;
static const double CREDIT_A_SECOND = 4e5;
static const double COST_OF_ASKING = 200;

const char *const DROP_NAMES[DROP_CAUSE_COUNT] = {
    "replayed",  "future_round",  "rate_limited", "unexpected", "garbage",
    "oversized", "wrong_version", "wrong_run",    "seat_taken", "unknown_key",
};

struct engine *engine_new(struct arena *arena, struct nature *nature, uint64_t epoch,
                          int64_t *dropped)
{
    const struct scenario *scenario = nature->scenario;
    size_t n = scenario->seat_count;
    struct engine *engine = arena_new(arena, 1, sizeof *engine);
    engine->scenario = scenario;
    engine->nature = nature;
    engine->epoch = epoch;
    engine->dropped = dropped;
    engine->closes_at = NEVER;
    engine->past_length = 1;
    engine->seats = arena_new(arena, n, sizeof *engine->seats);
    engine->output.actions = arena_new(arena, 2 * n + 4, sizeof(struct engine_action));
    engine->output.record =
        (struct round_record){.round = -1,
                              .prices = arena_doubles(arena, n),
                              .plays = arena_new(arena, n, sizeof(struct play))};
    for (size_t i = 0; i < n; i++) {
        const struct seller_terms *terms = &scenario->seats[i].terms;
        engine->seats[i] = (struct engine_seat){.answered = -1,
                                                .offer = NAN,
                                                .informed_by = -1,
                                                .response = -1,
                                                .credit = CREDIT_LIMIT};
        engine->output.record.prices[i] =
            isnan(terms->start) ? range_at(terms->price, 0.5) : terms->start;
        while (engine->past_length <= scenario->seats[i].price_lag)
            engine->past_length *= 2;
    }
    engine->past_prices = arena_doubles(arena, (size_t)engine->past_length * n);
    return engine;
}

struct message *engine_emit(struct engine *engine, enum engine_action_kind action, size_t seat,
                            enum message_kind kind, int64_t round)
{
    struct engine_action *next = &engine->output.actions[engine->output.action_count++];
    next->kind = action;
    next->seat = seat;
    next->message = (struct message){.kind = kind, .round = round};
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
    if (engine->present_count < engine->scenario->seat_count &&
        engine->output.phase != PHASE_PLAYING)
        return !engine->seats[seat].is_present;
    return !engine->output.record.is_last && engine->seats[seat].answered < engine->open_round;
}

nanos engine_elapsed(const struct engine *engine, nanos now)
{
    return engine->output.phase == PHASE_GATHERING ? engine->output.record.time
                                                   : now - engine->time_origin;
}

static bool is_lockstep(const struct engine *engine)
{
    return engine->scenario->timing.mode == TIMING_LOCKSTEP;
}

static bool afford(struct engine *engine, size_t seat, double values, nanos now)
{
    struct engine_seat *state = &engine->seats[seat];
    state->credit =
        least(state->credit + CREDIT_A_SECOND * to_seconds(later(now - state->credit_at, 0)),
              CREDIT_LIMIT);
    state->credit_at = now;
    if (state->credit < COST_OF_ASKING + values) {
        engine->dropped[DROP_RATE_LIMITED]++;
        return false;
    }
    state->credit -= COST_OF_ASKING + values;
    return true;
}

static void on_probe(struct engine *engine, size_t seat, nanos now)
{
    if (!afford(engine, seat, 0, now))
        return;
    if (engine->output.phase == PHASE_FAREWELL) {
        engine_say_finished(engine, seat);
        return;
    }
    struct message *message =
        engine_emit(engine, ENGINE_SEND, seat, MESSAGE_STATUS, engine->open_round);
    message->status.epoch = engine->epoch;
    message->status.price_lag = engine->scenario->seats[seat].price_lag;
    message->status.is_public = seat_is_public(&engine->scenario->seats[seat]);
    message->status.wants_price =
        is_lockstep(engine) && engine->seats[seat].answered < engine->open_round;
}

/* A page holds closed rounds only, and prices only as far as the seat's lag allows. */
static void on_catch_up(struct engine *engine, size_t seat, int64_t first, nanos now)
{
    if (first > engine->open_round) {
        engine->dropped[DROP_FUTURE]++;
        return;
    }
    size_t n = engine->scenario->seat_count;
    int64_t rows = earlier(engine->open_round - first, (int64_t)(PAGE_VALUES / (n + 1)));
    int64_t visible = engine->open_round - engine->scenario->seats[seat].price_lag - first;
    if (!afford(engine, seat, (double)rows * (double)n, now))
        return;
    struct message *page = engine_emit(engine, ENGINE_SEND_HISTORY, seat, MESSAGE_HISTORY, first);
    page->history.open_round = engine->open_round;
    page->history.demands.count = (size_t)rows;
    page->prices.count = (size_t)later(earlier(rows, visible), 0) * n;
}

static void reject(struct engine *engine, size_t seat, const struct message *price)
{
    engine->seats[seat].offer = NAN;
    engine->seats[seat].was_rejected = true;
    struct message *message =
        engine_emit(engine, ENGINE_SEND, seat, MESSAGE_REJECTION, price->round);
    message->rejection.standing_price = engine->output.record.prices[seat];
    message->rejection.reason = isfinite(price->price.value)
                                    ? "the price is outside the seller's range"
                                    : "the price is not a finite number";
}

/* A seller's first word for a round is final. A late one stays an offer for the open round. */
static void on_price(struct engine *engine, size_t seat, const struct message *price, nanos now)
{
    struct engine_seat *state = &engine->seats[seat];
    if (price->round > engine->open_round - engine->output.record.is_last) {
        engine->dropped[DROP_FUTURE]++;
        return;
    }
    if (price->round <= state->answered) {
        engine->dropped[DROP_REPLAYED]++;
        return;
    }
    state->answered = price->round;
    state->settled_rounds = price->price.settled_rounds;
    engine->answered_count += price->round == engine->open_round;
    if (engine->output.phase == PHASE_PLAYING) {
        int64_t timed_from = later(price->round, engine->open_round - OPENINGS_KEPT + 1);
        state->response = later(now - engine->opened_at[timed_from % OPENINGS_KEPT], 0);
    }
    if (range_holds(engine->scenario->seats[seat].terms.price, price->price.value))
        state->offer = price->price.value + 0.0; /* adding zero turns -0 into 0 */
    else
        reject(engine, seat, price);
}

static void set_left(struct engine *engine, size_t seat, bool has_left)
{
    engine->left_count += (size_t)has_left - (size_t)engine->seats[seat].has_left;
    engine->seats[seat].has_left = has_left;
}

static void on_message(struct engine *engine, size_t seat, const struct message *message, nanos now)
{
    engine->present_count += !engine->seats[seat].is_present;
    engine->seats[seat].is_present = true;
    engine->heard_at = now;
    switch (message->kind) {
    case MESSAGE_PRICE:
        on_price(engine, seat, message, now);
        break;
    case MESSAGE_HELLO:
        /* Until it subscribes again, its prices come with its demand. */
        engine->seats[seat].is_subscribed = false;
        set_left(engine, seat, false);
        on_probe(engine, seat, now);
        break;
    case MESSAGE_PING:
        on_probe(engine, seat, now);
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

static nanos gives_up_at(const struct engine *engine)
{
    nanos since = engine->phase_began;
    if (engine->output.phase == PHASE_PLAYING)
        since = is_lockstep(engine) ? engine->opened_at[engine->open_round % OPENINGS_KEPT]
                                    : engine->heard_at;
    return since + engine->scenario->timing.patience;
}

/* When the phase moves on even if no seller speaks. */
static nanos moves_on_at(const struct engine *engine)
{
    if (engine->output.phase == PHASE_PLAYING)
        return engine->closes_at;
    if (engine->output.phase == PHASE_FAREWELL)
        return engine->phase_began + FAREWELL_WAIT;
    bool can_do_without =
        !is_lockstep(engine) && engine->first_round > 0 && engine->present_count > 0;
    return can_do_without ? engine->phase_began + RESUME_WAIT : NEVER;
}

static void advance(struct engine *engine, nanos now, bool was_woken)
{
    size_t n = engine->scenario->seat_count;
    const enum engine_phase *phase = &engine->output.phase;
    if (*phase == PHASE_GATHERING && (engine->present_count == n || now >= moves_on_at(engine)))
        rounds_begin(engine, now);
    if (*phase == PHASE_PLAYING) {
        bool all_in = engine->answered_count == n && engine->scenario->timing.mode != TIMING_CLOCK;
        if (all_in || (was_woken && now >= engine->closes_at))
            rounds_close(engine, now);
    }
    if (*phase == PHASE_FAREWELL && (engine->left_count == n || now >= moves_on_at(engine)))
        engine_enter(engine, PHASE_FINISHED, now);
    if (*phase <= PHASE_PLAYING && was_woken && now >= gives_up_at(engine))
        engine_enter(engine, PHASE_GAVE_UP, now);

    engine->output.wake_at = *phase <= PHASE_FAREWELL ? moves_on_at(engine) : NEVER;
    if (*phase <= PHASE_PLAYING)
        engine->output.wake_at = earlier(engine->output.wake_at, gives_up_at(engine));
}

const struct engine_output *engine_step(struct engine *engine, const struct engine_event *event)
{
    engine->output.action_count = 0;
    if (engine->output.phase >= PHASE_FINISHED)
        return &engine->output;
    if (event->kind == ENGINE_MESSAGE) {
        on_message(engine, event->seat, event->message, event->now);
    } else if (event->kind == ENGINE_SUBSCRIBED) {
        engine->seats[event->seat].is_subscribed =
            seat_is_public(&engine->scenario->seats[event->seat]);
    } else if (event->kind == ENGINE_START) {
        engine_enter(engine, engine->output.record.is_last ? PHASE_FAREWELL : PHASE_GATHERING,
                     event->now);
    }
    advance(engine, event->now, event->kind == ENGINE_WAKE);
    return &engine->output;
}
