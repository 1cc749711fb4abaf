#include "market/drivers/net/listening.h"

#include "common/wire/endpoint.h"
#include "common/wire/lookup.h"

#include <errno.h>
#include <net/if.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

/* For the journal's side files, the report and the like. */
enum {
    DESCRIPTORS_KEPT_FREE = 16
};

static atomic_bool has_turned_away;

/* Out of descriptors, libzmq aborts at an ipc socket and spins at a TCP one, and no option limits
 * its connections. So this takes the place of the C library's function, in the whole program, and
 * turns away what would take the last ones. New descriptors are always the lowest free. */
#pragma GCC visibility push(default)
int accept4(int listener, __SOCKADDR_ARG address, socklen_t *restrict size, int flags) // NOLINT
{
    int descriptor = (int)syscall(SYS_accept4, listener, address.__sockaddr__, size, flags);
    struct rlimit limit;
    if (descriptor >= 0 && getrlimit(RLIMIT_NOFILE, &limit) == 0 &&
        (rlim_t)descriptor + DESCRIPTORS_KEPT_FREE >= limit.rlim_cur) {
        close(descriptor);
        has_turned_away = true;
        errno = ECONNABORTED;
        return -1;
    }
    if (descriptor < 0 && errno == EMFILE)
        errno = ECONNABORTED;
    return descriptor;
}
#pragma GCC visibility pop

bool listening_has_turned_away(void)
{
    return has_turned_away;
}

/* Returns 0, or the errno. */
static int bind_one(struct pump_socket *socket, const char *endpoint)
{
    pump_set_number(socket, ZMQ_IPV6, strpbrk(endpoint, "[*") != NULL);
    return zmq_bind(socket->zmq, endpoint) == 0 ? 0 : errno;
}

static int bind_each(struct pump_socket *socket, const struct addresses *addresses, int port,
                     struct arena *arena)
{
    int result = EADDRNOTAVAIL;
    for (size_t i = 0; i < addresses->count && result != EADDRINUSE; i++) {
        int cause = bind_one(socket, endpoint_tcp(arena, addresses->items[i], port));
        if (cause == 0 || cause == EADDRINUSE || result != 0)
            result = cause;
    }
    return result;
}

bool listening_bind(struct pump_socket *socket, const char *endpoint, struct error *error)
{
    struct arena arena = {0};
    struct place place = endpoint_place(&arena, endpoint);
    bool is_name = place.host && host_is_name(place.host) && !if_nametoindex(place.host);
    struct addresses addresses = {0};
    if (is_name)
        lookup_now(place.host, &addresses);
    int cause =
        is_name ? bind_each(socket, &addresses, place.port, &arena) : bind_one(socket, endpoint);
    arena_free(&arena);
    if (is_name && addresses.count == 0)
        return fail_input(error, "cannot listen at %s: the name does not resolve: %s", endpoint,
                          addresses.failure);
    if (cause == EADDRINUSE)
        return fail_runtime(error, "cannot listen at %s: the port is already in use", endpoint);
    if (cause == EADDRNOTAVAIL || cause == ENODEV)
        return fail_input(error, "cannot listen at %s: this machine has no such address", endpoint);
    return cause == 0 ||
           fail_input(error, "cannot listen at %s: %s", endpoint, zmq_strerror(cause));
}
