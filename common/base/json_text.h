/* Writes and reads JSON as text, without a tree. A sweep does both for every run's summary, and in
 * a short run jansson's trees and numbers would cost more than play. */
#pragma once

#include "common/base/memory.h"

/* Set the arena, and zero the rest. A key is NULL for an item of a list, and needs no escapes. */
struct json_writer {
    struct arena *arena;
    char *text;
    size_t size;
    size_t capacity;
};

/* Any JSON as it is, such as "null"; or "{" or "[", for json_write_end to close. */
void json_write(struct json_writer *writer, const char *key, const char *value);
void json_write_end(struct json_writer *writer, const char *bracket);
/* A number that is not finite, and a NULL text or list, is null. */
void json_write_figure(struct json_writer *writer, const char *key, double value);
void json_write_count(struct json_writer *writer, const char *key, double value);
void json_write_figures(struct json_writer *writer, const char *key, const double *values,
                        size_t count);
void json_write_text(struct json_writer *writer, const char *key, const char *text);

/* Walks over the members of an object, or the items of a list. Set `rest` to its opening bracket.
 * It checks nothing, but never reads past the end of the text. */
struct json_reader {
    const char *rest;
    const char *key; /* as written, without its quotes */
    size_t key_length;
    const char *value;
};

bool json_read_next(struct json_reader *reader);
bool json_read_key_is(const struct json_reader *reader, const char *key);
/* NaN, or "", for a value of another kind. */
double json_read_figure(const struct json_reader *reader);
const char *json_read_text(const struct json_reader *reader, struct arena *arena);
/* Of the members or items of the present value. */
size_t json_read_count(const struct json_reader *reader);
