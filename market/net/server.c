#include "market/net/server.h"

#include "common/base/log.h"
#include "common/base/text.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

enum {
    INSTANCE_BYTES = 16,  /* the part of a routing id that stays when a process reconnects */
    REQUEST_LIMIT = 1024, /* bytes; a seller has nothing longer to say */
};

/* A live seller speaks at least once a second. One that is silent for this long loses its seat to
 * another process with its key. */
#define TAKEOVER_SILENCE (3 * SECOND)

static const char SEAT_IS_TAKEN[] = "the seat is taken: another process is playing it";

static const char *name_of(const struct server *server, size_t seat)
{
    return server->host->scenario->names.items[seat];
}

/* False if that connection is gone. A full queue drops the message, which the seller makes good. */
static bool send_to(struct server *server, const struct routing_id *id,
                    const struct message *message)
{
    if (id->size == 0)
        return false;
    if (!pump_send(&server->requests, id->bytes, id->size, ZMQ_SNDMORE))
        return errno != EHOSTUNREACH;
    pump_send(&server->requests, server->codec.frame, codec_encode(&server->codec, message), 0);
    return true;
}

static void send_goodbye(struct server *server, const struct routing_id *id,
                         enum goodbye_cause cause, const char *reason)
{
    struct message goodbye = {.kind = MESSAGE_GOODBYE,
                              .round = server->host->tally.now.round + 1,
                              .goodbye = {cause, reason}};
    send_to(server, id, &goodbye);
}

static void refuse(struct server *server, size_t seat, const struct routing_id *id,
                   enum drop_cause cause, const char *reason)
{
    send_goodbye(server, id, GOODBYE_REFUSED, reason);
    if (gate_count_drop(&server->gate, cause))
        log_line("refused a process with the key of %s: %s", name_of(server, seat), reason);
}

static bool same_process(const struct routing_id *a, const struct routing_id *b)
{
    return a->size > 0 && b->size > 0 && memcmp(a->bytes, b->bytes, INSTANCE_BYTES) == 0;
}

bool server_hears(const struct server *server, size_t seat, nanos now)
{
    const struct occupant *occupant = &server->occupants[seat];
    return occupant->id.size > 0 && now - occupant->heard_at <= TAKEOVER_SILENCE;
}

/* Settles whether a second process may have a seat. It may if the first is gone or silent, and is
 * refused once the first has spoken again; until either shows, it gets no answer and asks again. */
static bool may_take_over(struct server *server, size_t seat, const struct routing_id *id,
                          nanos now)
{
    struct occupant *occupant = &server->occupants[seat];
    struct message ping = {.kind = MESSAGE_PING};
    if (!server_hears(server, seat, now) || !send_to(server, &occupant->id, &ping))
        return true;
    if (!same_process(id, &occupant->challenger)) {
        occupant->challenger = *id;
        occupant->challenged_at = now;
    } else if (occupant->heard_at > occupant->challenged_at) {
        refuse(server, seat, id, DROP_SEAT_TAKEN, SEAT_IS_TAKEN);
    }
    return false;
}

/* Whether this connection holds the seat, now or already. Only a hello takes it from another. */
static bool holds_seat(struct server *server, size_t seat, const struct routing_id *id,
                       const struct message *message, nanos now)
{
    struct occupant *occupant = &server->occupants[seat];
    if (id->size == occupant->id.size && memcmp(id->bytes, occupant->id.bytes, id->size) == 0)
        return true;
    if (message->kind == MESSAGE_GOODBYE && !host_has_played_out(server->host))
        return false;
    if (message->kind == MESSAGE_HELLO && !text_same(message->hello.name, name_of(server, seat))) {
        char reason[200];
        snprintf(reason, sizeof reason, "this key is bound to the seat '%s', not to the name given",
                 name_of(server, seat));
        refuse(server, seat, id, DROP_UNEXPECTED, reason);
        return false;
    }
    /* A seller that outlived the market's restart need not notice it, and takes its empty seat
     * with whatever it says next. */
    if (occupant->id.size > 0 && message->kind != MESSAGE_HELLO) {
        if (!same_process(id, &occupant->id))
            refuse(server, seat, id, DROP_SEAT_TAKEN, SEAT_IS_TAKEN);
        return false;
    }
    if (!same_process(id, &occupant->id) && !may_take_over(server, seat, id, now))
        return false;
    if (server->logs_arrivals)
        log_line("%s %s", name_of(server, seat), occupant->heard_at ? "is back" : "has joined");
    occupant->id = *id;
    return true;
}

static bool decode(struct server *server, size_t seat, const struct routing_id *id,
                   const uint8_t *frame, size_t size, struct message *message)
{
    enum decode_result result =
        size > REQUEST_LIMIT ? DECODE_GARBAGE : codec_decode(&server->codec, frame, size, message);
    char reason[100];
    if (result == DECODE_WRONG_VERSION) {
        snprintf(reason, sizeof reason, "it speaks protocol version %u, and the market version %d",
                 server->codec.peer_version, PROTOCOL_VERSION);
        refuse(server, seat, id, DROP_WRONG_VERSION, reason);
    } else if (result == DECODE_WRONG_RUN) {
        refuse(server, seat, id, DROP_WRONG_RUN, "its file is from another run");
    } else if (result == DECODE_GARBAGE &&
               gate_count_drop(&server->gate,
                               size > REQUEST_LIMIT ? DROP_OVERSIZED : DROP_GARBAGE)) {
        log_line("dropped %zu bytes from %s that are no message of the protocol", size,
                 name_of(server, seat));
    }
    return result == DECODE_OK;
}

void server_handle(struct server *server, size_t seat, const struct routing_id *id,
                   const uint8_t *frame, size_t size, nanos now)
{
    /* An id that could be guessed could be claimed by a rival, who would get this seller's demand.
     */
    if (id->size < INSTANCE_BYTES || id->bytes[0] == 0) {
        refuse(server, seat, id, DROP_UNEXPECTED,
               "its routing id must be 16 or more random bytes, the first not zero");
        return;
    }
    struct message message;
    if (!decode(server, seat, id, frame, size, &message) ||
        !holds_seat(server, seat, id, &message, now))
        return;
    server->occupants[seat].heard_at = now;
    if (message.kind == MESSAGE_GOODBYE) {
        server->occupants[seat].id.size = 0;
        if (server->logs_arrivals && !host_has_played_out(server->host))
            log_line("%s has left", name_of(server, seat));
    }
    host_receive(server->host, seat, &message, now);
}

static bool receive_request(void *context)
{
    struct server *server = context;
    zmq_msg_t frames[2];
    size_t count = pump_receive(&server->requests, frames, 2);
    struct routing_id id = {.size = count ? zmq_msg_size(&frames[0]) : 0};
    size_t seat = 0;
    if (count == 2 && id.size <= sizeof id.bytes &&
        gate_seat_of(&server->gate, &frames[1], &seat)) {
        memcpy(id.bytes, zmq_msg_data(&frames[0]), id.size);
        server_handle(server, seat, &id, zmq_msg_data(&frames[1]), zmq_msg_size(&frames[1]),
                      clock_now());
    } else if (count > 0) {
        gate_count_drop(&server->gate, DROP_GARBAGE);
    }
    pump_release(frames, count, 2);
    return count > 0;
}

/* Only a subscription to everything, the single byte 1, is sure to hear the prices. */
static bool receive_subscription(void *context)
{
    struct server *server = context;
    zmq_msg_t frame;
    size_t count = pump_receive(&server->prices, &frame, 1);
    size_t seat = 0;
    if (count == 1 && zmq_msg_size(&frame) == 1 && *(uint8_t *)zmq_msg_data(&frame) == 1 &&
        gate_seat_of(&server->gate, &frame, &seat))
        host_subscribed(server->host, seat, clock_now());
    pump_release(&frame, count, 1);
    return count > 0;
}

static bool listen_at(struct server *server, struct pump_socket *socket, enum gate_door door,
                      const char *endpoint, struct error *error)
{
    gate_guard(&server->gate, socket, door);
    pump_set_number(socket, ZMQ_MAXMSGSIZE, FRAME_LIMIT);
    pump_set_number(socket, ZMQ_BACKLOG, 2 * SELLER_LIMIT);
    pump_set_number(socket, ZMQ_IPV6, strchr(endpoint, '[') != NULL);
    pump_set_number(socket, ZMQ_TCP_KEEPALIVE, 1);
    pump_set_number(socket, ZMQ_TCP_KEEPALIVE_IDLE, 30);
    pump_set_number(socket, ZMQ_TCP_KEEPALIVE_INTVL, 10);
    if (zmq_bind(socket->zmq, endpoint) == 0)
        return true;
    if (errno == EADDRINUSE)
        return fail_runtime(error, "cannot listen at %s: the port is already in use", endpoint);
    return fail_input(error, "cannot listen at %s: %s", endpoint, zmq_strerror(errno));
}

bool server_open(struct server *server, struct pump *pump, const struct credentials *credentials,
                 struct host *host, struct error *error)
{
    server->host = host;
    server->codec.run = credentials->run;
    server->occupants =
        arena_new(&host->arena, host->scenario->seat_count, sizeof *server->occupants);
    if (!gate_open(&server->gate, pump, credentials, host, error) ||
        !pump_open_socket(pump, &server->requests, ZMQ_ROUTER, receive_request, server, error) ||
        !pump_open_socket(pump, &server->prices, ZMQ_XPUB, receive_subscription, server, error))
        return false;
    pump_set_number(&server->requests, ZMQ_ROUTER_MANDATORY, 1);
    pump_set_number(&server->prices, ZMQ_XPUB_VERBOSE, 1);
    return listen_at(server, &server->requests, DOOR_REQUESTS, credentials->requests, error) &&
           listen_at(server, &server->prices, DOOR_PRICES, credentials->prices, error);
}

static void send_to_seat(void *context, size_t seat, const struct message *message)
{
    struct server *server = context;
    send_to(server, &server->occupants[seat].id, message);
}

static void publish(void *context, const struct message *message)
{
    struct server *server = context;
    pump_send(&server->prices, server->codec.frame, codec_encode(&server->codec, message), 0);
}

struct transport server_transport(struct server *server)
{
    return (struct transport){send_to_seat, publish, server};
}

void server_dismiss(struct server *server, enum goodbye_cause cause, const char *reason)
{
    for (size_t i = 0; i < server->host->scenario->seat_count; i++)
        send_goodbye(server, &server->occupants[i].id, cause, reason);
    pump_set_number(&server->requests, ZMQ_LINGER, 200);
}
