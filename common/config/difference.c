#include "common/config/difference.h"

#include "common/config/yaml.h"

#include <string.h>

enum {
    LONGEST_VALUE = 60
};

static const char *in_brief(const struct node *node, struct arena *arena)
{
    if (!node || node->kind == NODE_NULL)
        return "nothing";
    const char *text = node->kind == NODE_SCALAR ? node->text : yaml_write_line(arena, node);
    return strlen(text) <= LONGEST_VALUE ? text : "a long value";
}

static struct difference below(const char *key, struct difference inner, struct arena *arena)
{
    if (inner.path)
        inner.path = arena_format(arena, "%s%s%s", key, *inner.path ? "." : "", inner.path);
    return inner;
}

static struct difference of_maps(const struct node *left, const struct node *right,
                                 struct arena *arena)
{
    struct difference found = {0};
    for (size_t i = 0; !found.path && i < left->count + right->count; i++) {
        const char *key =
            (i < left->count ? left->entries[i] : right->entries[i - left->count]).key->text;
        if (i < left->count || !node_get(left, key))
            found = below(key, difference_between(node_get(left, key), node_get(right, key), arena),
                          arena);
    }
    return found;
}

struct difference difference_between(const struct node *left, const struct node *right,
                                     struct arena *arena)
{
    bool are_alike = left && right && left->kind == right->kind;
    if (are_alike && left->kind == NODE_MAP)
        return of_maps(left, right, arena);
    are_alike = are_alike && left->count == right->count && strcmp(left->text, right->text) == 0;
    for (size_t i = 0; are_alike && i < left->count; i++) {
        const struct node *name = node_get(left->entries[i].value, "name");
        struct difference inner =
            difference_between(left->entries[i].value, right->entries[i].value, arena);
        if (inner.path && name)
            return below(name->text, inner, arena);
        are_alike = !inner.path;
    }
    if (are_alike || left == right)
        return (struct difference){0};
    return (struct difference){"", in_brief(left, arena), in_brief(right, arena)};
}
