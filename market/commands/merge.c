#include "market/commands/commands.h"
#include "market/commands/sweep_flow.h"

static const struct cli_flag FLAGS[] = {
    {"out", "DIR", "keep the whole sweep here", true},
    {"json", NULL, "print the results as JSON", false},
    {0},
};

/* Every shard is checked before anything is written. The plan has the most seeds of any. */
static bool read_common_plan(const struct cli_call *call, struct plan *plan, struct error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < call->operand_count; i++) {
        struct store shard;
        struct plan other = {0};
        ok = store_open_to_read(&shard, call->operands[i], error) &&
             store_read_plan(&shard, i ? &other : plan, error);
        const char *difference = ok && i > 0 ? plan_difference(&other, plan, &other.arena) : NULL;
        if (difference)
            ok = fail_input(error, "%s and %s are not parts of the same sweep; of the second, %s",
                            call->operands[0], call->operands[i], difference);
        plan->is_pooled |= other.is_pooled;
        plan->seeds = later(plan->seeds, other.seeds);
        plan_free(&other);
        store_close(&shard);
    }
    return ok;
}

static int run(const struct cli_call *call, struct error *error)
{
    struct plan plan = {0};
    struct store store = {0};
    bool ok = read_common_plan(call, &plan, error) &&
              store_open_to_write(&store, cli_value(call, "out"), &plan, error);
    for (size_t i = 0; ok && i < call->operand_count; i++) {
        struct store shard;
        ok = store_open_to_read(&shard, call->operands[i], error) &&
             store_absorb(&store, &shard, error);
        store_close(&shard);
    }
    int status = ok ? sweep_flow_write_up(&store, &plan, call, true, error) : CLI_FAILED;
    store_close(&store);
    plan_free(&plan);
    return status;
}

const struct cli_command COMMAND_MERGE = {
    .name = "merge",
    .operands = "SHARD...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .summary = "Join the folders of a sweep that was played in shards.",
    .examples = "  market merge runs/lag/shard-* --out runs/lag\n",
    .flags = {FLAGS},
    .run = run,
};
