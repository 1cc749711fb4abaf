/* The steps that turn a scenario as typed into one map a seller: overrides, `count`, `defaults`. */
#pragma once

#include "market/core/scenario/scenario.h"

struct expanded_seller {
    const struct node *map;
    const char *name;
    const char *group;
};

struct expanded {
    struct expanded_seller *sellers;
    size_t count;
};

/* Applies the overrides whose path does not lead into `sellers`. NULL on error. */
const struct node *expand_top_level(const struct node *root, struct overrides overrides,
                                    const struct key_reading *reading);

/* Applies the rest. `keys` are those that a seller may have. */
bool expand_sellers(const struct node *root, struct overrides overrides, const struct key *keys,
                    struct expanded *expanded, const struct key_reading *reading);
