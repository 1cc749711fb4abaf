/* A YAML document as a tree that remembers where each part was written. Nodes live in an arena
 * and may be shared, so a finished node is never changed: node_with makes a changed copy. */
#pragma once

#include "common/base/memory.h"

enum node_kind {
    NODE_NULL,
    NODE_SCALAR,
    NODE_LIST,
    NODE_MAP,
};

struct node_entry {
    const struct node *key; /* a scalar in a map, NULL in a list */
    const struct node *value;
};

struct node {
    enum node_kind kind;
    bool is_text;       /* a scalar that must not be written so that it reads as a number */
    int line;           /* from 1; 0 for what came from the command line */
    const char *source; /* a file's path or a flag, for messages */
    const char *text;   /* a scalar's; "" otherwise */
    struct node_entry *entries;
    size_t count;
    size_t capacity;
};

/* The new node takes its place in messages from `origin`, which may be NULL. */
struct node *node_new(struct arena *arena, enum node_kind kind, const struct node *origin);
struct node *node_text(struct arena *arena, const char *text, const struct node *origin);
struct node *node_number(struct arena *arena, double value);

/* A scalar that is written bare, whatever it looks like. */
struct node *node_bare(struct arena *arena, const char *text);

/* Adds to a list (key NULL) or a map under construction. */
void node_append(struct arena *arena, struct node *parent, const struct node *key,
                 const struct node *value);
void node_put(struct arena *arena, struct node *map, const char *key, const struct node *value);

/* The value under a key in any letter case. NULL if it is absent or null, or `map` is no map. */
const struct node *node_get(const struct node *map, const char *key);

/* Like node_get, but falls back on the map itself: the nearest place for a message. */
const struct node *node_near(const struct node *map, const char *key);

/* A copy of a map in which `key` has the given value. */
struct node *node_with(struct arena *arena, const struct node *map, const struct node *key,
                       const struct node *value);

/* The same, for a key that comes from no file. */
struct node *node_with_key(struct arena *arena, const struct node *map, const char *key,
                           const struct node *value);

/* The file that a scalar names: beside the file that it was written in if it is there, and else
 * from the current folder. */
const char *node_path(const struct node *name, struct arena *arena);

/* The text of that file, as UTF-8. NULL on error. */
const char *node_read_file(const struct node *name, struct arena *arena, struct error *error);

/* Puts "file:line: " in front of an error. */
void node_locate(const struct node *node, struct error *error);

#define fail_at(node, error, ...)                                                                  \
    (error_set(error, ERROR_INPUT, __VA_ARGS__), node_locate(node, error), false)
