/* A tournament's result, from a sweep whose keys are the market, the first seat's policy and the
 * second's. Intervals are over seeds, each of which averages all the games played with it. */
#pragma once

#include "market/studies/sweep/results.h"

enum {
    KEY_MARKET,
    KEY_FIRST,
    KEY_SECOND,
    TOURNAMENT_KEY_COUNT
};

/* Adds `standings` to the results: by rank, `policy`, `regret_share`, `profit_over_nash`, `wins`,
 * `draws`, `losses`, and `against`, which has the last three by opponent. */
bool standings_add(json_t *results, struct store *store, const struct plan *plan,
                   struct error *error);

void standings_print(const json_t *results);
