/* The market's two sockets, and which connection holds each seat. */
#pragma once

#include "common/wire/codec.h"
#include "market/drivers/net/allowance.h"
#include "market/drivers/net/attendance.h"
#include "market/drivers/net/gate.h"

struct routing_id {
    size_t size; /* 0 for none */
    uint8_t bytes[255];
};

struct occupant {
    struct routing_id id; /* a secret: never logged */
    nanos heard_at;
    struct routing_id challenger; /* another process with the same key, if one has asked */
    nanos challenged_at;
    struct allowance allowance;
};

struct server {
    struct host *host;
    struct pump *pump;
    struct attendance attendance;
    struct message dismissal; /* once it is a goodbye, the answer to everything */
    struct gate gate;
    struct pump_socket requests;
    struct pump_socket prices;
    struct occupant *occupants; /* by seat */
    struct codec codec;
};

/* `server` must be zeroed. */
void server_init(struct server *server, struct host *host, const char *run);

/* Binds the sockets; they close with the pump. */
bool server_open(struct server *server, struct pump *pump, const struct credentials *credentials,
                 struct error *error);

/* Whether a seller holds the seat, and has spoken lately. */
bool server_hears(const struct server *server, size_t seat, nanos now);

struct transport server_transport(struct server *server);

/* Takes time for which the market was not listening out of every seller's silence. */
void server_postpone(struct server *server, nanos by);

/* Says goodbye to every seller, now and whenever one speaks again, and gives that a moment to leave
 * when the pump closes. `reason` must last as long. */
void server_dismiss(struct server *server, enum goodbye_cause cause, const char *reason);

/* Handles one frame from an authenticated seat, as if the request socket had delivered it. */
void server_handle(struct server *server, size_t seat, const struct routing_id *id,
                   const uint8_t *frame, size_t size, nanos now);
