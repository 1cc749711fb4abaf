/* A scenario's policies that are not built in. Only a command that plays needs these steps. */
#pragma once

#include "common/base/name_index.h"
#include "market/core/scenario/scenario.h"
#include "seller/external/backends/external.h"

/* The seat's policy if it is an external one, and the seat runs no command in its place. */
struct external_policy *seat_external_policy(const struct seat *seat);

/* As external_find, for one seat or for all. The second also prepares the market's model. */
bool external_policies_find_one(struct scenario *scenario, size_t seat,
                                struct external_runtime *runtime, struct error *error);
bool external_policies_find(struct scenario *scenario, struct external_runtime *runtime,
                            struct error *error);

/* As external_try, for each policy and settings that are not yet among those `tried`. */
bool external_policies_try(const struct scenario *scenario, struct name_index *tried,
                           struct error *error);

bool external_policies_verify(const struct scenario *scenario, struct error *error);

/* Names a policy or the model whose files differ between the two, as in "the policy Mine". NULL if
 * none does. */
const char *external_policies_changed(const struct scenario *before, const struct scenario *after,
                                      struct arena *arena);

/* A policy's or a model's failure with the market's seed, which neither knows. */
struct error external_policies_failure(const struct error *failure, struct seed seed);
