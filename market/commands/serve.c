#include "common/base/text.h"
#include "common/program/file.h"
#include "market/commands/commands.h"
#include "market/commands/play.h"
#include "market/commands/scenario_flags.h"
#include "market/commands/socket_study.h"
#include "market/commands/sweep_flow.h"
#include "market/commands/sweep_grid.h"
#include "market/drivers/deployment/capacity.h"
#include "market/drivers/deployment/market_file.h"
#include "seller/external/runtime/runtime.h"

#include <string.h>

static const struct cli_flag FLAGS[] = {
    {"out", "DIR", "keep the run or study here, or resume it if it is there unfinished", true},
    {"bind", "HOST[:PORT]", "listen at this name or address, not where the file says", false},
    {"resume", NULL, "resume the run in --out with the scenario that it holds, and the file's keys",
     false},
    {"again", NULL, "if DIR holds a finished run, or one of other keys, use DIR-2, DIR-3 and so on",
     false},
    {"seeds", "K", "play a study, with the scenario's seed and the K - 1 that follow it", false},
    {"shard", "K/N", "play only the Kth of N parts of a study, for 'market merge' to join", false},
    {0},
};

static const char *free_folder(const char *first, const char *id, struct arena *arena)
{
    const char *folder = first;
    for (int number = 2;; number++) {
        struct journal journal;
        struct scenario stored;
        struct error ignored;
        bool is_taken = journal_open_to_read(&journal, folder, &stored, &ignored) &&
                        (journal.is_finished || strcmp(journal.id, id) != 0);
        scenario_free(&stored);
        journal_close(&journal);
        if (!is_taken)
            return folder;
        folder = arena_format(arena, "%.*s-%d", (int)(strlen(first) - text_ends_with(first, "/")),
                              first, number);
    }
}

static int serve_run(struct scenario *scenario, const struct cli_call *call,
                     const struct socket_study *file, struct arena *arena, struct error *error)
{
    static const char *const SETTLED_BY_THE_JOURNAL[] = {"resume", "again", "rounds", "seed",
                                                         "policy", "set",   NULL};
    struct credentials credentials;
    runtime_note_seed(scenario->seed);
    if (!models_prepare(scenario, runtime_of_process(), error) ||
        !market_file_read(file->baseline->root, scenario, file->bind, &credentials, error) ||
        !capacity_claim_descriptors(scenario->seat_count, error))
        return CLI_FAILED;
    const char *out = cli_value(call, "out");
    const char *command = call_to_shell(call, "serve", (const char *[]){NULL}, arena);
    struct invocation invocation = {
        .scenario = scenario,
        .mode = RUN_SERVED,
        .journal = {.folder =
                        cli_value(call, "again") ? free_folder(out, credentials.run, arena) : out,
                    .id = credentials.run,
                    .command = command,
                    .resume_command =
                        arena_format(arena, "%s --resume",
                                     call_to_shell(call, "serve", SETTLED_BY_THE_JOURNAL, arena)),
                    .awaits_policies = true,
                    .commits_every_round = true},
        .credentials = &credentials,
        .place.baseline =
            scenario_flags_are_given(call) || cli_value(call, "resume") ? file->baseline : NULL,
        .resume_command = command};
    return play(&invocation, call, error);
}

/* Every cell's seats must have keys, which is better found out now than between two runs. */
static bool plan_study(struct plan *plan, const struct cli_call *call, void *context,
                       struct error *error)
{
    const struct socket_study *study = context;
    bool ok = sweep_grid_add(plan, call, study->baseline->root, error);
    for (size_t i = 0; ok && i < plan->cell_count; i++) {
        struct scenario scenario;
        struct credentials credentials;
        ok = scenario_read_text(&scenario, plan->cells[i].scenario, plan->cells[i].origin,
                                (struct overrides){0}, error) &&
             market_file_read(study->baseline->root, &scenario, study->bind, &credentials, error);
        scenario_free(&scenario);
    }
    return ok;
}

static bool check_flags(const struct cli_call *call, struct error *error)
{
    if (cli_value(call, "resume") && cli_value(call, "again"))
        return fail_input(
            error, "--resume needs the very folder of the run, so it does not go with --again");
    if (!sweep_grid_is_wanted(call))
        return !cli_value(call, "shard") ||
               fail_input(error, "--shard only goes with --seeds or --vary");
    if (cli_value(call, "resume"))
        return fail_input(error,
                          "--resume is for a single run; to resume a study, repeat its command");
    return !cli_value(call, "leaderboard") ||
           fail_input(error, "--leaderboard is for a single run, not for --seeds or --vary");
}

static int serve(const struct cli_call *call, const struct scenario *file, struct arena *arena,
                 struct error *error)
{
    const char *bind = cli_value(call, "bind");
    struct socket_study study = {call, .baseline = file, .bind.host = bind};
    if (bind && strcmp(bind, "*") != 0 && !place_parse(&study.bind, bind, "--bind", arena, error))
        return CLI_FAILED;
    if (sweep_grid_is_wanted(call))
        return sweep_flow_run(&(struct sweep_kind){"serve", plan_study, &study, MEDIUM_SERVED,
                                                   .player = {socket_study_play, &study}},
                              call, error);
    const struct node *root = cli_value(call, "resume")
                                  ? scenario_tree_from_run(cli_value(call, "out"), arena, error)
                                  : file->root;
    struct scenario scenario = {0};
    int status = scenario_from_flags(&scenario, root, call, arena, error)
                     ? serve_run(&scenario, call, &study, arena, error)
                     : CLI_FAILED;
    scenario_free(&scenario);
    return status;
}

static int run(const struct cli_call *call, struct error *error)
{
    struct arena arena = {0};
    struct scenario file = {0};
    int status = CLI_FAILED;
    if (check_flags(call, error) &&
        scenario_read(&file, file_read_yaml(&arena, call->operands[0], error),
                      (struct overrides){0}, error))
        status = serve(call, &file, &arena, error);
    scenario_free(&file);
    arena_free(&arena);
    return status;
}

const struct cli_command COMMAND_SERVE = {
    .name = "serve",
    .operands = "MARKET.yaml",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Be the market for sellers on other machines, for one run or a whole study.",
    .examples = "  market serve cluster/market.yaml --out cluster/run\n"
                "  market serve cluster/market.yaml --seeds 10 --out runs/study \\\n"
                "      --vary 'sellers.slow.link.latency=0ms,20ms'\n",
    .flags = {FLAGS, GRID_FLAGS, PLAY_FLAGS, SCENARIO_FLAGS},
    .run = run,
};
