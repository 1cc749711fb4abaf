/* Copies what the sellers print to stderr, a piece at a time. While stderr's reader is slow the
 * sellers wait and the caller does not. Once it has gone, what they print is dropped. */
#pragma once

#include <limits.h>
#include <poll.h>
#include <stddef.h>

struct relay {
    int source;
    size_t count; /* bytes in hand */
    char bytes[PIPE_BUF];
};

/* What to poll for. When that comes, call relay_step. */
struct pollfd relay_wait(const struct relay *relay);
void relay_step(struct relay *relay);

/* Passes on what is left, unless stderr stays blocked. */
void relay_flush(struct relay *relay);
