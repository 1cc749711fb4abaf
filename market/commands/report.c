#include "market/commands/commands.h"
#include "market/pages/report/run_data.h"
#include "market/pages/report/sweep_data.h"
#include "market/storage/journal/journal.h"

static bool report_on_run(const char *path, struct error *error)
{
    struct journal journal;
    struct scenario scenario;
    bool ok = journal_open_to_read(&journal, path, &scenario, error);
    if (ok) {
        struct chronicle chronicle;
        chronicle_init(&chronicle, &scenario, &scenario.arena);
        struct archive archive = plays_archive(&journal.plays);
        ok = archive.read(archive.self, 0, scenario.rounds + 1,
                          (struct round_visitor){chronicle_add, &chronicle}, error) &&
             run_data_write_report(journal.folder, journal.command, &chronicle, error);
    }
    if (ok)
        printf("%s/report.html\n", journal.folder);
    scenario_free(&scenario);
    journal_close(&journal);
    return ok;
}

static bool report_on_sweep(const char *folder, struct error *error)
{
    struct store store;
    struct plan plan = {0};
    bool ok = store_open_to_read(&store, folder, error) && store_read_plan(&store, &plan, error);
    struct results results = {0};
    ok = ok && results_gather(&results, &store, &plan, (struct run_visitor){0}, error) &&
         sweep_data_write_report(folder, &results, error);
    if (ok)
        printf("%s/report.html\n", folder);
    results_free(&results);
    plan_free(&plan);
    store_close(&store);
    return ok;
}

static int run(const struct cli_call *call, struct error *error)
{
    const char *folder = call->operands[0];
    return (store_exists(folder) ? report_on_sweep : report_on_run)(folder, error) ? 0 : CLI_FAILED;
}

const struct cli_command COMMAND_REPORT = {
    .name = "report",
    .operands = "DIR",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Write DIR/report.html for a run or a sweep, finished or not.",
    .examples = "  market report runs/first\n",
    .run = run,
};
