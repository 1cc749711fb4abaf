/* Tells from what the market says, and does not say, when a connection has stopped working. Either
 * of the two can fail alone, and in one direction only. This holds no socket or clock. */
#pragma once

#include "common/base/clock.h"
#include "common/wire/message.h"

struct watchdog {
    nanos reconnect_at;
    nanos answered_at; /* when the market last showed that it hears this seller */
    bool is_in_doubt;  /* of that, until the next answer */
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

/* For new sockets. */
void watchdog_reset(struct watchdog *watchdog, nanos now);

enum watchdog_advice watchdog_hear(struct watchdog *watchdog, const struct message *message,
                                   nanos now);

void watchdog_postpone(struct watchdog *watchdog, nanos by);
