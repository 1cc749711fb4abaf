/* ZeroMQ sockets, one timer and the stop signals on a libuv loop.
 *
 * A socket's descriptor only signals that its state may have changed, and any send or receive can
 * swallow that signal. So a socket is read until it is empty after each signal and after each send,
 * and is otherwise left alone. */
#pragma once

#include "common/base/clock.h"
#include "common/base/error.h"

#include <uv.h>
#include <zmq.h>

struct pump_socket {
    void *zmq; /* NULL once closed */
    /* Reads at most one message without waiting. False if there was none, or if the owner will
     * itself set may_have_input when it wants more. */
    bool (*receive)(void *context);
    void *context;
    bool may_have_input;
    uv_poll_t *poll;
    struct pump_socket *next;
};

struct pump_owner {
    /* Runs after the sockets have been read. Returns when to run it again at the latest. */
    nanos (*turn)(void *context, nanos now);
    void (*interrupt)(void *context, int signal_number);
    /* The process was suspended, or held up otherwise, for this long. */
    void (*stalled)(void *context, nanos duration);
    void *context;
};

struct pump {
    uv_loop_t loop; /* owners may add handles of their own; pump_close closes them */
    void *zmq;
    struct pump_owner owner;
    struct pump_socket *sockets;
    uv_prepare_t before_sleep;
    uv_idle_t stay_awake;
    uv_signal_t signals[2];
    int timer; /* a timerfd, since libuv's timers count whole milliseconds */
    uv_poll_t timer_poll;
    nanos timer_at;
    nanos read_at;       /* when the clock was last read */
    nanos wanted_at;     /* when the owner last asked to run */
    nanos excused_until; /* what that was at the last stall, moved by the stall */
};

bool pump_open(struct pump *pump, struct pump_owner owner, struct error *error);

/* Sockets are read in the order opened. They do not linger unless told to. */
bool pump_open_socket(struct pump *pump, struct pump_socket *socket, int type,
                      bool (*receive)(void *context), void *context, struct error *error);
void pump_close_socket(struct pump *pump, struct pump_socket *socket);

void pump_set_number(struct pump_socket *socket, int option, int value);
void pump_set_text(struct pump_socket *socket, int option, const char *text);

/* Never waits. False, with errno set, if the frame was not queued. */
bool pump_send(struct pump_socket *socket, const void *bytes, size_t size, int flags);

/* Reads one whole message without waiting, keeping its first `capacity` frames. Returns how many
 * it had, or 0 if there was none. Pass that number on to pump_release. */
size_t pump_receive(struct pump_socket *socket, zmq_msg_t *frames, size_t capacity);
void pump_release(zmq_msg_t *frames, size_t count, size_t capacity);

/* The time. Owners read it here, so that they hear of a stall before they act on it. It may call
 * `stalled`, so all that this touches must be valid. */
nanos pump_now(struct pump *pump);

/* Runs until pump_stop. */
void pump_run(struct pump *pump);
void pump_stop(struct pump *pump);

/* Closes the sockets, last opened first, and everything else. */
void pump_close(struct pump *pump);
