/* The keys and addresses of one run. */
#pragma once

#include "market/core/scenario/scenario.h"

/* The market's side. */
struct credentials {
    const char *run;
    const char *requests; /* endpoints to bind */
    const char *prices;
    const char *secret_key;
    const char **seller_keys; /* public, by seat */
};

/* Makes all the keys of the run with that id, or for NULL the id that an invitation implies.
 * Returns each seat's side, with the scenario's patience. The endpoints on both sides are left to
 * the caller. */
struct connection *credentials_new(struct credentials *credentials, const struct scenario *scenario,
                                   const char *run, struct arena *arena);

/* Writes the file of one seat, readable by its owner alone. */
bool credentials_write_seller(const struct scenario *scenario, size_t seat,
                              const struct connection *connection, const char *path,
                              struct error *error);
