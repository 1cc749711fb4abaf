#include "market/drivers/engine/state.h"

/* How long a finished market stays for sellers that have not said goodbye, and how long a resumed
 * one waits for the next seller to appear. Both allow for a seller's reconnection. */
#define FAREWELL_WAIT (7 * SECOND)
#define RESUME_WAIT (7 * SECOND)

/* On a long path a reconnection takes this many round trips more: two to give the old connection
 * up, and the rest for the handshakes of TCP, ZeroMQ and CURVE, and for Hello. */
enum {
    TRIPS_TO_RECONNECT = 8
};

/* How long a seller may take over one page of its history before play resumes without it. */
#define PAGE_WAIT (30 * SECOND)

bool engine_is_lockstep(const struct engine *engine)
{
    return engine->scenario->timing.mode == TIMING_LOCKSTEP;
}

bool waiting_for_catch_up(const struct engine *engine)
{
    return engine->output.phase == PHASE_GATHERING && engine->first_round > 0 &&
           !engine_is_lockstep(engine);
}

static nanos absentee_holds_until(const struct engine *engine, size_t seat)
{
    const struct timing *timing = &engine->scenario->timing;
    if (engine_is_lockstep(engine) || engine->mode == RUN_VIRTUAL)
        return NEVER;
    if (engine->first_round > 0 && engine->mode == RUN_SERVED)
        return engine->arrived_at + RESUME_WAIT +
               TRIPS_TO_RECONNECT * engine_round_trip(engine, seat);
    if (timing->start_after >= 0)
        return engine->phase_began + timing->start_after;
    return engine->mode == RUN_LOCAL ? engine->phase_began + timing->patience : NEVER;
}

static nanos seat_holds_until(const struct engine *engine, size_t seat)
{
    const struct engine_seat *state = &engine->seats[seat];
    if (state->has_left)
        return LONG_AGO;
    if (!state->is_present)
        return absentee_holds_until(engine, seat);
    if (waiting_for_catch_up(engine) && engine_answered(engine, seat) < engine->open_round)
        return state->busy_at + engine->scenario->seats[seat].config.think + PAGE_WAIT +
               engine_round_trip(engine, seat);
    return LONG_AGO;
}

static nanos play_starts_at(const struct engine *engine)
{
    nanos time = engine->present_count > 0 ? LONG_AGO : NEVER;
    for (size_t i = 0; i < engine->scenario->seat_count && time != NEVER; i++)
        time = later(time, seat_holds_until(engine, i));
    return time;
}

static nanos farewell_ends_at(const struct engine *engine)
{
    nanos longest = 0;
    for (size_t i = 0; i < engine->scenario->seat_count; i++)
        longest =
            engine->seats[i].has_left ? longest : later(longest, engine_round_trip(engine, i));
    return engine->phase_began + FAREWELL_WAIT + TRIPS_TO_RECONNECT * longest;
}

nanos waiting_moves_on_at(const struct engine *engine)
{
    if (engine->output.phase == PHASE_PLAYING)
        return engine->closes_at;
    if (engine->output.phase == PHASE_GATHERING)
        return play_starts_at(engine);
    return engine->output.phase == PHASE_FAREWELL ? farewell_ends_at(engine) : NEVER;
}

/* Outside lockstep a seller owes one word a round, so silence only counts once it spans a round. */
static nanos play_is_given_up_at(const struct engine *engine)
{
    const struct timing *timing = &engine->scenario->timing;
    if (engine_is_lockstep(engine))
        return later(engine->opened_at[engine->open_round % OPENINGS_KEPT], engine->paged_at) +
               timing->patience;
    if (engine->mode == RUN_VIRTUAL)
        return NEVER;
    return engine->heard_at + later(timing->patience, 2 * timing->period);
}

nanos waiting_gives_up_at(const struct engine *engine)
{
    const struct timing *timing = &engine->scenario->timing;
    if (engine->output.phase == PHASE_PLAYING)
        return play_is_given_up_at(engine);
    if (engine->output.phase != PHASE_GATHERING || play_starts_at(engine) != NEVER)
        return NEVER;
    nanos due_after = engine_is_lockstep(engine) ? 0 : later(timing->start_after, 0);
    return later(engine->phase_began + due_after, engine->paged_at) + timing->patience;
}

void engine_postpone(struct engine *engine, nanos by)
{
    nanos *moments[] = {&engine->closes_at,  &engine->phase_began, &engine->heard_at,
                        &engine->arrived_at, &engine->paged_at,    &engine->output.wake_at};
    for (size_t i = 0; i < COUNT_OF(moments); i++)
        clock_shift(moments[i], by);
    for (size_t i = 0; i < OPENINGS_KEPT; i++)
        clock_shift(&engine->opened_at[i], by);
    for (size_t i = 0; i < engine->scenario->seat_count; i++)
        clock_shift(&engine->seats[i].busy_at, by);
}

void engine_reset_clock(struct engine *engine, nanos now)
{
    engine->time_at_origin = engine_elapsed(engine, now);
    engine->time_origin = 0;
    engine_postpone(engine, -now);
}

void engine_hold(struct engine *engine, bool is_held)
{
    engine->is_held = is_held;
}

void engine_leave_out(struct engine *engine, nanos duration)
{
    engine->time_origin += duration;
}
