/* The engine's insides, shared by engine.c (events) and rounds.c (opening and closing). */
#pragma once

#include "market/engine/engine.h"

/* For how many rounds back a late price's response time can be told. */
enum {
    OPENINGS_KEPT = 4096
};

struct engine_seat {
    bool is_present;
    bool is_subscribed;
    bool has_left;
    int64_t answered;       /* the latest round that it sent a price for */
    int64_t settled_rounds; /* as it said then */
    double offer;           /* its latest valid price not yet in force; NaN if none */
    int64_t informed_by;    /* the newest round whose prices lay behind the price in force */
    nanos response;         /* these two are of a price that came in the open round */
    bool was_rejected;
    double credit; /* for requests; see afford() */
    nanos credit_at;
};

struct engine {
    const struct scenario *scenario;
    struct nature *nature;
    uint64_t epoch;
    int64_t *dropped;
    struct engine_seat *seats;
    size_t present_count;
    size_t answered_count; /* for the open round */
    size_t left_count;
    int64_t open_round;
    int64_t first_round;            /* the one that this engine began with */
    nanos opened_at[OPENINGS_KEPT]; /* by round, as a ring */
    nanos closes_at;                /* NEVER in lockstep */
    nanos phase_began;
    nanos heard_at;
    nanos time_origin;
    double *past_prices; /* a ring of price vectors, long enough for the longest lag */
    int64_t past_length;
    struct engine_output output; /* its record's prices are the standing ones */
};

/* Appends an action, and returns its message for the caller to complete. */
struct message *engine_emit(struct engine *engine, enum engine_action_kind action, size_t seat,
                            enum message_kind kind, int64_t round);

void engine_enter(struct engine *engine, enum engine_phase phase, nanos now);
void engine_say_finished(struct engine *engine, size_t seat);

void rounds_begin(struct engine *engine, nanos now);
void rounds_close(struct engine *engine, nanos now);
