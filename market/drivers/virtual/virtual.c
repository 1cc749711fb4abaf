#include "market/drivers/virtual/virtual.h"
#include "market/core/scenario/external_policies.h"

bool virtual_accepts_seat(const struct seat *seat, struct error *error)
{
    return !seat->command.count ||
           fail_at(
               node_near(seat->source, "command"), error,
               "'%s' runs a command, which needs real sockets; for a virtual run, give it a policy "
               "such as {python: mine.py:Mine} or {program: [Rscript, mine.R]} instead",
               seat->config.name);
}

bool virtual_accepts(const struct scenario *scenario, struct error *error)
{
    for (size_t i = 0; i < scenario->seat_count; i++) {
        if (!virtual_accepts_seat(&scenario->seats[i], error))
            return false;
    }
    return true;
}

bool virtual_is_direct(const struct scenario *scenario)
{
    return direct_suits(scenario) || timeline_for(scenario, 1);
}

static enum virtual_driver driver_for(const struct virtual_plan *plan)
{
    if (plan->recording)
        return VIRTUAL_REPLAYED;
    if (direct_suits(plan->scenario))
        return VIRTUAL_DIRECT;
    return plan->may_be_timed && timeline_for(plan->scenario, 1) ? VIRTUAL_TIMED
                                                                 : VIRTUAL_SIMULATED;
}

size_t virtual_widest(const struct scenario *scenario, const bool *is_callers)
{
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const struct external_policy *external = scenario->seats[i].config.policy.external;
        if (external && external->kind != EXTERNAL_PLUGIN && !(is_callers && is_callers[i]))
            return 1; /* each lane would take a process */
    }
    return virtual_is_direct(scenario) ? game_widest(scenario) : 1;
}

/* A page's signals reach back by the seat's lag. */
static int64_t oldest_needed(const void *context)
{
    const struct virtual_run *run = context;
    int64_t lag = 0;
    for (size_t i = 0; run->scenario.shown.size > 0 && i < run->scenario.seat_count; i++)
        lag = later(lag, run->scenario.seats[i].price_lag);
    return later(simulator_oldest_needed(run->simulator) - lag, 0);
}

void virtual_init(struct virtual_run *run, const struct virtual_plan *plan)
{
    *run =
        (struct virtual_run){.driver = driver_for(plan),
                             .plan = *plan,
                             .scenario = *plan->scenario,
                             .backlog = {plan->scenario->seat_count, plan->scenario->signals.size,
                                         oldest_needed, .context = run}};
    run->scenario.seed = plan->seeds[0];
    if (run->driver != VIRTUAL_SIMULATED) {
        run->game = &run->direct.game;
        run->failure = &run->direct_failure;
        if (run->driver == VIRTUAL_REPLAYED)
            replay_init(&run->replay, &run->direct, plan->recording, &run->scenario);
        else
            direct_init(&run->direct, &run->scenario, plan->seeds, plan->width, plan->is_callers);
        if (run->driver == VIRTUAL_TIMED)
            timed_init(&run->timed, &run->direct);
        return;
    }
    run->game = &run->coordinator.game;
    run->failure = &run->coordinator.failure;
    coordinator_init(&run->coordinator, &run->scenario, RUN_VIRTUAL,
                     plan->journal.append ? plan->journal : backlog_archive(&run->backlog),
                     plan->observer);
    run->coordinator.listener = plan->listener;
}

void virtual_free(struct virtual_run *run)
{
    if (run->simulator)
        simulator_free(run->simulator);
    coordinator_free(&run->coordinator);
    backlog_free(&run->backlog);
    direct_free(&run->direct);
    *run = (struct virtual_run){0};
}

static void show_event(void *context, const struct event *event)
{
    const struct event_visitor *listener = &((struct virtual_run *)context)->plan.listener;
    if (listener->visit)
        listener->visit(listener->context, event);
}

static void keep_event(void *context, const struct event *event)
{
    struct virtual_run *run = context;
    const struct archive *journal = &run->plan.journal;
    if (journal->add_event && !run->failure->kind)
        journal->add_event(journal->self, event, run->failure);
    show_event(run, event);
}

/* So that a replay can be replayed in its turn. */
static void keep_skips(struct virtual_run *run)
{
    const struct archive *journal = &run->plan.journal;
    int64_t round = run->game->record.round;
    for (size_t i = 0; journal->add_skip && i < run->scenario.seat_count && !run->failure->kind;
         i++) {
        if (recording_play(run->plan.recording, round, i)->was_skipped)
            journal->add_skip(journal->self, i, round, round, run->failure);
    }
}

/* A replay is resumed by playing it again, since its policies are asked ahead of the record. */
static void restore_round(void *context, const struct round_record *record)
{
    struct virtual_run *run = context;
    if (run->driver == VIRTUAL_DIRECT)
        direct_restore(&run->direct, record);
    else if (!run->direct.failure && !run->game->record.is_last)
        replay_step(&run->replay, (struct event_visitor){show_event, run});
    run->plan.observer.visit(run->plan.observer.context, record);
}

bool virtual_restore(struct virtual_run *run, struct error *error)
{
    const struct archive *journal = &run->plan.journal;
    if (run->driver == VIRTUAL_SIMULATED)
        return coordinator_restore(&run->coordinator, error);
    return journal->read(journal->self, 0, run->scenario.rounds + 1,
                         (struct round_visitor){restore_round, run}, error);
}

static bool step_directly(struct virtual_run *run)
{
    const struct round_record *record = &run->game->record;
    const struct virtual_plan *plan = &run->plan;
    bool is_replay = run->driver == VIRTUAL_REPLAYED;
    if (run->driver == VIRTUAL_DIRECT)
        direct_step(&run->direct);
    else if (run->driver == VIRTUAL_TIMED)
        timed_step(&run->timed);
    else if (!run->direct.failure)
        replay_step(&run->replay, (struct event_visitor){keep_event, run});
    if (run->direct.failure) {
        *run->failure = external_policies_failure(run->direct.failure, plan->seeds[0]);
        return false;
    }
    if (run->timed.needs_simulator)
        return fail_runtime(run->failure, "it needs the simulator");
    if (is_replay)
        keep_skips(run);
    if (run->failure->kind ||
        (plan->journal.append && !plan->journal.append(plan->journal.self, record, run->failure)))
        return false;
    plan->observer.visit(plan->observer.context, record);
    return true;
}

bool virtual_advance(struct virtual_run *run, int64_t steps)
{
    if (run->driver == VIRTUAL_SIMULATED) {
        if (!run->simulator) {
            run->simulator = simulator_new(&run->coordinator);
            simulator_start(run->simulator);
        }
        return simulator_advance(run->simulator, steps);
    }
    unsigned ended = run->game->ended;
    for (; steps > 0 && !run->game->record.is_last && run->game->ended == ended; steps--) {
        if (!step_directly(run))
            return false;
    }
    return !run->game->record.is_last;
}
