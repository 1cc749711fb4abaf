#include "market/drivers/launcher/relay.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum {
    FLUSH_WAIT_MS = 2000,
    FLUSH_STEPS = 1000
};

struct pollfd relay_wait(const struct relay *relay)
{
    if (relay->count > 0)
        return (struct pollfd){.fd = STDERR_FILENO, .events = POLLOUT};
    return (struct pollfd){.fd = relay->source, .events = POLLIN};
}

void relay_step(struct relay *relay)
{
    if (relay->count == 0) {
        ssize_t got = read(relay->source, relay->bytes, sizeof relay->bytes);
        relay->count = got > 0 ? (size_t)got : 0;
        return;
    }
    ssize_t written = write(STDERR_FILENO, relay->bytes, relay->count);
    if (written < 0) {
        relay->count = errno == EAGAIN ? relay->count : 0;
        return;
    }
    relay->count -= (size_t)written;
    memmove(relay->bytes, relay->bytes + written, relay->count);
}

void relay_flush(struct relay *relay)
{
    for (int step = 0; step < FLUSH_STEPS; step++) {
        struct pollfd wait = relay_wait(relay);
        if (poll(&wait, 1, relay->count > 0 ? FLUSH_WAIT_MS : 0) <= 0)
            return;
        relay_step(relay);
    }
}
