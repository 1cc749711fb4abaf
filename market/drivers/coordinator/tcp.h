/* One direction of a link under `model: tcp`. Nothing is overtaken, and a loss becomes a stall: the
 * packet is sent again a round trip after the next of its stream left, or else after a timeout. */
#pragma once

#include "market/drivers/coordinator/deliveries.h"
#include "market/drivers/coordinator/path.h"

struct tcp {
    struct path *path;
    struct deliveries *deliveries;
    struct queued_message *first; /* of those that are held up by a lost packet, in order */
    struct queued_message *last;
    nanos delivered_by;          /* when the messages before those are due */
    struct packet *unnoticed[2]; /* by stream */
};

/* A moment, on the driver's clock and since play began. */
struct moment_of_play {
    nanos now;
    double elapsed;
};

/* Sends the message as a packet on each of that many streams, and delivers it when all have come.
 * With none it keeps its place behind the others, but is never lost and holds nothing up. `spent`
 * is taken off its delay. */
void tcp_send(struct tcp *tcp, struct queued_message *queued_message, size_t streams, nanos spent,
              struct moment_of_play time);

/* For a delivery of a packet that has come due. */
void tcp_resend(struct tcp *tcp, const struct delivery *timer, struct moment_of_play time);

/* The link has changed, so what was lost for good may now get through. */
void tcp_reconsider(struct tcp *tcp, nanos now);

void tcp_postpone(struct tcp *tcp, nanos by);
