/* Admits connections by their CURVE key (the ZAP protocol), and stamps each with its seat. */
#pragma once

#include "common/wire/pump.h"
#include "market/drivers/coordinator/coordinator.h"
#include "market/drivers/deployment/credentials.h"

enum gate_door {
    DOOR_REQUESTS,
    DOOR_PRICES
};

struct gate {
    struct pump_socket socket;
    const struct credentials *credentials;
    struct coordinator *coordinator;
};

/* With `coordinator` set. Must come before the sockets that it guards, and be closed after them. */
bool gate_open(struct gate *gate, struct pump *pump, const struct credentials *credentials,
               struct error *error);

/* Puts a socket that is not yet bound behind the gate. */
void gate_guard(const struct gate *gate, struct pump_socket *socket, enum gate_door door);

/* The seat of whoever sent this frame. False if the frame bears no stamp. */
bool gate_seat_of(const struct gate *gate, const zmq_msg_t *frame, size_t *seat);

/* Counts a dropped message or connection. True for the 1st, 10th, 100th and so on of each cause,
 * which are the ones to log. */
bool gate_count_drop(struct gate *gate, enum drop_cause cause);
