/* Measured round trips for a link to repeat: what `ping` printed, or a CSV of seconds and
 * milliseconds. A resolved scenario holds the samples themselves, so it needs the file no more. */
#pragma once

#include "common/base/clock.h"
#include "common/config/keys.h"

enum {
    TRACE_LIMIT = 1000000, /* samples */
    TRACE_OUTAGE = 5       /* this many lost in a row are an outage, and fewer are chance */
};

struct trace_sample {
    double seconds;
    double milliseconds; /* NaN if no answer came */
    /* Worked out from all the samples, in nanoseconds. */
    double round_trip; /* for one that was lost, that of the last answer */
    double outage_end; /* since the first sample; 0 unless this one is part of an outage */
};

struct trace {
    const char *file;
    struct trace_sample *samples;
    size_t count; /* 0 for no trace */
    size_t capacity;
    double period; /* after which it repeats, in nanoseconds */
    double loss;   /* each way, outside outages */
};

extern const struct key_type key_trace; /* struct trace */

/* How the path stands at a time. */
struct trace_state {
    double round_trip;
    double blocked_for; /* what is left of an outage */
};

/* All times are in nanoseconds, and `elapsed` is since play began. Zeros without a trace. */
struct trace_state trace_at(const struct trace *trace, double elapsed);

/* Fills in the samples from a file's text. The caller adds the file's name to an error. */
bool trace_parse(struct trace *trace, const char *text, struct arena *arena, struct error *error);

/* Checks the samples, and works out the period, the outages and the loss. */
bool trace_resolve(struct trace *trace, struct error *error);
