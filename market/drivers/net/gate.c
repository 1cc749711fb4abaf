#include "market/drivers/net/gate.h"

#include "common/program/log.h"
#include "common/wire/curve_keys.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Without this option, still a draft in libzmq 4.3, a missing handler would admit everyone. */
enum {
    OPTION_ZAP_ENFORCE_DOMAIN = 93
};

/* The frames of a request, from ZeroMQ's RFC 27. */
enum {
    ZAP_VERSION,
    ZAP_ID,
    ZAP_DOMAIN,
    ZAP_ADDRESS,
    ZAP_ROUTING_ID,
    ZAP_MECHANISM,
    ZAP_KEY,
    ZAP_FRAMES
};

static const char *const DOMAINS[] = {[DOOR_REQUESTS] = "requests", [DOOR_PRICES] = "prices"};

static bool frame_is(zmq_msg_t *frame, const char *text)
{
    return zmq_msg_size(frame) == strlen(text) &&
           memcmp(zmq_msg_data(frame), text, strlen(text)) == 0;
}

bool gate_count_drop(struct gate *gate, enum drop_cause cause)
{
    return log_is_due(++gate->coordinator->dropped[cause]);
}

static bool admit(struct gate *gate, zmq_msg_t *request, size_t *seat)
{
    const struct scenario *scenario = gate->coordinator->scenario;
    if (!frame_is(&request[ZAP_MECHANISM], "CURVE") ||
        zmq_msg_size(&request[ZAP_KEY]) != CURVE_KEY_BYTES)
        return false;
    char key[CURVE_KEY_CHARACTERS + 1];
    zmq_z85_encode(key, zmq_msg_data(&request[ZAP_KEY]), CURVE_KEY_BYTES);
    for (*seat = 0; *seat < scenario->seat_count; ++*seat) {
        if (strcmp(key, gate->credentials->seller_keys[*seat]) == 0)
            return frame_is(&request[ZAP_DOMAIN], DOMAINS[DOOR_REQUESTS]) ||
                   engine_is_public(gate->coordinator->engine, *seat);
    }
    if (gate_count_drop(gate, DROP_UNKNOWN_KEY))
        log_line("refused an unknown key from %.*s", (int)zmq_msg_size(&request[ZAP_ADDRESS]),
                 (const char *)zmq_msg_data(&request[ZAP_ADDRESS]));
    return false;
}

static bool receive(void *context)
{
    struct gate *gate = context;
    zmq_msg_t request[ZAP_FRAMES];
    size_t count = pump_receive(&gate->socket, request, ZAP_FRAMES);
    if (count > ZAP_ID) {
        size_t seat = 0;
        bool admitted = count == ZAP_FRAMES && admit(gate, request, &seat);
        char user[24] = "";
        if (admitted)
            snprintf(user, sizeof user, "%zu", seat);
        pump_send(&gate->socket, "1.0", 3, ZMQ_SNDMORE);
        pump_send(&gate->socket, zmq_msg_data(&request[ZAP_ID]), zmq_msg_size(&request[ZAP_ID]),
                  ZMQ_SNDMORE);
        pump_send(&gate->socket, admitted ? "200" : "400", 3, ZMQ_SNDMORE);
        pump_send(&gate->socket, "", 0, ZMQ_SNDMORE);
        pump_send(&gate->socket, user, strlen(user), ZMQ_SNDMORE);
        pump_send(&gate->socket, "", 0, 0);
    }
    pump_release(request, count, ZAP_FRAMES);
    return count > 0;
}

bool gate_open(struct gate *gate, struct pump *pump, const struct credentials *credentials,
               struct error *error)
{
    gate->credentials = credentials;
    if (!pump_open_socket(pump, &gate->socket, ZMQ_REP, receive, gate, error))
        return false;
    if (zmq_bind(gate->socket.zmq, "inproc://zeromq.zap.01") != 0)
        return fail_runtime(error, "cannot start checking keys: %s", zmq_strerror(errno));
    return true;
}

void gate_guard(const struct gate *gate, struct pump_socket *socket, enum gate_door door)
{
    pump_set_number(socket, ZMQ_CURVE_SERVER, 1);
    pump_set_text(socket, ZMQ_CURVE_SECRETKEY, gate->credentials->secret_key);
    pump_set_text(socket, ZMQ_ZAP_DOMAIN, DOMAINS[door]);
    pump_set_number(socket, OPTION_ZAP_ENFORCE_DOMAIN, 1);
}

/* A peer can offer a User-Id of its own in the handshake, but the gate's takes precedence. */
bool gate_seat_of(const struct gate *gate, const zmq_msg_t *frame, size_t *seat)
{
    const char *user = zmq_msg_gets(frame, "User-Id");
    if (!user || !*user)
        return false;
    *seat = strtoul(user, NULL, 10);
    return *seat < gate->coordinator->scenario->seat_count;
}
