/* Worker processes for a sweep. They are processes, not threads, so that a run which crashes or is
 * killed for its memory takes no other with it. */
#pragma once

#include "market/studies/sweep/job.h"

struct pool_owner {
    /* False while there is none. */
    bool (*next_batch)(void *context, struct batch *batch);
    /* Takes a result for each run of the batch. False stops the pool. */
    bool (*take_results)(void *context, const struct batch *batch,
                         const struct run_result *results);
    /* Likewise, for a batch that has failed as a whole. */
    bool (*take_failure)(void *context, const struct batch *batch, const char *reason);
    /* Is called several times a second at least. False stops the pool. */
    bool (*tick)(void *context);
    void *context;
};

/* Plays batches on plan->workers processes. False if none could be started. */
bool pool_run(const struct plan *plan, struct pool_owner owner, struct error *error);
