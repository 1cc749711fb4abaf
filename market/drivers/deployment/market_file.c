#include "market/drivers/deployment/market_file.h"

#include "common/config/yaml.h"
#include "common/wire/curve_keys.h"

#include <string.h>

struct serve_section {
    struct credentials credentials;
    struct listening listening;
    const struct node *seller_keys;
};

static const struct key SERVE_KEYS[] = {
    {KEY("run", key_name, struct serve_section, credentials.run), .required = true},
    {KEY("bind", key_text, struct serve_section, listening.bind), .fallback = "0.0.0.0"},
    {KEY("port", key_count, struct serve_section, listening.port), .required = true,
     .limits = {1, PORT_LIMIT}},
    {KEY("secret_key", key_curve, struct serve_section, credentials.secret_key), .required = true},
    {KEY("seller_keys", key_node, struct serve_section, seller_keys), .required = true},
    {0},
};

const char *market_file_write_text(const struct scenario *scenario,
                                   const struct credentials *credentials,
                                   struct listening listening, struct arena *arena)
{
    struct node *keys = node_new(arena, NODE_MAP, NULL);
    for (size_t i = 0; i < scenario->seat_count; i++)
        node_put(arena, keys, scenario->names.items[i],
                 node_text(arena, credentials->seller_keys[i], NULL));
    struct node *serve =
        keys_write_map(SERVE_KEYS, &(struct serve_section){*credentials, listening, keys}, arena);
    struct node *root = scenario_write(scenario, arena);
    node_put(arena, root, "serve", serve);
    return arena_format(
        arena,
        "# Secret: it holds the true demand and the market's key. No seller may read it.\n%s",
        yaml_write_text(arena, root));
}

static bool read_seller_keys(const struct scenario *scenario, struct serve_section *section,
                             const struct key_reading *reading)
{
    static const struct key SELLER_KEY = {.name = "seller_keys", .type = &key_curve};
    const char **keys = arena_new(reading->arena, scenario->seat_count, sizeof *keys);
    section->credentials.seller_keys = keys;
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const char *name = scenario->names.items[i];
        const struct node *key = node_get(section->seller_keys, name);
        if (!key)
            return fail_at(section->seller_keys, reading->error,
                           "seller_keys: there is no key for '%s'", name);
        if (!key_read(&SELLER_KEY, key, &keys[i], reading))
            return false;
        for (size_t j = 0; j < i; j++) {
            if (strcmp(keys[j], keys[i]) == 0)
                return fail_at(
                    key, reading->error,
                    "seller_keys: '%s' and '%s' have the same key; a key is bound to one seat",
                    scenario->names.items[j], name);
        }
    }
    return true;
}

bool market_file_read(const struct node *root, struct scenario *scenario, struct place bind,
                      struct credentials *credentials, struct error *error)
{
    struct key_reading reading = {&scenario->arena, error};
    const struct node *map = node_get(root, "serve");
    if (!map)
        return fail_input(error,
                          "%s has no keys in it; make the market's file from it with 'market init'",
                          root->source);
    struct serve_section section;
    if (!keys_read(SERVE_KEYS, map, "'serve'", &section, &reading) ||
        !read_seller_keys(scenario, &section, &reading))
        return false;
    const char *address = bind.host ? bind.host : section.listening.bind;
    int port = bind.port ? bind.port : (int)section.listening.port;
    *credentials = section.credentials;
    credentials->requests = endpoint_tcp(&scenario->arena, address, port);
    credentials->prices = endpoint_tcp(&scenario->arena, address, port + 1);
    return true;
}
