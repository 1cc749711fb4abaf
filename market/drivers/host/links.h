/* Each seller's `link`, played out inside the market: it delays or loses the messages of the game.
 * Hellos, pings, statuses, rejections and goodbyes pass untouched, so that even a seller whose link
 * loses everything can join and leave. Like the engine, this holds no socket or clock. */
#pragma once

#include "common/wire/message.h"
#include "market/core/scenario/scenario.h"

/* Timers, sockets and the seller's arithmetic take time of their own. Up to this much of it, on
 * each round trip, counts towards the link's delay instead of adding to it. */
#define LINK_SLACK (2 * MILLISECOND)

enum direction {
    TO_MARKET,
    TO_SELLER
};

struct parcel {
    size_t seat;
    enum direction direction;
    struct message message;
    double *values; /* what the message points at; reused from parcel to parcel */
    size_t value_capacity;
};

struct delivery {
    nanos due;
    uint64_t serial; /* orders those that are due together */
    struct parcel *parcel;
};

struct links {
    const struct scenario *scenario;
    bool *is_perfect;             /* by seat */
    int64_t *sent;                /* by seat and direction: addresses the random draws */
    struct random_stream *losses; /* likewise */
    struct random_stream *delays;
    size_t *in_flight;     /* by seat, towards the market */
    nanos *delivered_at;   /* by seat: when its last parcel was due */
    bool is_real_time;     /* the driver's own messages take time */
    struct delivery *heap; /* earliest first; entries past `count` only keep their parcels */
    size_t count;
    size_t capacity;
    uint64_t serial;
    struct arena *arena;
};

void links_init(struct links *links, const struct scenario *scenario, int64_t first_round,
                bool is_real_time, struct arena *arena);

/* Whether the message goes through the link, rather than straight to its end. */
static inline bool links_carry(const struct links *links, size_t seat,
                               const struct message *message)
{
    return !links->is_perfect[seat] &&
           (message->kind == MESSAGE_PRICE || message->kind == MESSAGE_OUTCOME ||
            message->kind == MESSAGE_CATCH_UP || message->kind == MESSAGE_HISTORY);
}

/* For how long from `elapsed`, the nanoseconds since play began, the link is sure to lose every
 * message. */
nanos links_blocked_for(const struct links *links, size_t seat, double elapsed);

void links_postpone(struct links *links, nanos by);

/* Copies the message in, unless it is lost. */
void links_send(struct links *links, size_t seat, enum direction direction,
                const struct message *message, nanos now, double elapsed);

static inline nanos links_next_due(const struct links *links)
{
    return links->count ? links->heap[0].due : NEVER;
}

/* Takes out the earliest parcel. It is valid until the next links_send. */
const struct parcel *links_take(struct links *links);
