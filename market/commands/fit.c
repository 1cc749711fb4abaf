#include "common/base/text.h"
#include "common/program/file.h"
#include "common/program/log.h"
#include "common/program/terminal.h"
#include "market/commands/commands.h"
#include "market/core/measure/equilibrium.h"
#include "market/core/scenario/scenario.h"
#include "seller/sales/fit/kept_controls.h"
#include "seller/sales/fit/scenario_text.h"

static const struct cli_flag FLAGS[] = {
    {"family", "F", "linear, logistic, probit or poisson", true},
    {"keep-controls", NULL, "keep the controls as covariates, and not at their means", false},
    {"json", NULL, "print the estimates as JSON instead", false},
    {"out", "FILE.yaml", "save the scenario there", false},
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

static bool has_warning(const struct fitted_seller *seller, const char *text)
{
    for (size_t j = 0; j < seller->warnings.count; j++) {
        if (strcmp(seller->warnings.texts[j], text) == 0)
            return true;
    }
    return false;
}

/* One that many sellers share is given once. */
static void warn_of_sellers(const struct fitting *fitting, struct arena *arena)
{
    const struct fitted_seller *end = fitting->sellers + fitting->seller_count;
    for (const struct fitted_seller *seller = fitting->sellers; seller < end; seller++) {
        for (size_t j = 0; j < seller->warnings.count; j++) {
            size_t counts[2] = {0}; /* of the sellers before it, and from it on */
            for (const struct fitted_seller *other = fitting->sellers; other < end; other++)
                counts[other >= seller] += has_warning(other, seller->warnings.texts[j]);
            bool is_shared = counts[0] + counts[1] > 3;
            if (!is_shared || counts[0] == 0)
                log_line("warning: %s%s: %s", seller->name,
                         is_shared ? arena_format(arena, " and %zu others", counts[1] - 1) : "",
                         seller->warnings.texts[j]);
        }
    }
}

static void warn_of_costs(const struct fitting *fitting)
{
    size_t count = 0;
    const char *first = NULL;
    for (size_t i = 0; i < fitting->seller_count; i++) {
        if (fitting->sellers[i].has_demand && isnan(fitting->sellers[i].statistics.cost) &&
            count++ == 0)
            first = fitting->sellers[i].name;
    }
    if (count > 0)
        log_line("warning: there is no cost for %s%s, so it is taken as 0 and profit is revenue; "
                 "--cost takes a column or a number",
                 first, count > 1 ? " and others" : "");
}

/* The scenario is read as a user's would be, so this also shows that it loads. */
static void warn_of_bounds(const char *text, struct arena *arena)
{
    struct scenario scenario;
    struct error error;
    const char *warning = error.message;
    if (scenario_read_text(&scenario, text, "the fitted scenario", (struct overrides){0}, &error)) {
        warning =
            equilibrium_describe_bounds(&scenario, equilibrium_at_start(&scenario, arena), arena);
    }
    if (warning)
        log_line("warning: %s", warning);
    scenario_free(&scenario);
}

static bool save(const char *path, const char *text, struct arena *arena, struct error *error)
{
    struct file_draft draft;
    if (!file_draft_open(&draft, path, arena, error))
        return false;
    fputs(text, draft.stream);
    return file_draft_close(&draft, true, error);
}

static bool fit(const struct sales *sales, const struct family *family, const struct cli_call *call,
                struct arena *arena, struct error *error)
{
    struct fitting fitting;
    if (!fitting_make(&fitting, sales, family, arena, error)) {
        error_prefix(error, "%s: ", call->operands[0]);
        return false;
    }
    if (cli_value(call, "keep-controls") &&
        !(fitting.covariates = kept_controls_name(&fitting, arena, error)))
        return false;
    const char *text = scenario_text_of(&fitting, name_for(call->operands[0], arena), arena);
    const char *out = cli_value(call, "out");
    if (out && !save(out, text, arena, error))
        return false;
    if (cli_value(call, "json"))
        json_print(fitting_to_json(&fitting));
    else if (!out)
        fputs(text, stdout);
    fflush(stdout);
    warn_of_sellers(&fitting, arena);
    warn_of_costs(&fitting);
    warn_of_bounds(text, arena);
    return true;
}

static bool check_out(const struct cli_call *call, struct error *error)
{
    const char *out = cli_value(call, "out");
    return !out || text_ends_with(out, ".yaml") || text_ends_with(out, ".yml") ||
           fail_input(error, "--out: a scenario's file should end in .yaml, and '%s' does not",
                      out);
}

static int run(const struct cli_call *call, struct error *error)
{
    struct sales sales = {0};
    struct arena arena = {0};
    const struct family *family = family_find(cli_value(call, "family"), error);
    bool ok = family && check_out(call, error) &&
              sales_read_file(&sales, call->operands[0], "market fit",
                              &(struct sales_request){.call = call, .family = family}, error) &&
              fit(&sales, family, call, &arena, error);
    arena_free(&arena);
    sales_free(&sales);
    return ok ? 0 : CLI_FAILED;
}

const struct cli_command COMMAND_FIT = {
    .name = "fit",
    .operands = "SALES",
    .least_operands = 1,
    .most_operands = 1,
    .summary =
        "Estimate a market from a CSV file or a workbook of sales, and print it as a scenario.",
    .examples = "  market fit sales.csv --family poisson > fitted.yaml\n"
                "  market fit sales.xlsx --family poisson --market store --controls promo --json\n",
    .flags = {FLAGS, SALES_FLAGS},
    .run = run,
};
