/* All that one seller may know. */
#pragma once

#include "common/market/reprice.h"
#include "common/market/seasons.h"
#include "common/math/tick.h"
#include "seller/policies/config.h"

#include <string.h>

/* How to reach the market. Only `seller run` needs it; absent text is NULL. */
struct connection {
    const char *run;        /* names this run in every message */
    const char *requests;   /* the market's ROUTER endpoint */
    const char *prices;     /* the market's PUB endpoint */
    const char *market_key; /* public, in Z85 */
    const char *secret_key; /* this seller's, in Z85 */
    nanos patience;         /* how long the market, or an external policy, may be silent */
};

/* Whether the market started this seller, so that the two share a log. */
static inline bool connection_is_local(const struct connection *connection)
{
    return strncmp(connection->requests, "ipc://", 6) == 0;
}

struct seller_profile {
    struct seller_config config;
    struct texts sellers; /* names, in the order of the price vector */
    size_t index;         /* this seller's place among them */
    int64_t rounds;       /* T: rounds 0 to T are played */
    struct seed seed;
    struct connection connection;
    struct tick tick;
    struct seasons seasons;
    struct signals signals; /* those that it is shown; no file holds them */
    struct reprice reprice; /* told only to a policy that plans by it */
};
