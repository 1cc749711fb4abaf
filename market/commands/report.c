#include "common/program/terminal.h"
#include "market/commands/commands.h"
#include "market/commands/run_summary.h"
#include "market/pages/report/entrant_pages.h"
#include "market/pages/report/run_data.h"
#include "market/pages/report/sweep_data.h"
#include "market/storage/journal/journal.h"
#include "market/studies/sweep/results_json.h"

static const struct cli_flag FLAGS[] = {
    {"json", NULL, "print the summary as JSON instead, and write nothing", false},
    {0},
};

static bool write_up_run(struct journal *journal, const struct report_data *report, bool as_json,
                         struct error *error)
{
    if (!as_json)
        return run_data_write_report(journal, report, error);
    run_summary_print_json(
        &(struct run_summary){.scenario = report->tally.scenario,
                              .figures = figures_of(&report->tally, 0, &journal->arena),
                              .rounds_per_second = NAN,
                              .folder = journal->folder});
    return true;
}

static bool report_on_run(const char *path, bool as_json, struct error *error)
{
    struct journal journal;
    struct scenario scenario;
    bool ok = journal_open_to_read(&journal, path, &scenario, error);
    if (ok) {
        struct report_data report;
        report_data_init(&report, &scenario, &scenario.arena);
        tally_name_policies(&report.tally, journal.policies);
        ok = journal_read(&journal, (struct round_visitor){report_data_add, &report},
                          (struct event_visitor){report_data_add_event, &report}, error) &&
             write_up_run(&journal, &report, as_json, error);
    }
    if (ok && !as_json)
        printf("%s/report.html\n", journal.folder);
    scenario_free(&scenario);
    journal_close(&journal);
    return ok;
}

static bool report_on_sweep(const char *folder, bool as_json, struct error *error)
{
    struct store store;
    struct plan plan = {0};
    bool ok = store_open_to_read(&store, folder, error) && store_read_plan(&store, &plan, error);
    struct results results = {0};
    ok = ok && results_gather(&results, &store, &plan, (struct run_visitor){0}, error) &&
         (as_json || (sweep_data_write_report(folder, &results, error) &&
                      (!plan.league.entrants || entrant_pages_write(folder, &results, error))));
    if (ok && as_json)
        json_print(results_to_json(&results));
    else if (ok)
        printf("%s/report.html\n", folder);
    results_free(&results);
    plan_free(&plan);
    store_close(&store);
    return ok;
}

static int run(const struct cli_call *call, struct error *error)
{
    const char *folder = call->operands[0];
    return (store_exists(folder) ? report_on_sweep
                                 : report_on_run)(folder, cli_value(call, "json") != NULL, error)
               ? 0
               : CLI_FAILED;
}

const struct cli_command COMMAND_REPORT = {
    .name = "report",
    .operands = "DIR",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Write DIR/report.html for a run or a sweep, finished or not.",
    .examples = "  market report runs/first\n",
    .flags = {FLAGS},
    .run = run,
};
