#include "common/wire/pump.h"

#include "common/base/memory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/timerfd.h>
#include <unistd.h>

/* Reads of each socket before timers and signals get their turn. */
enum {
    READ_BUDGET = 2048
};

/* To be woken later than this is a stall. */
#define STALL (50 * MILLISECOND)

/* Nobody knows when in its sleep the process stopped, so all of that sleep counts. If it stalls
 * again before it is due, only the lateness does; otherwise its timers might never run out. */
nanos pump_now(struct pump *pump)
{
    nanos now = clock_now();
    nanos expected = later(pump->read_at, pump->wanted_at);
    nanos since = pump->read_at < pump->excused_until ? expected : pump->read_at;
    pump->read_at = now;
    if (now - STALL > expected) {
        clock_shift(&pump->wanted_at, now - since);
        pump->excused_until = pump->wanted_at;
        pump->owner.stalled(pump->owner.context, now - since);
    }
    return now;
}

static bool any_input(const struct pump *pump)
{
    for (const struct pump_socket *socket = pump->sockets; socket; socket = socket->next) {
        if (socket->may_have_input)
            return true;
    }
    return false;
}

static void drain(struct pump *pump)
{
    for (int i = 0; i < READ_BUDGET && any_input(pump); i++) {
        for (struct pump_socket *socket = pump->sockets; socket; socket = socket->next) {
            if (socket->may_have_input)
                socket->may_have_input = socket->receive(socket->context);
        }
    }
}

/* Progress pushes the wanted time back every round. Setting the timer each time would cost a call,
 * and never doing so a needless wake-up, so it is only put back once it is half run down. */
static void wake_by(struct pump *pump, nanos time, nanos now)
{
    if (time == pump->timer_at ||
        (time > pump->timer_at && pump->timer_at - now >= (time - now) / 2))
        return;
    time = later(time, 1);
    struct itimerspec when = {.it_value = {time / SECOND, time % SECOND}};
    timerfd_settime(pump->timer, TFD_TIMER_ABSTIME, &when, NULL);
    pump->timer_at = time;
}

static void do_nothing(uv_idle_t *idle)
{
}

static void before_sleep(uv_prepare_t *prepare)
{
    struct pump *pump = prepare->data;
    drain(pump);
    nanos now = pump_now(pump);
    pump->wanted_at = pump->owner.turn(pump->owner.context, now);
    wake_by(pump, pump->wanted_at, now);
    if (any_input(pump))
        uv_idle_start(&pump->stay_awake, do_nothing);
    else
        uv_idle_stop(&pump->stay_awake);
}

static void on_timer(uv_poll_t *poll, int status, int events)
{
    struct pump *pump = poll->data;
    uint64_t expirations = 0;
    if (read(pump->timer, &expirations, sizeof expirations) > 0)
        pump->timer_at = NEVER;
}

static void on_signal(uv_signal_t *handle, int signal_number)
{
    struct pump *pump = handle->data;
    pump->owner.interrupt(pump->owner.context, signal_number);
}

static void on_socket_signal(uv_poll_t *poll, int status, int events)
{
    struct pump_socket *socket = poll->data;
    socket->may_have_input = true;
}

bool pump_open(struct pump *pump, struct pump_owner owner, struct error *error)
{
    *pump = (struct pump){.owner = owner, .timer_at = NEVER};
    if (!zmq_has("curve"))
        return fail_runtime(error, "this libzmq was built without CURVE");
    pump->timer = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
    if (pump->timer < 0 || uv_loop_init(&pump->loop) != 0)
        return fail_runtime(error, "cannot start an event loop: %s", strerror(errno));
    pump->zmq = zmq_ctx_new();
    uv_prepare_init(&pump->loop, &pump->before_sleep);
    pump->before_sleep.data = pump;
    uv_prepare_start(&pump->before_sleep, before_sleep);
    uv_idle_init(&pump->loop, &pump->stay_awake);
    uv_poll_init(&pump->loop, &pump->timer_poll, pump->timer);
    pump->timer_poll.data = pump;
    uv_poll_start(&pump->timer_poll, UV_READABLE, on_timer);
    static const int STOP_SIGNALS[] = {SIGINT, SIGTERM};
    for (size_t i = 0; i < COUNT_OF(STOP_SIGNALS); i++) {
        uv_signal_init(&pump->loop, &pump->signals[i]);
        pump->signals[i].data = pump;
        uv_signal_start(&pump->signals[i], on_signal, STOP_SIGNALS[i]);
    }
    return true;
}

bool pump_open_socket(struct pump *pump, struct pump_socket *socket, int type,
                      bool (*receive)(void *context), void *context, struct error *error)
{
    *socket = (struct pump_socket){.zmq = zmq_socket(pump->zmq, type),
                                   .receive = receive,
                                   .context = context,
                                   .may_have_input = true};
    if (!socket->zmq)
        return fail_runtime(error, "cannot open a socket: %s", zmq_strerror(errno));
    pump_set_number(socket, ZMQ_LINGER, 0);
    int descriptor = -1;
    size_t size = sizeof descriptor;
    zmq_getsockopt(socket->zmq, ZMQ_FD, &descriptor, &size);
    socket->poll = memory_new(1, sizeof *socket->poll);
    uv_poll_init(&pump->loop, socket->poll, descriptor);
    socket->poll->data = socket;
    uv_poll_start(socket->poll, UV_READABLE, on_socket_signal);
    struct pump_socket **end = &pump->sockets;
    while (*end)
        end = &(*end)->next;
    *end = socket;
    return true;
}

static void free_handle(uv_handle_t *handle)
{
    free(handle);
}

void pump_close_socket(struct pump *pump, struct pump_socket *socket)
{
    if (!socket->zmq)
        return;
    struct pump_socket **link = &pump->sockets;
    while (*link != socket)
        link = &(*link)->next;
    *link = socket->next;
    uv_close((uv_handle_t *)socket->poll, free_handle);
    zmq_close(socket->zmq);
    socket->zmq = NULL;
}

void pump_set_number(struct pump_socket *socket, int option, int value)
{
    int64_t wide = value;
    if (option == ZMQ_MAXMSGSIZE)
        zmq_setsockopt(socket->zmq, option, &wide, sizeof wide);
    else
        zmq_setsockopt(socket->zmq, option, &value, sizeof value);
}

void pump_set_text(struct pump_socket *socket, int option, const char *text)
{
    zmq_setsockopt(socket->zmq, option, text, strlen(text));
}

bool pump_send(struct pump_socket *socket, const void *bytes, size_t size, int flags)
{
    socket->may_have_input = true;
    int result = 0;
    do
        result = zmq_send(socket->zmq, bytes, size, flags | ZMQ_DONTWAIT);
    while (result < 0 && errno == EINTR);
    return result >= 0;
}

static bool receive_frame(struct pump_socket *socket, zmq_msg_t *frame)
{
    zmq_msg_init(frame);
    while (zmq_msg_recv(frame, socket->zmq, ZMQ_DONTWAIT) < 0) {
        if (errno != EINTR)
            return false;
    }
    return true;
}

size_t pump_receive(struct pump_socket *socket, zmq_msg_t *frames, size_t capacity)
{
    size_t count = 0;
    for (bool more = true; more; count++) {
        zmq_msg_t surplus;
        zmq_msg_t *frame = count < capacity ? &frames[count] : &surplus;
        if (!receive_frame(socket, frame))
            break;
        more = zmq_msg_more(frame);
        if (frame == &surplus)
            zmq_msg_close(frame);
    }
    return count;
}

void pump_release(zmq_msg_t *frames, size_t count, size_t capacity)
{
    for (size_t i = 0; i < count && i < capacity; i++)
        zmq_msg_close(&frames[i]);
}

void pump_run(struct pump *pump)
{
    pump->read_at = clock_now();
    uv_run(&pump->loop, UV_RUN_DEFAULT);
}

void pump_stop(struct pump *pump)
{
    uv_stop(&pump->loop);
}

static void close_handle(uv_handle_t *handle, void *unused)
{
    if (!uv_is_closing(handle))
        uv_close(handle, NULL);
}

void pump_close(struct pump *pump)
{
    if (!pump->zmq)
        return;
    while (pump->sockets) {
        struct pump_socket *last = pump->sockets;
        while (last->next)
            last = last->next;
        pump_close_socket(pump, last);
    }
    while (zmq_ctx_term(pump->zmq) != 0 && errno == EINTR) {
    }
    pump->zmq = NULL;
    uv_walk(&pump->loop, close_handle, NULL);
    while (uv_run(&pump->loop, UV_RUN_DEFAULT) != 0) {
    }
    uv_loop_close(&pump->loop);
    close(pump->timer);
}
