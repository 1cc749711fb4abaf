/* The key types that hold text. */
#include "common/config/keys.h"

#include "common/base/text.h"

#include <string.h>

static bool read_text(const struct key *key, const struct node *node, void *field,
                      const struct key_reading *reading)
{
    *(const char **)field = node ? node->text : NULL;
    return true;
}

static const struct node *write_text(const struct key *key, const void *field, struct arena *arena)
{
    const char *text = *(const char *const *)field;
    return text ? node_text(arena, text, NULL) : NULL;
}

const struct key_type key_text = {true, read_text, write_text};

static bool read_name(const struct key *key, const struct node *node, void *field,
                      const struct key_reading *reading)
{
    if (node && (!*node->text || strlen(node->text) > NAME_LIMIT))
        return fail_input(reading->error, "must have from 1 to the limit of %d bytes", NAME_LIMIT);
    for (const char *cursor = node ? node->text : ""; *cursor;) {
        long code = text_next(&cursor);
        if (code < ' ' || (code >= 0x7f && code < 0xa0) || code == 0x2028 || code == 0x2029 ||
            code == 0xfffe || code == 0xffff)
            return fail_input(reading->error, "may not hold control characters");
    }
    return read_text(key, node, field, reading);
}

const struct key_type key_name = {true, read_name, write_text};

static bool read_texts(const struct key *key, const struct node *node, void *field,
                       const struct key_reading *reading)
{
    struct texts *texts = field;
    *texts = (struct texts){0};
    if (!node)
        return true;
    if (node->kind != NODE_LIST || node->count == 0)
        return fail_at(node, reading->error, "%s: expected a list such as [first, second]",
                       key->name);
    texts->count = node->count;
    texts->items = arena_new(reading->arena, node->count + 1, sizeof *texts->items);
    struct key item = {.name = key->name, .type = &key_text};
    for (size_t i = 0; i < node->count; i++) {
        if (!key_read(&item, node->entries[i].value, &texts->items[i], reading))
            return false;
    }
    return true;
}

static const struct node *write_texts(const struct key *key, const void *field, struct arena *arena)
{
    const struct texts *texts = field;
    struct node *list = node_new(arena, NODE_LIST, NULL);
    for (size_t i = 0; i < texts->count; i++)
        node_append(arena, list, NULL, node_text(arena, texts->items[i], NULL));
    return texts->count ? list : NULL;
}

const struct key_type key_texts = {false, read_texts, write_texts};

static bool read_choice(const struct key *key, const struct node *node, void *field,
                        const struct key_reading *reading)
{
    *(int *)field = -1;
    if (!node)
        return true;
    struct suggestion suggestion = {.word = node->text};
    for (int i = 0; key->choices[i]; i++) {
        if (text_same(key->choices[i], node->text)) {
            *(int *)field = i;
            return true;
        }
        suggestion_offer(&suggestion, key->choices[i]);
    }
    return fail_unknown(reading->error, "value", &suggestion);
}

static const struct node *write_choice(const struct key *key, const void *field,
                                       struct arena *arena)
{
    int choice = *(const int *)field;
    return choice < 0 ? NULL : node_text(arena, key->choices[choice], NULL);
}

const struct key_type key_choice = {true, read_choice, write_choice};

static bool read_flag(const struct key *key, const struct node *node, void *field,
                      const struct key_reading *reading)
{
    *(bool *)field = node && text_is_among(node->text, "true|yes");
    return !node || *(bool *)field || text_is_among(node->text, "false|no") ||
           fail_input(reading->error, "expected true or false, not '%.80s'", node->text);
}

static const struct node *write_flag(const struct key *key, const void *field, struct arena *arena)
{
    return node_bare(arena, *(const bool *)field ? "true" : "false");
}

const struct key_type key_flag = {true, read_flag, write_flag};
