/* The files that a seat's own code needs in its container, and whether it needs Python. */
#pragma once

#include "market/core/scenario/scenario.h"

#include <sys/types.h>

struct seat_file {
    const char *source; /* on this machine */
    const char *name;   /* as the policy or the command has it, which may start at the root */
    const char *copy;   /* below the run's folder */
};

struct seat_files {
    struct seat_file *items;
    size_t count;
    size_t capacity;
    bool needs_python;
    const char
        *obstacle; /* why neither of the project's images can play the seat; NULL if one can */
};

/* By seat, and last the market's own, for its model. Beside the files that a seat names are the
 * modules and data that lie next to its Python files and are mentioned in them. The scenario, and
 * what only others name, are never among them. */
struct seat_files *seat_files_find(const struct scenario *scenario, struct arena *arena);

/* Whether a program of this name is a Python, which in the image is `python3`. */
bool seat_files_is_python(const char *program);

/* Copies them below `folder`, for `owner` alone. */
bool seat_files_copy(const struct seat_files *files, const char *folder, uid_t owner,
                     struct arena *arena, struct error *error);
