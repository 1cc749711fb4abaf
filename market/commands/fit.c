#include "common/program/log.h"
#include "common/program/terminal.h"
#include "market/commands/commands.h"
#include "market/core/scenario/scenario.h"
#include "market/studies/fit/scenario_text.h"

static const struct cli_flag FLAGS[] = {
    {"family", "F", "linear, logistic, probit or poisson", true},
    {"json", NULL, "print the estimates as JSON instead", false},
    {0},
};

/* The file's name, if a scenario can have it. */
static const char *name_for(const char *path, struct arena *arena)
{
    const char *name = "fitted";
    struct error ignored;
    key_name.read(NULL, &(struct node){.text = scenario_title_of_file(path, arena)}, &name,
                  &(struct key_reading){arena, &ignored});
    return name;
}

static bool fit(const struct sales *sales, const struct family *family, const struct cli_call *call,
                struct error *error)
{
    struct arena arena = {0};
    struct fitting fitting;
    bool ok = fitting_make(&fitting, sales, family, &arena, error);
    if (!ok)
        error_prefix(error, "%s: ", call->operands[0]);
    else if (cli_value(call, "json"))
        json_print(fitting_to_json(&fitting));
    else
        scenario_text_print(&fitting, name_for(call->operands[0], &arena), &arena);
    fflush(stdout);
    for (size_t i = 0; ok && i < sales->seller_count; i++) {
        for (size_t j = 0; j < fitting.sellers[i].warning_count; j++)
            log_line("warning: %s: %s", sales->sellers[i], fitting.sellers[i].warnings[j]);
    }
    arena_free(&arena);
    return ok;
}

static int run(const struct cli_call *call, struct error *error)
{
    struct sales_request request = {0};
    struct sales sales = {0};
    const struct family *family = family_find(cli_value(call, "family"), error);
    bool ok = family && sales_take_flags(&request, call, error) &&
              sales_read_file(&sales, call->operands[0], &request, error) &&
              fit(&sales, family, call, error);
    sales_free(&sales);
    return ok ? 0 : CLI_FAILED;
}

const struct cli_command COMMAND_FIT = {
    .name = "fit",
    .operands = "SALES.csv",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Estimate a market from real prices and sales, and print it as a scenario.",
    .examples = "  market fit sales.csv --family poisson > fitted.yaml\n"
                "  market fit sales.csv --family linear --json\n",
    .flags = {FLAGS, SALES_FLAGS},
    .run = run,
};
