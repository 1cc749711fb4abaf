/* What happens in a run beside its rounds: sellers come and go, links change, the market stops. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum event_kind {
    EVENT_JOIN,
    EVENT_POLICY, /* a seller has declared what it plays; the detail is its name in results */
    EVENT_SILENCE,
    EVENT_LEAVE,
    EVENT_RETURN,
    EVENT_RESTART, /* of a seller's process, or of the market */
    EVENT_START,   /* of a run that was held */
    EVENT_PAUSE,
    EVENT_RESUME,
    EVENT_LINK, /* the detail has the keys that changed */
    EVENT_KIND_COUNT
};

/* As the journal and the pages have them. */
extern const char *const EVENT_NAMES[EVENT_KIND_COUNT];

#define THE_MARKET SIZE_MAX

struct event {
    enum event_kind kind;
    double time;   /* in nanoseconds since play began */
    int64_t round; /* the open one */
    size_t seat;   /* or THE_MARKET */
    const char *detail;
    /* Beside a policy, as in a seller's Hello. Beside a link that was steered, its keys as YAML, or
     * `null`. Otherwise NULL. */
    const char *own_settings;
};

/* Is shown events in order. An event is only valid during the call. */
struct event_visitor {
    void (*visit)(void *context, const struct event *event);
    void *context;
};
