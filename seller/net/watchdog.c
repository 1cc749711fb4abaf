#include "seller/net/watchdog.h"

/* A connection can die without either end noticing, and libzmq gives up for good after some
 * errors. So after this long without a word on it the seller connects anew. */
#define RECONNECT_AFTER (5 * SECOND)

/* A seller that misses rounds makes sure this often that it is heard at all. */
#define DOUBT_AFTER (2 * SECOND)

#define FEED_SILENCE (5 * SECOND)

void watchdog_reset(struct watchdog *watchdog, nanos now)
{
    *watchdog = (struct watchdog){.reconnect_at = now + RECONNECT_AFTER,
                                  .answered_at = now,
                                  .is_feed_dead = watchdog->is_feed_dead};
}

static enum watchdog_advice hear_outcome(struct watchdog *watchdog, const struct message *outcome,
                                         nanos now)
{
    if (watchdog->is_in_doubt)
        return WATCHDOG_FINE;
    watchdog->reconnect_at = now + RECONNECT_AFTER;
    watchdog->is_in_doubt = outcome->outcome.missed && now - watchdog->answered_at > DOUBT_AFTER;
    if (watchdog->is_in_doubt)
        return WATCHDOG_PING;
    if (!watchdog->is_public || watchdog->is_feed_dead || outcome->prices.count == 0)
        return WATCHDOG_FINE;
    watchdog->is_feed_dead =
        ++watchdog->unpublished > 2 && now - watchdog->published_at > FEED_SILENCE;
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
    if (message->kind == MESSAGE_STATUS && message->status.is_public && !watchdog->is_public) {
        watchdog->is_public = true;
        watchdog->published_at = now;
    }
    watchdog->answered_at = now;
    watchdog->is_in_doubt = false;
    watchdog->reconnect_at = now + RECONNECT_AFTER;
    return WATCHDOG_FINE;
}

void watchdog_postpone(struct watchdog *watchdog, nanos by)
{
    watchdog->reconnect_at += by;
    watchdog->answered_at += by;
    watchdog->published_at += by;
}
