/* Numbers names in the order first added, and finds them again in any letter case. */
#pragma once

#include "common/base/memory.h"

#include <stdint.h>

#define NAME_ABSENT SIZE_MAX

/* Set the arena, and zero the rest. It borrows the names. */
struct name_index {
    struct arena *arena;
    const char **names; /* by number */
    size_t count;
    size_t *slots; /* a hash table of number + 1, at most half full */
    size_t slot_count;
};

size_t name_index_find(const struct name_index *index, const char *name);

/* The name must not be there yet. Returns its number. */
size_t name_index_add(struct name_index *index, const char *name);
