#include "common/base/file.h"
#include "common/base/shell.h"
#include "market/commands/commands.h"
#include "market/commands/play.h"
#include "market/commands/scenario_flags.h"
#include "market/scenario/capacity.h"
#include "market/simulator/simulator.h"

#include <errno.h>
#include <sys/stat.h>

static const struct cli_flag FLAGS[] = {
    {"out", "DIR", "keep the run here, or take up the same run unfinished (default: under runs/)",
     false},
    {"virtual", NULL, "play in one process on a virtual clock, which is much faster", false},
    {"resume", NULL, "take up the unfinished run in --out, with the scenario that it holds", false},
    {"patience", "TIME", "give up after waiting this long for a seller", false},
    {"json", NULL, "print the summary as JSON", false},
    {0},
};

/* runs/TITLE-DATE-TIME, claimed by making it, since several runs may start in one second. */
static const char *new_folder(const struct scenario *scenario, struct arena *arena,
                              struct error *error)
{
    if (!file_make_folder("runs", error)) {
        error_prefix(error, "choose a folder with --out: ");
        return NULL;
    }
    char stamp[32];
    time_t now = time(NULL);
    strftime(stamp, sizeof stamp, "%Y%m%d-%H%M%S", localtime(&now));
    const char *base =
        arena_format(arena, "runs/%.200s-%s", file_safe_name(arena, scenario->title), stamp);
    const char *folder = base;
    for (int number = 2; mkdir(folder, 0777) != 0 && errno == EEXIST; number++)
        folder = arena_format(arena, "%s-%d", base, number);
    return folder;
}

static bool scenario_from_journal(struct scenario *scenario, const struct cli_call *call,
                                  struct arena *arena, struct error *error)
{
    *scenario = (struct scenario){0};
    struct overrides overrides;
    if (!cli_value(call, "out"))
        return fail_input(error, "--resume needs --out DIR, the folder of the run");
    if (!overrides_from_flags(&overrides, call, arena, error))
        return false;
    struct journal journal;
    struct scenario stored;
    bool ok = journal_open_to_read(&journal, cli_value(call, "out"), &stored, error) &&
              scenario_read_text(scenario, journal.scenario, stored.root->source, overrides, error);
    if (ok) {
        scenario->title = arena_format(arena, "%s", journal.title);
        scenario->folder = arena_format(arena, "%s", journal.scenario_folder);
    }
    scenario_free(&stored);
    journal_close(&journal);
    return ok;
}

static int play_scenario(struct scenario *scenario, struct launcher *launcher,
                         const struct cli_call *call, struct arena *arena, struct error *error)
{
    static const char *const NOT_PART_OF_THE_RUN[] = {"out", "json", "resume", "seed", NULL};
    const char *folder = cli_value(call, "out");
    folder = folder ? folder : new_folder(scenario, arena, error);
    if (!folder)
        return CLI_FAILED;
    const char *command =
        arena_format(arena, "%s --seed %s", call_to_shell(call, "run", NOT_PART_OF_THE_RUN, arena),
                     seed_format(scenario->seed).text);
    struct sitting sitting = {
        .scenario = scenario,
        .journal = {.folder = folder,
                    .id = "",
                    .command = command,
                    .commits_every_round = launcher != NULL},
        .credentials = launcher ? &launcher->credentials : NULL,
        .launcher = launcher,
        .resume_command = arena_format(arena, "market run --resume --out %s%s",
                                       shell_quote(arena, folder), launcher ? "" : " --virtual"),
        .prints_json = cli_value(call, "json") != NULL};
    return play(&sitting, error);
}

static int run_scenario(struct scenario *scenario, const struct cli_call *call, struct arena *arena,
                        struct error *error)
{
    if (!capacity_check_memory(scenario, 1, error))
        return CLI_FAILED;
    if (cli_value(call, "virtual"))
        return simulator_accepts(scenario, error)
                   ? play_scenario(scenario, NULL, call, arena, error)
                   : CLI_FAILED;
    if (!capacity_claim_descriptors(scenario->seat_count, error))
        return CLI_FAILED;
    struct launcher launcher;
    int status = launcher_open(&launcher, scenario, error)
                     ? play_scenario(scenario, &launcher, call, arena, error)
                     : CLI_FAILED;
    launcher_close(&launcher);
    return status;
}

static int run(const struct cli_call *call, struct error *error)
{
    struct arena arena = {0};
    struct scenario scenario;
    bool from_journal = cli_value(call, "resume") && call->operand_count == 0;
    bool ok =
        (from_journal ? scenario_from_journal : scenario_from_call)(&scenario, call, &arena, error);
    int status = ok ? run_scenario(&scenario, call, &arena, error) : CLI_FAILED;
    scenario_free(&scenario);
    arena_free(&arena);
    return status;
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
    .flags = {FLAGS, SCENARIO_FLAGS},
    .run = run,
};
