/* Worker processes for a sweep. They are processes, not threads, so that a run which crashes or is
 * killed for its memory takes no other with it. */
#pragma once

#include "market/studies/sweep/job.h"

struct pool_owner {
    /* False when there are no more jobs. */
    bool (*next_job)(void *context, struct job *job);
    /* False stops the pool. */
    bool (*take_result)(void *context, struct job job, const struct job_result *result);
    /* Is called several times a second at least. False stops the pool. */
    bool (*tick)(void *context);
    void *context;
};

/* Runs jobs on plan->workers processes. False if none could be started. */
bool pool_run(const struct plan *plan, struct pool_owner owner, struct error *error);
