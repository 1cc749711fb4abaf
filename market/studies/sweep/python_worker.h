/* Has a Python process play a worker's batch, through the core library. Classes are then called in
 * the process that plays the game, and a round costs no exchange between processes. The worker
 * watches that process, and names whoever made it crash or hang. */
#pragma once

#include "market/studies/sweep/plan.h"

/* Sets `results` and `error` as batch_play does. False where the classes need a process each
 * instead: the library or today's bertrand_seller is missing, or two of them would share their
 * modules' names or the global random generators. */
bool python_worker_play(const struct cell *cell, const struct batching *batching,
                        struct replicates replicates, struct bytes *results, struct arena *arena,
                        struct error *error);
