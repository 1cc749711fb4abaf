/* Plays the runs of a plan that its store still lacks. */
#pragma once

#include "market/studies/sweep/store.h"

/* Of all the runs in order, those whose number is `index` modulo `count`. */
struct shard {
    int64_t index; /* from 0 */
    int64_t count;
};

/* One run of a sweep over sockets. */
struct turn {
    struct job job;
    int64_t number; /* among the shard's runs, from 1 */
    int64_t count;
    bool more_runs; /* are still to be played */
};

/* Plays runs over sockets, which is one at a time. The result stays empty if a signal came first.
 * False ends the sweep, while a result with a failure does not. */
struct socket_player {
    bool (*play)(void *context, const struct plan *plan, struct turn turn,
                 struct run_result *result, struct arena *arena, struct error *error);
    void *context;
};

/* Runs that failed before are tried again. A signal ends the work, and interrupt_signal tells. */
bool runner_play(struct store *store, const struct plan *plan, struct shard shard,
                 struct socket_player player, struct error *error);
