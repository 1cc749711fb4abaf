#include "common/program/file.h"
#include "market/commands/commands.h"
#include "market/commands/scenario_flags.h"
#include "market/commands/sweep_flow.h"
#include "market/studies/sweep/standings.h"
#include "seller/policies/policy.h"

#include <string.h>

static const struct cli_flag FLAGS[] = {
    {"policies", "A,B,C",
     "names, classes such as mine.py:Mine, or maps such as {name: thompson, spread: 0.5} (default: "
     "all that are built in)",
     false},
    {"rank", "BY", "regret (the default), revenue or profit", false},
    {"rounds", "T", "play rounds 0 to T in each game", false},
    {"seed", "SEED", "the first seed", false},
    {"set", "PATH=VALUE", "change one key of every scenario; may be repeated", false},
    {0},
};

/* A tournament of all policies that is resumed again keeps those that there were when it began. */
static void keep_stored_entrants(const char *folder, struct texts *policies)
{
    struct store store;
    struct plan stored = {0};
    struct error ignored;
    if (store_open_to_read(&store, folder, &ignored) &&
        store_read_plan(&store, &stored, &ignored) && stored.is_tournament &&
        stored.keys.count == TOURNAMENT_KEY_COUNT && !strstr(stored.command, " --policies ")) {
        size_t kept = 0;
        for (size_t i = 0; i < policies->count; i++) {
            bool has_played = false;
            for (size_t cell = 0; cell < stored.cell_count; cell++)
                has_played |= strcmp(stored.cells[cell].values[KEY_FIRST], policies->items[i]) == 0;
            policies->items[kept] = policies->items[i];
            kept += has_played;
        }
        policies->count = kept;
    }
    plan_free(&stored);
    store_close(&store);
}

static bool list_policies(const struct cli_call *call, struct texts *policies, struct arena *arena,
                          struct error *error)
{
    const char *given = cli_value(call, "policies");
    if (given)
        return sweep_flow_split(given, "--policies", policies, arena, error) &&
               (policies->count >= 2 ||
                fail_input(error, "--policies: a tournament needs two or more"));
    *policies = (struct texts){0};
    while (POLICIES[policies->count])
        policies->count++;
    policies->items = arena_new(arena, policies->count + 1, sizeof(char *));
    for (size_t i = 0; i < policies->count; i++)
        policies->items[i] = POLICIES[i]->name;
    keep_stored_entrants(cli_value(call, "out"), policies);
    return true;
}

/* The paths of the market's seats' policies. */
static bool find_seats(struct pairings *pairings, struct arena *arena, struct error *error)
{
    size_t count = pairings->shared.count;
    struct override *items = arena_new(arena, count + 1, sizeof *items);
    memcpy(items, pairings->shared.items, count * sizeof *items);
    items[count] = (struct override){"sellers.*.policy", "fixed", "--policies"};
    struct scenario scenario;
    bool ok = scenario_read(&scenario, pairings->root, (struct overrides){items, count + 1}, error);
    pairings->seats = (struct texts){arena_new(arena, scenario.seat_count + 1, sizeof(char *)),
                                     scenario.seat_count};
    for (size_t seat = 0; ok && seat < scenario.seat_count; seat++)
        pairings->seats.items[seat] =
            arena_format(arena, "sellers.%s.policy", scenario.names.items[seat]);
    scenario_free(&scenario);
    return ok;
}

static bool plan_games(struct plan *plan, const struct cli_call *call, void *unused,
                       struct error *error)
{
    struct arena *arena = &plan->arena;
    struct pairings pairings = {0};
    if (!overrides_from_flags(&pairings.shared, call, arena, error) ||
        !ranking_parse(cli_value(call, "rank"), &plan->league.ranking, error) ||
        !list_policies(call, &pairings.policies, arena, error))
        return false;
    pairings.labels = sweep_flow_labels(pairings.policies, arena);
    plan->title = "tournament";
    for (size_t market = 0; market < call->operand_count; market++) {
        pairings.root = file_read_yaml(arena, call->operands[market], error);
        pairings.market = scenario_title_of_file(call->operands[market], arena);
        if (!pairings.root || !find_seats(&pairings, arena, error) ||
            !sweep_flow_add_pairs(plan, &pairings, error))
            return false;
    }
    return true;
}

static int run(const struct cli_call *call, struct error *error)
{
    return sweep_flow_run(&(struct sweep_kind){"tournament", .plan = plan_games}, call, error);
}

const struct cli_command COMMAND_TOURNAMENT = {
    .name = "tournament",
    .operands = "SCENARIO...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .summary = "Let policies meet in pairs, on both sides of each market, and rank them.",
    .examples = "  market tournament duopoly.yaml --seeds 10 --out runs/cup\n"
                "  market tournament a.yaml b.yaml --policies thompson,greedy,mine.py:Shade \\\n"
                "      --seeds 20 --out runs/cup\n",
    .flags = {FLAGS, SWEEP_FLAGS},
    .run = run,
};
