/* A progress bar on a terminal, an occasional line in a log, and the rate of work. */
#pragma once

#include "common/base/clock.h"

#include <stdbool.h>

struct progress {
    const char *unit; /* plural, such as "rounds" */
    int64_t total;
    bool is_terminal;
    bool is_started;
    int64_t first; /* what was done at the first note */
    int64_t done;
    nanos started_at;
    nanos changed_at;
    nanos show_at;
};

/* Between lines, where stderr is no terminal. */
extern nanos progress_log_interval;

void progress_init(struct progress *progress, const char *unit, int64_t total);

/* Cheap enough to call every round. The first call starts the clock. */
void progress_note(struct progress *progress, int64_t done, nanos now);

/* Takes the bar off the screen. */
void progress_end(struct progress *progress);

/* Units a second since the first note; 0 if nothing was done. */
double progress_rate(const struct progress *progress);
