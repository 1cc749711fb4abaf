/* TCP endpoints, from the host names and addresses that users type. */
#pragma once

#include "common/base/memory.h"

enum {
    PORT_LIMIT = 65534 /* a market takes the next port too */
};

struct place {
    const char *host; /* a name, or an address without brackets */
    int port;         /* 0 if none was given */
};

/* HOST, HOST:PORT or [IPV6]:PORT. `flag` names it in the error. */
bool place_parse(struct place *place, const char *text, const char *flag, struct arena *arena,
                 struct error *error);

const char *endpoint_tcp(struct arena *arena, const char *host, int port);

/* The host and port of a TCP endpoint. The host is NULL for any other. */
struct place endpoint_place(struct arena *arena, const char *endpoint);

/* Whether a host is a name to be looked up, rather than an address or a form of libzmq's own. */
bool host_is_name(const char *host);
