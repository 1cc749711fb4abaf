/* The market's core: a state machine with no socket, clock or file. A timestamped event goes in,
 * and out come actions, to be carried out in order, and the time to be woken. */
#pragma once

#include "common/wire/message.h"
#include "market/nature/nature.h"

enum engine_event_kind {
    ENGINE_START,
    ENGINE_MESSAGE,    /* from the authenticated holder of `seat` */
    ENGINE_SUBSCRIBED, /* that seller now hears PUB/SUB */
    ENGINE_WAKE,
};

struct engine_event {
    enum engine_event_kind kind;
    nanos now;
    size_t seat;
    const struct message *message;
};

enum engine_action_kind {
    ENGINE_RECORD,  /* keep `record`; nothing after it may happen unless that succeeds */
    ENGINE_PUBLISH, /* `message`, to all subscribers */
    ENGINE_SEND,    /* `message`, to `seat` alone */
    /* Like ENGINE_SEND, for a history page whose counts are set and whose values the driver reads
     * from the record of past rounds. */
    ENGINE_SEND_HISTORY,
};

struct engine_action {
    enum engine_action_kind kind;
    size_t seat;
    struct message message;
};

enum engine_phase {
    PHASE_GATHERING, /* waiting for every seller to appear */
    PHASE_PLAYING,
    PHASE_FAREWELL, /* the last round has closed; waiting for the sellers' goodbyes */
    PHASE_FINISHED,
    PHASE_GAVE_UP, /* patience ran out */
};

struct engine_output {
    struct engine_action *actions;
    size_t action_count;
    struct round_record record; /* the last round closed */
    nanos wake_at;
    enum engine_phase phase;
};

/* Why a message was dropped. The first four are the engine's; the rest are its driver's. */
enum drop_cause {
    DROP_REPLAYED,
    DROP_FUTURE,
    DROP_RATE_LIMITED,
    DROP_UNEXPECTED,
    DROP_GARBAGE,
    DROP_OVERSIZED,
    DROP_WRONG_VERSION,
    DROP_WRONG_RUN,
    DROP_SEAT_TAKEN,
    DROP_UNKNOWN_KEY,
    DROP_CAUSE_COUNT,
};

extern const char *const DROP_NAMES[DROP_CAUSE_COUNT];

struct engine;

/* `epoch` must differ from that of any earlier engine of the same run. Drops are counted in
 * `dropped`, which has DROP_CAUSE_COUNT entries. */
struct engine *engine_new(struct arena *arena, struct nature *nature, uint64_t epoch,
                          int64_t *dropped);

/* Before ENGINE_START, takes the rounds already played, in order. */
void engine_restore(struct engine *engine, const struct round_record *record);

/* The result is the same object each time, and is valid until the next step. */
const struct engine_output *engine_step(struct engine *engine, const struct engine_event *event);

/* Whether the market is waiting for this seat: to appear, or for its price. */
bool engine_awaits(const struct engine *engine, size_t seat);

/* Time since play began, over all the engines of the run. */
nanos engine_elapsed(const struct engine *engine, nanos now);
