/* What may mislead in a sweep's results, with the cells that it holds for. */
#pragma once

#include "market/studies/sweep/plan.h"

struct cell_warning {
    const char *text; /* as it is for the first of its cells */
    size_t *cells;
    size_t cell_count;
    size_t cell_capacity;
    bool was_logged; /* when the sweep was planned, for all its cells alike */
};

struct cell_warnings {
    struct cell_warning *items;
    size_t count;
};

/* One for each kind that some cell has. */
struct cell_warnings cell_warnings_find(const struct plan *plan, struct arena *arena);

/* A sentence that names a few of its cells, and then the cause. */
const char *cell_warning_describe(const struct cell_warning *warning, const struct plan *plan,
                                  struct arena *arena);
