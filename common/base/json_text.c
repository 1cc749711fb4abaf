#include "common/base/json_text.h"

#include "common/base/json.h"
#include "common/base/number.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static void append(struct json_writer *writer, const char *text)
{
    size_t length = strlen(text);
    writer->text =
        arena_grow(writer->arena, writer->text, writer->size + length + 500, &writer->capacity, 1);
    memcpy(writer->text + writer->size, text, length + 1);
    writer->size += length;
}

void json_write(struct json_writer *writer, const char *key, const char *value)
{
    if (writer->size > 0 && !strchr("{[", writer->text[writer->size - 1]))
        append(writer, ",");
    if (key) {
        append(writer, "\"");
        append(writer, key);
        append(writer, "\":");
    }
    append(writer, value);
}

void json_write_end(struct json_writer *writer, const char *bracket)
{
    append(writer, bracket);
}

void json_write_count(struct json_writer *writer, const char *key, double value)
{
    json_write(writer, key, isfinite(value) ? number_format(value).text : "null");
}

void json_write_figure(struct json_writer *writer, const char *key, double value)
{
    struct number_text number =
        isfinite(value) ? number_format(value) : (struct number_text){"null"};
    json_write(writer, key, number.text);
    if (!strpbrk(number.text, ".en"))
        append(writer, ".0");
}

void json_write_figures(struct json_writer *writer, const char *key, const double *values,
                        size_t count)
{
    json_write(writer, key, values ? "[" : "null");
    for (size_t i = 0; values && i < count; i++)
        json_write_figure(writer, NULL, values[i]);
    json_write_end(writer, values ? "]" : "");
}

static bool is_plain(const char *text)
{
    while (*text >= ' ' && *text <= '~' && *text != '"' && *text != '\\')
        text++;
    return !*text;
}

void json_write_text(struct json_writer *writer, const char *key, const char *text)
{
    if (text && is_plain(text)) {
        json_write(writer, key, "\"");
        append(writer, text);
        append(writer, "\"");
        return;
    }
    errno = 0;
    json_write(writer, key, text ? json_to_text(json_text(text), writer->arena) : "null");
}

static const char *after_string(const char *quote)
{
    const char *c = quote + 1;
    while (*c && *c != '"')
        c += *c == '\\' && c[1] ? 2 : 1;
    return c + (*c != '\0');
}

static const char *after_value(const char *c)
{
    if (*c != '{' && *c != '[')
        return *c == '"' ? after_string(c) : c + strcspn(c, ",]}");
    for (int depth = 0; *c; c += strcspn(c, "\"{}[]")) {
        depth += (*c == '{' || *c == '[') - (*c == '}' || *c == ']');
        c = *c == '"' ? after_string(c) : c + 1;
        if (depth == 0)
            break;
    }
    return c;
}

static const char *after_spaces(const char *c)
{
    while (*c && (unsigned char)*c <= ' ')
        c++;
    return c;
}

bool json_read_next(struct json_reader *reader)
{
    const char *c = after_spaces(reader->rest);
    if (*c != '{' && *c != '[' && *c != ',')
        return false;
    c = reader->key = after_spaces(c + 1);
    const char *end = *c == '"' ? after_string(c) : c;
    bool has_key = *c == '"' && *after_spaces(end) == ':';
    reader->key += has_key;
    reader->key_length = has_key ? (size_t)(end - c) - 2 : 0;
    reader->value = has_key ? after_spaces(after_spaces(end) + 1) : c;
    reader->rest = after_value(reader->value);
    return reader->rest > reader->value;
}

bool json_read_key_is(const struct json_reader *reader, const char *key)
{
    return *key == *reader->key && strncmp(reader->key, key, reader->key_length) == 0 &&
           !key[reader->key_length];
}

double json_read_figure(const struct json_reader *reader)
{
    char first = *reader->value;
    return first == '-' || (first >= '0' && first <= '9') ? strtod(reader->value, NULL) : NAN;
}

const char *json_read_text(const struct json_reader *reader, struct arena *arena)
{
    size_t size = (size_t)(reader->rest - reader->value);
    if (*reader->value != '"' || size < 2)
        return "";
    char *text = arena_text(arena, reader->value + 1, size - 2);
    if (strchr(text, '\\')) { /* escapes only shorten it */
        json_t *string = json_loadb(reader->value, size, JSON_DECODE_ANY, NULL);
        stpcpy(text, string ? json_string_value(string) : "");
        json_decref(string);
    }
    return text;
}

size_t json_read_count(const struct json_reader *reader)
{
    size_t count = 0;
    for (struct json_reader inner = {.rest = reader->value}; json_read_next(&inner);)
        count++;
    return count;
}
