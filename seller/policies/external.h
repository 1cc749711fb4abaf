/* A policy that is not built in, as a file names it. Reading one touches no other file and runs no
 * code; seller/external does that. */
#pragma once

#include "common/config/keys.h"

enum external_kind {
    EXTERNAL_PYTHON,
    EXTERNAL_PROGRAM,
    EXTERNAL_PLUGIN,
    EXTERNAL_KIND_COUNT
};

/* By kind, and then that of a built-in policy. */
extern const char *const POLICY_NAMING_KEYS[EXTERNAL_KIND_COUNT + 1];

struct external_policy {
    enum external_kind kind;
    const char
        *role; /* "policy"; or "model", since a market's own demand is named in the same way */
    struct texts words; /* a program's command; or one word, the file or the module */
    const char *member; /* the Python class; "" for the only one in its file */
    const char *label;
    const char *sha256;          /* of each of its files, if that is known */
    const struct node *settings; /* a map */
    const struct node *place;

    /* Set by external_find. */
    struct texts found; /* `words`, with each file's path from the root */
    struct texts files;
    const char *interpreter; /* that will run a Python class in a process of its own */
    struct external_runtime *runtime;
    bool is_batch; /* a BatchSeller, as its trial has shown */
};

/* A policy as a map. A built-in one may be written as its name, and an external one as its file. */
const struct node *policy_as_map(struct arena *arena, const struct node *policy);

/* Whether this key of that map says which policy it is, and is not a setting. */
bool policy_is_named_by(const char *key);

/* What such a map names, in a form that is only good for comparing. NULL if it names none. */
const char *policy_identity(struct arena *arena, const struct node *map);

/* *external is NULL if the map names a built-in one. */
bool external_read(struct external_policy **external, const char *role, const struct node *map,
                   const struct key_reading *reading);
const struct node *external_write(const struct external_policy *external, struct arena *arena);

/* `word`, and then the Python class if there is one. */
const char *external_target(const struct external_policy *external, const char *word,
                            struct arena *arena);
