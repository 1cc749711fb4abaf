#include "common/base/text.h"
#include "common/program/file.h"
#include "common/program/log.h"
#include "common/program/terminal.h"
#include "seller/client/file/seller_file.h"
#include "seller/client/session/stock_count.h"
#include "seller/commands/advice_flags.h"
#include "seller/commands/commands.h"
#include "seller/external/runtime/runtime.h"
#include "seller/policies/learner.h"
#include "seller/sales/regression/views.h"

#include <math.h>

struct consultation {
    const struct cli_call *call;
    struct seller_profile *seller; /* NULL without a seller's file */
    struct sales sales;
    struct advice_config config;
    struct advice advice;
    struct arena arena;
};

static json_t *to_json(const struct consultation *consultation, const struct decision *decision,
                       const char *policy)
{
    const struct sales *sales = consultation->config.sales;
    size_t n = sales->sellers.count;
    json_t *all = advice_to_json(&consultation->advice, &consultation->config);
    json_object_update_new(
        all,
        json_pack("{s:o, s:o, s:o, s:o, s:o, s:I, s:s}", "price", json_figure(*decision->price),
                  "theta_hat", json_figures(decision->theta_hat, n), "theta",
                  json_figures(decision->theta, n), "radius", json_figure(decision->radius), "ucb",
                  json_figure(decision->ucb), "round", (json_int_t)sales->count, "policy", policy));
    return all;
}

static void print_decision(struct consultation *consultation, const struct decision *decision)
{
    const struct seller_profile *seller = consultation->seller;
    const struct advice *advice = &consultation->advice;
    printf("\nNext price for %s: %.6g\n", seller->config.name, *decision->price);
    wrap_print(stdout, "", 0,
               arena_format(&consultation->arena, "Chosen by %s from %zu rounds of history.%s",
                            policy_label(&seller->config.policy), consultation->sales.count,
                            range_holds(advice->interval, *decision->price)
                                ? ""
                                : " That is not the best price: the policy explores, or goes by a "
                                  "model or a rule of its own."));
    if (!decision->theta)
        return;
    printf("\n%12s %12s  effect of the price of\n", "theta_hat", "theta");
    for (size_t j = 0; j < seller->sellers.count; j++)
        printf("%12.6g %12.6g  %s\n", decision->theta_hat[j], decision->theta[j],
               seller->sellers.items[j]);
    if (!isnan(decision->ucb))
        printf("\nradius %.6g, ucb %.6g\n", decision->radius, decision->ucb);
}

static void tell(struct consultation *consultation, const struct decision *decision,
                 bool is_of_the_file)
{
    if (cli_value(consultation->call, "json")) {
        json_print(to_json(consultation, decision,
                           is_of_the_file ? policy_label(&consultation->seller->config.policy)
                                          : DEFAULT_POLICY_WITHOUT_BOX));
        return;
    }
    advice_print(&consultation->advice, &consultation->config, &consultation->arena);
    if (is_of_the_file)
        print_decision(consultation, decision);
}

static bool ask_policy(struct consultation *consultation, struct error *error)
{
    const struct sales *history = &consultation->sales;
    size_t n = history->sellers.count;
    struct learner learner;
    learner_start(&learner, consultation->seller, 1);
    bool has_seasons = seasons_exist(&consultation->seller->seasons);
    struct stock_count count;
    stock_count_init(&count, consultation->seller, &consultation->arena);
    struct context next = {0};
    for (size_t round = 0; round < history->count; round++, next.round++) {
        const double *demand = history->demands + round * n + history->own;
        struct observation observation = {
            next.round, history->prices + round * n, demand,
            has_seasons ? stock_count_observe(&count, next.round, *demand, NULL) : NULL};
        learner_observe(&learner, &observation, round + 1 < history->count);
    }
    next.signals = stock_count_context(&count, next.round);
    const struct decision *decision = learner_decide(&learner, &next);
    bool ok = !decision->failure;
    runtime_end_play();
    if (ok)
        tell(consultation, decision, true);
    else
        *error = *decision->failure;
    learner_stop(&learner);
    return ok;
}

static struct decision decision_of(struct advice *advice)
{
    const double *theta = advice->has_estimate ? advice->estimate.theta : NULL;
    return (struct decision){advice->experiment.is_worth_it ? &advice->experiment.price
                                                            : &advice->best_price,
                             .theta_hat = theta, .theta = theta, .radius = NAN, .ucb = NAN};
}

static bool work_out(struct consultation *consultation, size_t own, struct error *error)
{
    const struct cli_call *call = consultation->call;
    struct arena *arena = &consultation->arena;
    struct sales *sales = arena_new(arena, 1, sizeof *sales);
    *sales = consultation->sales.ignores_rivals ? *view_alone(&consultation->sales, own, arena)
                                                : consultation->sales;
    sales->own = sales->ignores_rivals ? 0 : own;
    if (!advice_take_config(&consultation->config, sales, consultation->seller, call, arena, error))
        return false;
    if (advice_make(&consultation->advice, &consultation->config, arena, error))
        return true;
    error_prefix(error, "%s: ", call->operands[call->operand_count - 1]);
    return false;
}

static bool advise(struct consultation *consultation, struct error *error)
{
    const struct sales *sales = &consultation->sales;
    if (consultation->seller && !isnan(consultation->seller->config.stock))
        log_line("note: the best price takes no account of stock, though the policy's price may");
    if (!work_out(consultation, sales->own, error))
        return false;
    if (consultation->seller && !sales->market.name && !sales->controls.count &&
        !sales->effect_count && !sales->ignores_rivals)
        return ask_policy(consultation, error);
    if (consultation->seller)
        log_line(
            "a policy knows no markets, controls or effects%s, so that of the seller's file is "
            "not asked",
            sales->ignores_rivals ? ", and needs its rivals' prices" : "");
    struct decision decision = decision_of(&consultation->advice);
    tell(consultation, &decision, false);
    return true;
}

static bool advise_all(struct consultation *consultation, struct error *error)
{
    const struct sales *sales = &consultation->sales;
    struct arena *arena = &consultation->arena;
    struct advice *advices = arena_new(arena, sales->sellers.count, sizeof *advices);
    struct advice_config *configs = arena_new(arena, sales->sellers.count, sizeof *configs);
    json_t *all = json_object();
    size_t count = 0;
    for (size_t i = 0; i < sales->sellers.count; i++) {
        if (!sales->has_demand[i])
            continue;
        if (!work_out(consultation, i, error)) {
            json_decref(all);
            return false;
        }
        struct decision decision = decision_of(&consultation->advice);
        json_object_set_new(all, sales->sellers.items[i],
                            to_json(consultation, &decision, DEFAULT_POLICY_WITHOUT_BOX));
        advices[count] = consultation->advice;
        configs[count++] = consultation->config;
    }
    if (cli_value(consultation->call, "json"))
        json_print(json_incref(all));
    else
        advice_print_table(advices, configs, count, arena);
    json_decref(all);
    return true;
}

static bool prepare_with_file(struct consultation *consultation, struct error *error)
{
    const struct cli_call *call = consultation->call;
    struct arena *arena = &consultation->arena;
    struct seller_profile *seller = consultation->seller = arena_new(arena, 1, sizeof *seller);
    if (cli_value(call, "for") || cli_value(call, "family"))
        return fail_input(
            error, "--for and --family are for advice without a seller's file, which says both");
    if (!profile_read(seller, file_read_yaml(arena, call->operands[0], error), false, arena,
                      error) ||
        !runtime_prepare(seller, call->operands[0], true, arena, error))
        return false;
    const struct family *family = seller->config.demand.family;
    consultation->config.family = !family->is_joint  ? family
                                  : family->stand_in ? family->stand_in
                                                     : &family_linear;
    struct sales_request request = {call,
                                    seller->sellers,
                                    seller->config.name,
                                    .needs_order = true,
                                    .has_cost = true,
                                    .family = consultation->config.family};
    return sales_read_file(&consultation->sales, call->operands[1], "seller advise", &request,
                           error);
}

/* Returns whether there are several to choose from. */
static bool choose_seller(struct sales *sales)
{
    size_t count = 0;
    for (size_t i = 0; i < sales->sellers.count; i++) {
        sales->own = sales->has_demand[i] ? i : sales->own;
        count += sales->has_demand[i];
    }
    return count > 1;
}

static bool prepare_without_file(struct consultation *consultation, struct error *error)
{
    const struct cli_call *call = consultation->call;
    const char *path = call->operands[0];
    if (text_ends_with(path, ".yaml") || text_ends_with(path, ".yml") ||
        text_ends_with(path, ".json"))
        return fail_input(error,
                          "a seller's file needs a history too: seller advise FILE HISTORY.csv");
    if (!cli_value(call, "family"))
        return fail_input(
            error, "'advise' needs --family F, such as poisson for counts, or a seller's file");
    const struct family *family = consultation->config.family =
        family_find(cli_value(call, "family"), error);
    struct sales_request request = {call, .own = cli_value(call, "for"), .needs_order = true,
                                    .family = family};
    if (!family || !sales_read_file(&consultation->sales, path, "seller advise", &request, error))
        return false;
    consultation->config.is_one_of_many = !request.own && choose_seller(&consultation->sales);
    return consultation->sales.count > 0 ||
           fail_input(error, "%s: there are no rows of sales under the header", path);
}

static int run(const struct cli_call *call, struct error *error)
{
    struct consultation consultation = {.call = call};
    bool ok = (call->operand_count == 2 ? prepare_with_file : prepare_without_file)(&consultation,
                                                                                    error) &&
              (consultation.config.is_one_of_many ? advise_all : advise)(&consultation, error);
    sales_free(&consultation.sales);
    arena_free(&consultation.arena);
    return ok ? 0 : CLI_FAILED;
}

const struct cli_command COMMAND_SELLER_ADVISE = {
    .name = "advise",
    .operands = "[FILE] SALES",
    .least_operands = 1,
    .most_operands = 2,
    .summary = "Work out a seller's best price from its sales, and whether to experiment. With a "
               "seller's file, also ask its policy.",
    .examples = "  seller advise sales.csv --for north --family poisson --cost 1.05\n"
                "  market export runs/duopoly > history.csv\n"
                "  seller advise north.yaml history.csv --json\n",
    .flags = {ADVICE_FLAGS, SALES_FLAGS},
    .run = run,
};
