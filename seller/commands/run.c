#include "common/program/file.h"
#include "common/program/log.h"
#include "common/wire/endpoint.h"
#include "seller/commands/commands.h"
#include "seller/file/seller_file.h"
#include "seller/hosting/hosting.h"
#include "seller/net/client.h"

#include <stdlib.h>

static const struct cli_flag FLAGS[] = {
    {"patience", "TIME", "give up after this long without word from the market", false},
    {"host", "HOST[:PORT]", "reach the market here, not where the file says (or: BERTRAND_HOST)",
     false},
    {0},
};

static bool take_patience(struct seller_profile *seller, const char *patience, struct error *error)
{
    if (!patience)
        return true;
    if (duration_parse(patience, &seller->connection.patience, error))
        return seller->connection.patience > 0 ||
               fail_input(error, "--patience: must be longer than zero");
    error_prefix(error, "--patience: ");
    return false;
}

/* Without a port, each endpoint keeps its own. One that is not TCP stays as it is. */
static void redirect(const char **endpoint, const char *host, int port, struct arena *arena)
{
    struct place old = endpoint_place(arena, *endpoint);
    if (old.host)
        *endpoint = endpoint_tcp(arena, host, port ? port : old.port);
}

static bool take_host(struct connection *connection, const char *flag, struct arena *arena,
                      struct error *error)
{
    const char *host = flag ? flag : getenv("BERTRAND_HOST");
    if (!flag && (!host || !*host))
        return true;
    struct place place;
    if (!place_parse(&place, host, flag ? "--host" : "BERTRAND_HOST", arena, error))
        return false;
    redirect(&connection->requests, place.host, place.port, arena);
    redirect(&connection->prices, place.host, place.port ? place.port + 1 : 0, arena);
    return true;
}

static int run(const struct cli_call *call, struct error *error)
{
    struct arena arena = {0};
    struct seller_profile seller;
    bool ok = profile_read(&seller, file_read_yaml(&arena, call->operands[0], error), true, &arena,
                           error) &&
              take_patience(&seller, cli_value(call, "patience"), error) &&
              take_host(&seller.connection, cli_value(call, "host"), &arena, error) &&
              hosting_prepare(&seller, call->operands[0], !connection_is_local(&seller.connection),
                              &arena, error);
    if (ok) {
        log_set_name("seller %s", seller.terms.name);
        ok = client_run(&seller, error);
    }
    arena_free(&arena);
    return ok ? 0 : CLI_FAILED;
}

const struct cli_command COMMAND_SELLER_RUN = {
    .name = "run",
    .operands = "FILE",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Join the market that a seller's file names, and play to the end.",
    .examples = "  seller run cluster/sellers/north.yaml\n"
                "  seller run cluster/sellers/north.yaml --patience 1h\n",
    .flags = {FLAGS},
    .run = run,
};
