#include "market/drivers/timed/timed.h"

#include "market/drivers/coordinator/links.h"
#include "market/drivers/simulator/simulator.h"

void timed_init(struct timed *timed, struct direct *direct)
{
    const struct scenario *scenario = direct->game.scenario;
    *timed =
        (struct timed){direct, arena_new(&direct->arena, scenario->seat_count, sizeof *timed->held),
                       .timeline = timeline_for(scenario, direct->game.width)};
    timed->state = timed->timeline->open(timed, &direct->arena);
    direct->game.record.lane_times = timed->times;
}

static bool hold_answers(struct timed *timed, int64_t round)
{
    struct direct *direct = timed->direct;
    for (size_t i = 0; i < direct->game.scenario->seat_count && !direct->failure; i++) {
        const struct decision *decision = direct_decide(direct, i);
        direct->failure = decision->failure;
        held_answers_add(&timed->held[i], round, decision, direct->game.width, &direct->arena);
        timed->needs_simulator |= round - timed->held[i].oldest >= IN_FLIGHT_LIMIT / 2;
    }
    return !direct->failure;
}

bool timed_step(struct timed *timed)
{
    struct direct *direct = timed->direct;
    int64_t round = direct->game.record.round + 1;
    if (!hold_answers(timed, round))
        return false;
    timed->timeline->close_round(timed, round);
    for (size_t lane = 0; lane < direct->game.width; lane++)
        timed->needs_simulator |= timed->times[lane] > SIMULATOR_CLOCK_LIMIT;
    if (!timed->needs_simulator)
        direct_close_round(direct, (double)timed->times[0]);
    return !timed->needs_simulator && !direct->failure;
}
