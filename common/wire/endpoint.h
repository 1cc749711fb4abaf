/* TCP endpoints, from the host names and addresses that users type. */
#pragma once

#include "common/base/memory.h"

/* A name, an IPv4 address or an IPv6 one, with no scheme or port. `flag` names it in the error. */
bool endpoint_check_host(const char *host, const char *flag, struct error *error);

const char *endpoint_tcp(struct arena *arena, const char *host, int port);

/* The same port on another host. An endpoint that is not TCP stays as it is. */
const char *endpoint_on_host(struct arena *arena, const char *endpoint, const char *host);
