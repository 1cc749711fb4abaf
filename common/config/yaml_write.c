#include "common/config/yaml.h"

#include "common/base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <yaml.h>

/* Whether every YAML reader takes the text for text without quotes. */
static bool is_plain_word(const char *text)
{
    static const char *const KEYWORDS[] = {"true", "false", "null", "yes", "no",
                                           "on",   "off",   "y",    "n"};
    for (size_t i = 0; i < COUNT_OF(KEYWORDS); i++) {
        if (text_same(text, KEYWORDS[i]))
            return false;
    }
    for (const char *c = text; *c; c++) {
        if (!isalnum((unsigned char)*c) && *c != '_' && *c != '-')
            return false;
    }
    return isalpha((unsigned char)text[0]);
}

/* Short collections of scalars go on one line. */
static bool fits_a_line(const struct node *node, int depth)
{
    for (size_t i = 0; i < node->count; i++) {
        const struct node *value = node->entries[i].value;
        if (value->count > 0 || (node->kind == NODE_MAP && strlen(value->text) > 30))
            return false;
    }
    return depth > 0;
}

static int add_node(yaml_document_t *document, const struct node *node, int depth, bool in_flow)
{
    if (node->kind == NODE_NULL || node->kind == NODE_SCALAR) {
        const char *text = node->kind == NODE_NULL ? "null" : node->text;
        /* The emitter would give the latter quotes of its own, and a copy of the copy other ones.
         */
        bool quoted = node->is_text ? !is_plain_word(text) : in_flow && strpbrk(text, ":,?[]{}");
        return yaml_document_add_scalar(document, NULL, (const yaml_char_t *)text, -1,
                                        quoted ? YAML_DOUBLE_QUOTED_SCALAR_STYLE
                                               : YAML_PLAIN_SCALAR_STYLE);
    }
    bool flow = in_flow || fits_a_line(node, depth);
    yaml_sequence_style_t list_style = flow ? YAML_FLOW_SEQUENCE_STYLE : YAML_BLOCK_SEQUENCE_STYLE;
    yaml_mapping_style_t map_style = flow ? YAML_FLOW_MAPPING_STYLE : YAML_BLOCK_MAPPING_STYLE;
    int parent = node->kind == NODE_LIST ? yaml_document_add_sequence(document, NULL, list_style)
                                         : yaml_document_add_mapping(document, NULL, map_style);
    for (size_t i = 0; i < node->count; i++) {
        const struct node_entry *entry = &node->entries[i];
        int value = add_node(document, entry->value, depth + 1, flow);
        if (entry->key)
            yaml_document_append_mapping_pair(
                document, parent, add_node(document, entry->key, depth + 1, flow), value);
        else
            yaml_document_append_sequence_item(document, parent, value);
    }
    return parent;
}

struct output {
    char *bytes;
    size_t size;
    size_t capacity;
};

static int collect(void *context, unsigned char *bytes, size_t size)
{
    struct output *output = context;
    output->bytes = memory_grow(output->bytes, output->size + size, &output->capacity, 1);
    memcpy(output->bytes + output->size, bytes, size);
    output->size += size;
    return 1;
}

static const char *emit(struct arena *arena, const struct node *root, bool is_one_line)
{
    yaml_document_t document;
    yaml_document_initialize(&document, NULL, NULL, NULL, 1, 1);
    add_node(&document, root, 0, is_one_line);

    struct output output = {0};
    yaml_emitter_t emitter;
    yaml_emitter_initialize(&emitter);
    yaml_emitter_set_output(&emitter, collect, &output);
    yaml_emitter_set_unicode(&emitter, 1);
    yaml_emitter_set_width(&emitter, -1);
    yaml_emitter_dump(&emitter, &document); /* also releases the document */
    yaml_emitter_close(&emitter);
    yaml_emitter_delete(&emitter);

    const char *text =
        output.bytes ? arena_text(arena, output.bytes, output.size - is_one_line) : "";
    free(output.bytes);
    return text;
}

const char *yaml_write_text(struct arena *arena, const struct node *root)
{
    return emit(arena, root, false);
}

const char *yaml_write_line(struct arena *arena, const struct node *root)
{
    return emit(arena, root, true);
}

const char *yaml_scalar(struct arena *arena, const char *text)
{
    if (is_plain_word(text))
        return text;
    char *quoted = arena_new(arena, 2 * strlen(text) + 3, 1);
    char *end = quoted;
    *end++ = '"';
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            *end++ = '\\';
        *end++ = *text;
    }
    *end = '"';
    return quoted;
}
