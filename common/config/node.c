#include "common/config/node.h"

#include "common/base/number.h"
#include "common/base/text.h"

#include <string.h>

struct node *node_new(struct arena *arena, enum node_kind kind, const struct node *origin)
{
    struct node *node = arena_new(arena, 1, sizeof *node);
    node->kind = kind;
    node->text = "";
    node->source = origin ? origin->source : "(default)";
    node->line = origin ? origin->line : 0;
    return node;
}

struct node *node_text(struct arena *arena, const char *text, const struct node *origin)
{
    struct node *node = node_new(arena, NODE_SCALAR, origin);
    node->text = arena_text(arena, text, strlen(text));
    node->is_text = true;
    return node;
}

struct node *node_bare(struct arena *arena, const char *text)
{
    struct node *node = node_text(arena, text, NULL);
    node->is_text = false;
    return node;
}

struct node *node_number(struct arena *arena, double value)
{
    struct number_text number = number_format(value);
    const char *exponent = strchr(number.text, 'e');
    if (!exponent || strchr(number.text, '.'))
        return node_bare(arena, number.text);
    /* YAML 1.1 readers take 1e-08 for text, and 1.0e-08 for a number. */
    int digits = (int)(exponent - number.text);
    return node_bare(arena, arena_format(arena, "%.*s.0%s", digits, number.text, exponent));
}

void node_append(struct arena *arena, struct node *parent, const struct node *key,
                 const struct node *value)
{
    if (parent->count == parent->capacity) {
        parent->capacity = 2 * parent->capacity + 2;
        struct node_entry *entries = arena_new(arena, parent->capacity, sizeof *entries);
        if (parent->count > 0)
            memcpy(entries, parent->entries, parent->count * sizeof *entries);
        parent->entries = entries;
    }
    parent->entries[parent->count++] = (struct node_entry){key, value};
}

void node_put(struct arena *arena, struct node *map, const char *key, const struct node *value)
{
    node_append(arena, map, node_text(arena, key, value), value);
}

const struct node *node_get(const struct node *map, const char *key)
{
    if (!map || map->kind != NODE_MAP)
        return NULL;
    for (size_t i = 0; i < map->count; i++) {
        if (text_same(map->entries[i].key->text, key))
            return map->entries[i].value->kind == NODE_NULL ? NULL : map->entries[i].value;
    }
    return NULL;
}

const struct node *node_near(const struct node *map, const char *key)
{
    const struct node *value = node_get(map, key);
    return value ? value : map;
}

struct node *node_with(struct arena *arena, const struct node *map, const struct node *key,
                       const struct node *value)
{
    struct node *copy = node_new(arena, NODE_MAP, map);
    for (size_t i = 0; i < map->count; i++) {
        if (!text_same(map->entries[i].key->text, key->text))
            node_append(arena, copy, map->entries[i].key, map->entries[i].value);
    }
    node_append(arena, copy, key, value);
    return copy;
}

struct node *node_with_key(struct arena *arena, const struct node *map, const char *key,
                           const struct node *value)
{
    return node_with(arena, map, node_text(arena, key, map), value);
}

void node_locate(const struct node *node, struct error *error)
{
    if (node->line > 0)
        error_prefix(error, "%s:%d: ", node->source, node->line);
    else
        error_prefix(error, "%s: ", node->source);
}
