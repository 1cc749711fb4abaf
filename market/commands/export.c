#include "common/table/csv.h"
#include "market/commands/commands.h"
#include "market/storage/journal/journal.h"

#include <inttypes.h>

struct export
{
    const struct scenario *scenario;
    const char **names; /* as cells */
};

static void put_number(double value)
{
    putchar_unlocked(',');
    fputs(number_format(value).text, stdout);
}

static void write_round(void *context, const struct round_record *record)
{
    const struct export *export = context;
    for (size_t i = 0; i < export->scenario->seat_count && !ferror(stdout); i++) {
        const struct conduct *conduct = &record->conduct[i];
        double price = record->prices[i];
        printf("%" PRId64 ",%s", record->round, export->names[i]);
        put_number(price);
        put_number(record->demands[i]);
        put_number(price * record->demands[i] + 0.0);
        put_number(record->regrets[i]);
        put_number((price - export->scenario->seats[i].terms.cost) * record->demands[i] + 0.0);
        put_number(record->best_responses[i]);
        put_number(export->scenario->seats[i].terms.cost);
        printf(",%d,%d,%d,%" PRId64, conduct->missed, conduct->rejected, conduct->forced,
               conduct->information_age);
        if (conduct->response >= 0)
            put_number((double)conduct->response / (double)MILLISECOND);
        else
            putchar(',');
        put_number(record->time / SECOND);
        putchar('\n');
    }
}

static int run(const struct cli_call *call, struct error *error)
{
    struct journal journal;
    struct scenario scenario;
    bool ok = journal_open_to_read(&journal, call->operands[0], &scenario, error);
    if (ok) {
        struct export export = {&scenario,
                                arena_new(&scenario.arena, scenario.seat_count, sizeof(char *))};
        for (size_t i = 0; i < scenario.seat_count; i++)
            export.names[i] = csv_escape(&scenario.arena, scenario.names.items[i]);
        puts("round,seller,price,demand,revenue,regret,profit,best_response,cost,missed,rejected,"
             "forced,"
             "information_age,response_ms,seconds");
        struct archive archive = plays_archive(&journal.plays);
        ok = archive.read(archive.self, 0, scenario.rounds + 1,
                          (struct round_visitor){write_round, &export}, error);
    }
    scenario_free(&scenario);
    journal_close(&journal);
    return ok ? 0 : CLI_FAILED;
}

const struct cli_command COMMAND_EXPORT = {
    .name = "export",
    .operands = "DIR",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Write a run as CSV, with a row for each round and seller.",
    .examples = "  market export runs/first > rounds.csv\n",
    .run = run,
};
