#include "common/program/file.h"
#include "market/commands/commands.h"
#include "market/commands/scenario_flags.h"
#include "market/commands/sweep_flow.h"
#include "market/studies/sweep/standings.h"
#include "seller/policy/policy.h"

#include <string.h>

static const struct cli_flag FLAGS[] = {
    {"policies", "A,B,C",
     "names, classes such as mine.py:Mine, or maps such as {name: thompson, spread: 0.5} (default: "
     "all that are built in)",
     false},
    {"rounds", "T", "play rounds 0 to T in each game", false},
    {"seed", "SEED", "the first seed", false},
    {"set", "PATH=VALUE", "change one key of every scenario; may be repeated", false},
    {0},
};

/* A tournament of all policies that is taken up again keeps those that there were when it began. */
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

/* Points the last two overrides at the policies of the market's two seats. */
static bool find_seats(const struct node *root, struct override *items, size_t count,
                       struct arena *arena, struct error *error)
{
    items[count] = (struct override){"sellers.*.policy", "fixed", "--policies"};
    struct scenario scenario;
    bool ok = scenario_read(&scenario, root, (struct overrides){items, count + 1}, error);
    if (ok && scenario.seat_count != 2)
        ok = fail_input(
            error,
            "%s: policies meet in pairs, so a tournament needs markets of two sellers, not %zu",
            root->source, scenario.seat_count);
    for (size_t seat = 0; ok && seat < 2; seat++)
        items[count + seat] =
            (struct override){arena_format(arena, "sellers.%s.policy", scenario.names.items[seat]),
                              NULL, "--policies"};
    scenario_free(&scenario);
    return ok;
}

static bool plan_games(struct plan *plan, const struct cli_call *call, struct error *error)
{
    static const char *KEYS[] = {
        [KEY_MARKET] = "scenario", [KEY_FIRST] = "first", [KEY_SECOND] = "second"};
    struct arena *arena = &plan->arena;
    struct overrides shared;
    struct texts policies;
    if (!overrides_from_flags(&shared, call, arena, error) ||
        !list_policies(call, &policies, arena, error))
        return false;
    const char **labels = sweep_flow_labels(policies, arena);
    plan->title = "tournament";
    plan->is_tournament = true;
    plan->keys = (struct texts){KEYS, TOURNAMENT_KEY_COUNT};
    struct override *items = arena_new(arena, shared.count + 2, sizeof *items);
    memcpy(items, shared.items, shared.count * sizeof *items);
    for (size_t market = 0; market < call->operand_count; market++) {
        const struct node *root = file_read_yaml(arena, call->operands[market], error);
        if (!root || !find_seats(root, items, shared.count, arena, error))
            return false;
        for (size_t pair = 0; pair < policies.count * policies.count; pair++) {
            size_t first = pair / policies.count;
            size_t second = pair % policies.count;
            const char *values[] = {scenario_title_of_file(call->operands[market], arena),
                                    labels[first], labels[second]};
            items[shared.count].value = policies.items[first];
            items[shared.count + 1].value = policies.items[second];
            if (first != second &&
                !plan_add_cell(plan, root, (struct overrides){items, shared.count + 2}, values,
                               error))
                return false;
        }
    }
    return true;
}

static int run(const struct cli_call *call, struct error *error)
{
    return sweep_flow_run(&(struct sweep_kind){"tournament", plan_games}, call, error);
}

const struct cli_command COMMAND_TOURNAMENT = {
    .name = "tournament",
    .operands = "SCENARIO...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .summary = "Let policies meet in pairs, in both seats of each market, and rank them.",
    .examples = "  market tournament duopoly.yaml --seeds 10 --out runs/cup\n"
                "  market tournament a.yaml b.yaml --policies thompson,greedy,mine.py:Shade \\\n"
                "      --seeds 20 --out runs/cup\n",
    .flags = {FLAGS, SWEEP_FLAGS},
    .run = run,
};
