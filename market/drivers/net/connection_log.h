/* Tells the log and the run's events how each seller is doing: who joins and with what policy,
 * falls silent, comes back, loses its prices connection or posts prices that are not allowed. What
 * repeats is counted rather than logged. */
#pragma once

#include "market/drivers/coordinator/coordinator.h"

enum arrival {
    ARRIVAL_NONE, /* it speaks on the connection that it had */
    ARRIVAL_NEW_CONNECTION,
    ARRIVAL_NEW_PROCESS
};

struct attendee {
    bool has_joined; /* since the market last started */
    bool is_away;    /* it has been silent, or has left */
    bool has_left;   /* with a goodbye */
    nanos quiet_since;
    long long heard_in; /* the open round when it last spoke */
    int64_t absences;
    bool is_feed_broken;
    int64_t feed_breaks;
    bool was_rejected;
    int64_t failures;
    int64_t events;
};

struct connection_log {
    struct coordinator *coordinator;
    struct attendee *seats;
};

void connection_log_init(struct connection_log *connections, struct coordinator *coordinator,
                         struct arena *arena);

/* For how long a live seller may be unheard. */
nanos connection_log_silence(const struct connection_log *connections, size_t seat);

/* The seat's holder has spoken. */
void connection_log_hear(struct connection_log *connections, size_t seat,
                         const struct message *message, enum arrival arrival, nanos now);

/* A process with the seat's key has said why it cannot play. */
void connection_log_note_failure(struct connection_log *connections, size_t seat,
                                 const char *reason);

void connection_log_note_rejection(struct connection_log *connections, size_t seat,
                                   const struct message *rejection);

/* Call several times a second. */
void connection_log_look_around(struct connection_log *connections, nanos now);

void connection_log_postpone(struct connection_log *connections, nanos by);
