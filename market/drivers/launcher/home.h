/* What a confined program is shown of its home, the folder that its file lies in. */
#pragma once

#include "market/drivers/launcher/command.h"

struct home_item {
    const char *path;
    bool is_copied; /* and so may be written to; the others are read-only */
};

struct home {
    struct home_item *items;
    size_t count;
};

/* Bots rewrite files that they came with, so all but code is copied, as far as there is room. */
struct home home_list(const char *folder, struct texts secrets, struct arena *arena);
