#include "market/commands/commands.h"
#include "market/commands/scenario_flags.h"
#include "market/commands/socket_study.h"
#include "market/commands/sweep_flow.h"
#include "market/commands/sweep_grid.h"
#include "market/studies/sweep/pooling.h"

static const struct cli_flag FLAGS[] = {
    {"pool", NULL, "give means over the scenarios, which are then the unit of the intervals",
     false},
    {"sockets", NULL, "play in real time with a process for each seller, and keep the journals",
     false},
    {0},
};

static bool plan_grid(struct plan *plan, const struct cli_call *call, void *unused,
                      struct error *error)
{
    plan->is_pooled = cli_value(call, "pool") != NULL;
    return sweep_grid_add(plan, call, NULL, error) &&
           (!plan->is_pooled || pooling_check(plan, error));
}

static int run(const struct cli_call *call, struct error *error)
{
    struct socket_study study = {.call = call};
    struct sweep_kind kind = {"sweep", plan_grid,
                              .medium = cli_value(call, "sockets") ? MEDIUM_LOCAL : MEDIUM_VIRTUAL,
                              .player = {socket_study_play, &study}};
    return sweep_flow_run(&kind, call, error);
}

const struct cli_command COMMAND_SWEEP = {
    .name = "sweep",
    .operands = "SCENARIO...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .summary = "Play many virtual runs, over seeds and settings, on all cores.",
    .examples = "  market sweep duopoly.yaml --seeds 20 --out runs/seeds\n"
                "  market sweep duopoly.yaml --seeds 20 --out runs/lag \\\n"
                "      --vary 'sellers.*.price_lag=0,1,5' --vary policy=pml-glucb,pml-glucb-tuned\n"
                "  market sweep markets/*.yaml --pool --seeds 5 --vary rounds=1e3,1e4 --out T\n"
                "  market sweep price-war.yaml --sockets --seeds 3 --out runs/real\n",
    .flags = {GRID_FLAGS, FLAGS, SWEEP_FLAGS, SCENARIO_FLAGS},
    .run = run,
};
