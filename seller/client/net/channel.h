/* A seller's sockets to the market, and what their handshakes say about its keys. */
#pragma once

#include "common/wire/codec.h"
#include "common/wire/pump.h"
#include "seller/client/net/route.h"
#include "seller/client/net/watchdog.h"
#include "seller/policies/profile.h"

struct channel_owner {
    void (*on_message)(void *context, const struct message *message);
    void (*on_connection)(void *context, enum connection_step step);
    void (*on_failure)(void *context, const struct error *failure); /* no retry will help */
    void *context;
};

struct channel {
    struct pump *pump;
    const struct connection *connection;
    const char *public_key;
    struct channel_owner owner;
    struct route routes[2];     /* to the hosts of `requests` and of `prices` */
    struct route *prices_route; /* the first of those, if they are one host */
    nanos moves_on_at;          /* to the next address, after this one has refused */
    /* The routing id: a secret that is this process's for life, then a count of its connects. */
    struct {
        uint8_t instance[16];
        uint32_t connects;
    } identity;
    struct pump_socket requests;
    struct pump_socket monitor; /* of `requests` */
    struct pump_socket prices;  /* opened once the market has said that it may be */
    struct pump_socket probe;   /* a raw connection, to see what listens at the market's port */
    int64_t prices_heard;       /* the last round on `prices` */
    int64_t prices_wanted;      /* the last round on `requests` */
    bool may_subscribe;
    bool is_connected;
    bool was_connected;    /* at some time, on these sockets */
    int failed_handshakes; /* in a row */
    bool peer_speaks_zeromq;
    struct codec codec;
    struct arena arena;
};

/* `channel` must be zeroed. */
void channel_init(struct channel *channel, struct pump *pump, const struct connection *connection,
                  struct channel_owner owner);

/* Call after the pump has closed. */
void channel_free(struct channel *channel);

/* Drops any sockets and connects with new ones, once the market's address is known. libzmq then
 * retries by itself. */
bool channel_connect(struct channel *channel, struct error *error);

/* Drops the prices connection, with what is queued on it, until the next Status allows one. */
void channel_unsubscribe(struct channel *channel);

/* Follows up on names and addresses. Returns when to call it again at the latest. */
nanos channel_turn(struct channel *channel, nanos now);

/* What is known to stand between the seller and the market, or "". */
const char *channel_trouble(const struct channel *channel);

/* Drops the message if there is no connection; the session repeats what matters. */
void channel_send(struct channel *channel, const struct message *message);

/* Gives what was last sent a moment to leave when the pump closes. */
void channel_linger(struct channel *channel);
