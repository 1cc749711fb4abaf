#include "market/commands/sweep_flow.h"

#include "common/base/text.h"
#include "common/config/yaml.h"
#include "common/program/interrupt.h"
#include "common/program/log.h"
#include "common/program/machine.h"
#include "common/program/terminal.h"
#include "market/commands/scenario_flags.h"
#include "market/commands/sweep_summary.h"
#include "market/pages/report/entrant_pages.h"
#include "market/pages/report/sweep_data.h"
#include "market/studies/sweep/results_json.h"
#include "market/studies/sweep/tidy.h"

#include <stdlib.h>
#include <string.h>

enum {
    RUN_LIMIT = 100000000
};

const struct cli_flag SWEEP_FLAGS[] = {
    {"seeds", "K", "play each cell with the scenario's seed and the K - 1 that follow it", true},
    {"out", "DIR", "keep the results here, or resume them if they are there", true},
    {"jobs", "J", "how many runs to play at once (default: one for each core allowed)", false},
    {"shard", "K/N", "play only the Kth of N parts, from 1, for 'market merge' to join", false},
    {"json", NULL, "print the results as JSON", false},
    {0},
};

static const char *closing_quote(const char *opening)
{
    const char *c = opening + 1;
    while (*c && *c != *opening)
        c += *opening == '"' && c[0] == '\\' && c[1] ? 2 : 1;
    return *c ? c : NULL;
}

/* Up to the first comma outside brackets and quotes. */
static size_t item_length(const char *text)
{
    int depth = 0;
    size_t length = 0;
    for (; text[length] && (text[length] != ',' || depth > 0); length++) {
        char c = text[length];
        const char *closing = c == '"' || c == '\'' ? closing_quote(text + length) : NULL;
        if (closing)
            length = (size_t)(closing - text);
        depth += (c == '[' || c == '{') - (c == ']' || c == '}');
    }
    return length;
}

bool sweep_flow_split(const char *text, const char *flag, struct texts *items, struct arena *arena,
                      struct error *error)
{
    *items = (struct texts){arena_new(arena, strlen(text) + 2, sizeof(char *)), 0};
    do {
        size_t length = item_length(text);
        const char *item = text_trim(arena_text(arena, text, length));
        if (!*item)
            return fail_input(error, "%s: a value is empty", flag);
        for (size_t i = 0; i < items->count; i++) {
            if (strcmp(items->items[i], item) == 0)
                return fail_input(
                    error,
                    "%s: '%s' is listed twice; commas separate values, and decimals take a point",
                    flag, item);
        }
        items->items[items->count++] = item;
        text += length;
    } while (*text++);
    return true;
}

static const char *label_of(const char *policy, struct arena *arena)
{
    struct error ignored;
    struct external_policy *external = NULL;
    const struct node *node = yaml_read_argument(arena, policy, "", &ignored);
    bool is_read = node && external_read(&external, "policy", policy_as_map(arena, node),
                                         &(struct key_reading){arena, &ignored});
    return is_read && external ? external->label : policy;
}

const char **sweep_flow_labels(struct texts policies, struct arena *arena)
{
    const char **wanted = arena_new(arena, policies.count, sizeof *wanted);
    const char **labels = arena_new(arena, policies.count, sizeof *labels);
    for (size_t i = 0; i < policies.count; i++)
        labels[i] = wanted[i] = label_of(policies.items[i], arena);
    for (size_t i = 0; i < policies.count; i++) {
        for (size_t j = 0; j < policies.count; j++) {
            if (i != j && strcmp(wanted[i], wanted[j]) == 0)
                labels[i] = policies.items[i];
        }
    }
    return labels;
}

bool sweep_flow_add_pairs(struct plan *plan, const struct pairings *pairings, struct error *error)
{
    static const char *KEYS[] = {
        [KEY_MARKET] = MARKET_KEY, [KEY_FIRST] = "first", [KEY_SECOND] = "second"};
    plan->is_tournament = true;
    plan->keys = (struct texts){KEYS, TOURNAMENT_KEY_COUNT};
    size_t shared = pairings->shared.count;
    size_t count = pairings->policies.count;
    struct override *items = arena_new(&plan->arena, shared + pairings->seats.count, sizeof *items);
    for (size_t i = 0; i < shared; i++)
        items[i] = pairings->shared.items[i];
    for (size_t pair = 0; pair < count * count; pair++) {
        const size_t sides[] = {pair / count, pair % count};
        const char *values[] = {pairings->market, pairings->labels[sides[0]],
                                pairings->labels[sides[1]]};
        for (size_t seat = 0; seat < pairings->seats.count; seat++)
            items[shared + seat] = (struct override){
                pairings->seats.items[seat], pairings->policies.items[sides[seat % 2]],
                plan->league.entrants ? "--with" : "--policies"};
        if (sides[0] != sides[1] &&
            !plan_add_cell(plan, pairings->root,
                           (struct overrides){items, shared + pairings->seats.count}, values,
                           error))
            return false;
    }
    return true;
}

static bool parse_shard(const char *text, struct shard *shard, struct error *error)
{
    char *slash = NULL;
    char *end = NULL;
    long long part = strtoll(text, &slash, 10);
    long long parts = *slash == '/' ? strtoll(slash + 1, &end, 10) : 0;
    if (!end || *end || part < 1 || part > parts || parts > RUN_LIMIT)
        return fail_input(error, "--shard: expected K/N with K from 1 to N, not '%s'", text);
    *shard = (struct shard){part - 1, parts};
    return true;
}

/* A sweep that is resumed again must give `seed: random` the meaning that it had. */
static struct seed seed_for_random(const char *folder)
{
    struct store store;
    struct plan stored = {0};
    struct error ignored;
    bool has_one = store_open_to_read(&store, folder, &ignored) &&
                   store_read_plan(&store, &stored, &ignored) && stored.uses_drawn_seed;
    struct seed seed = has_one ? stored.drawn_seed : seed_from_entropy();
    plan_free(&stored);
    store_close(&store);
    return seed;
}

static const char *folder_of(const struct sweep_kind *kind, const struct cli_call *call)
{
    return cli_value(call, "out") ? cli_value(call, "out") : kind->folder;
}

static bool make_plan(const struct sweep_kind *kind, const struct cli_call *call, struct plan *plan,
                      struct shard *shard, struct error *error)
{
    static const char *const NOT_PART_OF_THE_SWEEP[] = {"jobs", "shard", "json", "out", NULL};
    plan->medium = kind->medium;
    plan->seeds = 1;
    int64_t workers = plan_uses_sockets(plan) ? 1 : (int64_t)machine_cores();
    if (!count_from_flag(call, "seeds", SEED_LIMIT, &plan->seeds, error) ||
        !count_from_flag(call, "jobs", 1024, &workers, error) ||
        (cli_value(call, "shard") && !parse_shard(cli_value(call, "shard"), shard, error)))
        return false;
    if (plan_uses_sockets(plan) && workers > 1)
        return fail_input(error,
                          "--jobs: runs over sockets go one at a time, lest they delay each other");
    plan->workers = (size_t)workers;
    plan->drawn_seed = seed_for_random(folder_of(kind, call));
    plan->command = call_to_shell(call, kind->command, NOT_PART_OF_THE_SWEEP, &plan->arena);
    if (!kind->plan(plan, call, kind->context, error))
        return false;
    if ((int64_t)plan->cell_count * plan->seeds > RUN_LIMIT)
        return fail_input(error, "more runs than the limit of %d", RUN_LIMIT);
    if (plan->uses_drawn_seed && shard->count > 1)
        return fail_input(
            error, "with 'seed: random' each shard would draw its own; give a number with --seed");
    return true;
}

int sweep_flow_write_up(struct store *store, const struct plan *plan, const struct cli_call *call,
                        bool should_be_complete, struct error *error)
{
    struct results results = {0};
    if (!tidy_write(store, plan, &results, error) ||
        !sweep_data_write_report(store->folder, &results, error) ||
        (plan->league.entrants && !entrant_pages_write(store->folder, &results, error))) {
        results_free(&results);
        return CLI_FAILED;
    }
    if (cli_value(call, "json")) {
        json_print(results_to_json(&results));
    } else {
        sweep_summary_print(&results);
        putchar('\n');
        wrap_print(
            stdout, "saved in", 0,
            arena_format(&store->arena, "%s (see report.html there%s)", store->folder,
                         plan->league.entrants ? ", and each entrant's page in entrants/" : ""));
    }
    fflush(stdout);
    sweep_summary_log_problems(&results);
    long long missing = should_be_complete ? results.missing : 0;
    if (missing > 0)
        log_line("%lld runs are missing; play the remaining shards, and merge again", missing);
    int status = missing > 0 || results.failed > 0 ? ERROR_RUNTIME : 0;
    results_free(&results);
    return status;
}

int sweep_flow_run(const struct sweep_kind *kind, const struct cli_call *call, struct error *error)
{
    struct plan plan = {0};
    struct shard shard = {0, 1};
    struct store store = {0};
    int status = CLI_FAILED;
    if (make_plan(kind, call, &plan, &shard, error) &&
        store_open_to_write(&store, folder_of(kind, call), &plan, error) &&
        runner_play(&store, &plan, shard, kind->player, error)) {
        int signal_number = interrupt_signal();
        if (signal_number)
            log_line(
                "stopped, with every finished run kept; repeat the command to go on, with --out %s",
                store.folder);
        status = signal_number ? (plan.medium == MEDIUM_SERVED ? 0 : 128 + signal_number)
                               : sweep_flow_write_up(&store, &plan, call, false, error);
    }
    store_close(&store);
    plan_free(&plan);
    return status;
}
