#include "common/base/text.h"
#include "common/table/csv.h"
#include "market/commands/commands.h"
#include "market/core/game/briefing.h"
#include "market/core/game/disclosure.h"
#include "market/storage/journal/journal.h"
#include "seller/policies/learner.h"

#include <inttypes.h>

static const struct cli_flag FLAGS[] = {
    {"table", "SELLER", "write what that seller's q-learning or ucb has learnt instead", false},
    {0},
};

struct export
{
    const struct scenario *scenario;
    const char **names; /* as cells */
};

static void put_number(double value)
{
    putchar_unlocked(',');
    if (isfinite(value))
        fputs(number_format(value).text, stdout);
}

static void write_round(void *context, const struct round_record *record)
{
    const struct export *export = context;
    for (size_t i = 0; i < export->scenario->seat_count && !ferror(stdout); i++) {
        const struct price_status *status = &record->statuses[i];
        double price = record->prices[i];
        printf("%" PRId64 ",%s", record->round, export->names[i]);
        put_number(price);
        put_number(record->demands[i]);
        put_number(price * record->demands[i] + 0.0);
        put_number(record->regrets[i]);
        put_number((price - export->scenario->seats[i].config.cost) * record->demands[i] + 0.0);
        put_number(record->best_responses[i]);
        put_number(export->scenario->seats[i].config.cost);
        printf(",%d,%d,%d,%" PRId64, (int)status->missed, (int)status->rejected,
               (int)status->forced, status->information_age);
        if (status->response >= 0)
            put_number((double)status->response / (double)MILLISECOND);
        else
            putchar(',');
        put_number(record->time / SECOND);
        for (size_t k = 0; k < export->scenario->signals.count; k++)
            put_number(record->signals[signal_place(&export->scenario->signals.items[k], i)]);
        putchar('\n');
    }
}

static bool write_rounds(struct archive archive, struct scenario *scenario, struct error *error)
{
    struct export export = {scenario,
                            arena_new(&scenario->arena, scenario->seat_count, sizeof(char *))};
    for (size_t i = 0; i < scenario->seat_count; i++)
        export.names[i] = csv_escape(&scenario->arena, scenario->names.items[i]);
    printf("round,seller,price,demand,revenue,regret,profit,best_response,cost,missed,rejected,"
           "forced,information_age,response_ms,seconds");
    for (size_t k = 0; k < scenario->signals.count; k++)
        printf(",%s", scenario->signals.items[k].name);
    putchar('\n');
    return archive.read(archive.self, 0, scenario->rounds + 1,
                        (struct round_visitor){write_round, &export}, error);
}

/* A policy's state follows from its history, so the table is learnt again from the journal. */
struct relearning {
    struct learner learner;
    const struct scenario *scenario;
    double *signals;
    size_t seat;
    bool has_titles;
};

static void relearn(void *context, const struct round_record *record)
{
    struct relearning *work = context;
    disclose_round(work->scenario, work->seat, record->signals, work->signals);
    learner_observe(&work->learner,
                    &(struct observation){.round = record->round,
                                          .prices = record->prices,
                                          .demand = record->demands + work->seat,
                                          .signals = work->signals},
                    false);
}

static void write_entry(void *context, const struct table_entry *entry)
{
    struct relearning *work = context;
    if (!work->has_titles) {
        for (size_t i = 0; i < entry->state_count; i++)
            printf("%s,", csv_escape(&work->learner.arena, entry->state_titles[i]));
        puts("price,value,is_best");
        work->has_titles = true;
    }
    for (size_t i = 0; i < entry->state_count; i++)
        printf("%s,", number_format(entry->state[i]).text);
    printf("%s,%s,%d\n", number_format(entry->price).text,
           isnan(entry->value) ? "" : number_format(entry->value).text, entry->is_best);
}

static bool write_table(struct archive archive, struct scenario *scenario, const char *name,
                        struct error *error)
{
    struct relearning work = {.scenario = scenario,
                              .signals = arena_doubles(&scenario->arena, scenario->shown.size)};
    struct suggestion suggestion = {.word = name};
    for (; work.seat < scenario->seat_count && !text_same(scenario->names.items[work.seat], name);
         work.seat++)
        suggestion_offer(&suggestion, scenario->names.items[work.seat]);
    if (work.seat == scenario->seat_count)
        return fail_unknown(error, "seller", &suggestion);
    const struct seat *seat = &scenario->seats[work.seat];
    if (seat->command.count || !seat->config.policy.policy->tabulate)
        return fail_input(error, "--table: '%s' plays %s, which keeps none; q-learning and ucb do",
                          seat->config.name, seat_policy_name(seat));
    struct seller_profile profile = briefing_profile(scenario, work.seat, &scenario->arena);
    learner_start(&work.learner, &profile, 1);
    bool ok = archive.read(archive.self, 0, scenario->rounds + 1,
                           (struct round_visitor){relearn, &work}, error);
    if (ok)
        work.learner.policy->tabulate(work.learner.states[0],
                                      (struct table_visitor){write_entry, &work}, &scenario->arena);
    learner_stop(&work.learner);
    return ok;
}

static int run(const struct cli_call *call, struct error *error)
{
    struct journal journal;
    struct scenario scenario;
    const char *name = cli_value(call, "table");
    bool ok = journal_open_to_read(&journal, call->operands[0], &scenario, error) &&
              (name ? write_table(plays_archive(&journal.plays), &scenario, name, error)
                    : write_rounds(plays_archive(&journal.plays), &scenario, error));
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
    .examples = "  market export runs/first > rounds.csv\n"
                "  market export runs/klein --table first > q.csv\n",
    .flags = {FLAGS},
    .run = run,
};
