/* The TCP socket on which a web page of the market is served. */
#pragma once

#include "common/base/memory.h"

/* Listens at [HOST:]PORT, on loopback if no host is given. Returns the socket, or -1. *origin is
 * where a browser on this machine finds it, such as "http://127.0.0.1:8080". Errors name `flag`. */
int listener_open(const char *address, const char *flag, const char **origin, struct arena *arena,
                  struct error *error);
