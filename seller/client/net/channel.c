#include "seller/client/net/channel.h"

#include "common/wire/curve_keys.h"

#include <errno.h>
#include <sodium.h>
#include <stdio.h>
#include <string.h>

enum {
    FAILURES_BEFORE_PROBE = 3
};

#define NEXT_ADDRESS_AFTER (100 * MILLISECOND)

void channel_init(struct channel *channel, struct pump *pump, const struct connection *connection,
                  struct channel_owner owner)
{
    channel->pump = pump;
    channel->connection = connection;
    channel->owner = owner;
    channel->codec.run = connection->run;
    channel->public_key = curve_public_key(connection->secret_key, &channel->arena);
    channel->prices_heard = -1;
    randombytes_buf(channel->identity.instance, sizeof channel->identity.instance);
    channel->identity.instance[0] |= 1; /* libzmq keeps ids that start with zero for itself */
    channel->moves_on_at = NEVER;
    struct route *routes = channel->routes;
    route_init(&routes[0], connection->requests, &channel->arena);
    route_init(&routes[1], connection->prices, &channel->arena);
    bool is_one_host =
        routes[0].name && routes[1].name && strcmp(routes[0].name, routes[1].name) == 0;
    channel->prices_route = &routes[!is_one_host];
}

void channel_free(struct channel *channel)
{
    route_free(&channel->routes[0]);
    route_free(&channel->routes[1]);
    arena_free(&channel->arena);
}

const char *channel_trouble(const struct channel *channel)
{
    return channel->routes[0].trouble;
}

static bool is_known(const struct route *route)
{
    return !route->name || route->known.count > 0;
}

static bool dial(struct pump_socket *socket, const struct route *route, const char *endpoint,
                 struct error *error)
{
    struct arena arena = {0};
    const char *address = route_endpoint(route, endpoint, &arena);
    pump_set_number(socket, ZMQ_IPV6, strchr(address, '[') != NULL);
    bool ok = zmq_connect(socket->zmq, address) == 0 ||
              fail_input(error, "cannot connect to '%s': %s; expected tcp://HOST:PORT", endpoint,
                         zmq_strerror(errno));
    arena_free(&arena);
    return ok;
}

static bool connect_securely(struct channel *channel, struct pump_socket *socket,
                             const struct route *route, const char *endpoint, struct error *error)
{
    pump_set_text(socket, ZMQ_CURVE_SERVERKEY, channel->connection->market_key);
    pump_set_text(socket, ZMQ_CURVE_PUBLICKEY, channel->public_key);
    pump_set_text(socket, ZMQ_CURVE_SECRETKEY, channel->connection->secret_key);
    pump_set_number(socket, ZMQ_MAXMSGSIZE, FRAME_LIMIT);
    pump_set_number(socket, ZMQ_HANDSHAKE_IVL, handshake_limit_ms(channel->connection->patience));
    return dial(socket, route, endpoint, error);
}

static bool receive_prices(void *context);

static void subscribe(struct channel *channel)
{
    if (!channel->may_subscribe || channel->prices.zmq || !is_known(channel->prices_route))
        return;
    struct error failure;
    if (!pump_open_socket(channel->pump, &channel->prices, ZMQ_SUB, receive_prices, channel,
                          &failure) ||
        !connect_securely(channel, &channel->prices, channel->prices_route,
                          channel->connection->prices, &failure)) {
        channel->owner.on_failure(channel->owner.context, &failure);
        return;
    }
    pump_set_text(&channel->prices, ZMQ_SUBSCRIBE, "");
}

void channel_unsubscribe(struct channel *channel)
{
    pump_close_socket(channel->pump, &channel->prices);
    channel->may_subscribe = false;
    channel->prices_heard = -1;
    channel->prices_wanted = 0;
}

static bool receive_on(struct channel *channel, struct pump_socket *socket)
{
    zmq_msg_t frame;
    size_t count = pump_receive(socket, &frame, 1);
    struct message message;
    if (count == 1 &&
        codec_decode(&channel->codec, zmq_msg_data(&frame), zmq_msg_size(&frame), &message) ==
            DECODE_OK &&
        (socket == &channel->requests || message.kind == MESSAGE_PRICES)) {
        if (message.kind == MESSAGE_STATUS) {
            if (!message.status.is_public)
                channel_unsubscribe(channel);
            channel->may_subscribe = message.status.is_public;
            subscribe(channel);
        }
        if (message.kind == MESSAGE_PRICES)
            channel->prices_heard = message.round;
        if (message.kind == MESSAGE_OUTCOME) {
            channel->prices_wanted = message.round;
            channel->prices.may_have_input = channel->prices_heard != message.round;
        }
        channel->owner.on_message(channel->owner.context, &message);
    }
    pump_release(&frame, count, 1);
    return count > 0;
}

static bool receive_request(void *context)
{
    struct channel *channel = context;
    return receive_on(channel, &channel->requests);
}

/* Prices are no use without the round's demand, so they are read when that comes, and no further.
 * A socket that has not been found empty sends no signal, which saves a wake-up each round. */
static bool receive_prices(void *context)
{
    struct channel *channel = context;
    return receive_on(channel, &channel->prices) && channel->prices_heard < channel->prices_wanted;
}

static bool receive_probe(void *context)
{
    struct channel *channel = context;
    zmq_msg_t frames[2];
    size_t count = pump_receive(&channel->probe, frames, 2);
    if (count == 2 && zmq_msg_size(&frames[1]) > 0 && *(uint8_t *)zmq_msg_data(&frames[1]) == 0xff)
        channel->peer_speaks_zeromq = true;
    pump_release(frames, count, 2);
    return count > 0;
}

/* A market whose key differs hangs up without a word. So does a tunnel or a proxy with no market
 * behind it yet, which is worth waiting for. Only a market starts with ZeroMQ's greeting. */
static void on_broken_handshake(struct channel *channel)
{
    struct error failure;
    if (++channel->failed_handshakes < FAILURES_BEFORE_PROBE)
        return;
    /* A market that is being restarted behind a proxy comes and goes, so each time needs proof. */
    if (!channel->peer_speaks_zeromq)
        channel->failed_handshakes = FAILURES_BEFORE_PROBE;
    channel->peer_speaks_zeromq = false;
    pump_close_socket(channel->pump, &channel->probe);
    if (pump_open_socket(channel->pump, &channel->probe, ZMQ_STREAM, receive_probe, channel,
                         &failure))
        dial(&channel->probe, &channel->routes[0], channel->connection->requests, &failure);
    if (channel->failed_handshakes < 2 * FAILURES_BEFORE_PROBE)
        return;
    error_set(&failure, ERROR_INPUT,
              "the market at %s does not hold this seller's market_key: the key is wrong, or the "
              "file or invitation is from another run",
              channel->connection->requests);
    channel->owner.on_failure(channel->owner.context, &failure);
}

static void on_event(struct channel *channel, uint16_t event)
{
    struct error failure;
    if (event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED) {
        channel->is_connected = channel->was_connected = true;
        channel->moves_on_at = NEVER;
        channel->failed_handshakes = 0;
        channel->peer_speaks_zeromq = false;
        pump_close_socket(channel->pump, &channel->probe);
        channel->owner.on_connection(channel->owner.context, CONNECTION_READY);
    } else if (event == ZMQ_EVENT_CONNECTED) {
        channel->owner.on_connection(channel->owner.context, CONNECTION_OPENED);
    } else if (event == ZMQ_EVENT_DISCONNECTED) {
        channel->is_connected = false;
        channel->owner.on_connection(channel->owner.context, CONNECTION_CLOSED);
    } else if (event == ZMQ_EVENT_CONNECT_RETRIED) {
        channel->owner.on_connection(channel->owner.context, CONNECTION_CLOSED);
        if (!channel->was_connected && channel->routes[0].known.count > 1)
            channel->moves_on_at = earlier(channel->moves_on_at, clock_now() + NEXT_ADDRESS_AFTER);
    } else if (event == ZMQ_EVENT_HANDSHAKE_FAILED_AUTH) {
        error_set(
            &failure, ERROR_INPUT,
            "the market at %s refused this file's secret_key: no seat of its run has that key",
            channel->connection->requests);
        channel->owner.on_failure(channel->owner.context, &failure);
    } else {
        on_broken_handshake(channel);
    }
}

static bool receive_event(void *context)
{
    struct channel *channel = context;
    zmq_msg_t frame;
    size_t count = pump_receive(&channel->monitor, &frame, 1);
    uint16_t event = 0;
    if (count > 0) {
        memcpy(&event, zmq_msg_data(&frame), sizeof event);
        on_event(channel, event);
    }
    pump_release(&frame, count, 1);
    return count > 0;
}

static void stop_monitoring(struct channel *channel)
{
    /* An event with nobody left to read it would block libzmq's I/O thread. */
    if (channel->requests.zmq)
        zmq_socket_monitor(channel->requests.zmq, NULL, 0);
}

static bool open_sockets(struct channel *channel, struct error *error)
{
    stop_monitoring(channel);
    struct pump_socket *all[] = {&channel->probe, &channel->prices, &channel->monitor,
                                 &channel->requests};
    for (size_t i = 0; i < COUNT_OF(all); i++)
        pump_close_socket(channel->pump, all[i]);
    channel->is_connected = channel->was_connected = channel->may_subscribe = false;
    channel->moves_on_at = NEVER;
    channel->identity.connects++;
    if (!is_known(&channel->routes[0]))
        return true;
    if (!pump_open_socket(channel->pump, &channel->requests, ZMQ_DEALER, receive_request, channel,
                          error) ||
        !pump_open_socket(channel->pump, &channel->monitor, ZMQ_PAIR, receive_event, channel,
                          error))
        return false;
    char address[40];
    snprintf(address, sizeof address, "inproc://monitor-%u", channel->identity.connects);
    zmq_socket_monitor(channel->requests.zmq, address,
                       ZMQ_EVENT_HANDSHAKE_SUCCEEDED | ZMQ_EVENT_HANDSHAKE_FAILED_AUTH |
                           ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL |
                           ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL | ZMQ_EVENT_DISCONNECTED |
                           ZMQ_EVENT_CONNECT_RETRIED | ZMQ_EVENT_CONNECTED);
    zmq_connect(channel->monitor.zmq, address);
    zmq_setsockopt(channel->requests.zmq, ZMQ_ROUTING_ID, &channel->identity,
                   sizeof channel->identity);
    return connect_securely(channel, &channel->requests, &channel->routes[0],
                            channel->connection->requests, error);
}

bool channel_connect(struct channel *channel, struct error *error)
{
    if (!channel->was_connected)
        route_advance(&channel->routes[0]);
    route_refresh(&channel->routes[0]);
    route_refresh(channel->prices_route);
    return open_sockets(channel, error);
}

nanos channel_turn(struct channel *channel, nanos now)
{
    struct route *route = &channel->routes[0];
    bool has_moved = route_update(route, now) && !channel->is_connected;
    if (now >= channel->moves_on_at && !has_moved) {
        route_advance(route);
        has_moved = true;
    }
    struct error failure;
    if (has_moved && !open_sockets(channel, &failure))
        channel->owner.on_failure(channel->owner.context, &failure);
    if (route_update(&channel->routes[1], now))
        subscribe(channel);
    return earlier(channel->moves_on_at,
                   earlier(route_wake_at(route, now), route_wake_at(&channel->routes[1], now)));
}

void channel_send(struct channel *channel, const struct message *message)
{
    if (channel->is_connected)
        pump_send(&channel->requests, channel->codec.frame, codec_encode(&channel->codec, message),
                  0);
}

void channel_linger(struct channel *channel)
{
    stop_monitoring(channel);
    if (channel->is_connected)
        pump_set_number(&channel->requests, ZMQ_LINGER, 200);
}
