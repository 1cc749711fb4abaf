#include "common/wire/endpoint.h"
#include "market/commands/commands.h"
#include "market/commands/play.h"
#include "market/commands/scenario_flags.h"
#include "market/deployment/market_file.h"
#include "market/scenario/capacity.h"

static const struct cli_flag FLAGS[] = {
    {"out", "DIR", "keep the run here, or take it up if it is there unfinished", true},
    {"bind", "ADDRESS", "listen on this address instead of the file's", false},
    {0},
};

static int serve(struct scenario *scenario, const struct cli_call *call, struct arena *arena,
                 struct error *error)
{
    const char *bind = cli_value(call, "bind");
    struct credentials credentials;
    if ((bind && !endpoint_check_host(bind, "--bind", error)) ||
        !market_file_read(scenario, bind, &credentials, error) ||
        !capacity_claim_descriptors(scenario->seat_count, error))
        return CLI_FAILED;
    const char *command = call_to_shell(call, "serve", (const char *[]){NULL}, arena);
    struct sitting sitting = {.scenario = scenario,
                              .journal = {.folder = cli_value(call, "out"),
                                          .id = credentials.run,
                                          .command = command,
                                          .commits_every_round = true},
                              .credentials = &credentials,
                              .resume_command = command};
    return play(&sitting, call, error);
}

static int run(const struct cli_call *call, struct error *error)
{
    return with_scenario(call, serve, error);
}

const struct cli_command COMMAND_SERVE = {
    .name = "serve",
    .operands = "MARKET.yaml",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Be the market for sellers on other machines, from the file that 'init' wrote.",
    .examples = "  market serve cluster/market.yaml --out cluster/run\n",
    .flags = {FLAGS, PLAY_FLAGS},
    .run = run,
};
