#include "market/drivers/engine/state.h"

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
    engine->time_at_origin = engine->game->record.time;
    engine_enter(engine, PHASE_PLAYING, now);
    open_round(engine, now);
}

/* The last prices also go to everyone privately, since a goodbye could overtake PUB/SUB. */
static void send_outcome(struct engine *engine, size_t seat)
{
    const struct round_record *record = &engine->game->record;
    struct message *message =
        engine_emit(engine, ENGINE_SEND, seat, MESSAGE_OUTCOME, record->round);
    message->outcome.demand = record->demands[seat];
    message->outcome.price = record->prices[seat];
    message->outcome.missed = record->statuses[seat].missed;
    const struct signals *signals = &engine->scenario->signals;
    struct observation shown = game_observation(engine->game, seat);
    if (shown.round >= 0 && (engine->seats[seat].feed != FEED_PUBLIC || record->is_last)) {
        message->outcome.prices_round = shown.round;
        message->prices = (struct series){shown.prices, engine->scenario->seat_count};
        message->public_signals = (struct series){shown.signals, signals->public_size};
    }
    if (signals->count == 0)
        return;
    double *own = engine->own_signals + seat * signals->own_count;
    signals_take_own(signals, record->signals, seat, own);
    message->own_signals = (struct series){own, signals->own_count};
    message->next_signals =
        (struct series){game_context(engine->game, seat).signals, engine->scenario->shown.size};
}

void rounds_close(struct engine *engine, nanos now)
{
    size_t n = engine->scenario->seat_count;
    const struct round_record *record = &engine->game->record;
    game_play(engine->game, engine_elapsed(engine, now));

    engine->output.actions[engine->output.action_count++].kind = ENGINE_RECORD;
    struct message *published =
        engine_emit(engine, ENGINE_PUBLISH, 0, MESSAGE_PRICES, record->round);
    published->prices = (struct series){record->prices, n};
    published->public_signals =
        (struct series){record->signals, engine->scenario->signals.public_size};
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
