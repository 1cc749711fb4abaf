#include "market/drivers/net/server.h"

#include "common/program/log.h"
#include "common/wire/curve_keys.h"
#include "market/drivers/net/admission.h"
#include "market/drivers/net/listening.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static const char *name_of(const struct server *server, size_t seat)
{
    return server->coordinator->scenario->names.items[seat];
}

bool server_send(struct server *server, const struct routing_id *id, const struct message *message)
{
    if (id->size == 0)
        return false;
    if (!pump_send(&server->requests, id->bytes, id->size, ZMQ_SNDMORE))
        return errno != EHOSTUNREACH;
    pump_send(&server->requests, server->codec.frame, codec_encode(&server->codec, message), 0);
    return true;
}

static struct message goodbye(const struct server *server, enum goodbye_cause cause,
                              const char *reason)
{
    return (struct message){
        .kind = MESSAGE_GOODBYE,
        .round = server->coordinator->last_round + 1,
        .goodbye = {cause, reason, cause == GOODBYE_FINISHED && server->settings.place.more_runs}};
}

void server_refuse(struct server *server, size_t seat, const struct routing_id *id,
                   enum drop_cause cause, const char *reason)
{
    struct message refusal = goodbye(server, GOODBYE_REFUSED, reason);
    server_send(server, id, &refusal);
    if (gate_count_drop(&server->gate, cause))
        log_line("refused a process with the key of %s: %s", name_of(server, seat), reason);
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
        server_refuse(server, seat, id, DROP_WRONG_VERSION, reason);
    } else if (result == DECODE_WRONG_RUN) {
        server_refuse(server, seat, id, DROP_WRONG_RUN, "its file is from another run");
    } else if (result == DECODE_GARBAGE &&
               gate_count_drop(&server->gate,
                               size > REQUEST_LIMIT ? DROP_OVERSIZED : DROP_GARBAGE)) {
        log_line("dropped %zu bytes from %s that are no message of the protocol", size,
                 name_of(server, seat));
    }
    return result == DECODE_OK;
}

static bool is_within_rate_limiter(struct server *server, size_t seat,
                                   const struct message *message, nanos now)
{
    struct coordinator *coordinator = server->coordinator;
    bool asks_for_page = message->kind == MESSAGE_CATCH_UP;
    if (!asks_for_page && message->kind != MESSAGE_PING && message->kind != MESSAGE_HELLO)
        return true;
    int64_t rounds = asks_for_page ? engine_page_rounds(coordinator->engine, message->round) : 0;
    if (rate_limiter_grant(&server->occupants[seat].limiter, message->round, rounds,
                           coordinator->scenario->seat_count, now))
        return true;
    coordinator->dropped[DROP_RATE_LIMITED]++;
    return false;
}

/* After the dismissal, all that matters is who has understood it. */
static void see_off(struct server *server, size_t seat, const struct routing_id *id,
                    const struct message *message)
{
    if (message->kind == MESSAGE_GOODBYE)
        server->connections.seats[seat].has_left = true;
    else if (message->kind == MESSAGE_PING || message->kind == MESSAGE_HELLO)
        server_send(server, id, &server->dismissal);
}

void server_handle(struct server *server, size_t seat, const struct routing_id *id,
                   const uint8_t *frame, size_t size, nanos now)
{
    /* An id that could be guessed could be claimed by a rival, who would get this seller's demand.
     */
    if (id->size < INSTANCE_BYTES || id->bytes[0] == 0) {
        server_refuse(server, seat, id, DROP_UNEXPECTED,
                      "its routing id must be 16 or more random bytes, the first not zero");
        return;
    }
    struct message message;
    if (!decode(server, seat, id, frame, size, &message))
        return;
    if (server->dismissal.kind == MESSAGE_GOODBYE) {
        see_off(server, seat, id, &message);
        return;
    }
    struct occupant *occupant = &server->occupants[seat];
    enum arrival arrival = ARRIVAL_NONE;
    if (message.kind == MESSAGE_GOODBYE && message.goodbye.cause == GOODBYE_FAILED)
        connection_log_note_failure(&server->connections, seat, message.goodbye.reason);
    if (!admission_allows(server, seat, id, &message, &arrival, now))
        return;
    occupant->heard_at = now;
    connection_log_hear(&server->connections, seat, &message, arrival, now);
    if (message.kind == MESSAGE_GOODBYE)
        occupant->id.size = 0;
    if (is_within_rate_limiter(server, seat, &message, now))
        coordinator_receive(server->coordinator, seat, &message, now);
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
                      pump_now(server->pump));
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
        coordinator_subscribed(server->coordinator, seat, pump_now(server->pump));
    pump_release(&frame, count, 1);
    return count > 0;
}

static bool listen_at(struct server *server, struct pump_socket *socket, enum gate_door door,
                      const char *endpoint, struct error *error)
{
    gate_guard(&server->gate, socket, door);
    pump_set_number(socket, ZMQ_MAXMSGSIZE, FRAME_LIMIT);
    pump_set_number(socket, ZMQ_HANDSHAKE_IVL,
                    handshake_limit_ms(server->coordinator->scenario->timing.patience));
    pump_set_number(socket, ZMQ_BACKLOG, 2 * SELLER_LIMIT);
    pump_set_number(socket, ZMQ_TCP_KEEPALIVE, 1);
    pump_set_number(socket, ZMQ_TCP_KEEPALIVE_IDLE, 30);
    pump_set_number(socket, ZMQ_TCP_KEEPALIVE_INTVL, 10);
    return listening_bind(socket, endpoint, error);
}

void server_init(struct server *server, struct coordinator *coordinator,
                 const struct credentials *credentials, struct study_place place)
{
    size_t n = coordinator->scenario->seat_count;
    server->coordinator = server->gate.coordinator = coordinator;
    server->codec.run = credentials->run;
    if (coordinator->mode == RUN_SERVED)
        seat_settings_init(&server->settings, coordinator->scenario, place, credentials->secret_key,
                           &coordinator->arena);
    server->occupants = arena_new(&coordinator->arena, n, sizeof *server->occupants);
    connection_log_init(&server->connections, coordinator, &coordinator->arena);
}

bool server_open(struct server *server, struct pump *pump, const struct credentials *credentials,
                 struct error *error)
{
    server->pump = pump;
    if (!gate_open(&server->gate, pump, credentials, error) ||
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
    if (message->kind == MESSAGE_REJECTION)
        connection_log_note_rejection(&server->connections, seat, message);
    struct message farewell;
    if (message->kind == MESSAGE_GOODBYE) {
        farewell = goodbye(server, message->goodbye.cause, message->goodbye.reason);
        message = &farewell;
    }
    server_send(server, &server->occupants[seat].id, message);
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

void server_postpone(struct server *server, nanos by)
{
    connection_log_postpone(&server->connections, by);
    for (size_t i = 0; i < server->coordinator->scenario->seat_count; i++) {
        server->occupants[i].heard_at += by;
        server->occupants[i].challenged_at += by;
    }
}

void server_dismiss(struct server *server, enum goodbye_cause cause, const char *reason)
{
    server->dismissal = goodbye(server, cause, reason);
    for (size_t i = 0; i < server->coordinator->scenario->seat_count; i++)
        server_send(server, &server->occupants[i].id, &server->dismissal);
    pump_set_number(&server->requests, ZMQ_LINGER, 200);
}
