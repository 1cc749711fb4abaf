#include "common/wire/endpoint.h"
#include "market/commands/commands.h"
#include "market/commands/play.h"
#include "market/commands/scenario_flags.h"
#include "market/drivers/deployment/capacity.h"
#include "market/drivers/deployment/market_file.h"

#include <string.h>

static const struct cli_flag FLAGS[] = {
    {"out", "DIR", "keep the run here, or take it up if it is there unfinished", true},
    {"bind", "HOST[:PORT]", "listen at this name or address, not where the file says", false},
    {0},
};

static int serve(struct scenario *scenario, const struct cli_call *call, struct arena *arena,
                 struct error *error)
{
    const char *bind = cli_value(call, "bind");
    struct place place = {.host = bind};
    struct credentials credentials;
    if ((bind && strcmp(bind, "*") != 0 && !place_parse(&place, bind, "--bind", arena, error)) ||
        !market_file_read(scenario, place, &credentials, error) ||
        !capacity_claim_descriptors(scenario->seat_count, error))
        return CLI_FAILED;
    const char *command = call_to_shell(call, "serve", (const char *[]){NULL}, arena);
    struct sitting sitting = {.scenario = scenario,
                              .mode = RUN_SERVED,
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
