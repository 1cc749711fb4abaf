/* Messages that are under way on a link, and the queue of times at which something is due. */
#pragma once

#include "common/wire/message.h"
#include "market/core/scenario/link.h"

/* One message as it travels on one TCP stream. */
struct packet {
    struct parcel *parcel;
    nanos arrives_at; /* NEVER while it is lost */
    nanos resend_at;
    nanos timeout;
    uint64_t timer;    /* the serial of the entry that resends it; others are stale */
    bool is_unnoticed; /* it is lost, and no later packet has got through */
    struct packet *next_unnoticed;
};

/* A copy of a message. */
struct parcel {
    size_t seat;
    enum direction direction;
    struct message message;
    struct packet packets[2]; /* under `tcp`, by stream */
    size_t packet_count;
    nanos not_before;
    struct parcel *next; /* behind it on its link, or among the spare ones */
    double *values;      /* what the message points at; reused from parcel to parcel */
    size_t value_capacity;
};

/* A parcel to hand over, or else a packet to send again. */
struct delivery {
    nanos due;
    uint64_t serial; /* orders those that are due together; from 1 */
    struct parcel *parcel;
    struct packet *packet;
};

/* Set `arena`, and zero the rest. */
struct deliveries {
    struct arena *arena;
    struct delivery *heap; /* earliest first */
    size_t count;
    size_t capacity;
    uint64_t serial;
    struct parcel *spare;
};

struct parcel *parcel_new(struct deliveries *deliveries, size_t seat, enum direction direction,
                          const struct message *message);

/* It stays whole until the next parcel_new. */
void parcel_release(struct deliveries *deliveries, struct parcel *parcel);

/* Returns the serial that it was given. */
uint64_t deliveries_add(struct deliveries *deliveries, struct delivery delivery);

struct delivery deliveries_take(struct deliveries *deliveries);
