#include "common/program/log.h"
#include "common/program/shell.h"
#include "market/commands/commands.h"
#include "market/commands/play.h"
#include "market/commands/replay_seats.h"
#include "market/commands/scenario_flags.h"
#include "market/commands/sweep_flow.h"
#include "market/commands/sweep_grid.h"
#include "market/core/measure/figures.h"
#include "market/core/scenario/external_policies.h"
#include "market/storage/journal/events.h"
#include "seller/external/runtime/runtime.h"

static const struct cli_flag FLAGS[] = {
    {"out", "DIR", "keep the replay here (default: under runs/)", false},
    {"seeds", "K", "play a sweep, with the run's seed and the K - 1 that follow it", false},
    {"jobs", "J", "how many runs of a sweep to play at once", false},
    {"json", NULL, "print the results as JSON", false},
    {0},
};

struct stored_run {
    const struct cli_call *call;
    struct scenario scenario;
    struct recording recording;
    struct tally tally;
    struct digest digest;
    const struct node *root; /* of the scenario to play, before the call's changes */
    struct arena arena;
};

static void take_round(void *context, const struct round_record *record)
{
    struct stored_run *run = context;
    tally_add(&run->tally, record);
    recording_add_round(&run->recording, record);
}

static bool load(struct stored_run *run, const char *folder, struct error *error)
{
    if (store_exists(folder))
        return fail_input(
            error,
            "%s holds a sweep; name one run, such as %s/runs/cell-0-replicate-0 if it "
            "was played over sockets",
            folder, folder);
    struct journal journal;
    bool ok = journal_open_to_read(&journal, folder, &run->scenario, error);
    if (ok) {
        recording_init(&run->recording, &run->scenario, journal.policies);
        tally_init(&run->tally, &run->scenario, 1, &run->arena);
        ok =
            journal_read(&journal, (struct round_visitor){take_round, run},
                         (struct event_visitor){recording_add_event, &run->recording}, error) &&
            events_read_skips(&journal.plays,
                              (struct skip_visitor){recording_add_skip, &run->recording}, error) &&
            (run->recording.rounds > 0 || fail_input(error, "%s holds no round to replay", folder));
    }
    journal_close(&journal);
    if (ok)
        run->digest = figures_of(&run->tally, 0, &run->arena).digest;
    return ok;
}

static const char *why_parted(const struct stored_run *run, const struct replay *replay)
{
    const struct seat *seat = &replay->direct->game.scenario->seats[replay->parted_by];
    if (!run->recording.is_timed)
        return "the run is of an earlier release, which kept neither the policy that a seller "
               "really played nor all of its timing";
    if (seat->command.count)
        return "a deviation waits for this seller to settle, which its prices do not tell";
    if (!seat_external_policy(seat))
        return "the seller was of another release or processor, or did not play what it declared";
    if (run->recording.seats[replay->parted_by].was_interrupted)
        return "the seller was restarted or cut off, and its policy has a state that its "
               "observations do not give, such as that of its random draws";
    return "its policy rests on more than its observations and its own seed, or was another "
           "version of that code";
}

/* A replay that nothing has changed should be the run itself. */
static void judge(void *context, const struct replay *replay)
{
    const struct stored_run *run = context;
    const struct round_record *last = &replay->direct->game.record;
    bool is_changed = scenario_flags_are_given(run->call);
    if (last->round + 1 == run->recording.rounds &&
        last->round < replay->direct->game.scenario->rounds &&
        (is_changed || !run->tally.is_complete))
        log_line(
            "note: the replay ends with round %lld, since the run has the timing of no later one",
            (long long)last->round);
    if (!is_changed && replay->parted_in < 0)
        log_line("the replay is exact: every price is the run's own");
    else if (!is_changed)
        log_line(
            "warning: the replay is not exact: in round %lld %s sets another price than it did. "
            "The likely cause is that %s",
            (long long)replay->parted_in, run->scenario.names.items[replay->parted_by],
            why_parted(run, replay));
}

static int replay_once(struct stored_run *run, struct scenario *scenario, const char *folder,
                       struct error *error)
{
    struct arena *arena = &run->arena;
    const char *command =
        call_to_shell(run->call, "replay", (const char *[]){"out", "json", NULL}, arena);
    struct invocation invocation = {
        .scenario = scenario,
        .mode = RUN_VIRTUAL,
        .journal = {.folder = folder,
                    .id = arena_format(arena, REPLAY_ID "%s", run->digest.text),
                    .command = command},
        .recording = &run->recording,
        .verdict = {judge, run},
        .resume_command = arena_format(arena, "%s --out %s", command, shell_quote(arena, folder))};
    return play(&invocation, run->call, error);
}

static bool plan_replays(struct plan *plan, const struct cli_call *call, void *context,
                         struct error *error)
{
    const struct stored_run *run = context;
    plan->recording = &run->recording;
    plan->replayed = run->digest.text;
    return sweep_grid_add(plan, call, run->root, error);
}

static const char *choose_folder(struct stored_run *run, struct error *error)
{
    const char *given = cli_value(run->call, "out");
    return given ? given
                 : folder_under_runs(arena_format(&run->arena, "%s-replay", run->scenario.title),
                                     &run->arena, error);
}

static int replay(struct stored_run *run, struct error *error)
{
    const char *folder = NULL;
    if (sweep_grid_is_wanted(run->call)) {
        folder = choose_folder(run, error);
        return folder ? sweep_flow_run(&(struct sweep_kind){"replay", plan_replays, run,
                                                            MEDIUM_REPLAY, .folder = folder},
                                       run->call, error)
                      : CLI_FAILED;
    }
    struct scenario scenario = {0};
    if (scenario_from_flags(&scenario, run->root, run->call, &run->arena, error) &&
        recording_suits(&run->recording, &scenario, error) &&
        external_policies_find(&scenario, runtime_of_process(), error) &&
        external_policies_try(&scenario, &(struct name_index){.arena = &run->arena}, error))
        folder = choose_folder(run, error);
    runtime_note_seed(scenario.seed);
    int status = folder ? replay_once(run, &scenario, folder, error) : CLI_FAILED;
    scenario_free(&scenario);
    return status;
}

static int run(const struct cli_call *call, struct error *error)
{
    struct stored_run stored = {.call = call};
    const char *folder = call->operands[0];
    if (load(&stored, folder, error))
        stored.root = replay_seats_tree(&stored.recording,
                                        scenario_tree_from_run(folder, &stored.arena, error), call,
                                        &stored.arena, error);
    int status = stored.root ? replay(&stored, error) : CLI_FAILED;
    recording_free(&stored.recording);
    scenario_free(&stored.scenario);
    arena_free(&stored.arena);
    return status;
}

const struct cli_command COMMAND_REPLAY = {
    .name = "replay",
    .operands = "RUN",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Play a stored run again in virtual time, with each answer as late as it was.",
    .examples = "  market replay cluster/run\n"
                "  market replay cluster/run --set sellers.slow.policy=thompson --seeds 20\n",
    .flags = {FLAGS, GRID_FLAGS, SCENARIO_FLAGS},
    .run = run,
};
