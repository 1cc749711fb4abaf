/* The network between one seller and the market, as a scenario describes it. */
#pragma once

#include "market/core/scenario/trace.h"

enum link_model {
    LINK_MESSAGES, /* each message is delayed or lost by itself */
    LINK_TCP,      /* order is kept, and what is lost is sent again */
};

enum direction {
    TO_MARKET, /* `up` */
    TO_SELLER,
    DIRECTION_COUNT
};

enum jitter_shape {
    JITTER_UNIFORM,     /* latency, give or take jitter */
    JITTER_NORMAL,      /* jitter is the sd */
    JITTER_EXPONENTIAL, /* added to the latency, with jitter as its mean */
    JITTER_PARETO,      /* likewise, with a tail so heavy that the variance is infinite */
};

/* One direction of a link. */
struct link_path {
    nanos latency;
    nanos jitter;
    int distribution; /* enum jitter_shape */
    double loss;
    double burst; /* the mean length of a run of losses */
};

struct outage {
    nanos at; /* since play began */
    nanos lasts;
    nanos every; /* -1 if it happens once */
};

struct outages {
    struct outage *items;
    size_t count;
    bool is_given;
};

/* A link as it stands at one time. */
struct link {
    int model; /* enum link_model */
    struct link_path paths[DIRECTION_COUNT];
    struct trace trace; /* half of each round trip is added each way */
    struct outages outages;
};

extern const struct link PERFECT_LINK;

/* The keys of a `link`, or of a change to one. What is not given is -1, NaN or empty. */
struct link_config {
    struct link given; /* with `up` and `down` */
    struct link_path both_ways;
};

extern const struct key LINK_KEYS[];   /* over struct link_config */
extern const struct key_type key_link; /* a seller's own, whose saved copy shows the defaults */

/* `link` with what the keys give. */
struct link link_changed(struct link link, const struct link_config *keys);

/* Part of the way from one to the other. What is not a quantity changes at once. */
struct link link_between(const struct link *from, const struct link *to, double share);

bool link_is_perfect(const struct link *link);

/* The two latencies, and what the trace adds at that time since play began. */
nanos link_round_trip(const struct link *link, double elapsed);

/* For how long from that time every packet in that direction is sure to be lost. */
nanos link_blocked_for(const struct link *link, enum direction direction, double elapsed);

/* Stands for a delay without end: 32 years. */
#define LONGEST_DELAY (1000000000 * SECOND)

/* The keys as one line of YAML, with a trace by its file's name. */
const char *link_config_describe(const struct link_config *keys, struct arena *arena);
