#include "market/studies/sweep/runner.h"

#include "common/program/interrupt.h"
#include "common/program/progress.h"
#include "market/studies/sweep/pool.h"

#include <stdlib.h>

struct runner {
    struct store *store;
    const struct plan *plan;
    struct shard shard;
    bool *is_done; /* by run number */
    int64_t total;
    int64_t next;
    int64_t finished;
    nanos commit_at;
    struct progress progress;
    struct error *error;
};

static bool next_job(void *context, struct job *job)
{
    struct runner *runner = context;
    while (runner->next < runner->total && runner->is_done[runner->next])
        runner->next += runner->shard.count;
    if (runner->next >= runner->total)
        return false;
    *job = (struct job){runner->next / runner->plan->seeds, runner->next % runner->plan->seeds};
    runner->next += runner->shard.count;
    return true;
}

static bool take_result(void *context, struct job job, const struct job_result *result)
{
    struct runner *runner = context;
    runner->finished++;
    return store_put(runner->store, job, result, runner->error);
}

static bool tick(void *context)
{
    struct runner *runner = context;
    nanos now = clock_now();
    progress_note(&runner->progress, runner->finished, now);
    if (now >= runner->commit_at) {
        /* A commit waits for the disk, and workers for it, so it gets a twentieth of the time. */
        store_commit(runner->store, false, runner->error);
        runner->commit_at = now + later(20 * (clock_now() - now), 100 * MILLISECOND);
    }
    return !interrupt_signal() && !runner->error->kind;
}

bool runner_play(struct store *store, const struct plan *plan, struct shard shard,
                 int *signal_number, struct error *error)
{
    int64_t total = (int64_t)plan->cell_count * plan->seeds;
    struct runner runner = {.store = store,
                            .plan = plan,
                            .shard = shard,
                            .is_done = memory_new((size_t)total, sizeof(bool)),
                            .total = total,
                            .next = shard.index,
                            .error = error};
    error->kind = ERROR_NONE;
    if (store_find_done(store, plan->seeds, runner.is_done, error)) {
        int64_t own = 0;
        for (int64_t number = shard.index; number < total; number += shard.count, own++)
            runner.finished += runner.is_done[number];
        interrupt_catch();
        progress_init(&runner.progress, "runs", later(own, 1));
        pool_run(plan, (struct pool_owner){next_job, take_result, tick, &runner}, error);
        progress_end(&runner.progress);
    }
    free(runner.is_done);
    *signal_number = interrupt_signal();
    return !error->kind && store_commit(store, true, error);
}
