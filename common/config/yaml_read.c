#include "common/config/yaml.h"

#include "common/base/text.h"

#include <stdlib.h>
#include <string.h>
#include <yaml.h>

struct reader {
    struct node *root;
    yaml_parser_t parser;
    yaml_event_t event; /* the one being looked at */
    const char *text;
    struct node place; /* of that event */
    bool counts_lines;
    struct arena *arena;
    struct error *error;
};

static void move_to_line(struct reader *reader, size_t from_zero)
{
    reader->place.line = reader->counts_lines ? (int)from_zero + 1 : 0;
}

static bool fail_to_parse(struct reader *reader)
{
    const yaml_parser_t *parser = &reader->parser;
    if (parser->error == YAML_MEMORY_ERROR || !parser->problem)
        memory_ran_out();
    size_t line = parser->problem_mark.line;
    if (parser->error == YAML_READER_ERROR) {
        for (size_t i = 0; i < parser->problem_offset && reader->text[i]; i++)
            line += reader->text[i] == '\n';
    }
    move_to_line(reader, line);
    const char *problem = parser->problem;
    const char *hint =
        strstr(problem, "cannot start any token") || strstr(problem, "tab")
            ? "; indent with spaces, not tabs, and quote text that starts with a sign"
            : "";
    if (!parser->context || !reader->counts_lines || parser->context_mark.line == line)
        return fail_at(&reader->place, reader->error, "not valid YAML: %s%s", problem, hint);
    return fail_at(&reader->place, reader->error, "not valid YAML: %s, %s from line %zu%s", problem,
                   parser->context, parser->context_mark.line + 1, hint);
}

static bool advance(struct reader *reader)
{
    yaml_event_delete(&reader->event);
    if (!yaml_parser_parse(&reader->parser, &reader->event))
        return fail_to_parse(reader);
    move_to_line(reader, reader->event.start_mark.line);
    return true;
}

static bool read_scalar(struct reader *reader, struct node *node)
{
    const char *text = (const char *)reader->event.data.scalar.value;
    size_t length = reader->event.data.scalar.length;
    if (strlen(text) != length)
        return fail_at(node, reader->error, "text may not hold a NUL character");
    node->is_text = reader->event.data.scalar.style != YAML_PLAIN_SCALAR_STYLE;
    char *copy = arena_text(reader->arena, text, length);
    node->text = node->is_text ? copy : text_trim(copy);
    if (!node->is_text && (!*node->text || text_same(text, "~") || text_same(text, "null")))
        node->kind = NODE_NULL;
    return true;
}

static int by_key_then_line(const void *left, const void *right)
{
    const struct node *a = ((const struct node_entry *)left)->key;
    const struct node *b = ((const struct node_entry *)right)->key;
    int order = text_compare(a->text, b->text);
    return order ? order : a->line - b->line;
}

static bool check_unique_keys(const struct node *map, struct error *error)
{
    if (map->count < 2)
        return true;
    struct node_entry *sorted = memory_new(map->count, sizeof *sorted);
    memcpy(sorted, map->entries, map->count * sizeof *sorted);
    qsort(sorted, map->count, sizeof *sorted, by_key_then_line);
    bool unique = true;
    for (size_t i = 1; unique && i < map->count; i++) {
        if (text_same(sorted[i - 1].key->text, sorted[i].key->text))
            unique = fail_at(sorted[i].key, error, "duplicate key '%.80s'; keep one of the two",
                             sorted[i].key->text);
    }
    free(sorted);
    return unique;
}

static bool read_node(struct reader *reader, int depth, struct node **result);

static bool read_entries(struct reader *reader, int depth, struct node *parent)
{
    if (depth > YAML_DEPTH_LIMIT)
        return fail_at(parent, reader->error, "nested deeper than the limit of %d levels",
                       YAML_DEPTH_LIMIT);
    while (advance(reader)) {
        if (reader->event.type == YAML_SEQUENCE_END_EVENT)
            return true;
        if (reader->event.type == YAML_MAPPING_END_EVENT)
            return check_unique_keys(parent, reader->error);
        struct node *key = NULL;
        struct node *value = NULL;
        if (parent->kind == NODE_MAP) {
            if (!read_node(reader, depth + 1, &key) || !advance(reader))
                return false;
            if (key->kind == NODE_LIST || key->kind == NODE_MAP)
                return fail_at(key, reader->error, "a key must be plain text");
        }
        if (!read_node(reader, depth + 1, &value))
            return false;
        node_append(reader->arena, parent, key, value);
    }
    return false;
}

static bool read_node(struct reader *reader, int depth, struct node **result)
{
    switch (reader->event.type) {
    case YAML_SCALAR_EVENT:
        *result = node_new(reader->arena, NODE_SCALAR, &reader->place);
        return read_scalar(reader, *result);
    case YAML_SEQUENCE_START_EVENT:
        *result = node_new(reader->arena, NODE_LIST, &reader->place);
        return read_entries(reader, depth, *result);
    case YAML_MAPPING_START_EVENT:
        *result = node_new(reader->arena, NODE_MAP, &reader->place);
        return read_entries(reader, depth, *result);
    default:
        return fail_at(&reader->place, reader->error,
                       "aliases are not supported; put what sellers share under 'defaults'");
    }
}

static bool read_stream(struct reader *reader, struct node **root)
{
    *root = node_new(reader->arena, NODE_NULL, &reader->place);
    while (advance(reader)) {
        if (reader->event.type == YAML_STREAM_END_EVENT)
            return true;
        if (reader->event.type != YAML_DOCUMENT_START_EVENT)
            continue;
        struct node *document = NULL;
        if (!advance(reader) || !read_node(reader, 1, &document))
            return false;
        if (document->kind == NODE_NULL)
            continue;
        if ((*root)->kind != NODE_NULL)
            return fail_at(document, reader->error, "a second document starts here; give only one");
        *root = document;
    }
    return false;
}

static bool read_document(void *context)
{
    struct reader *reader = context;
    return read_stream(reader, &reader->root);
}

static const struct node *read_all(struct reader *reader, const char *source)
{
    reader->place.source = source;
    if (!yaml_parser_initialize(&reader->parser))
        memory_ran_out();
    yaml_parser_set_encoding(&reader->parser, YAML_UTF8_ENCODING);
    yaml_parser_set_input_string(&reader->parser, (const unsigned char *)reader->text,
                                 strlen(reader->text));
    bool ok = memory_guard(read_document, reader, reader->error);
    yaml_event_delete(&reader->event);
    yaml_parser_delete(&reader->parser);
    return ok ? reader->root : NULL;
}

const struct node *yaml_read_text(struct arena *arena, const char *text, const char *source,
                                  struct error *error)
{
    struct reader reader = {.text = text, .counts_lines = true, .arena = arena, .error = error};
    return read_all(&reader, source);
}

const struct node *yaml_read_argument(struct arena *arena, const char *text, const char *flag,
                                      struct error *error)
{
    struct reader reader = {.text = text, .arena = arena, .error = error};
    return read_all(&reader, flag);
}

/* JSON writers spell a character beyond U+FFFF as two \u escapes, which YAML does not allow.
 * Rewrites each pair in place as one \U escape. */
static void join_surrogate_pairs(char *text)
{
    char *to = text;
    for (const char *from = text; *from;) {
        static const char HEX[] = "0123456789abcdefABCDEF";
        if (strncmp(from, "\\\\", 2) == 0) {
            *to++ = *from++;
        } else if (strncmp(from, "\\u", 2) == 0 && strspn(from + 2, HEX) == 4 &&
                   strncmp(from + 6, "\\u", 2) == 0 && strspn(from + 8, HEX) >= 4) {
            char digits[5] = {from[8], from[9], from[10], from[11]};
            unsigned long high = strtoul(from + 2, NULL, 16) - 0xd800;
            unsigned long low = strtoul(digits, NULL, 16) - 0xdc00;
            if (high < 0x400 && low < 0x400) {
                to += snprintf(to, 11, "\\U%08lx", 0x10000 + (high << 10 | low));
                from += 12;
                continue;
            }
        }
        *to++ = *from++;
    }
    *to = '\0';
}

/* Text pasted from a page or a mail has no-break spaces where YAML needs plain ones: in
 * indentation, and after a colon, a comma or a dash. */
static void mend_spaces(char *text)
{
    char *to = text;
    for (const char *from = text; *from; from++) {
        if (from[0] == '\xc2' && from[1] == '\xa0' && (to == text || strchr("\n :,-", to[-1]))) {
            *to++ = ' ';
            from++;
        } else {
            *to++ = *from;
        }
    }
    *to = '\0';
}

const struct node *yaml_read_contents(struct arena *arena, char *text, const char *path,
                                      struct error *error)
{
    mend_spaces(text);
    if (text[strspn(text, " \t\n")] == '{')
        join_surrogate_pairs(text);
    return yaml_read_text(arena, text, path, error);
}
