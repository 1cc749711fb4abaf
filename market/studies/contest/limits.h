/* The sandbox and the limits within which a contest's entries run. */
#pragma once

#include "market/drivers/launcher/sandbox.h"
#include "market/studies/contest/entries.h"
#include "seller/external/backends/external.h"

struct contest_limits {
    struct contest_rules rules; /* first, so that its method finds the rest */
    struct entries entries;
    const char *entries_folder; /* NULL if there is none */
    int64_t memory_mb;
    bool isolates;
    struct sandbox sandbox;
    const char *limiter; /* prlimit */
};

/* Finds the programs that it needs, and puts this process's policies under the rules. The caller
 * has set the rest. It must stay where it is. */
bool contest_limits_apply(struct contest_limits *limits, struct arena *arena, struct error *error);

/* The file in a contest's folder that has a seat's rounds of the first seed, without a header. */
const char *contest_rounds_path(const char *folder, size_t cell, size_t seat, struct arena *arena);
