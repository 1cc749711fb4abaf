/* Which connection may play a seat: one with the seat's name and the run's settings, and only one
 * at a time. The gate has already checked its key. */
#pragma once

#include "market/drivers/net/server.h"

enum {
    INSTANCE_BYTES = 16 /* the part of a routing id that stays when a process reconnects */
};

/* Whether the message counts as the seat's. If not, the connection has been sent what it lacks, or
 * a refusal, or must ask again. */
bool admission_allows(struct server *server, size_t seat, const struct routing_id *id,
                      const struct message *message, enum arrival *arrival, nanos now);
