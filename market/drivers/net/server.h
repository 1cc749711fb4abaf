/* The market's two sockets, and the messages that pass between them and the coordinator. */
#pragma once

#include "common/wire/codec.h"
#include "market/drivers/net/connection_log.h"
#include "market/drivers/net/gate.h"
#include "market/drivers/net/rate_limiter.h"
#include "market/drivers/net/seat_settings.h"

struct routing_id {
    size_t size; /* 0 for none */
    uint8_t bytes[255];
};

struct occupant {
    struct routing_id id;       /* a secret: never logged */
    struct routing_id last_id;  /* the same, even after a goodbye */
    struct routing_id outdated; /* a connection whose last Hello was of other settings */
    nanos heard_at;
    struct routing_id challenger; /* another process with the same key, if one has asked */
    nanos challenged_at;
    struct rate_limiter limiter;
};

struct server {
    struct coordinator *coordinator;
    struct pump *pump;
    struct connection_log connections;
    struct seat_settings settings; /* of a served run */
    struct message dismissal;      /* once it is a goodbye, the answer to everything */
    struct gate gate;
    struct pump_socket requests;
    struct pump_socket prices;
    struct occupant *occupants; /* by seat */
    struct codec codec;
};

/* `server` must be zeroed. */
void server_init(struct server *server, struct coordinator *coordinator,
                 const struct credentials *credentials, struct study_place place);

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

/* False if that connection is gone. A full queue drops the message, which the seller makes good. */
bool server_send(struct server *server, const struct routing_id *id, const struct message *message);

/* Tells a connection why it cannot have the seat, and counts that. */
void server_refuse(struct server *server, size_t seat, const struct routing_id *id,
                   enum drop_cause cause, const char *reason);
