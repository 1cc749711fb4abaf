#include "common/base/json.h"
#include "common/base/text.h"
#include "common/program/file.h"
#include "common/program/terminal.h"
#include "common/table/sales.h"
#include "seller/commands/commands.h"
#include "seller/file/seller_file.h"
#include "seller/hosting/hosting.h"
#include "seller/policy/learner.h"

#include <math.h>
#include <stdlib.h>

static const struct cli_flag FLAGS[] = {
    {"json", NULL, "print JSON", false},
    {0},
};

static bool check_demands(const struct seller_profile *seller, const struct sales *history,
                          const char *path, struct error *error)
{
    const struct family *family = seller->terms.demand.family;
    for (size_t round = 0; round < history->round_count; round++) {
        const struct sales_entry *own = sales_at(history, round, seller->index);
        if (!range_holds(family->support, own->value[COLUMN_DEMAND]))
            return fail_input(error, "%s: row %zu: a demand of %g cannot occur in the %s family",
                              path, own->row, own->value[COLUMN_DEMAND], family->name);
    }
    return true;
}

static void replay(struct learner *learner, const struct seller_profile *seller,
                   const struct sales *history)
{
    double *prices = memory_new(history->seller_count, sizeof *prices);
    for (size_t round = 0; round < history->round_count; round++) {
        for (size_t j = 0; j < history->seller_count; j++)
            prices[j] = sales_at(history, round, j)->value[COLUMN_PRICE];
        double demand = sales_at(history, round, seller->index)->value[COLUMN_DEMAND];
        learner_observe(learner, &(struct observation){(int64_t)round, prices, &demand},
                        round + 1 < history->round_count);
    }
    free(prices);
}

static void print_json(const struct seller_profile *seller, const struct decision *decision,
                       int64_t round)
{
    size_t n = seller->sellers.count;
    json_print(json_pack(
        "{s:o, s:o, s:o, s:o, s:o, s:I, s:s}", "price", json_figure(*decision->price), "theta_hat",
        json_figures(decision->theta_hat, n), "theta", json_figures(decision->theta, n), "radius",
        json_figure(decision->radius), "ucb", json_figure(decision->ucb), "round",
        (json_int_t)round, "policy", policy_label(&seller->terms.policy)));
}

static void print_text(const struct seller_profile *seller, const struct decision *decision,
                       int64_t round)
{
    printf("Next price for %s: %.6g\n", seller->terms.name, *decision->price);
    printf("Chosen by %s from %lld rounds of history.\n", policy_label(&seller->terms.policy),
           (long long)round);
    if (!decision->theta)
        return;
    printf("\n%12s %12s  effect of the price of\n", "theta_hat", "theta");
    for (size_t j = 0; j < seller->sellers.count; j++)
        printf("%12.6g %12.6g  %s\n", decision->theta_hat[j], decision->theta[j],
               seller->sellers.items[j]);
    if (!isnan(decision->ucb))
        printf("\nradius %.6g, ucb %.6g\n", decision->radius, decision->ucb);
}

static bool advise(const struct seller_profile *seller, const struct cli_call *call,
                   struct error *error)
{
    struct sales_request request = {.sellers = seller->sellers.items,
                                    .seller_count = seller->sellers.count,
                                    .own = seller->index};
    struct sales history = {0};
    bool ok = sales_take_flags(&request, call, error) &&
              sales_read_file(&history, call->operands[1], &request, error) &&
              check_demands(seller, &history, call->operands[1], error);
    if (ok) {
        struct learner learner;
        learner_start(&learner, seller, 1);
        replay(&learner, seller, &history);
        struct context next = {.round = (int64_t)history.round_count};
        const struct decision *decision = learner_decide(&learner, &next);
        ok = !decision->failure;
        hosting_end_play();
        if (ok)
            (cli_value(call, "json") ? print_json : print_text)(seller, decision, next.round);
        else
            *error = *decision->failure;
        learner_stop(&learner);
    }
    sales_free(&history);
    return ok;
}

static int run(const struct cli_call *call, struct error *error)
{
    struct arena arena = {0};
    struct seller_profile seller;
    bool ok = profile_read(&seller, file_read_yaml(&arena, call->operands[0], error), false, &arena,
                           error) &&
              hosting_prepare(&seller, call->operands[0], true, &arena, error) &&
              advise(&seller, call, error);
    arena_free(&arena);
    return ok ? 0 : CLI_FAILED;
}

const struct cli_command COMMAND_SELLER_ADVISE = {
    .name = "advise",
    .operands = "FILE HISTORY.csv",
    .least_operands = 2,
    .most_operands = 2,
    .summary = "Work out a seller's next price from a history of sales, with no market.",
    .examples = "  seller advise north.yaml history.csv\n"
                "  market export runs/duopoly > history.csv\n"
                "  seller advise north.yaml history.csv --json\n",
    .flags = {FLAGS, SALES_FLAGS},
    .run = run,
};
