/* Baseline: a lockstep loop on bare libzmq, with the product's sockets, transport, CURVE and
 * scheduling policy, and with no event loop, protobuf, learning or journal. Each round every seller
 * sends a price on its DEALER, and gets the price vector on its SUB and a demand on its DEALER.
 * Usage: bare_loop FOLDER SELLERS ROUNDS     Prints rounds a second. */
#include "common/base/clock.h"
#include "common/wire/curve_keys.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>
#include <zmq.h>

enum {
    MOST_SELLERS = 256
};

static struct {
    size_t sellers;
    long rounds;
    const char *requests;
    const char *prices;
    struct curve_pair market;
} run;

static void *connect_to(void *context, int type, const char *endpoint, const char *id)
{
    struct arena arena = {0};
    struct curve_pair own = curve_new_pair(&arena);
    void *socket = zmq_socket(context, type);
    zmq_setsockopt(socket, ZMQ_CURVE_SERVERKEY, run.market.public_key, CURVE_KEY_CHARACTERS);
    zmq_setsockopt(socket, ZMQ_CURVE_PUBLICKEY, own.public_key, CURVE_KEY_CHARACTERS);
    zmq_setsockopt(socket, ZMQ_CURVE_SECRETKEY, own.secret_key, CURVE_KEY_CHARACTERS);
    zmq_setsockopt(socket, type == ZMQ_SUB ? ZMQ_SUBSCRIBE : ZMQ_ROUTING_ID, id,
                   type == ZMQ_SUB ? 0 : 4);
    zmq_connect(socket, endpoint);
    arena_free(&arena);
    return socket;
}

static void name_seller(char *id, size_t seller)
{
    snprintf(id, 5, "%04zu", seller);
}

static _Noreturn void be_seller(size_t seller)
{
    char id[5];
    name_seller(id, seller);
    void *context = zmq_ctx_new();
    void *requests = connect_to(context, ZMQ_DEALER, run.requests, id);
    void *prices = connect_to(context, ZMQ_SUB, run.prices, id);
    double values[MOST_SELLERS] = {0};
    for (long round = 0; round <= run.rounds; round++) {
        zmq_send(requests, values, sizeof *values, 0);
        zmq_recv(requests, values, sizeof *values, 0);
        zmq_recv(prices, values, sizeof values, 0);
    }
    _exit(0);
}

static void *listen_at(void *context, int type, const char *endpoint)
{
    int yes = 1;
    int backlog = 2 * MOST_SELLERS;
    void *socket = zmq_socket(context, type);
    zmq_setsockopt(socket, ZMQ_CURVE_SERVER, &yes, sizeof yes);
    zmq_setsockopt(socket, ZMQ_CURVE_SECRETKEY, run.market.secret_key, CURVE_KEY_CHARACTERS);
    zmq_setsockopt(socket, ZMQ_BACKLOG, &backlog, sizeof backlog);
    if (type == ZMQ_XPUB)
        zmq_setsockopt(socket, ZMQ_XPUB_VERBOSE, &yes, sizeof yes);
    zmq_bind(socket, endpoint);
    return socket;
}

static double be_market(void)
{
    void *context = zmq_ctx_new();
    void *requests = listen_at(context, ZMQ_ROUTER, run.requests);
    void *prices = listen_at(context, ZMQ_XPUB, run.prices);
    static char ids[MOST_SELLERS][5];
    double values[MOST_SELLERS];
    for (size_t i = 0; i < run.sellers; i++)
        zmq_recv(prices, values, 1, 0); /* its subscription */
    nanos began = 0;
    for (long round = 0; round <= run.rounds; round++) {
        for (size_t i = 0; i < run.sellers; i++) {
            zmq_recv(requests, ids[i], 4, 0);
            zmq_recv(requests, &values[i], sizeof *values, 0);
        }
        if (round == 0)
            began = clock_now();
        zmq_send(prices, values, run.sellers * sizeof *values, 0);
        for (size_t i = 0; i < run.sellers; i++) {
            zmq_send(requests, ids[i], 4, ZMQ_SNDMORE);
            zmq_send(requests, &values[i], sizeof *values, 0);
        }
    }
    return (double)run.rounds / to_seconds(clock_now() - began);
}

int main(int argc, char **argv)
{
    static struct arena arena;
    run.sellers = argc == 4 ? strtoul(argv[2], NULL, 10) : 0;
    if (run.sellers == 0 || run.sellers > MOST_SELLERS)
        return ERROR_INPUT;
    run.rounds = strtol(argv[3], NULL, 10);
    run.requests = arena_format(&arena, "ipc://%s/requests", argv[1]);
    run.prices = arena_format(&arena, "ipc://%s/prices", argv[1]);
    run.market = curve_new_pair(&arena);
    sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0});
    for (size_t i = 0; i < run.sellers; i++) {
        if (fork() == 0)
            be_seller(i);
    }
    printf("%g\n", be_market());
    while (wait(NULL) > 0) {
    }
    return 0;
}
