#include "market/drivers/engine/state.h"

#include "common/math/vector.h"

static double *past_prices(const struct engine *engine, int64_t round)
{
    return engine->past_prices +
           (size_t)(round & (engine->past_length - 1)) * engine->scenario->seat_count;
}

void engine_restore(struct engine *engine, const struct round_record *record)
{
    size_t n = engine->scenario->seat_count;
    vector_copy(n, engine->output.record.prices, record->prices);
    vector_copy(n, past_prices(engine, record->round), record->prices);
    for (size_t i = 0; i < n; i++) {
        engine->seats[i].answered = record->round;
        engine->seats[i].informed_by = record->round - record->plays[i].information_age;
    }
    engine->output.record.round = record->round;
    engine->output.record.time = record->time;
    engine->output.record.is_last = record->is_last;
    engine->open_round = record->round + 1;
    engine->first_round = engine->open_round;
}

/* On a clock, rounds keep to their grid through small delays. After a stall the grid starts anew,
 * so that no burst of empty rounds follows. */
static void open_round(struct engine *engine, nanos now)
{
    const struct timing *timing = &engine->scenario->timing;
    engine->opened_at[engine->open_round % OPENINGS_KEPT] = now;
    if (timing->mode == TIMING_LOCKSTEP)
        return;
    bool on_grid = timing->mode == TIMING_CLOCK && engine->closes_at <= now &&
                   now - engine->closes_at <= timing->period / 4;
    engine->closes_at = (on_grid ? engine->closes_at : now) + timing->period;
}

void rounds_begin(struct engine *engine, nanos now)
{
    engine->has_begun = true;
    engine->time_origin = now;
    engine->time_at_origin = engine->output.record.time;
    engine_enter(engine, PHASE_PLAYING, now);
    open_round(engine, now);
}

static bool may_reprice(const struct engine *engine, size_t seat)
{
    const struct reprice *reprice = &engine->scenario->seats[seat].reprice;
    int64_t round = engine->open_round;
    if (round == 0)
        return true;
    if (reprice->every > 1 && round % reprice->every != reprice->offset)
        return false;
    return reprice->probability == 1 || random_uniform(engine->scenario->seed, RANDOM_REPRICE, seat,
                                                       round) < reprice->probability;
}

/* A forced price then stands, like any other, until the seller next reprices. */
static bool force_price(struct engine *engine, size_t seat)
{
    const struct forcing *forcing =
        forcing_in(&engine->scenario->seats[seat].forced, engine->open_round);
    if (!forcing)
        return false;
    nature_move_to(engine->nature, engine->open_round);
    double response =
        nature_best_response(engine->nature, seat, past_prices(engine, engine->open_round - 1));
    engine->output.record.prices[seat] = isnan(forcing->price) ? response : forcing->price;
    return true;
}

static bool have_all_settled(const struct engine *engine)
{
    int64_t needed = engine->scenario->stop_when_settled;
    for (size_t i = 0; needed > 0 && i < engine->scenario->seat_count; i++) {
        if (engine->seats[i].settled_rounds < needed)
            return false;
    }
    return needed > 0;
}

/* Puts the seller's latest offer in force, if it may reprice, and notes how it came. */
static void settle_price(struct engine *engine, size_t seat)
{
    struct engine_seat *state = &engine->seats[seat];
    struct round_record *record = &engine->output.record;
    bool is_due = may_reprice(engine, seat);
    if (is_due && !isnan(state->offer)) {
        record->prices[seat] = state->offer;
        state->informed_by =
            later(state->answered - 1 - engine->scenario->seats[seat].price_lag, -1);
        state->offer = NAN;
    }
    struct play *play = &record->plays[seat];
    play->forced = force_price(engine, seat);
    play->information_age = record->round - state->informed_by;
    play->response = state->response;
    play->missed = is_due && state->answered < record->round;
    play->rejected = state->was_rejected;
    state->response = -1;
    state->was_rejected = false;
}

/* The last prices also go to everyone privately, since a goodbye could overtake PUB/SUB. */
static void send_outcome(struct engine *engine, size_t seat)
{
    const struct round_record *record = &engine->output.record;
    struct message *message =
        engine_emit(engine, ENGINE_SEND, seat, MESSAGE_OUTCOME, record->round);
    message->outcome.demand = record->plays[seat].demand;
    message->outcome.price = record->prices[seat];
    message->outcome.missed = record->plays[seat].missed;
    int64_t shown = record->round - engine->scenario->seats[seat].price_lag;
    if (shown >= 0 && (engine->seats[seat].feed != FEED_PUBLIC || record->is_last)) {
        message->outcome.prices_round = shown;
        message->prices = (struct series){past_prices(engine, shown), engine->scenario->seat_count};
    }
}

void rounds_close(struct engine *engine, nanos now)
{
    size_t n = engine->scenario->seat_count;
    struct round_record *record = &engine->output.record;
    record->round = engine->open_round;
    record->time = engine_elapsed(engine, now);
    for (size_t i = 0; i < n; i++)
        settle_price(engine, i);
    record->is_last = record->round == engine->scenario->rounds || have_all_settled(engine);
    nature_play(engine->nature, record);
    vector_copy(n, past_prices(engine, record->round), record->prices);

    engine->output.actions[engine->output.action_count++].kind = ENGINE_RECORD;
    engine_emit(engine, ENGINE_PUBLISH, 0, MESSAGE_PRICES, record->round)->prices =
        (struct series){record->prices, n};
    for (size_t i = 0; i < n; i++)
        send_outcome(engine, i);

    engine->open_round++;
    engine->answered_count = 0;
    if (!record->is_last) {
        open_round(engine, now);
        return;
    }
    engine_enter(engine, PHASE_FAREWELL, now);
    for (size_t i = 0; i < n; i++)
        engine_say_finished(engine, i);
}
