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

#include <math.h>

struct consultation {
    const struct cli_call *call;
    struct seller_profile *seller; /* NULL without a seller's file */
    struct sales sales;
    struct advice_config config;
    struct advice advice;
    struct arena arena;
};

static void print_json(const struct consultation *consultation, const struct decision *decision,
                       const char *policy)
{
    size_t n = consultation->sales.sellers.count;
    json_t *all = advice_to_json(&consultation->advice, &consultation->config);
    json_object_update_new(all, json_pack("{s:o, s:o, s:o, s:o, s:o, s:I, s:s}", "price",
                                          json_figure(*decision->price), "theta_hat",
                                          json_figures(decision->theta_hat, n), "theta",
                                          json_figures(decision->theta, n), "radius",
                                          json_figure(decision->radius), "ucb",
                                          json_figure(decision->ucb), "round",
                                          (json_int_t)consultation->sales.count, "policy", policy));
    json_print(all);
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
        print_json(consultation, decision,
                   is_of_the_file ? policy_label(&consultation->seller->config.policy)
                                  : DEFAULT_POLICY_WITHOUT_BOX);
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

static bool advise(struct consultation *consultation, struct error *error)
{
    const struct sales *sales = &consultation->sales;
    if (consultation->seller && !isnan(consultation->seller->config.stock))
        log_line("note: the best price takes no account of stock, though the policy's price may");
    if (!advice_take_config(&consultation->config, sales, consultation->seller, consultation->call,
                            &consultation->arena, error))
        return false;
    struct advice *advice = &consultation->advice;
    *advice = advice_make(&consultation->config, &consultation->arena);
    if (consultation->seller && !sales->market.name && !sales->controls.count &&
        !sales->effect_count)
        return ask_policy(consultation, error);
    if (consultation->seller)
        log_line("a policy knows no markets, controls or effects, so that of the seller's file is "
                 "not asked");
    const double *theta = advice->has_estimate ? advice->estimate.theta : NULL;
    tell(consultation,
         &(struct decision){advice->experiment.is_worth_it ? &advice->experiment.price
                                                           : &advice->best_price,
                            .theta_hat = theta, .theta = theta, .radius = NAN, .ucb = NAN},
         false);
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
    struct sales_request request = {call, seller->sellers, seller->config.name, .needs_order = true,
                                    .has_cost = true};
    return sales_read_file(&consultation->sales, call->operands[1], "seller advise", &request,
                           error);
}

static bool choose_seller(struct sales *sales, const char *path, struct error *error)
{
    struct suggestion all = {.word = ""};
    size_t count = 0;
    for (size_t i = 0; i < sales->sellers.count; i++) {
        if (!sales->has_demand[i])
            continue;
        suggestion_offer(&all, sales->sellers.items[i]);
        sales->own = i;
        count++;
    }
    return count <= 1 ||
           fail_input(error,
                      "%s: several sellers have sales, so say which to advise with --for: %s", path,
                      all.all);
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
    struct sales_request request = {call, .own = cli_value(call, "for"), .needs_order = true};
    consultation->config.family = family_find(cli_value(call, "family"), error);
    return consultation->config.family &&
           sales_read_file(&consultation->sales, path, "seller advise", &request, error) &&
           (consultation->sales.count > 0 ||
            fail_input(error, "%s: there are no rows of sales under the header", path)) &&
           (request.own || choose_seller(&consultation->sales, path, error));
}

static int run(const struct cli_call *call, struct error *error)
{
    struct consultation consultation = {.call = call};
    bool ok = (call->operand_count == 2 ? prepare_with_file : prepare_without_file)(&consultation,
                                                                                    error) &&
              advise(&consultation, error);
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
