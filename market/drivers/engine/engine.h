/* Turns messages and time into the game's offers and rounds. It is a state machine with no socket,
 * clock or file: a timestamped event goes in, and out come actions, to be carried out in order, and
 * the time to be woken. */
#pragma once

#include "common/base/json.h"
#include "common/wire/message.h"
#include "market/core/game/game.h"

enum run_mode {
    RUN_VIRTUAL, /* the sellers are in this process, and the clock is simulated */
    RUN_LOCAL,   /* the market starts their processes, and knows when one is gone */
    RUN_SERVED,  /* they come from elsewhere, or may not come at all */
};

enum engine_event_kind {
    ENGINE_START,
    ENGINE_MESSAGE,    /* from the authenticated holder of `seat` */
    ENGINE_SUBSCRIBED, /* that seller now hears PUB/SUB */
    ENGINE_REROUTED,   /* engine_set_linked has changed how that seller gets the prices */
    ENGINE_GONE,       /* that seller will not come, or come back */
    ENGINE_WAKE,
};

struct engine_event {
    enum engine_event_kind kind;
    nanos now;
    size_t seat;
    const struct message *message;
};

enum engine_action_kind {
    ENGINE_RECORD,  /* keep the game's record; nothing after it may happen unless that succeeds */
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
    nanos wake_at;
    enum engine_phase phase;
};

/* How a seat gets the price vectors. */
enum feed {
    FEED_PRIVATE, /* with its demand */
    FEED_PUBLIC,  /* on PUB/SUB */
    FEED_BROKEN,  /* with its demand again, since what was published did not reach it */
};

/* Why a message was dropped, by the engine or by its driver. */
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

/* The counts by their names. */
json_t *drops_to_json(const int64_t *dropped);

struct engine;

/* `epoch` must differ from that of any earlier engine of the same run. Drops are counted in
 * `dropped`, which has DROP_CAUSE_COUNT entries. Play goes on from where the game stands at
 * ENGINE_START. */
struct engine *engine_new(struct arena *arena, struct game *game, enum run_mode mode,
                          uint64_t epoch, int64_t *dropped);

/* The result is the same object each time, and is valid until the next step. */
const struct engine_output *engine_step(struct engine *engine, const struct engine_event *event);

/* Whether the market is waiting for this seat: to appear, or for its price. */
bool engine_awaits(const struct engine *engine, size_t seat);

/* The latest round trip known of the seat, or 0. A seller cannot claim one that would make the
 * waits for it outlast the patience. */
nanos engine_round_trip(const struct engine *engine, size_t seat);
void engine_note_round_trip(struct engine *engine, size_t seat, nanos round_trip);

/* Whether the seat may hear PUB/SUB, which it may not while it has a lag or a link. */
bool engine_is_public(const struct engine *engine, size_t seat);
void engine_set_linked(struct engine *engine, size_t seat, bool has_link);

/* While it is held, play does not begin and no round closes. The driver stops its clock. */
void engine_hold(struct engine *engine, bool is_held);

/* Takes that much out of the time since play began, after engine_postpone. */
void engine_leave_out(struct engine *engine, nanos duration);

enum feed engine_feed(const struct engine *engine, size_t seat);

/* How many rounds a history page from `first` on would hold. */
int64_t engine_page_rounds(const struct engine *engine, int64_t first);

/* Nanoseconds since play began, over all the engines of the run. */
double engine_elapsed(const struct engine *engine, nanos now);

/* Moves every deadline and waiting time, so that nobody is charged with that much of the time. */
void engine_postpone(struct engine *engine, nanos by);

/* What the driver called `now` is 0 from here on. This keeps a simulated clock from overflowing. */
void engine_reset_clock(struct engine *engine, nanos now);
