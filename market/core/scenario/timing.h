/* When rounds close, and what stands between a seller and the market. */
#pragma once

#include "common/base/clock.h"
#include "seller/policy/profile.h"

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

enum jitter_shape {
    JITTER_UNIFORM,     /* latency, give or take jitter */
    JITTER_NORMAL,      /* jitter is the sd */
    JITTER_EXPONENTIAL, /* added to the latency, with jitter as its mean */
    JITTER_PARETO,      /* likewise, with a tail so heavy that the variance is infinite */
};

struct outage {
    nanos at; /* since play began */
    nanos lasts;
    nanos every; /* -1 if it happens once */
};

struct outages {
    struct outage *items;
    size_t count;
};

/* Applies to each direction separately. */
struct link_terms {
    nanos latency;
    nanos jitter;
    int distribution; /* enum jitter_shape */
    double loss;
    struct outages outages;
};

extern const struct key TIMING_KEYS[];
extern const struct key LINK_KEYS[];

bool link_is_perfect(const struct link_terms *link);

bool timing_check(const struct timing *timing, const struct node *map, struct error *error);

/* Refuses settings under which the run could never finish. `map` is the seller's. */
bool timing_check_seat(const struct timing *timing, const struct link_terms *link,
                       const struct reprice *reprice, nanos think, const struct node *map,
                       struct error *error);
