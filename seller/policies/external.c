#include "seller/policies/external.h"

#include "common/base/text.h"
#include "common/config/yaml.h"

#include <string.h>

const char *const POLICY_NAMING_KEYS[] = {"python", "program", "plugin", "name"};

static const struct key OWN_KEYS[] = {
    {KEY("label", key_name, struct external_policy, label)},
    {KEY("sha256", key_text, struct external_policy, sha256)},
    {0},
};

const struct node *policy_as_map(struct arena *arena, const struct node *policy)
{
    if (policy && policy->kind != NODE_SCALAR)
        return policy;
    struct node *map = node_new(arena, NODE_MAP, policy);
    if (!policy)
        return map;
    const char *key = text_ends_with(policy->text, ".so") ? "plugin" : "name";
    bool is_python = strchr(policy->text, ':') || text_ends_with(policy->text, ".py");
    node_put(arena, map, is_python ? "python" : key, policy);
    return map;
}

bool policy_is_named_by(const char *key)
{
    for (size_t i = 0; i < COUNT_OF(POLICY_NAMING_KEYS); i++) {
        if (text_same(key, POLICY_NAMING_KEYS[i]))
            return true;
    }
    return false;
}

const char *policy_identity(struct arena *arena, const struct node *map)
{
    for (size_t kind = 0; kind < EXTERNAL_KIND_COUNT; kind++) {
        const struct node *value = node_get(map, POLICY_NAMING_KEYS[kind]);
        if (value)
            return arena_format(arena, "%zu %s", kind,
                                value->count ? yaml_write_text(arena, value) : value->text);
    }
    return node_get(map, "name") ? node_get(map, "name")->text : NULL;
}

static bool read_words(struct external_policy *external, const struct key_reading *reading)
{
    const struct node *value = external->place;
    const struct key key = {.name = POLICY_NAMING_KEYS[external->kind], .type = &key_texts};
    if (external->kind != EXTERNAL_PROGRAM || value->kind == NODE_SCALAR) {
        struct node *list = node_new(reading->arena, NODE_LIST, value);
        node_append(reading->arena, list, NULL, value);
        value = list;
    }
    if (!key_read(&key, value, &external->words, reading))
        return false;
    const char *word = external->words.items[0];
    const char *colon = external->kind == EXTERNAL_PYTHON && !text_ends_with(word, ".py")
                            ? strrchr(word, ':')
                            : NULL;
    if (colon) {
        external->words.items[0] = arena_text(reading->arena, word, (size_t)(colon - word));
        external->member = colon + 1;
    }
    if (!*external->words.items[0])
        return fail_at(value, reading->error, "%s: the file's name is empty", key.name);
    if (external->kind == EXTERNAL_PYTHON && !*external->member && !text_ends_with(word, ".py"))
        return fail_at(value, reading->error,
                       "python: expected FILE.py:CLASS or MODULE:CLASS, not '%.80s'", word);
    return true;
}

/* The class, or else the first word of a command that looks like a file. */
static const struct node *default_label(const struct external_policy *external, struct arena *arena)
{
    const char *word = external->words.items[0];
    for (size_t i = external->words.count; i-- > 1;) {
        const char *other = external->words.items[i];
        const char *dot = strrchr(other, '.');
        if (*other != '-' && dot && dot[1] >= 'A' && !strpbrk(dot, " \n()"))
            word = other;
    }
    word = *external->member ? external->member : basename(word);
    return node_text(
        arena, strlen(word) <= NAME_LIMIT && *word ? word : POLICY_NAMING_KEYS[external->kind],
        external->place);
}

bool external_read(struct external_policy **external, const char *role, const struct node *map,
                   const struct key_reading *reading)
{
    struct arena *arena = reading->arena;
    size_t kind = 0;
    while (kind < EXTERNAL_KIND_COUNT && !node_get(map, POLICY_NAMING_KEYS[kind]))
        kind++;
    *external = NULL;
    if (kind == EXTERNAL_KIND_COUNT)
        return true;
    struct node *own = node_new(arena, NODE_MAP, map);
    struct node *settings = node_new(arena, NODE_MAP, map);
    for (const struct node_entry *entry = map->entries; entry < map->entries + map->count;
         entry++) {
        const char *key = entry->key->text;
        if (entry->value->kind == NODE_NULL || text_same(key, POLICY_NAMING_KEYS[kind]))
            continue;
        if (policy_is_named_by(key))
            return fail_at(entry->key, reading->error,
                           "%s: '%s' and '%s' each name a %s; keep one, and use 'label' "
                           "for its name in results",
                           role, POLICY_NAMING_KEYS[kind], key, role);
        node_append(arena, text_same(key, "label") || text_same(key, "sha256") ? own : settings,
                    entry->key, entry->value);
    }
    *external = arena_new(arena, 1, sizeof **external);
    **external = (struct external_policy){.kind = (enum external_kind)kind,
                                          .role = role,
                                          .member = "",
                                          .settings = settings,
                                          .place = node_get(map, POLICY_NAMING_KEYS[kind])};
    if (!read_words(*external, reading))
        return false;
    if (!node_get(own, "label"))
        node_put(arena, own, "label", default_label(*external, arena));
    return keys_read(OWN_KEYS, own, arena_format(arena, "the %s", role), *external, reading);
}

const char *external_target(const struct external_policy *external, const char *word,
                            struct arena *arena)
{
    return *external->member ? arena_format(arena, "%s:%s", word, external->member) : word;
}

const struct node *external_write(const struct external_policy *external, struct arena *arena)
{
    struct node *map = node_new(arena, NODE_MAP, NULL);
    node_put(
        arena, map, POLICY_NAMING_KEYS[external->kind],
        external->kind == EXTERNAL_PROGRAM
            ? key_texts.write(NULL, &external->words, arena)
            : node_text(arena, external_target(external, external->words.items[0], arena), NULL));
    keys_write(OWN_KEYS, external, map, arena);
    for (size_t i = 0; i < external->settings->count; i++)
        node_append(arena, map, external->settings->entries[i].key,
                    external->settings->entries[i].value);
    return map;
}
