/* market.yaml: a resolved scenario with a section `serve`, which holds the market's side of the
 * run's keys and where it listens. */
#pragma once

#include "common/wire/endpoint.h"
#include "market/drivers/deployment/credentials.h"

enum {
    DEFAULT_PORT = 7460
};

struct listening {
    const char *bind; /* a name, address or interface of this machine, or * for all */
    int64_t port;     /* for requests; prices go out on the next */
};

const char *market_file_write_text(const struct scenario *scenario,
                                   const struct credentials *credentials,
                                   struct listening listening, struct arena *arena);

/* The keys in such a file for the seats of a scenario, which owns the result. What `bind` gives
 * replaces the file's. */
bool market_file_read(const struct node *root, struct scenario *scenario, struct place bind,
                      struct credentials *credentials, struct error *error);
