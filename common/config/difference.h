/* Where two YAML trees differ, for messages that name the key. */
#pragma once

#include "common/config/node.h"

struct difference {
    const char *path; /* such as sellers.north.link.latency; NULL if the trees are alike */
    const char *left; /* the two values, in a few words */
    const char *right;
};

/* The first difference. Either tree may be NULL. An entry of a list goes by its `name`. */
struct difference difference_between(const struct node *left, const struct node *right,
                                     struct arena *arena);
