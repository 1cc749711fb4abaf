#include "common/wire/endpoint.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static bool is_address(int family, const char *host)
{
    struct in6_addr address;
    return inet_pton(family, host, &address) == 1;
}

bool host_is_name(const char *host)
{
    for (const char *c = host; *c; c++) {
        if (!isalnum((unsigned char)*c) && !strchr(".-_", *c))
            return false;
    }
    return *host && !is_address(AF_INET, host);
}

/* Returns the port's text, or NULL if there is none. */
static const char *split(const char *text, const char **host, struct arena *arena)
{
    const char *colon = strrchr(text, ':');
    bool has_port = colon && !is_address(AF_INET6, text) && !strchr(colon, ']');
    size_t length = has_port ? (size_t)(colon - text) : strlen(text);
    size_t bracket = length > 2 && text[0] == '[' && text[length - 1] == ']';
    *host = arena_text(arena, text + bracket, length - 2 * bracket);
    return has_port ? colon + 1 : NULL;
}

static int port_of(const char *text)
{
    size_t digits = text ? strspn(text, "0123456789") : 0;
    return digits > 0 && digits <= 5 && !text[digits] ? (int)strtol(text, NULL, 10) : 0;
}

bool place_parse(struct place *place, const char *text, const char *flag, struct arena *arena,
                 struct error *error)
{
    const char *port = split(text, &place->host, arena);
    place->port = port_of(port);
    if (strchr(text, '/') || !(host_is_name(place->host) || is_address(AF_INET, place->host) ||
                               is_address(AF_INET6, place->host)))
        return fail_input(error,
                          "%s: '%s' is not a host name or an address; write HOST or HOST:PORT, "
                          "with no scheme",
                          flag, text);
    if (port && (place->port < 1 || place->port > PORT_LIMIT))
        return fail_input(error, "%s: the port in '%s' must be a number from 1 to %d", flag, text,
                          PORT_LIMIT);
    return true;
}

const char *endpoint_tcp(struct arena *arena, const char *host, int port)
{
    return arena_format(arena, strchr(host, ':') ? "tcp://[%s]:%d" : "tcp://%s:%d", host, port);
}

struct place endpoint_place(struct arena *arena, const char *endpoint)
{
    struct place place = {0};
    if (strncmp(endpoint, "tcp://", 6) == 0)
        place.port = port_of(split(endpoint + 6, &place.host, arena));
    return place;
}
