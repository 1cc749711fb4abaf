/* The engine's insides, shared by engine.c (events), rounds.c (opening and closing) and
 * waiting.c (how long sellers are waited for). */
#pragma once

#include "market/drivers/engine/engine.h"

/* For how many rounds back a late price's response time can be told. */
enum {
    OPENINGS_KEPT = 4096
};

struct engine_seat {
    bool is_present;
    bool is_public;
    enum feed feed;
    bool has_left;
    int64_t paged_in; /* the open round when it last got a history page */
    int64_t paged_to; /* the end of the furthest page that it got then */
    int feed_gaps;    /* pages in a row with nothing learnt from PUB/SUB between them */
    nanos busy_at;    /* when it appeared, or last got further in its history */
    nanos round_trip; /* the latest known, by which every wait for it is lengthened */
};

struct engine {
    const struct scenario *scenario;
    struct game *game;
    enum run_mode mode;
    uint64_t epoch;
    int64_t *dropped;
    double *own_signals;   /* by seat: room for those of its outcome */
    double *first_signals; /* and for those of a status */
    struct engine_seat *seats;
    size_t present_count;
    size_t answered_count; /* for the open round */
    size_t left_count;
    bool has_begun; /* play, that is */
    bool is_held;
    int64_t open_round;
    int64_t first_round;            /* the one that this engine began with */
    nanos opened_at[OPENINGS_KEPT]; /* by round, as a ring */
    nanos closes_at;                /* NEVER in lockstep */
    nanos phase_began;
    nanos heard_at;
    nanos arrived_at; /* when a seller last appeared */
    nanos paged_at;   /* when a seller that owes a price last got further in its history */
    nanos time_origin;
    double time_at_origin; /* since play began */
    struct engine_output output;
};

/* Appends an action, and returns its message for the caller to complete. */
struct message *engine_emit(struct engine *engine, enum engine_action_kind action, size_t seat,
                            enum message_kind kind, int64_t round);

/* The latest round that a seat has sent a price for. */
static inline int64_t engine_answered(const struct engine *engine, size_t seat)
{
    return engine->game->seats[seat].answered;
}

void engine_enter(struct engine *engine, enum engine_phase phase, nanos now);
void engine_say_finished(struct engine *engine, size_t seat);

void rounds_begin(struct engine *engine, nanos now);
void rounds_close(struct engine *engine, nanos now);

bool engine_is_lockstep(const struct engine *engine);

/* Whether a resumed run is being held until its sellers have caught up and priced. */
bool waiting_for_catch_up(const struct engine *engine);

/* When the phase moves on, or the market gives up, even if no seller speaks. */
nanos waiting_moves_on_at(const struct engine *engine);
nanos waiting_gives_up_at(const struct engine *engine);
