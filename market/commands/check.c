#include "common/program/log.h"
#include "common/program/table.h"
#include "common/program/terminal.h"
#include "market/commands/commands.h"
#include "market/commands/scenario_flags.h"
#include "market/core/measure/assumptions.h"
#include "market/core/measure/benchmarks.h"
#include "market/core/measure/equilibrium.h"
#include "market/core/measure/leader.h"
#include "market/core/measure/learnability.h"
#include "market/core/measure/yardstick.h"
#include "market/core/scenario/external_policies.h"
#include "market/drivers/deployment/capacity.h"
#include "seller/external/runtime/runtime.h"
#include "seller/policies/pml_glucb.h"

#include <math.h>

static const struct cli_flag FLAGS[] = {
    {"json", NULL, "print JSON", false},
    {0},
};

static const char *const CONSTANTS[] = {"b_p", "b_theta", "c_mu", "l_mu", "lambda"};

/* `lambda` is what pml-glucb uses in this seat, or would by default. */
static json_t *describe_seat(const struct scenario *scenario, size_t index)
{
    const struct seat *seat = &scenario->seats[index];
    struct seller_config config = scenario_profile(scenario, index).config;
    double constants[] = {config.knows.b_p, config.knows.b_theta, config.knows.c_mu,
                          config.knows.l_mu, pml_glucb_lambda(&config)};
    json_t *seller = json_pack("{s:s, s:s, s:s}", "name", config.name, "policy",
                               seat_policy_name(seat), "family", seat->demand.family->name);
    for (size_t i = 0; i < COUNT_OF(CONSTANTS); i++)
        json_put_figure(seller, CONSTANTS[i], constants[i]);
    bool is_floored = constants[4] > config.knows.c_mu * config.knows.b_p * config.knows.b_p &&
                      constants[4] == pml_glucb_default_lambda(&config.knows);
    json_object_set_new(seller, "lambda_floored", json_boolean(is_floored));
    return seller;
}

static json_t *notes_on(const struct scenario *scenario, const double *nash, struct arena *arena)
{
    json_t *notes = json_array();
    size_t free_count = 0;
    const char *first = NULL;
    for (size_t i = 0; i < scenario->seat_count; i++) {
        if (scenario->seats[i].config.cost == 0 && free_count++ == 0)
            first = scenario->names.items[i];
    }
    if (free_count > 0)
        json_array_append_new(
            notes,
            json_sprintf("There is no cost for %s%s, so it is taken as 0 and profit is revenue",
                         first, free_count > 1 ? " and others" : ""));
    if (benchmarks_are_recorded(scenario) && !scenario->traits.is_stationary)
        json_array_append_new(notes,
                              json_string("Demand has a state, so each round has its own Nash and "
                                          "monopoly prices. These are of round 0, with this seed"));
    const char *bounds = equilibrium_describe_bounds(scenario, nash, arena);
    if (bounds)
        json_array_append_new(notes, json_text(bounds));
    return notes;
}

static const char *why_no_leader(const struct scenario *scenario, struct arena *arena)
{
    if (scenario->seat_count == 1)
        return "a lone seller has no follower";
    if (!scenario->traits.is_scheduled)
        return "they are not worked out under covariates or a model of your own";
    if (scenario->seat_count > LEADER_SEAT_LIMIT)
        return arena_format(arena, "they are worked out for up to %d sellers", LEADER_SEAT_LIMIT);
    return "at some prices of the leader, the followers have no Nash prices among themselves";
}

/* The reason for each measure that will be null. */
static json_t *undefined_measures(const struct scenario *scenario,
                                  const struct benchmarks *benchmarks, struct arena *arena)
{
    json_t *reasons = json_object();
    bool has_stock = scenario->traits.horizon > 0;
    bool is_recorded = benchmarks_are_recorded(scenario);
    double gap[] = {0, 0};
    for (size_t i = 0; benchmarks->nash && i < scenario->seat_count; i++) {
        gap[0] += benchmarks->nash_payoffs[i];
        gap[1] += benchmarks->monopoly_payoffs[i];
    }
    const struct {
        const char *measure;
        bool is_null;
        const char *reason;
    } cases[] = {
        {"monopoly", has_stock, benchmarks_obstacle(scenario)},
        {"nash", !benchmarks->nash, benchmarks_obstacle(scenario)},
        {"mean_squared_distance",
         !benchmarks->nash || (is_recorded && !benchmarks_have_every_nash(scenario)),
         benchmarks->nash ? ONLY_CLOSING_NASH : "it is measured from the Nash prices"},
        {"profit_gain", !profit_gain_is_defined(gap[0], gap[1]),
         benchmarks->nash ? "monopoly earns no more than Nash"
                          : "it is measured from the Nash profit"},
        {"leader_follower", !benchmarks->leading,
         has_stock ? benchmarks_obstacle(scenario) : why_no_leader(scenario, arena)},
        {"regret_yardstick", isnan(yardstick_of(scenario, benchmarks, scenario->rounds)),
         "it needs noisy single-index demand that does not change, and Nash prices inside the "
         "ranges"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        if (cases[i].is_null)
            json_object_set_new(reasons, cases[i].measure, json_string(cases[i].reason));
    }
    return reasons;
}

static bool find_first_benchmarks(const struct scenario *scenario, struct benchmarks *benchmarks,
                                  struct arena *arena, struct error *error)
{
    if (!benchmarks_are_recorded(scenario)) {
        *benchmarks = benchmarks_find(scenario, 0, arena);
        return true;
    }
    struct arena scratch = {0};
    struct nature nature;
    nature_init(&nature, scenario, scenario->seed, &scratch);
    *benchmarks = benchmarks_solve(&nature, arena);
    if (nature.failure)
        *error = external_policies_failure(nature.failure, scenario->seed);
    arena_free(&scratch);
    return !nature.failure;
}

static json_t *describe(const struct scenario *scenario, struct benchmarks benchmarks,
                        struct arena *arena)
{
    size_t n = scenario->seat_count;
    json_t *sellers = json_array();
    for (size_t i = 0; i < n; i++) {
        json_array_append_new(sellers, describe_seat(scenario, i));
        json_t *seller = json_array_get(sellers, i);
        json_put_figure(seller, "nash_profit", benchmarks.nash ? benchmarks.nash_payoffs[i] : NAN);
        json_put_figure(seller, "monopoly_profit", benchmarks.monopoly_payoffs[i]);
        json_put_figure(seller, "leader_follower_profit",
                        benchmarks.leading ? benchmarks.leading_payoffs[i] : NAN);
    }
    json_t *report =
        json_pack("{s:s, s:I, s:o, s:o, s:o, s:o}", "name", scenario->title, "rounds",
                  (json_int_t)scenario->rounds, "nash", json_figures(benchmarks.nash, n),
                  "monopoly", json_figures(benchmarks.monopoly, n), "sellers", sellers,
                  "assumptions", assumptions_check(scenario));
    json_put_figure(report, "regret_yardstick",
                    yardstick_of(scenario, &benchmarks, scenario->rounds));
    json_object_set_new(report, "leader",
                        benchmarks.leading ? json_string(scenario->names.items[leader_of(scenario)])
                                           : json_null());
    json_object_set_new(report, "leader_follower", json_figures(benchmarks.leading, n));
    json_object_set_new(report, "undefined", undefined_measures(scenario, &benchmarks, arena));
    json_object_set_new(report, "notes", notes_on(scenario, benchmarks.nash, arena));
    if (scenario_changes_between(scenario, 0, scenario->rounds) &&
        !benchmarks_are_recorded(scenario)) {
        benchmarks = benchmarks_find(scenario, scenario->rounds, arena);
        json_object_set_new(report, "nash_at_end", json_figures(benchmarks.nash, n));
        json_object_set_new(report, "monopoly_at_end", json_figures(benchmarks.monopoly, n));
    }
    return report;
}

static void print_prices(const json_t *report, struct arena *arena)
{
    static const struct {
        const char *title;
        const char *prices;
        const char *profit;
    } COLUMNS[] = {{"nash", "nash", "nash_profit"},
                   {"monopoly", "monopoly", "monopoly_profit"},
                   {"with a leader", "leader_follower", "leader_follower_profit"},
                   {"nash at the end", "nash_at_end", NULL},
                   {"monopoly at the end", "monopoly_at_end", NULL}};
    size_t count = json_object_get(report, "nash_at_end") ? 5 : 3;
    struct table table = {.text_columns = 1};
    table_add_titles(&table, (const char *[]){"seller"}, 1);
    for (size_t j = 0; j < count; j++)
        table_add_titles(&table, (const char *[]){COLUMNS[j].title, "its profit"},
                         COLUMNS[j].profit ? 2 : 1);
    size_t i = 0;
    const json_t *seller = NULL;
    json_array_foreach (json_object_get(report, "sellers"), i, seller) {
        table_add(&table, "%s", json_get_text(seller, "name"));
        for (size_t j = 0; j < count; j++) {
            table_add_figure(
                &table,
                json_as_figure(json_array_get(json_object_get(report, COLUMNS[j].prices), i)), 6);
            if (COLUMNS[j].profit)
                table_add_figure(&table, json_get_figure(seller, COLUMNS[j].profit), 6);
        }
    }
    table_print(&table);
    if (*json_get_text(report, "leader"))
        wrap_print(
            stdout, "", 0,
            arena_format(
                arena,
                "The leader is %s, since no seller is slower. It allows for the others' answers.",
                json_get_text(report, "leader")));
    const char *measure = NULL;
    json_t *reason = NULL;
    json_object_foreach (json_object_get(report, "undefined"), measure, reason) {
        if (strcmp(measure, "regret_yardstick") != 0)
            wrap_print(
                stdout, "", 0,
                arena_format(arena, "%s is null, as %s.", measure, json_string_value(reason)));
    }
    const json_t *note = NULL;
    json_array_foreach (json_object_get(report, "notes"), i, note)
        wrap_print(stdout, "", 0, arena_format(arena, "%s.", json_string_value(note)));
    putchar('\n');
}

static void print_sellers(const json_t *report)
{
    static const char *const TITLES[] = {"seller",  "family", "policy", "b_p",
                                         "b_theta", "c_mu",   "l_mu",   "lambda"};
    struct table table = {.text_columns = 3};
    table_add_titles(&table, TITLES, COUNT_OF(TITLES));
    size_t i = 0;
    const json_t *seller = NULL;
    json_array_foreach (json_object_get(report, "sellers"), i, seller) {
        table_add(&table, "%s", json_get_text(seller, "name"));
        table_add(&table, "%s", json_get_text(seller, "family"));
        table_add(&table, "%s", json_get_text(seller, "policy"));

        for (size_t j = 0; j < COUNT_OF(CONSTANTS); j++)
            table_add_figure(&table, json_get_figure(seller, CONSTANTS[j]), 4);
    }
    table_print(&table);
}

static void print_yardstick(const json_t *report, struct arena *arena)
{
    double share = json_get_figure(report, "regret_yardstick");
    wrap_print(
        stdout, "Regret yardstick:", 0,
        isnan(share)
            ? arena_format(arena, "none, as %s.",
                           json_get_text(json_object_get(report, "undefined"), "regret_yardstick"))
            : arena_format(arena,
                           "%.3g%%. Sellers that must learn their demand lose about this share of "
                           "their payoff, even with the best plan.",
                           100 * share));
}

static void print_assumption(const json_t *assumption, struct arena *arena)
{
    bool holds = json_is_true(json_object_get(assumption, "holds"));
    wrap_print(stdout, holds ? "  holds" : "  FAILS", 11, json_get_text(assumption, "title"));
    size_t i = 0;
    const json_t *finding = NULL;
    json_array_foreach (json_object_get(assumption, "findings"), i, finding) {
        const char *seller = json_get_text(finding, "seller");
        wrap_print(stdout, json_is_true(json_object_get(finding, "holds")) ? "" : "           !",
                   13,
                   arena_format(arena, "%s%s%s", seller, *seller ? ": " : "",
                                json_get_text(finding, "detail")));
    }
}

static void report_on(const struct scenario *scenario, json_t *report, bool as_json,
                      struct arena *arena)
{
    size_t i = 0;
    const json_t *assumption = NULL;
    if (as_json) {
        json_print(json_incref(report));
    } else {
        printf("%s: %zu seller%s, %lld rounds\n\n", scenario->title, scenario->seat_count,
               scenario->seat_count == 1 ? "" : "s", (long long)scenario->rounds);
        print_prices(report, arena);
        print_sellers(report);
        putchar('\n');
        print_yardstick(report, arena);
        puts("\nThe paper's assumptions:");
        json_array_foreach (json_object_get(report, "assumptions"), i, assumption)
            print_assumption(assumption, arena);
    }
    fflush(stdout);
    json_array_foreach (json_object_get(report, "assumptions"), i, assumption) {
        if (!json_is_true(json_object_get(assumption, "holds")))
            log_line("warning: the assumption '%s' fails; the market runs all the same",
                     json_get_text(assumption, "title"));
    }
    json_decref(report);
}

static bool is_rough(const struct link_config *keys)
{
    const struct link_path paths[] = {keys->both_ways, keys->given.paths[TO_MARKET],
                                      keys->given.paths[TO_SELLER]};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        if (paths[i].jitter > 0 || paths[i].loss > 0)
            return true;
    }
    return keys->given.trace.count > 0;
}

static void point_to_tcp(const struct scenario *scenario)
{
    for (const struct seat *seat = scenario->seats; seat < scenario->seats + scenario->seat_count;
         seat++) {
        bool needs_model = is_rough(&seat->link_config);
        for (size_t i = 0; i < seat->changes.link_count; i++)
            needs_model = needs_model || is_rough(seat->changes.links[i].link);
        if (needs_model && seat->link_config.given.model < 0) {
            log_line(
                "note: the link of '%s' has jitter or loss and no model, so each message is "
                "delayed or lost by itself. Real sellers connect by TCP, which keeps order and "
                "stalls on a loss; to predict them, add model: tcp",
                seat->config.name);
            return;
        }
    }
}

static int check(struct scenario *scenario, const struct cli_call *call, struct arena *arena,
                 struct error *error)
{
    struct benchmarks benchmarks;
    if (!external_policies_find(scenario, runtime_of_process(), error) ||
        !find_first_benchmarks(scenario, &benchmarks, arena, error))
        return CLI_FAILED;
    runtime_end_play();
    report_on(scenario, describe(scenario, benchmarks, arena), cli_value(call, "json") != NULL,
              arena);
    const char *warnings[] = {learnability_wide_range(scenario, &benchmarks, arena),
                              learnability_large_radius(scenario, &benchmarks, arena)};
    for (size_t i = 0; i < COUNT_OF(warnings); i++) {
        if (warnings[i])
            log_line("warning: %s", warnings[i]);
    }
    point_to_tcp(scenario);
    if (!capacity_check_memory(scenario, 1, error))
        log_line("warning: on one machine %s", error->message);
    return 0;
}

static int run(const struct cli_call *call, struct error *error)
{
    return with_scenario(call, check, error);
}

const struct cli_command COMMAND_CHECK = {
    .name = "check",
    .operands = "SCENARIO",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Validate a scenario, and show its Nash prices and the paper's assumptions.",
    .examples = "  market check duopoly.yaml\n"
                "  market check duopoly.yaml --set sellers.north.demand.gamma=3 --json\n",
    .flags = {FLAGS, SCENARIO_FLAGS},
    .run = run,
};
