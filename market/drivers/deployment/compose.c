#include "market/drivers/deployment/compose.h"

#include "common/config/yaml.h"
#include "common/program/file.h"

#include <ctype.h>
#include <string.h>

#define SERVE "market, serve, /run/secrets/market, --out, /data/run, --again, --bind, '0.0.0.0'"

/* The fixed parts. The journal's volume is local to one machine, so under Swarm the market must
 * always return to the same one. Looking it up by DNS spares the load balancer's idle timeouts. */
static const char PLAIN_IMAGE[] = "image: '${BERTRAND_IMAGE:-bertrand}'";
static const char PYTHON_IMAGE[] = "image: '${BERTRAND_IMAGE:-bertrand}-python'";
static const char EVERY_SERVICE[] = "{read_only: true, cap_drop: [ALL]}";
static const char ROOM_FOR_CODE[] = "{working_dir: /policy, tmpfs: [/tmp, '/policy:mode=1777']}";
static const char MARKET[] =
    "{command: [" SERVE "], secrets: [market],"
    " deploy: {endpoint_mode: dnsrr, placement: {constraints: [node.role == manager]},"
    "          restart_policy: {condition: on-failure, max_attempts: 10}}}";
static const char JOURNAL_VOLUME[] = "journal:/data";
static const char SELLER[] =
    "{environment: {BERTRAND_HOST: market},"
    " deploy: {endpoint_mode: dnsrr, restart_policy: {condition: on-failure, max_attempts: 10}}}";

static void add_keys(struct arena *arena, struct node *map, const char *yaml)
{
    struct error impossible;
    const struct node *part = yaml_read_text(arena, yaml, "", &impossible);
    for (size_t i = 0; i < part->count; i++)
        node_append(arena, map, part->entries[i].key, part->entries[i].value);
}

static struct node *add_map(struct arena *arena, struct node *parent, const char *key)
{
    struct node *map = node_new(arena, NODE_MAP, NULL);
    node_put(arena, parent, key, map);
    return map;
}

/* Compose would take a dollar sign in a user's text for a variable. */
static const struct node *literal(struct arena *arena, const char *text)
{
    char *doubled = arena_new(arena, 2 * strlen(text) + 1, 1);
    for (char *end = doubled; *text; text++) {
        *end++ = *text;
        if (*text == '$')
            *end++ = '$';
    }
    return node_text(arena, doubled, NULL);
}

/* Unique by the seat's number, and short and plain enough for a host name. */
static const char *service_name(const struct scenario *scenario, size_t seat, struct arena *arena)
{
    char plain[21] = "";
    size_t length = 0;
    for (const char *c = scenario->names.items[seat]; *c && length + 1 < sizeof plain; c++) {
        if (isalnum((unsigned char)*c))
            plain[length++] = (char)tolower((unsigned char)*c);
    }
    return arena_format(arena, "seller%zu%s%s", seat + 1, length ? "-" : "", plain);
}

const char *compose_seller_file(const struct scenario *scenario, size_t seat, struct arena *arena)
{
    return arena_format(arena, "sellers/%s.yaml",
                        file_safe_name(arena, scenario->names.items[seat]));
}

static struct node *add_service(struct arena *arena, struct node *services, const char *name,
                                bool needs_python, uid_t owner)
{
    struct node *service = add_map(arena, services, name);
    add_keys(arena, service, needs_python ? PYTHON_IMAGE : PLAIN_IMAGE);
    add_keys(arena, service, EVERY_SERVICE);
    node_put(arena, service, "user",
             node_text(arena, arena_format(arena, "%u:%d", owner, IMAGE_USER), NULL));
    return service;
}

/* Each file is where its name leads from the container's working folder. */
static void mount_files(struct arena *arena, struct node *service, const struct seat_files *files,
                        const char *volume)
{
    struct node *volumes = node_new(arena, NODE_LIST, NULL);
    if (volume)
        node_append(arena, volumes, NULL, node_text(arena, volume, NULL));
    for (const struct seat_file *file = files->items; file < files->items + files->count; file++) {
        struct node *mount = node_new(arena, NODE_MAP, NULL);
        add_keys(arena, mount, "{type: bind, read_only: true}");
        node_put(arena, mount, "source", literal(arena, arena_format(arena, "./%s", file->copy)));
        node_put(
            arena, mount, "target",
            literal(arena, arena_format(arena, "%s%s", *file->name == '/' ? "" : "/policy/",
                                        file->name + (strncmp(file->name, "./", 2) == 0 ? 2 : 0))));
        node_append(arena, volumes, NULL, mount);
    }
    if (files->count > 0)
        add_keys(arena, service, ROOM_FOR_CODE);
    if (volumes->count > 0)
        node_put(arena, service, "volumes", volumes);
}

static void describe_seller(struct arena *arena, struct node *service, const struct seat *seat,
                            const struct seat_files *files, const char *name)
{
    static const char *const BUILT_IN[] = {"seller", "run", NULL};
    struct node *command = node_new(arena, NODE_LIST, NULL);
    for (const char *const *word = seat->command.count ? seat->command.items : BUILT_IN; *word;
         word++)
        node_append(
            arena, command, NULL,
            literal(arena, command->count == 0 && seat_files_is_python(*word) ? "python3" : *word));
    node_append(arena, command, NULL, literal(arena, arena_format(arena, "/run/secrets/%s", name)));
    node_put(arena, service, "command", command);
    add_keys(arena, service, arena_format(arena, "secrets: [%s]", name));
    add_keys(arena, service, SELLER);
    mount_files(arena, service, files, NULL);
}

const char *compose_write_text(const struct scenario *scenario, const struct seat_files *files,
                               uid_t owner, struct arena *arena)
{
    struct node *root = node_new(arena, NODE_MAP, NULL);
    add_keys(arena, root, "version: '3.8'");
    struct node *services = add_map(arena, root, "services");
    struct node *secrets = add_map(arena, root, "secrets");
    add_keys(arena, root, "volumes: {journal: {}}");
    const struct seat_files *model = &files[scenario->seat_count];
    struct node *market = add_service(arena, services, "market", model->needs_python, owner);
    add_keys(arena, market, MARKET);
    mount_files(arena, market, model, JOURNAL_VOLUME);
    add_keys(arena, secrets, "market: {file: ./market.yaml}");
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const char *name = service_name(scenario, i, arena);
        describe_seller(arena, add_service(arena, services, name, files[i].needs_python, owner),
                        &scenario->seats[i], &files[i], name);
        node_put(
            arena, add_map(arena, secrets, name), "file",
            literal(arena, arena_format(arena, "./%s", compose_seller_file(scenario, i, arena))));
    }
    return arena_format(
        arena, "# For `docker compose up`, or `docker stack deploy -c compose.yaml NAME`.\n%s",
        yaml_write_text(arena, root));
}

const char *compose_write_live_view(int port, const char *flags, struct arena *arena)
{
    return arena_format(
        arena,
        "# Publishes the live view on this host's loopback. It stands apart from compose.yaml\n"
        "# because Swarm would publish it on every address.\n"
        "version: '3.8'\nservices:\n  market:\n"
        "    command: [" SERVE ", --http, '0.0.0.0:%d'%s]\n"
        "    ports: ['127.0.0.1:%d:%d']\n",
        port, flags, port, port);
}
