/* The leaderboard of a run: what anyone may know. Running revenue would reveal demand, so until the
 * end it has ranks only, and those at intervals. Prices are held back as long as for any seller. */
#pragma once

#include "common/base/json.h"
#include "market/core/measure/tally.h"
#include "market/drivers/coordinator/coordinator.h"
#include "market/studies/sweep/plan.h"

struct board_config {
    enum ranking ranking;
    int64_t every; /* rounds between rankings; 0 for a twentieth of the run, in whole seasons */
};

struct board;

struct board *board_new(const struct scenario *scenario, struct board_config config,
                        struct arena *arena);

/* After the tally has had the round. */
void board_add(struct board *board, const struct tally *tally, const struct round_record *record);

json_t *board_to_json(const struct board *board, const struct tally *tally,
                      const struct presence *sellers, bool is_over);

/* The latest public prices: `lag`, and `rows` of a round and its prices. */
json_t *board_history(const struct board *board);
