#include "market/studies/sweep/job.h"

#include "market/core/measure/summary.h"
#include "market/drivers/simulator/backlog.h"
#include "market/drivers/simulator/simulator.h"

#include <stdlib.h>

static int64_t oldest_needed(const void *simulator)
{
    return simulator_oldest_needed(simulator);
}

static struct job_result result_of(const struct tally *tally, struct arena *arena)
{
    size_t n = tally->scenario->seat_count;
    json_t *summary = summary_of_rounds(tally);
    json_object_del(summary, "name");
    char *text = json_dumps(summary, JSON_COMPACT);
    struct job_result result = {.summary = arena_format(arena, "%s", text),
                                .point_count = tally->checkpoints_reached * n};
    free(text);
    json_decref(summary);
    result.points = arena_new(arena, result.point_count, sizeof *result.points);
    for (size_t i = 0; i < result.point_count; i++) {
        const struct checkpoint *checkpoint = &tally->checkpoints[i / n];
        const struct seller_totals *totals = &checkpoint->sellers[i % n];
        double rounds = (double)checkpoint->round;
        result.points[i] =
            (struct curve_point){.round = checkpoint->round,
                                 .seat = (int64_t)(i % n),
                                 .regret = totals->regret,
                                 .best_payoff = totals->best_payoff,
                                 .profit = totals->profit,
                                 .mean_price = totals->price / rounds,
                                 .mean_squared_distance = checkpoint->squared_distance / rounds};
    }
    return result;
}

static struct job_result play(const struct scenario *scenario, struct arena *arena)
{
    struct backlog backlog = {.seat_count = scenario->seat_count, .oldest_needed = oldest_needed};
    struct host host;
    host_init(&host, scenario, RUN_VIRTUAL, backlog_archive(&backlog));
    struct simulator *simulator = simulator_new(&host);
    backlog.context = simulator;
    simulator_advance(simulator, INT64_MAX);
    struct job_result result = {0};
    if (host.failure.kind)
        result.failure = arena_format(arena, "%s", host.failure.message);
    else
        result = result_of(&host.tally, arena);
    simulator_free(simulator);
    host_free(&host);
    backlog_free(&backlog);
    return result;
}

struct job_result job_play(const struct plan *plan, struct job job, struct arena *arena)
{
    struct scenario scenario;
    struct error error;
    struct job_result result = {0};
    if (scenario_read_text(&scenario, plan->cells[job.cell].scenario, "cell", (struct overrides){0},
                           &error)) {
        scenario.seed.high +=
            __builtin_add_overflow(scenario.seed.low, job.replicate, &scenario.seed.low);
        result = play(&scenario, arena);
    } else {
        result.failure = arena_format(arena, "%s", error.message);
    }
    scenario_free(&scenario);
    return result;
}
