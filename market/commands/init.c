#include "common/base/json.h"
#include "common/config/yaml.h"
#include "common/program/file.h"
#include "common/program/log.h"
#include "common/program/shell.h"
#include "common/program/terminal.h"
#include "common/wire/invitation.h"
#include "market/commands/commands.h"
#include "market/commands/scenario_flags.h"
#include "market/core/scenario/external_model.h"
#include "market/core/scenario/external_policies.h"
#include "market/drivers/deployment/compose.h"
#include "market/drivers/deployment/market_file.h"
#include "seller/external/runtime/runtime.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const struct cli_flag FLAGS[] = {
    {"dir", "D", "where to write the files", true},
    {"host", "HOST[:PORT]", "the name or address at which sellers reach the market", true},
    {"port", "P", "the market uses this port and the next (default: 7460)", false},
    {"control", NULL, "give the live view in compose.override.yaml its controls", false},
    {"hold", NULL, "the same, and have play wait there for the start", false},
    {"json", NULL, "print the paths, the invitations and the public keys as JSON", false},
    {0},
};

static const char *const SHARED_FILES[] = {"market.yaml", "compose.yaml", "compose.override.yaml"};

enum {
    SWARM_SECRET_BYTES = 500 * 1024,
    SYSTEMD_CREDENTIAL_BYTES = 1024 * 1024
};

struct setup {
    const struct scenario *scenario;
    const char *host;
    struct listening listening;
    const char **paths; /* each seat's file, then SHARED_FILES */
    size_t written;
    const struct seat_files *files; /* by seat, and last the market's */
    struct credentials credentials;
    const char **invitations; /* by seat; each is NULL if the host's name is too long for one */
    struct arena *arena;
};

/* A market that is only to be reached on loopback listens nowhere else. A name may stand for an
 * address of either family. */
static const char *address_to_bind(const char *host)
{
    if (strcmp(host, "localhost") == 0)
        return "127.0.0.1";
    if (strcmp(host, "::1") == 0 ||
        (strncmp(host, "127.", 4) == 0 && !host[strspn(host, "0123456789.")]))
        return host;
    if (host_is_name(host))
        return "*";
    return strchr(host, ':') ? "::" : "0.0.0.0";
}

static bool take_place(struct setup *setup, const struct cli_call *call, struct error *error)
{
    struct place place;
    if (!place_parse(&place, cli_value(call, "host"), "--host", setup->arena, error))
        return false;
    setup->host = place.host;
    setup->listening =
        (struct listening){address_to_bind(place.host), place.port ? place.port : DEFAULT_PORT};
    if (!count_from_flag(call, "port", PORT_LIMIT, &setup->listening.port, error))
        return false;
    return !place.port || place.port == setup->listening.port ||
           fail_input(error, "--host and --port give different ports; keep one");
}

/* One seller's file speaks for all, since they are much of a size. */
static void warn_of_large_files(const struct setup *setup)
{
    size_t n = setup->scenario->seat_count;
    bool has_named_seller = false;
    for (size_t i = n + 1; i-- > 0 && !has_named_seller;) {
        struct stat status;
        if (stat(setup->paths[i], &status) != 0 || status.st_size < SWARM_SECRET_BYTES)
            continue;
        log_line("warning: %s has %lld KB, and a Swarm secret holds 500 KB%s; mount it as a file "
                 "there instead. Compose is not affected",
                 setup->paths[i], (long long)status.st_size / 1024,
                 status.st_size > SYSTEMD_CREDENTIAL_BYTES ? " and a systemd credential 1 MB" : "");
        has_named_seller = i < n;
    }
}

/* Containers must not run as root, and must own their files: root's go to the image's user. */
static uid_t hand_over_secrets(const struct setup *setup)
{
    if (geteuid() != 0)
        return geteuid();
    for (size_t i = 0; i < setup->written; i++) {
        if (chown(setup->paths[i], IMAGE_USER, (gid_t)-1) != 0)
            return 0;
    }
    return IMAGE_USER;
}

static bool write_next(struct setup *setup, const char *text, mode_t mode, struct error *error)
{
    bool ok = file_create(setup->paths[setup->written], text, mode, error);
    setup->written += ok;
    return ok;
}

static bool write_compose_files(struct setup *setup, const struct cli_call *call,
                                struct error *error)
{
    struct arena *arena = setup->arena;
    uid_t owner = hand_over_secrets(setup);
    for (size_t i = 0; i <= setup->scenario->seat_count; i++) {
        if (!seat_files_copy(&setup->files[i], cli_value(call, "dir"), owner, arena, error))
            return false;
    }
    int64_t live_port =
        setup->listening.port + 2 <= PORT_LIMIT ? setup->listening.port + 2 : DEFAULT_PORT;
    const char *flags = cli_value(call, "hold")      ? ", --control, --hold"
                        : cli_value(call, "control") ? ", --control"
                                                     : "";
    return write_next(setup, compose_write_text(setup->scenario, setup->files, owner, arena), 0644,
                      error) &&
           write_next(setup, compose_write_live_view((int)live_port, flags, arena), 0644, error);
}

static bool write_keys(struct setup *setup, struct error *error)
{
    const struct scenario *scenario = setup->scenario;
    struct arena *arena = setup->arena;
    struct connection *connections = credentials_new(&setup->credentials, scenario, NULL, arena);
    setup->invitations = arena_new(arena, scenario->seat_count, sizeof *setup->invitations);
    for (; setup->written < scenario->seat_count; setup->written++) {
        struct connection *connection = &connections[setup->written];
        connection->requests = endpoint_tcp(arena, setup->host, (int)setup->listening.port);
        connection->prices = endpoint_tcp(arena, setup->host, (int)setup->listening.port + 1);
        setup->invitations[setup->written] =
            invitation_write(&(struct invitation){{setup->host, (int)setup->listening.port},
                                                  connection->market_key,
                                                  connection->secret_key},
                             arena);
        if (!credentials_write_seller(scenario, setup->written, connection,
                                      setup->paths[setup->written], error))
            return false;
    }
    return write_next(
        setup, market_file_write_text(scenario, &setup->credentials, setup->listening, arena), 0600,
        error);
}

static void print_json(const struct setup *setup)
{
    const struct scenario *scenario = setup->scenario;
    json_t *files = json_object();
    json_t *invitations = json_object();
    json_t *keys = json_object();
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const char *name = scenario->names.items[i];
        json_object_set_new(files, name, json_text(setup->paths[i]));
        json_object_set_new(invitations, name,
                            setup->invitations[i] ? json_string(setup->invitations[i])
                                                  : json_null());
        json_object_set_new(keys, name, json_string(setup->credentials.seller_keys[i]));
    }
    json_print(json_pack("{s:o, s:o, s:o, s:o}", "market",
                         json_text(setup->paths[scenario->seat_count]), "sellers", files,
                         "invitations", invitations, "public_keys", keys));
}

static void print_invitations(const struct setup *setup)
{
    const struct scenario *scenario = setup->scenario;
    if (!setup->invitations[0])
        return;
    puts("\nOr with no file, from the seller's invitation, which is as secret as its file:");
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const struct external_policy *external = seat_external_policy(&scenario->seats[i]);
        const char *policy =
            external ? external_target(external, external->words.items[0], setup->arena) : NULL;
        if (external && external->kind == EXTERNAL_PROGRAM)
            policy = yaml_write_line(setup->arena, external_write(external, setup->arena));
        printf("  # %s\n  seller run %s%s%s\n", scenario->names.items[i], setup->invitations[i],
               policy ? " --policy " : "", policy ? shell_quote(setup->arena, policy) : "");
    }
}

static void print_next_steps(const struct setup *setup, const char *folder)
{
    const struct scenario *scenario = setup->scenario;
    size_t n = scenario->seat_count;
    printf("On %s, with the ports %d and %d open:\n  market serve %s --out %s\n\n", setup->host,
           (int)setup->listening.port, (int)setup->listening.port + 1,
           shell_quote(setup->arena, setup->paths[n]),
           shell_quote(setup->arena, arena_format(setup->arena, "%s/run", folder)));
    puts("On each seller's machine, with that seller's file alone, before or after:");
    for (size_t i = 0; i < n && i < 4; i++) {
        const struct texts *command = &scenario->seats[i].command;
        fputs(command->count ? " " : "  seller run", stdout);
        for (size_t j = 0; j < command->count; j++)
            printf(" %s", shell_quote(setup->arena, command->items[j]));
        printf(" %s\n", shell_quote(setup->arena, setup->paths[i]));
    }
    if (n > 4)
        printf("  and %zu more\n", n - 4);
    print_invitations(setup);
    puts("\nThose play the scenario's policies. To play your own, add --policy mine.py:Mine, or "
         "give\n"
         "the file or the invitation to your own program, as in: bertrand-informs bot.py FILE");
    printf("\nOr all of them in containers:\n  cd %s && docker compose up\n",
           shell_quote(setup->arena, folder));
}

static void log_notes(const struct setup *setup)
{
    const struct scenario *scenario = setup->scenario;
    if (!setup->invitations[0])
        log_line(
            "note: an invitation holds a host of at most %d bytes, so there are none; hand out "
            "the files, or give --host the market's address",
            INVITATION_HOST_LIMIT);
    bool needs_python = setup->files[scenario->seat_count].needs_python;
    if (external_model_of(scenario))
        log_line("note: the market needs the files of its model %s, beside market.yaml or in the "
                 "folder that it starts in. No seller may have them",
                 external_model_of(scenario)->code->label);
    for (size_t i = 0; i < scenario->seat_count; i++) {
        needs_python = needs_python || setup->files[i].needs_python;
        if (seat_external_policy(&scenario->seats[i]))
            log_line("note: on a machine of its own, '%s' needs the files of its policy %s",
                     scenario->names.items[i], seat_policy_name(&scenario->seats[i]));
        if (setup->files[i].obstacle)
            log_line("note: '%s' needs an image of your own in compose.yaml, since %s",
                     scenario->names.items[i], setup->files[i].obstacle);
    }
    if (needs_python)
        log_line("note: compose.yaml uses the image bertrand-python, which deploy/docker/build.sh "
                 "--python makes");
    warn_of_guessable_seed(scenario);
}

static int set_up(struct scenario *scenario, const struct cli_call *call, struct arena *arena,
                  struct error *error)
{
    size_t n = scenario->seat_count;
    const char *folder = cli_value(call, "dir");

    if (!models_prepare(scenario, runtime_of_process(), error))
        return CLI_FAILED;
    runtime_end_play();
    struct setup setup = {.scenario = scenario,
                          .paths = arena_new(arena, n + COUNT_OF(SHARED_FILES), sizeof(char *)),
                          .files = seat_files_find(scenario, arena),
                          .arena = arena};
    if (!take_place(&setup, call, error))
        return CLI_FAILED;
    if (!scenario->name && strlen(scenario->title) <= NAME_LIMIT)
        scenario->name = scenario->title;
    for (size_t i = n + COUNT_OF(SHARED_FILES); i-- > 0;) {
        const char *name = i < n ? compose_seller_file(scenario, i, arena) : SHARED_FILES[i - n];
        setup.paths[i] = arena_format(arena, "%s/%s", folder, name);
        if (file_exists(setup.paths[i])) {
            error_set(error, ERROR_INPUT,
                      "%s already exists, and keys are never overwritten; choose another --dir",
                      setup.paths[i]);
            return CLI_FAILED;
        }
    }
    if (!file_make_folder(folder, error) ||
        !file_make_folder(arena_format(arena, "%s/sellers", folder), error))
        return CLI_FAILED;
    if (write_keys(&setup, error) && write_compose_files(&setup, call, error)) {
        if (cli_value(call, "json"))
            print_json(&setup);
        else
            print_next_steps(&setup, folder);
        fflush(stdout);
        log_notes(&setup);
        warn_of_large_files(&setup);
        return 0;
    }
    for (size_t i = 0; i < setup.written; i++)
        unlink(setup.paths[i]);
    return CLI_FAILED;
}

static int run(const struct cli_call *call, struct error *error)
{
    return with_scenario(call, set_up, error);
}

const struct cli_command COMMAND_INIT = {
    .name = "init",
    .operands = "SCENARIO",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Write the files and invitations for separate machines or containers.",
    .examples =
        "  market init duopoly.yaml --dir cluster --host market.example.org --seed random\n",
    .flags = {FLAGS, SCENARIO_FLAGS},
    .run = run,
};
