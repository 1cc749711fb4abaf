#include "common/wire/endpoint.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static bool is_ipv6(const char *host)
{
    struct in6_addr address;
    return inet_pton(AF_INET6, host, &address) == 1;
}

bool endpoint_check_host(const char *host, const char *flag, struct error *error)
{
    bool is_name = *host != '\0';
    for (const char *c = host; *c; c++)
        is_name = is_name && (isalnum((unsigned char)*c) || strchr(".-_", *c));
    return is_name || is_ipv6(host) ||
           fail_input(error,
                      "%s: '%s' is not a host name or an address; leave out any scheme or port",
                      flag, host);
}

const char *endpoint_tcp(struct arena *arena, const char *host, int port)
{
    return arena_format(arena, is_ipv6(host) ? "tcp://[%s]:%d" : "tcp://%s:%d", host, port);
}

const char *endpoint_on_host(struct arena *arena, const char *endpoint, const char *host)
{
    if (strncmp(endpoint, "tcp://", 6) != 0)
        return endpoint;
    return endpoint_tcp(arena, host, (int)strtol(strrchr(endpoint, ':') + 1, NULL, 10));
}
