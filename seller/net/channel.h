/* A seller's sockets to the market, and what their handshakes say about its keys. */
#pragma once

#include "common/wire/codec.h"
#include "common/wire/pump.h"
#include "seller/file/profile.h"

struct channel_owner {
    void (*on_message)(void *context, const struct message *message);
    void (*on_connected)(void *context);
    void (*on_failure)(void *context, const struct error *failure); /* no retry will help */
    void *context;
};

struct channel {
    struct pump *pump;
    const struct connection *connection;
    struct channel_owner owner;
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
    bool is_connected;
    int failed_handshakes; /* in a row */
    bool peer_speaks_zeromq;
    struct codec codec;
};

/* `channel` must be zeroed. */
void channel_init(struct channel *channel, struct pump *pump, const struct connection *connection,
                  struct channel_owner owner);

/* Drops any sockets and connects with new ones. libzmq then retries by itself. */
bool channel_connect(struct channel *channel, struct error *error);

/* Drops the message if there is no connection; the session repeats what matters. */
void channel_send(struct channel *channel, const struct message *message);

/* Gives what was last sent a moment to leave when the pump closes. */
void channel_linger(struct channel *channel);
