/* A scenario's policies that are not built in. Only a command that plays needs these steps. */
#pragma once

#include "common/base/name_index.h"
#include "market/core/scenario/scenario.h"
#include "seller/external/backends/provider.h"

/* The seat's policy if it is an outside one, and the seat runs no command in its place. */
struct outside *seat_outsider(const struct seat *seat);

/* As provider_find, for one seat or for all. */
bool outsiders_find_one(struct scenario *scenario, size_t seat, struct provider_host *host,
                        struct error *error);
bool outsiders_find(struct scenario *scenario, struct provider_host *host, struct error *error);

/* As provider_try, for each policy and settings that are not yet among those `tried`. */
bool outsiders_try(const struct scenario *scenario, struct name_index *tried, struct error *error);

bool outsiders_verify(const struct scenario *scenario, struct error *error);

/* The label of a policy whose files differ between the two, or NULL. */
const char *outsiders_changed(const struct scenario *before, const struct scenario *after);

/* A policy's failure with the market's seed, which its seller does not know. */
struct error outsiders_failure(const struct error *failure, struct seed seed);
