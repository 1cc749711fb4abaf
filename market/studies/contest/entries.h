/* The entries of a contest, as they lie on disk. Finding them runs none of their code. */
#pragma once

#include "common/config/keys.h"

struct entry {
    const char *name;
    const char *path; /* of its file or its folder, from the root; NULL for a built-in policy */
    bool is_folder;
    bool is_apart;       /* from the folder of entries */
    const char *policy;  /* as YAML */
    const char *absence; /* why it cannot start, or NULL */
};

struct entries {
    struct entry *items;
    size_t count;
    size_t capacity;
    bool are_read_only; /* to themselves, so that any change in one is its author's */
};

/* Each refuses a name that is taken. What is wrong within an entry is only its `absence`. */
bool entries_add(struct entries *entries, struct entry entry, struct arena *arena,
                 struct error *error);
bool entries_add_path(struct entries *entries, const char *path, struct arena *arena,
                      struct error *error);
bool entries_add_folder(struct entries *entries, const char *folder, struct arena *arena,
                        struct error *error);
