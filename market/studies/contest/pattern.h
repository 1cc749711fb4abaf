/* A contest's markets, in which every seat is like the scenario's first. */
#pragma once

#include "market/core/scenario/scenario.h"

/* The scenario with so many such seats, all of the policy `fixed`. Their names tell nothing of who
 * has them. With `grows`, each seat has as large a market as in the duopoly. */
const struct node *pattern_market(const struct scenario *scenario, size_t seats, bool grows,
                                  struct arena *arena);

/* The path of a seat's policy in it, from 0. */
const char *pattern_policy_path(size_t seat, struct arena *arena);
