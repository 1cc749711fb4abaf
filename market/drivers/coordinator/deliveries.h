/* Messages that are under way on a link, and the queue of times at which something is due. */
#pragma once

#include "common/wire/message.h"
#include "market/core/scenario/link.h"

/* One message as it travels on one TCP stream. */
struct packet {
    struct queued_message *queued_message;
    nanos arrives_at; /* NEVER while it is lost */
    nanos resend_at;
    nanos timeout;
    uint64_t timer;    /* the serial of the entry that resends it; others are stale */
    bool is_unnoticed; /* it is lost, and no later packet has got through */
    struct packet *next_unnoticed;
};

/* A copy of a message. */
struct queued_message {
    size_t seat;
    enum direction direction;
    struct message message;
    struct packet packets[2]; /* under `tcp`, by stream */
    size_t packet_count;
    nanos not_before;
    struct queued_message *next; /* behind it on its link, or among the spare ones */
    double *values;              /* what the message points at; reused from message to message */
    size_t value_capacity;
};

/* A message to hand over, or else a packet to send again. */
struct delivery {
    nanos due;
    uint64_t serial; /* orders those that are due together; from 1 */
    struct queued_message *queued_message;
    struct packet *packet;
};

/* Set `arena`, and zero the rest. */
struct deliveries {
    struct arena *arena;
    struct delivery *heap; /* earliest first */
    size_t count;
    size_t capacity;
    uint64_t serial;
    struct queued_message *spare;
};

struct queued_message *queued_message_new(struct deliveries *deliveries, size_t seat,
                                          enum direction direction, const struct message *message);

/* It stays whole until the next queued_message_new. */
void queued_message_release(struct deliveries *deliveries, struct queued_message *queued_message);

/* Returns the serial that it was given. */
uint64_t deliveries_add(struct deliveries *deliveries, struct delivery delivery);

struct delivery deliveries_take(struct deliveries *deliveries);
