#include "market/pages/live/listener.h"

#include <errno.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

static bool split(const char *address, const char *flag, const char **host, const char **port,
                  struct arena *arena, struct error *error)
{
    const char *colon = strrchr(address, ':');
    *port = colon ? colon + 1 : address;
    *host = "127.0.0.1";
    if (colon && colon > address) {
        size_t brackets = address[0] == '[' && colon[-1] == ']';
        *host = arena_text(arena, address + brackets, (size_t)(colon - address) - 2 * brackets);
    }
    size_t digits = strspn(*port, "0123456789");
    return (digits > 0 && digits <= 5 && !(*port)[digits] && strtol(*port, NULL, 10) <= 65535) ||
           fail_input(error, "%s: expected PORT or HOST:PORT, with a port up to 65535, not '%s'",
                      flag, address);
}

static int listen_at(const struct addrinfo *place)
{
    int descriptor = socket(place->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    int yes = 1;
    if (descriptor < 0 ||
        (setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) == 0 &&
         bind(descriptor, place->ai_addr, place->ai_addrlen) == 0 && listen(descriptor, 64) == 0))
        return descriptor;
    int cause = errno;
    close(descriptor);
    errno = cause;
    return -1;
}

static const char *origin_of(int descriptor, struct arena *arena)
{
    struct sockaddr_storage bound = {0};
    socklen_t size = sizeof bound;
    char host[NI_MAXHOST] = "";
    char port[NI_MAXSERV] = "";
    getsockname(descriptor, (struct sockaddr *)&bound, &size);
    getnameinfo((struct sockaddr *)&bound, size, host, sizeof host, port, sizeof port,
                NI_NUMERICHOST | NI_NUMERICSERV);
    if (bound.ss_family == AF_INET6)
        return arena_format(arena, "http://[%s]:%s", strcmp(host, "::") == 0 ? "::1" : host, port);
    return arena_format(arena, "http://%s:%s", strcmp(host, "0.0.0.0") == 0 ? "127.0.0.1" : host,
                        port);
}

int listener_open(const char *address, const char *flag, const char **origin, struct arena *arena,
                  struct error *error)
{
    const char *host = NULL;
    const char *port = NULL;
    if (!split(address, flag, &host, &port, arena, error))
        return -1;
    struct addrinfo *places = NULL;
    int status = getaddrinfo(host, port, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &places);
    if (status != 0) {
        error_set(error, ERROR_INPUT, "%s: cannot find the host '%s': %s", flag, host,
                  gai_strerror(status));
        return -1;
    }
    int descriptor = listen_at(places);
    if (descriptor < 0)
        error_set(error, errno == EADDRINUSE ? ERROR_RUNTIME : ERROR_INPUT,
                  "%s: cannot listen at %s: %s", flag, address, strerror(errno));
    else
        *origin = origin_of(descriptor, arena);
    freeaddrinfo(places);
    return descriptor;
}
