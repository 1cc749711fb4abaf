/* Plays the runs of a plan that its store still lacks. */
#pragma once

#include "market/studies/sweep/store.h"

/* Of all the runs in order, those whose number is `index` modulo `count`. */
struct shard {
    int64_t index; /* from 0 */
    int64_t count;
};

/* Runs that failed before are tried again. *signal_number says whether one interrupted the work. */
bool runner_play(struct store *store, const struct plan *plan, struct shard shard,
                 int *signal_number, struct error *error);
