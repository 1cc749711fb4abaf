#include "common/program/file.h"
#include "common/program/log.h"
#include "market/commands/commands.h"
#include "market/commands/scenario_flags.h"
#include "market/commands/sweep_flow.h"
#include "market/core/scenario/external_policies.h"
#include "market/drivers/deployment/capacity.h"
#include "market/studies/contest/limits.h"
#include "market/studies/contest/pattern.h"
#include "market/studies/sweep/store.h"
#include "seller/external/runtime/runtime.h"

#include <unistd.h>

static const struct cli_flag FLAGS[] = {
    {"entries", "DIR", "a folder with a Python file, or a folder, for each entry", false},
    {"entry", "PATH", "one such file or folder; may be repeated", false},
    {"with", "A,B", "built-in policies that take part too", false},
    {"seeds", "K", "play each game with so many seeds (default: 3)", false},
    {"rank", "BY", "revenue (the default), profit or regret", false},
    {"out", "DIR", "keep the results here, or resume them (default: under runs/)", false},
    {"jobs", "J", "how many games to play at once (default: one for each core allowed)", false},
    {"call-limit", "TIME", "for one call; the mean may be a 25th of it (default: 5s)", false},
    {"memory-limit", "MB", "for an entry's process (default: 512)", false},
    {"allow-processes", NULL, "let Python entries start other programs, such as solvers", false},
    {"no-isolate", NULL, "run the entries without bubblewrap, if you trust them all", false},
    {"share", "PATH", "let every entry read this too; may be repeated", false},
    {"rounds", "T", "play rounds 0 to T in each game", false},
    {"seed", "SEED", "the first seed: a whole number, or random", false},
    {"set", "PATH=VALUE", "change one key of the scenario; may be repeated", false},
    {"json", NULL, "print the results as JSON", false},
    {0},
};

static bool add_policies(struct entries *entries, const char *list, struct arena *arena,
                         struct error *error)
{
    struct texts policies;
    if (!sweep_flow_split(list, "--with", &policies, arena, error))
        return false;
    const char **labels = sweep_flow_labels(policies, arena);
    for (size_t i = 0; i < policies.count; i++) {
        if (!entries_add(entries, (struct entry){labels[i], .policy = policies.items[i]}, arena,
                         error))
            return false;
    }
    return true;
}

static bool read_entries(struct contest_limits *limits, const struct cli_call *call,
                         struct arena *arena, struct error *error)
{
    struct entries *entries = &limits->entries;
    struct texts *shared = &limits->sandbox.shared;
    shared->items = arena_new(arena, call->flag_count, sizeof(char *));
    limits->entries_folder = cli_value(call, "entries");
    bool ok = !limits->entries_folder ||
              entries_add_folder(entries, limits->entries_folder, arena, error);
    for (const struct cli_given *flag = call->flags; ok && flag < call->flags + call->flag_count;
         flag++) {
        if (strcmp(flag->name, "entry") == 0)
            ok = entries_add_path(entries, flag->value, arena, error);
        else if (strcmp(flag->name, "with") == 0)
            ok = add_policies(entries, flag->value, arena, error);
        else if (strcmp(flag->name, "share") == 0)
            shared->items[shared->count++] = flag->value;
    }
    return ok &&
           (entries->count > 0 ||
            fail_input(
                error,
                "there is no entry; give --entries a folder of Python files, or --entry one file"));
}

static bool read_limits(struct contest_limits *limits, const struct cli_call *call,
                        struct error *error)
{
    const char *limit = cli_value(call, "call-limit");
    limits->rules =
        (struct contest_rules){5 * SECOND, .may_fork = cli_value(call, "allow-processes") != NULL};
    limits->memory_mb = 512;
    limits->isolates = limits->entries.are_read_only = !cli_value(call, "no-isolate");
    if (limit && (!duration_parse(limit, &limits->rules.call_limit, error) ||
                  limits->rules.call_limit < MILLISECOND))
        return fail_input(
            error, "--call-limit: expected a time of 1ms or more, such as 5s, not '%.80s'", limit);
    return count_from_flag(call, "memory-limit", 1e7, &limits->memory_mb, error);
}

/* Starts it once, within its sandbox. A policy that the organiser named must be sound. */
static bool try_entry(struct entry *entry, const struct node *duopoly, size_t workers,
                      struct arena *arena, struct error *error)
{
    struct override policy = {pattern_policy_path(0, arena), entry->policy,
                              entry->path ? entry->name : "--with"};
    struct scenario scenario;
    bool ok = scenario_read(&scenario, duopoly, (struct overrides){&policy, 1}, error) &&
              capacity_check_memory(&scenario, workers, error) &&
              external_policies_find(&scenario, runtime_of_process(), error) &&
              external_policies_try(&scenario, &(struct name_index){.arena = arena}, error);
    scenario_free(&scenario);
    if (ok || !entry->path || error->is_interruption)
        return ok;
    const char *cause = strstr(error->message, "could not start: ");
    entry->absence =
        arena_format(arena, "%s", cause ? cause + strlen("could not start: ") : error->message);
    *error = (struct error){0};
    return true;
}

static bool admit(struct plan *plan, struct entries *entries, struct pairings *pairings,
                  struct error *error)
{
    struct arena *arena = &plan->arena;
    const char **labels = arena_new(arena, entries->count, sizeof *labels);
    pairings->labels = labels;
    pairings->policies.items = arena_new(arena, entries->count + 1, sizeof(char *));
    plan->league.entrants = arena_new(arena, entries->count, sizeof *plan->league.entrants);
    for (struct entry *entry = entries->items; entry < entries->items + entries->count; entry++) {
        if (!entry->absence && !try_entry(entry, pairings->root, plan->workers, arena, error))
            return false;
        plan->league.entrants[plan->league.entrant_count++] =
            (struct entrant){entry->name, entry->absence};
        labels[pairings->policies.count] = entry->name;
        pairings->policies.items[pairings->policies.count] = entry->policy;
        pairings->policies.count += !entry->absence;
    }
    return pairings->policies.count > 0 ||
           fail_input(error, "no entry could start. %s: %s", entries->items->name,
                      entries->items->absence);
}

/* A Q-table over all prices grows as a power of the seats, so where it does not fit it does without
 * a state. */
static bool add_game_of_all(struct plan *plan, const struct scenario *scenario,
                            struct texts policies, struct error *error)
{
    struct arena *arena = &plan->arena;
    struct override *items = arena_new(arena, 2 * policies.count, sizeof *items);
    size_t count = policies.count;
    for (size_t i = 0; i < policies.count; i++) {
        items[i] =
            (struct override){pattern_policy_path(i, arena), policies.items[i], "all together"};
        if (strstr(policies.items[i], "q-learning") && !strstr(policies.items[i], "label"))
            items[count++] = (struct override){arena_format(arena, "%s.state", items[i].path),
                                               "none", "all together"};
    }
    const struct node *root =
        pattern_market(scenario, policies.count, !plan->league.has_first_rules, arena);
    const char *values[] = {plan->title, "all", "all"};
    if (plan_add_cell(plan, root, (struct overrides){items, policies.count}, values, error))
        return true;
    if (count > policies.count && strstr(error->message, "Q-table") &&
        plan_add_cell(plan, root, (struct overrides){items, count}, values, error)) {
        log_line("note: in the game of all %zu entries a Q-table would be too large, so q-learning "
                 "has state: none there",
                 policies.count);
        *error = (struct error){0};
        return true;
    }
    error_prefix(error,
                 "in the game of all %zu entries, which has a seat for each: ", policies.count);
    return false;
}

static bool was_begun_under_first_rules(const char *folder)
{
    struct store store = {0};
    struct plan stored = {0};
    struct error ignored; /* opening it to write will tell */
    if (!store_exists(folder))
        return false;
    bool was = store_open_to_read(&store, folder, &ignored) &&
               store_read_plan(&store, &stored, &ignored) && stored.league.has_first_rules;
    store_close(&store);
    plan_free(&stored);
    return was;
}

static bool plan_games(struct plan *plan, struct contest_limits *limits,
                       const struct scenario *scenario, struct error *error)
{
    struct arena *arena = &plan->arena;
    const char *seats[] = {pattern_policy_path(0, arena), pattern_policy_path(1, arena)};
    plan->title = arena_format(arena, "%s", scenario->title);
    struct pairings pairings = {pattern_market(scenario, 2, false, arena), .seats = {seats, 2},
                                .market = plan->title};
    struct scenario duopoly;
    bool is_sound = scenario_read(&duopoly, pairings.root, (struct overrides){0}, error) &&
                    models_prepare(&duopoly, runtime_of_process(), error);
    if (is_sound)
        limits->sandbox.model_files = models_files(&duopoly, arena);
    scenario_free(&duopoly);
    if (is_sound && limits->isolates && !scenario->seed_was_drawn)
        warn_of_guessable_seed(scenario);
    return is_sound && admit(plan, &limits->entries, &pairings, error) &&
           sweep_flow_add_pairs(plan, &pairings, error) &&
           (pairings.policies.count == 2 ||
            add_game_of_all(plan, scenario, pairings.policies, error));
}

/* The scenario's own policies play no part, and so need not be sound. */
static bool read_scenario(struct scenario *scenario, const struct cli_call *call,
                          struct arena *arena, struct error *error)
{
    struct overrides given;
    if (!overrides_from_flags(&given, call, arena, error))
        return false;
    struct override *items = memcpy(arena_new(arena, given.count + 1, sizeof *items), given.items,
                                    given.count * sizeof *items);
    items[given.count] = (struct override){"sellers.*.policy", "fixed", "--entries"};
    return scenario_read(scenario, file_read_yaml(arena, call->operands[0], error),
                         (struct overrides){items, given.count + 1}, error);
}

static bool plan_contest(struct plan *plan, const struct cli_call *call, void *unused,
                         struct error *error)
{
    struct arena *arena = &plan->arena;
    struct contest_limits *limits = arena_new(arena, 1, sizeof *limits);
    limits->sandbox =
        (struct sandbox){.scenario_path = call->operands[0], .run_folder = cli_value(call, "out")};
    plan->league.ranking = RANK_BY_REVENUE;
    plan->league.has_first_rules = was_begun_under_first_rules(cli_value(call, "out"));
    plan->seeds = plan->seeds ? plan->seeds : 3;
    struct scenario scenario = {0};
    bool ok = ranking_parse(cli_value(call, "rank"), &plan->league.ranking, error) &&
              read_limits(limits, call, error) && read_scenario(&scenario, call, arena, error) &&
              read_entries(limits, call, arena, error) &&
              contest_limits_apply(limits, arena, error) &&
              plan_games(plan, limits, &scenario, error);
    scenario_free(&scenario);
    return ok;
}

static int run(const struct cli_call *call, struct error *error)
{
    struct arena arena = {0};
    struct cli_call whole = *call;
    bool needs_folder = !cli_value(call, "out");
    if (needs_folder) {
        whole.flags = memcpy(arena_new(&arena, call->flag_count + 1, sizeof *call->flags),
                             call->flags, call->flag_count * sizeof *call->flags);
        whole.flags[whole.flag_count++] =
            (struct cli_given){"out", folder_under_runs("contest", &arena, error)};
    }
    const char *folder = cli_value(&whole, "out");
    int status = folder ? sweep_flow_run(&(struct sweep_kind){"contest", .plan = plan_contest},
                                         &whole, error)
                        : CLI_FAILED;
    runtime_of_process()->contest = NULL;
    if (needs_folder && folder)
        rmdir(folder); /* if nothing came to be in it */
    arena_free(&arena);
    return status;
}

const struct cli_command COMMAND_CONTEST = {
    .name = "contest",
    .operands = "SCENARIO",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Play entrants' bots in every duopoly and all together, and rank them.",
    .examples = "  market contest seasons.yaml --entries entries --out runs/final\n"
                "  market contest seasons.yaml --entry bot.py --with pml-planned --seeds 1\n",
    .flags = {FLAGS},
    .run = run,
};
