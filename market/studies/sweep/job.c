#include "market/studies/sweep/job.h"

#include "market/core/measure/summary.h"
#include "market/core/scenario/external_policies.h"
#include "market/drivers/virtual/virtual.h"
#include "seller/external/runtime/runtime.h"

#include <errno.h>

static struct curve_point point_of(const struct tally *tally, const struct checkpoint *at,
                                   size_t seat, size_t lane)
{
    double rounds = (double)at->round;
    return (struct curve_point){
        .round = at->round,
        .seat = (int64_t)seat,
        .regret = tally_total(tally, at, TOTAL_REGRET, seat, lane),
        .best_payoff = tally_total(tally, at, TOTAL_BEST_PAYOFF, seat, lane),
        .profit = tally_total(tally, at, TOTAL_PROFIT, seat, lane),
        .mean_price = tally_total(tally, at, TOTAL_PRICE, seat, lane) / rounds,
        .mean_squared_distance =
            tally_total(tally, at, TOTAL_SQUARED_DISTANCE, ALL_SELLERS, lane) / rounds};
}

struct job_result job_result_of(struct tally *tally, size_t lane, struct seed seed,
                                struct arena *arena)
{
    size_t n = tally->scenario->seat_count;
    tally->is_complete = true;
    struct figures figures = figures_of(tally, lane, arena);
    figures.seed = seed;
    const struct faults *faults = runtime_of_process()->faults;
    for (size_t i = 0; faults && i < n; i++) {
        figures.sellers[i].errors = faults[i].count;
        figures.sellers[i].error_round = faults[i].first_round;
        figures.sellers[i].error = faults[i].first;
    }
    errno = 0;
    struct job_result result = {.summary = json_to_text(summary_write(&figures, NULL), arena),
                                .point_count = tally->checkpoints_reached * n};
    result.points = arena_new(arena, result.point_count, sizeof *result.points);
    for (size_t i = 0; i < result.point_count; i++)
        result.points[i] = point_of(tally, &tally->checkpoints[i / n], i % n, lane);
    return result;
}

/* Lanes that are left over repeat the batch's first run, and so end no later. */
static bool play(const struct plan *plan, const struct scenario *scenario,
                 const struct batch *batch, struct job_result *results, struct arena *arena,
                 struct error *error)
{
    size_t width = batch->count > 1 ? plan->cells[batch->cell].width : 1;
    struct seed seeds[LANE_LIMIT] = {{0}};
    for (size_t lane = 0; lane < width; lane++)
        seeds[lane] =
            seed_after(scenario->seed, (uint64_t)batch->replicates[lane < batch->count ? lane : 0]);
    runtime_note_seed(seeds[0]);
    struct external_runtime *runtime = runtime_of_process();
    runtime->faults =
        runtime->contest ? arena_new(arena, scenario->seat_count, sizeof *runtime->faults) : NULL;
    struct tally tally;
    struct virtual_run run;
    tally_init(&tally, scenario, width, arena);
    virtual_init(&run, &(struct virtual_plan){
                           scenario, seeds, width, .observer = tally_visitor(&tally),
                           .listener = tally_listener(&tally), .recording = plan->recording});
    for (bool more = true; more;) {
        more = virtual_advance(&run, INT64_MAX);
        for (size_t lane = 0; lane < batch->count && !run.failure->kind; lane++) {
            if (run.game->ended >> lane & 1 && !results[lane].summary)
                results[lane] = job_result_of(&tally, lane, seeds[lane], arena);
        }
    }
    *error = *run.failure;
    virtual_free(&run);
    runtime->faults = NULL;
    return !error->kind;
}

static bool load(struct cell_cache *cache, const struct cell *cell, struct error *error)
{
    if (cache->cell == cell)
        return external_policies_verify(&cache->scenario, error);
    scenario_free(&cache->scenario);
    bool ok = scenario_read_text(&cache->scenario, cell->scenario, cell->origin,
                                 (struct overrides){0}, error) &&
              external_policies_find(&cache->scenario, runtime_of_process(), error);
    cache->cell = ok ? cell : NULL;
    return ok;
}

void batch_play(const struct plan *plan, const struct batch *batch, struct cell_cache *cache,
                struct job_result *results, struct arena *arena)
{
    const struct cell *cell = &plan->cells[batch->cell];
    struct error error;
    for (size_t i = 0; i < batch->count; i++)
        results[i] = (struct job_result){0};
    if (load(cache, cell, &error) && play(plan, &cache->scenario, batch, results, arena, &error))
        return;
    for (size_t i = 0; i < batch->count; i++)
        results[i] = (struct job_result){.failure = arena_format(arena, "%s", error.message)};
}
