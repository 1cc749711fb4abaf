#include "market/studies/sweep/runner.h"

#include "common/program/interrupt.h"
#include "common/program/log.h"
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
    size_t most_in_batch;  /* so that a few runs are spread over all the workers */
    struct batch *retries; /* the halves of batches that failed */
    bool has_noted_retry;
    size_t retry_count;
    size_t retry_capacity;
    nanos commit_at;
    struct progress progress;
    struct error *error;
};

static bool skip_to_work(struct runner *runner)
{
    while (runner->next < runner->total && runner->is_done[runner->next])
        runner->next += runner->shard.count;
    return runner->next < runner->total;
}

static bool next_batch(void *context, struct batch *batch)
{
    struct runner *runner = context;
    int64_t seeds = runner->plan->seeds;
    if (runner->retry_count > 0) {
        *batch = runner->retries[--runner->retry_count];
        return true;
    }
    if (!skip_to_work(runner))
        return false;
    *batch = (struct batch){runner->next / seeds, {runner->next % seeds, runner->shard.count, 0}};
    size_t *count = &batch->replicates.count;
    do {
        ++*count;
        runner->next += runner->shard.count;
    } while (*count < runner->plan->cells[batch->cell].batch_size &&
             *count < runner->most_in_batch && runner->next / seeds == batch->cell &&
             !runner->is_done[runner->next]);
    return true;
}

static bool take_results(void *context, const struct batch *batch, const struct run_result *results)
{
    struct runner *runner = context;
    for (size_t i = 0; i < batch->replicates.count; i++) {
        runner->finished++;
        if (!store_put(runner->store, (struct job){batch->cell, replicate_at(batch->replicates, i)},
                       &results[i], runner->error))
            return false;
    }
    return true;
}

static void retry(struct runner *runner, const struct batch *batch, size_t first, size_t end)
{
    runner->retries =
        memory_grow(runner->retries, runner->retry_count, &runner->retry_capacity, sizeof *batch);
    runner->retries[runner->retry_count++] = (struct batch){
        batch->cell,
        {replicate_at(batch->replicates, first), batch->replicates.stride, end - first}};
}

/* Halving finds the runs that are at fault, and costs the others nothing but time. */
static bool take_failure(void *context, const struct batch *batch, const char *reason)
{
    struct runner *runner = context;
    size_t count = batch->replicates.count;
    if (count == 1)
        return take_results(runner, batch, &(struct run_result){.failure = reason});
    if (runner->plan->cells[batch->cell].batched_seats && !runner->has_noted_retry) {
        runner->has_noted_retry = true;
        log_line("warning: a batch of %zu runs failed, and is played again in parts: %s", count,
                 reason);
    }
    retry(runner, batch, count / 2, count);
    retry(runner, batch, 0, count / 2);
    return true;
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

static void play_in_pool(struct runner *runner, int64_t count)
{
    const struct plan *plan = runner->plan;
    runner->most_in_batch =
        ((size_t)(count - runner->finished) + plan->workers - 1) / plan->workers;
    progress_init(&runner->progress, "runs", later(count, 1));
    pool_run(plan, (struct pool_owner){next_batch, take_results, take_failure, tick, runner},
             runner->error);
    progress_end(&runner->progress);
}

static void play_in_turn(struct runner *runner, int64_t count, struct socket_player player)
{
    int64_t seeds = runner->plan->seeds;
    struct error *error = runner->error;
    for (bool ok = true; ok && !interrupt_signal() && skip_to_work(runner);) {
        struct turn turn = {{runner->next / seeds, runner->next % seeds},
                            runner->next / runner->shard.count + 1,
                            count,
                            false};
        runner->next += runner->shard.count;
        turn.more_runs = skip_to_work(runner);
        struct arena arena = {0};
        struct run_result result = {0};
        ok = player.play(player.context, runner->plan, turn, &result, &arena, error) &&
             (result.summary || result.failure) &&
             store_put(runner->store, turn.job, &result, error) &&
             store_commit(runner->store, false, error);
        arena_free(&arena);
    }
}

bool runner_play(struct store *store, const struct plan *plan, struct shard shard,
                 struct socket_player player, struct error *error)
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
        if (plan_uses_sockets(plan))
            play_in_turn(&runner, own, player);
        else
            play_in_pool(&runner, own);
    }
    free(runner.is_done);
    free(runner.retries);
    return !error->kind && store_commit(store, true, error);
}
