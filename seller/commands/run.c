#include "common/config/yaml.h"
#include "common/program/file.h"
#include "common/wire/invitation.h"
#include "seller/client/file/seller_file.h"
#include "seller/client/net/client.h"
#include "seller/commands/commands.h"
#include "seller/external/runtime/runtime.h"

#include <stdlib.h>

/* That of a file which names none. With an invitation it holds until the market names its own. */
#define DEFAULT_PATIENCE (300 * SECOND)

static const struct cli_flag FLAGS[] = {
    {"policy", "NAME", "play this policy, whatever the market says: a name, or mine.py:Mine",
     false},
    {"patience", "TIME", "give up after this long without word from the market", false},
    {"host", "HOST[:PORT]", "reach the market here, not where it says it is (or: BERTRAND_HOST)",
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

static bool take_invitation(struct seller_profile *seller, const char *word, struct arena *arena,
                            struct error *error)
{
    struct invitation invitation;
    if (!invitation_read(&invitation, word, arena, error))
        return false;
    struct place market = invitation.market;
    seller->connection =
        (struct connection){.run = invitation_run(invitation.market_key, arena),
                            .requests = endpoint_tcp(arena, market.host, market.port),
                            .prices = endpoint_tcp(arena, market.host, market.port + 1),
                            .market_key = invitation.market_key,
                            .secret_key = invitation.secret_key,
                            .patience = DEFAULT_PATIENCE};
    return true;
}

/* The file may also hold an invitation alone, as a container's secret does. */
static bool take_file(struct seller_profile *seller, struct own_settings *own, struct arena *arena,
                      struct error *error)
{
    char *text = file_read_text(own->path, YAML_LIMIT_MIB, error);
    if (!text)
        return false;
    arena_on_free(arena, free, text);
    if (!strchr(text, ':') && invitation_resembles(text))
        return take_invitation(seller, text, arena, error);
    own->is_edited = profile_file_is_edited(text);
    own->has_patience = true;
    own->file = yaml_read_contents(arena, text, own->path, error);
    const struct node *root = own->file && own->policy
                                  ? node_with_key(arena, own->file, "policy", own->policy)
                                  : own->file;
    return profile_read(seller, root, true, arena, error);
}

/* An invitation that was wrapped comes as several words, none of which a message may quote. */
static bool take_seat(struct seller_profile *seller, struct own_settings *own,
                      const struct cli_call *call, struct arena *arena, struct error *error)
{
    const char *variable = getenv(INVITATION_VARIABLE);
    const char *words = call->operand_count || !variable ? "" : arena_format(arena, "%s", variable);
    unsetenv(INVITATION_VARIABLE);
    for (size_t i = 0; i < call->operand_count; i++)
        words = arena_format(arena, "%s%s", words, call->operands[i]);
    if (!*words)
        return fail_input(error,
                          "'run' needs a seller's FILE or an INVITATION, which may be in the "
                          "variable " INVITATION_VARIABLE "; see --help");
    if (call->operand_count == 0 ||
        (!file_exists(call->operands[0]) && invitation_resembles(words)))
        return take_invitation(seller, words, arena, error);
    if (call->operand_count > 1)
        return fail_input(error, "unexpected argument after '%s'; see --help", call->operands[0]);
    own->path = call->operands[0];
    return take_file(seller, own, arena, error);
}

/* A policy that is not there should be missed now, and not when the market comes. */
static bool check_policy(const struct own_settings *own, struct arena *arena, struct error *error)
{
    const struct key *key = SELLER_CONFIG_KEYS;
    while (strcmp(key->name, "policy") != 0)
        key++;
    struct seller_config config = {0};
    return key_read(key, own->policy, &config.policy, &(struct key_reading){arena, error}) &&
           (!config.policy.external ||
            external_find(config.policy.external, own->path, runtime_of_process(), arena, error));
}

static int run(const struct cli_call *call, struct error *error)
{
    struct arena arena = {0};
    struct seller_profile seller = {0};
    const char *policy = cli_value(call, "policy");
    struct own_settings own = {
        .path = "",
        .policy = policy ? yaml_read_argument(&arena, policy, "--policy", error) : NULL};
    bool ok =
        (!policy || own.policy) && take_seat(&seller, &own, call, &arena, error) &&
        (!policy || check_policy(&own, &arena, error)) &&
        take_patience(&seller, cli_value(call, "patience"), error) &&
        take_host(&seller.connection, cli_value(call, "host"), &arena, error) &&
        runtime_prepare(&seller, own.path, !connection_is_local(&seller.connection), &arena, error);
    own.connection = seller.connection;
    own.has_patience = own.has_patience || cli_value(call, "patience");
    ok = ok && client_run(&seller, &own, error);
    arena_free(&arena);
    return ok ? 0 : CLI_FAILED;
}

const struct cli_command COMMAND_SELLER_RUN = {
    .name = "run",
    .operands = "[FILE | INVITATION]",
    .most_operands = SIZE_MAX,
    .summary = "Join a market by a seller's file or an invitation, and play to the end.",
    .examples = "  seller run cluster/sellers/north.yaml\n"
                "  seller run bertrand1EnKq... --policy mine.py:Mine\n"
                "  " INVITATION_VARIABLE "=bertrand1EnKq... seller run --patience 1h\n",
    .flags = {FLAGS},
    .run = run,
};
