/* When rounds close, and how long sellers are waited for. */
#pragma once

#include "market/core/scenario/link.h"
#include "seller/policies/profile.h"

enum timing_mode {
    TIMING_LOCKSTEP, /* a round closes when all prices are in */
    TIMING_DEADLINE, /* then, or at the period if that is sooner */
    TIMING_CLOCK,    /* always at the period */
};

struct timing {
    int mode; /* enum timing_mode */
    nanos period;
    nanos patience;    /* how long the market waits for a seller, and a seller for the market */
    nanos start_after; /* outside lockstep, play starts then with whoever has joined; -1 if unset */
};

extern const struct key TIMING_KEYS[];

/* How long a round can stay open. In lockstep the market then gives up. */
static inline nanos timing_longest_wait(const struct timing *timing)
{
    return timing->mode == TIMING_LOCKSTEP ? timing->patience : timing->period;
}

/* The mean period of rounds that took this many nanoseconds, over the one asked for. NaN in
 * lockstep. */
double timing_clock_ratio(const struct timing *timing, double elapsed, int64_t rounds);

bool timing_check(const struct timing *timing, const struct node *map, struct error *error);

/* Refuses a link over which the run could never finish. `place` is where it was written. */
bool timing_check_link(const struct timing *timing, const struct link *link, nanos think,
                       const struct node *place, struct error *error);
