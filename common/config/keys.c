#include "common/config/keys.h"

#include "common/base/text.h"
#include "common/config/yaml.h"

#include <ctype.h>
#include <string.h>

static bool is_known(const struct key *keys, const char *word)
{
    for (const struct key *key = keys; key->name; key++) {
        if (*key->name ? text_same(key->name, word) : is_known(key->keys, word))
            return true;
    }
    return false;
}

static void offer_all(const struct key *keys, struct suggestion *suggestion)
{
    for (const struct key *key = keys; key->name; key++) {
        if (*key->name)
            suggestion_offer(suggestion, key->name);
        else
            offer_all(key->keys, suggestion);
    }
}

bool keys_check_known(const struct key *keys, const struct node *map, const char *what,
                      struct error *error)
{
    if (map->kind != NODE_MAP)
        return fail_at(map, error, "%s must be a map of keys to values%s", what,
                       map->kind == NODE_NULL ? ", but is empty" : "");
    for (size_t i = 0; i < map->count; i++) {
        const struct node *key = map->entries[i].key;
        if (is_known(keys, key->text))
            continue;
        struct suggestion suggestion = {.word = key->text};
        offer_all(keys, &suggestion);
        /* In {beta: 1,5} YAML sees the value 1 and then a key 5. */
        if (i > 0 && isdigit((unsigned char)key->text[0]) &&
            map->entries[i].value->kind == NODE_NULL)
            return fail_at(key, error,
                           "%s: '%.40s,%.40s' is not a number; write decimals with a point and "
                           "thousands with no comma",
                           map->entries[i - 1].key->text, map->entries[i - 1].value->text,
                           key->text);
        return fail_at(key, error, "unknown key '%.80s' in %s%s", key->text, what,
                       suggestion_hint(&suggestion).text);
    }
    return true;
}

bool key_read(const struct key *key, const struct node *node, void *field,
              const struct key_reading *reading)
{
    if (!node || !key->type->is_scalar)
        return key->type->read(key, node, field, reading);
    if (node->kind == NODE_LIST || node->kind == NODE_MAP)
        return fail_at(node, reading->error, "%s: expected one value, not a list or a map",
                       key->name);
    if (key->type->read(key, node, field, reading))
        return true;
    error_prefix(reading->error, "%s: ", key->name);
    node_locate(node, reading->error);
    return false;
}

static const char *list_missing(const struct key *keys, const struct node *map, const char *list,
                                struct arena *arena)
{
    for (const struct key *key = keys; key->name; key++) {
        if (!*key->name)
            list = list_missing(key->keys, map, list, arena);
        else if (key->required && !node_get(map, key->name))
            list = arena_format(arena, "%s%s'%s'", list, *list ? ", and " : "", key->name);
    }
    return list;
}

static bool read_fields(const struct key *keys, const struct node *map, void *object,
                        const struct key_reading *reading)
{
    for (const struct key *key = keys; key->name; key++) {
        void *field = (char *)object + key->offset;
        if (!*key->name) {
            if (!read_fields(key->keys, map, field, reading))
                return false;
            continue;
        }
        const struct node *value = node_get(map, key->name);
        if (!value && key->fallback)
            value = node_text(reading->arena, key->fallback, map);
        if (!key_read(key, value, field, reading))
            return false;
    }
    return true;
}

bool keys_read(const struct key *keys, const struct node *map, const char *what, void *object,
               const struct key_reading *reading)
{
    if (!keys_check_known(keys, map, what, reading->error))
        return false;
    const char *missing = list_missing(keys, map, "", reading->arena);
    if (*missing)
        return fail_at(map, reading->error, "%s needs the key %s", what, missing);
    return read_fields(keys, map, object, reading);
}

static bool is_default(const struct key *key, const struct node *value)
{
    if (value->kind != NODE_MAP)
        return strcmp(value->text, key->fallback) == 0;
    for (const struct key *inner = key->keys; inner->name; inner++) {
        const struct node *part = node_get(value, inner->name);
        if (part && !(inner->fallback && is_default(inner, part)))
            return false;
    }
    return true;
}

void keys_write(const struct key *keys, const void *object, struct node *map, struct arena *arena)
{
    for (const struct key *key = keys; key->name; key++) {
        const void *field = (const char *)object + key->offset;
        if (!*key->name) {
            keys_write(key->keys, field, map, arena);
            continue;
        }
        const struct node *value = key->type->write(key, field, arena);
        if (value && !(key->is_quiet && is_default(key, value)))
            node_put(arena, map, key->name, value);
    }
}

struct node *keys_write_map(const struct key *keys, const void *object, struct arena *arena)
{
    struct node *map = node_new(arena, NODE_MAP, NULL);
    keys_write(keys, object, map, arena);
    return map;
}

const char *keys_write_text(const struct key *keys, const void *object, struct arena *arena)
{
    struct arena *scratch = arena_within(arena);
    const char *text = yaml_write_text(arena, keys_write_map(keys, object, scratch));
    arena_free(scratch);
    return text;
}

bool keys_read_list(const struct key *keys, const struct node *list, const char *what, size_t size,
                    void **items, size_t *count, const struct key_reading *reading)
{
    if (list->kind != NODE_LIST)
        return fail_at(list, reading->error, "expected a list, with %s in each entry", what);
    *count = list->count;
    *items = arena_new(reading->arena, list->count, size);
    for (size_t i = 0; i < list->count; i++) {
        if (!keys_read(keys, list->entries[i].value, what, (char *)*items + i * size, reading))
            return false;
    }
    return true;
}

const struct node *keys_write_list(const struct key *keys, const void *items, size_t size,
                                   size_t count, struct arena *arena)
{
    struct node *list = node_new(arena, NODE_LIST, NULL);
    for (size_t i = 0; i < count; i++)
        node_append(arena, list, NULL, keys_write_map(keys, (const char *)items + i * size, arena));
    return count ? list : NULL;
}

static bool read_section(const struct key *key, const struct node *node, void *field,
                         const struct key_reading *reading)
{
    const struct node *map = node ? node : node_new(reading->arena, NODE_MAP, NULL);
    return keys_read(key->keys, map, arena_format(reading->arena, "'%s'", key->name), field,
                     reading);
}

static const struct node *write_section(const struct key *key, const void *field,
                                        struct arena *arena)
{
    const struct node *map = keys_write_map(key->keys, field, arena);
    return map->count ? map : NULL;
}

const struct key_type key_section = {.read = read_section, .write = write_section};

static bool read_optional_section(const struct key *key, const struct node *node, void *field,
                                  const struct key_reading *reading)
{
    return !node || read_section(key, node, field, reading);
}

static const struct node *write_optional_section(const struct key *key, const void *field,
                                                 struct arena *arena)
{
    return *(const void *const *)field ? write_section(key, field, arena) : NULL;
}

const struct key_type key_optional_section = {.read = read_optional_section,
                                              .write = write_optional_section};

static bool read_node(const struct key *key, const struct node *node, void *field,
                      const struct key_reading *reading)
{
    *(const struct node **)field = node;
    return true;
}

static const struct node *write_node(const struct key *key, const void *field, struct arena *arena)
{
    return *(const struct node *const *)field;
}

const struct key_type key_node = {.read = read_node, .write = write_node};

static bool read_nothing(const struct key *key, const struct node *node, void *field,
                         const struct key_reading *reading)
{
    return true;
}

static const struct node *write_nothing(const struct key *key, const void *field,
                                        struct arena *arena)
{
    return NULL;
}

const struct key_type key_ignored = {.read = read_nothing, .write = write_nothing};
