#include "seller/client/net/watchdog.h"

/* A connection can die without either end noticing, and libzmq gives up for good after some
 * errors. So after this long without a word on it the seller connects anew. */
#define RECONNECT_AFTER (5 * SECOND)

/* A seller that misses rounds makes sure this often that it is heard at all. */
#define DOUBT_AFTER (2 * SECOND)

#define FEED_SILENCE (5 * SECOND)

enum {
    HANDSHAKE_TRIPS = 3, /* after TCP's own */
    FEED_TRIPS = 6       /* to connect, subscribe and hear the first prices */
};

void watchdog_init(struct watchdog *watchdog, nanos patience, nanos now)
{
    *watchdog = (struct watchdog){.longest_wait = later(RECONNECT_AFTER, patience / 8),
                                  .was_answered = true};
    watchdog_reset(watchdog, now);
}

void watchdog_reset(struct watchdog *watchdog, nanos now)
{
    nanos wait = watchdog->was_answered ? RECONNECT_AFTER + watchdog->round_trip
                                        : 2 * watchdog->connect_wait;
    wait = earlier(wait, watchdog->longest_wait);
    *watchdog = (struct watchdog){.connect_wait = wait,
                                  .longest_wait = watchdog->longest_wait,
                                  .handshake_began = NEVER,
                                  .round_trip = watchdog->round_trip,
                                  .reconnect_at = now + wait,
                                  .answered_at = now,
                                  .is_feed_dead = watchdog->is_feed_dead};
}

static void allow_silence(struct watchdog *watchdog, nanos now)
{
    watchdog->reconnect_at = now + RECONNECT_AFTER + 2 * watchdog->round_trip;
}

void watchdog_follow(struct watchdog *watchdog, enum connection_step step, nanos now)
{
    if (step == CONNECTION_READY && watchdog->handshake_began != NEVER) {
        watchdog->round_trip = (now - watchdog->handshake_began) / HANDSHAKE_TRIPS;
        allow_silence(watchdog, now);
    }
    watchdog->handshake_began = step == CONNECTION_OPENED ? now : NEVER;
    watchdog->was_answered = step != CONNECTION_OPENED;
}

nanos watchdog_due_at(const struct watchdog *watchdog)
{
    return watchdog->handshake_began == NEVER
               ? watchdog->reconnect_at
               : watchdog->handshake_began + (HANDSHAKE_TRIPS + 1) * watchdog->connect_wait;
}

static enum watchdog_advice hear_outcome(struct watchdog *watchdog, const struct message *outcome,
                                         nanos now)
{
    if (watchdog->is_in_doubt)
        return WATCHDOG_FINE;
    allow_silence(watchdog, now);
    watchdog->is_in_doubt = outcome->outcome.missed && now - watchdog->answered_at > DOUBT_AFTER;
    if (watchdog->is_in_doubt)
        return WATCHDOG_PING;
    if (!watchdog->is_public || watchdog->is_feed_dead || outcome->prices.count == 0)
        return WATCHDOG_FINE;
    watchdog->is_feed_dead =
        ++watchdog->unpublished > 2 &&
        now - watchdog->published_at > FEED_SILENCE + FEED_TRIPS * watchdog->round_trip;
    return watchdog->is_feed_dead ? WATCHDOG_FEED_DEAD : WATCHDOG_FINE;
}

enum watchdog_advice watchdog_hear(struct watchdog *watchdog, const struct message *message,
                                   nanos now)
{
    if (message->kind == MESSAGE_OUTCOME)
        return hear_outcome(watchdog, message, now);
    if (message->kind == MESSAGE_PRICES) {
        watchdog->published_at = now;
        watchdog->unpublished = 0;
        watchdog->is_feed_dead = false;
        return WATCHDOG_FINE;
    }
    if (message->kind == MESSAGE_SETTINGS ||
        (message->kind == MESSAGE_STATUS && !message->status.is_public))
        watchdog->is_public = false;
    if (message->kind == MESSAGE_STATUS && message->status.is_public && !watchdog->is_public) {
        watchdog->is_public = true;
        watchdog->published_at = now;
    }
    watchdog->answered_at = now;
    watchdog->is_in_doubt = false;
    allow_silence(watchdog, now);
    return WATCHDOG_FINE;
}

void watchdog_postpone(struct watchdog *watchdog, nanos by)
{
    clock_shift(&watchdog->handshake_began, by);
    watchdog->reconnect_at += by;
    watchdog->answered_at += by;
    watchdog->published_at += by;
}
