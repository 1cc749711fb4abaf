/* Tells the log how each seller is doing: who joins, falls silent, comes back, loses its prices
 * connection or posts prices that are not allowed. What repeats is counted rather than logged. */
#pragma once

#include "market/drivers/host/host.h"

/* A live seller speaks at least once a second. */
#define SILENCE (3 * SECOND)

struct attendee {
    bool has_joined;
    bool is_away;  /* it has been silent, or has left */
    bool has_left; /* with a goodbye */
    nanos quiet_since;
    int64_t absences;
    bool is_feed_broken;
    int64_t feed_breaks;
    bool was_rejected;
};

struct attendance {
    const struct host *host;
    struct attendee *seats;
};

void attendance_init(struct attendance *attendance, const struct host *host, struct arena *arena);

/* The seat's holder has spoken, on a new connection or on the one that it had. */
void attendance_hear(struct attendance *attendance, size_t seat, const struct message *message,
                     bool is_new_connection, nanos now);

void attendance_note_rejection(struct attendance *attendance, size_t seat,
                               const struct message *rejection);

/* Call several times a second. */
void attendance_look_around(struct attendance *attendance, nanos now);

void attendance_postpone(struct attendance *attendance, nanos by);
