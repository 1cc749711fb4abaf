/* Host names to addresses. libzmq would do this itself, but for one family only, with its sockets
 * frozen meanwhile, and without a word when it fails. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct addresses {
    char items[8][64]; /* IPv4 first */
    size_t count;
    const char *failure; /* why there is none */
};

/* Waits for the name server. */
void lookup_now(const char *name, struct addresses *addresses);

/* The same on a thread of its own, since a dead name server takes many seconds. */
struct lookup *lookup_start(const char *name);

/* False while there is no answer. */
bool lookup_take(const struct lookup *lookup, struct addresses *addresses);

/* Never waits. `lookup` may be NULL. */
void lookup_release(struct lookup *lookup);
