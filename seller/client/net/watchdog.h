/* Tells from what the market says, and does not say, when a connection has stopped working. Either
 * of the two can fail alone, and in one direction only. Every wait grows with the path's round
 * trip. This holds no socket or clock. */
#pragma once

#include "common/base/clock.h"
#include "common/wire/message.h"

struct watchdog {
    nanos connect_wait;    /* for TCP to connect; it doubles while the path is too long for it */
    nanos longest_wait;    /* the limit of that */
    nanos handshake_began; /* NEVER unless one is under way */
    bool was_answered;     /* an attempt to connect has ended on these sockets, well or badly */
    nanos round_trip;      /* as the last handshake showed it */
    nanos reconnect_at;    /* unless a handshake is under way */
    nanos answered_at;     /* when the market last showed that it hears this seller */
    bool is_in_doubt;      /* of that, until the next answer */
    bool is_public;
    nanos published_at; /* when PUB/SUB last delivered, or was given its chance */
    int unpublished;    /* outcomes since then that had to bring the prices */
    bool is_feed_dead;
};

enum watchdog_advice {
    WATCHDOG_FINE,
    WATCHDOG_PING,      /* the market may not be hearing this seller */
    WATCHDOG_FEED_DEAD, /* nothing comes on PUB/SUB */
};

enum connection_step {
    CONNECTION_OPENED, /* by TCP */
    CONNECTION_READY,  /* the handshakes of ZeroMQ and CURVE are done too */
    CONNECTION_CLOSED, /* or refused */
};

void watchdog_init(struct watchdog *watchdog, nanos patience, nanos now);

/* For new sockets. */
void watchdog_reset(struct watchdog *watchdog, nanos now);

void watchdog_follow(struct watchdog *watchdog, enum connection_step step, nanos now);

enum watchdog_advice watchdog_hear(struct watchdog *watchdog, const struct message *message,
                                   nanos now);

/* When to give these sockets up for new ones. */
nanos watchdog_due_at(const struct watchdog *watchdog);

void watchdog_postpone(struct watchdog *watchdog, nanos by);
