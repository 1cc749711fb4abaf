#include "market/studies/sweep/job.h"

#include "market/studies/sweep/python_worker.h"
#include "seller/external/runtime/runtime.h"

struct bytes job_play(const struct plan *plan, const struct batch *batch, struct arena *arena,
                      struct error *error)
{
    static struct batch_player player;
    const struct cell *cell = &plan->cells[batch->cell];
    struct batching batching = {.width = cell->width};
    if (cell->batched_seats)
        memcpy(batching.is_batched, cell->batched_seats, sizeof batching.is_batched);
    struct bytes results = {0};
    if (cell->has_python && !plan->league.entrants && !plan->recording &&
        python_worker_play(cell, &batching, batch->replicates, &results, arena, error))
        return results;
    player.runtime = runtime_of_process();
    player.runtime->cell = (size_t)batch->cell;
    player.recording = plan->recording;
    if (!batch_player_load(&player, cell->scenario, cell->origin, error))
        return results;
    runtime_note_seed(seed_after(player.scenario.seed, (uint64_t)batch->replicates.first));
    return batch_play(&player, &batching, batch->replicates, arena, error);
}
