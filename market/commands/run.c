#include "common/base/path.h"
#include "common/program/file.h"
#include "common/program/shell.h"
#include "market/commands/commands.h"
#include "market/commands/play.h"
#include "market/commands/scenario_flags.h"
#include "market/core/scenario/external_policies.h"
#include "market/drivers/deployment/capacity.h"
#include "market/drivers/virtual/virtual.h"
#include "seller/external/runtime/runtime.h"

#include <string.h>

static const struct cli_flag FLAGS[] = {
    {"out", "DIR", "keep the run here, or resume the same run unfinished (default: under runs/)",
     false},
    {"virtual", NULL, "play in one process on a virtual clock, which is much faster", false},
    {"resume", NULL, "resume the unfinished run in --out, with the scenario that it holds", false},
    {"isolate", NULL, "confine each seller with bubblewrap, for programs that you do not trust",
     false},
    {"share", "PATH", "with --isolate, also let the sellers read this; may be repeated", false},
    {0},
};

static int play_scenario(struct scenario *scenario, enum run_mode mode, struct launcher *launcher,
                         const struct cli_call *call, struct arena *arena, struct error *error)
{
    static const char *const NOT_PART_OF_THE_RUN[] = {"out",    "json",        "http", "control",
                                                      "hold",   "leaderboard", "rank", "rank-every",
                                                      "resume", "seed",        NULL};
    static const char *const SETTLED_BY_THE_JOURNAL[] = {"out",    "resume", "rounds", "seed",
                                                         "policy", "set",    NULL};
    struct cli_call flags_alone = {.flags = call->flags, .flag_count = call->flag_count};
    const char *folder = cli_value(call, "out");
    folder = folder ? folder : folder_under_runs(scenario->title, arena, error);
    if (!folder)
        return CLI_FAILED;
    const char *command =
        arena_format(arena, "%s --seed %s", call_to_shell(call, "run", NOT_PART_OF_THE_RUN, arena),
                     seed_format(scenario->seed).text);
    struct invocation invocation = {
        .scenario = scenario,
        .mode = mode,
        .journal = {.folder = folder,
                    .id = "",
                    .command = command,
                    .resume_command = arena_format(arena, "market run --resume --out %s%s",
                                                   shell_quote(arena, folder),
                                                   mode == RUN_VIRTUAL ? " --virtual" : ""),
                    .commits_every_round = mode == RUN_LOCAL},
        .credentials = mode == RUN_LOCAL ? &launcher->credentials : NULL,
        .launcher = launcher,
        .resume_command =
            arena_format(arena, "%s --resume --out %s",
                         call_to_shell(&flags_alone, "run", SETTLED_BY_THE_JOURNAL, arena),
                         shell_quote(arena, folder))};
    if (mode == RUN_LOCAL && launcher->sandbox)
        launcher->sandbox->run_folder = folder;
    return play(&invocation, call, error);
}

static bool check_policies_apart(const struct scenario *scenario, struct texts model_files,
                                 struct arena *arena, struct error *error)
{
    for (size_t at = 0; at < scenario->seat_count * model_files.count; at++) {
        const struct external_policy *policy =
            seat_external_policy(&scenario->seats[at / model_files.count]);
        const char *secret = model_files.items[at % model_files.count];
        if (policy && policy->files.count &&
            strcmp(file_real_path(arena, policy->files.items[0]), secret) == 0)
            return fail_input(error,
                              "--isolate: the policy %s is in %s, which is the model's and so is "
                              "hidden from every seller; move it to a file of its own",
                              policy->label, secret);
    }
    return true;
}

static int launch(struct scenario *scenario, const struct cli_call *call, struct arena *arena,
                  struct error *error)
{
    struct sandbox sandbox = {.scenario_path = scenario->path,
                              .model_files = models_files(scenario, arena),
                              .shared.items = arena_new(arena, call->flag_count, sizeof(char *))};
    for (size_t i = 0; i < call->flag_count; i++) {
        if (strcmp(call->flags[i].name, "share") == 0)
            sandbox.shared.items[sandbox.shared.count++] = call->flags[i].value;
    }
    bool isolates = cli_value(call, "isolate") != NULL;
    if (!capacity_claim_descriptors(scenario->seat_count, error) ||
        (isolates && !sandbox_check(&sandbox, "--isolate", arena, error)))
        return CLI_FAILED;
    if (isolates && !check_policies_apart(scenario, sandbox.model_files, arena, error))
        return CLI_FAILED;
    if (isolates)
        warn_of_guessable_seed(scenario);
    struct launcher launcher;
    int status = CLI_FAILED;
    if (launcher_open(&launcher, scenario, isolates ? &sandbox : NULL, error))
        status = play_scenario(scenario, RUN_LOCAL, &launcher, call, arena, error);
    launcher_close(&launcher);
    return status;
}

static bool check_flags(const struct cli_call *call, struct error *error)
{
    if (cli_value(call, "isolate") && cli_value(call, "virtual"))
        return fail_input(error, "--isolate confines processes, and a --virtual run has none");
    if (cli_value(call, "share") && !cli_value(call, "isolate"))
        return fail_input(error, "--share only goes with --isolate");
    return true;
}

/* Code that is to be confined is not tried outside its sandbox. */
static bool prepare_policies(struct scenario *scenario, const struct cli_call *call,
                             struct arena *arena, struct error *error)
{
    runtime_note_seed(scenario->seed);
    bool ok = external_policies_find(scenario, runtime_of_process(), error) &&
              (cli_value(call, "isolate") ||
               external_policies_try(scenario, &(struct name_index){.arena = arena}, error));
    if (!cli_value(call, "virtual"))
        runtime_end_play();
    return ok;
}

static int run_scenario(struct scenario *scenario, const struct cli_call *call, struct arena *arena,
                        struct error *error)
{
    if (!check_flags(call, error) || !capacity_check_memory(scenario, 1, error) ||
        !prepare_policies(scenario, call, arena, error))
        return CLI_FAILED;
    if (!cli_value(call, "virtual"))
        return launch(scenario, call, arena, error);
    return virtual_accepts(scenario, error)
               ? play_scenario(scenario, RUN_VIRTUAL, NULL, call, arena, error)
               : CLI_FAILED;
}

static int run(const struct cli_call *call, struct error *error)
{
    return with_scenario(call, run_scenario, error);
}

const struct cli_command COMMAND_RUN = {
    .name = "run",
    .operands = "[SCENARIO]",
    .most_operands = 1,
    .summary = "Play a scenario, or the built-in one, with a process for each seller.",
    .examples = "  market run\n"
                "  market run duopoly.yaml --out runs/first\n"
                "  market run duopoly.yaml --virtual --rounds 1e6 --policy pml-glucb --json\n"
                "  market run duopoly.yaml --set sellers.north.cost=0.5\n"
                "  market run --resume --out runs/first\n",
    .flags = {FLAGS, PLAY_FLAGS, SCENARIO_FLAGS},
    .run = run,
};
