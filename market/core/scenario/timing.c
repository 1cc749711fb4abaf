#include "market/core/scenario/timing.h"

#include "seller/policy/terms.h"

static const char *const MODES[] = {"lockstep", "deadline", "clock", NULL};
static const char *const SHAPES[] = {"uniform", "normal", "exponential", "pareto", NULL};

const struct key TIMING_KEYS[] = {
    {KEY("mode", key_choice, struct timing, mode), .fallback = "lockstep", .choices = MODES},
    {KEY("period", key_duration, struct timing, period), .above_low = true},
    {KEY("patience", key_duration, struct timing, patience), .fallback = "5min", .above_low = true},
    {KEY("start_after", key_duration, struct timing, start_after)},
    {0},
};

static const struct key OUTAGE_KEYS[] = {
    {KEY("at", key_duration, struct outage, at), .required = true},
    {KEY("for", key_duration, struct outage, lasts), .required = true, .above_low = true},
    {KEY("every", key_duration, struct outage, every), .above_low = true},
    {0},
};

static bool read_outages(const struct key *key, const struct node *node, void *field,
                         const struct key_reading *reading)
{
    struct outages *outages = field;
    *outages = (struct outages){0};
    return !node || keys_read_list(OUTAGE_KEYS, node, "an outage", sizeof(struct outage),
                                   (void **)&outages->items, &outages->count, reading);
}

static const struct node *write_outages(const struct key *key, const void *field,
                                        struct arena *arena)
{
    const struct outages *outages = field;
    return keys_write_list(OUTAGE_KEYS, outages->items, sizeof(struct outage), outages->count,
                           arena);
}

static const struct key_type key_outages = {false, read_outages, write_outages};

const struct key LINK_KEYS[] = {
    {KEY("latency", key_duration, struct link_terms, latency), .fallback = "0s"},
    {KEY("jitter", key_duration, struct link_terms, jitter), .fallback = "0s"},
    {KEY("distribution", key_choice, struct link_terms, distribution), .fallback = "uniform",
     .choices = SHAPES},
    {KEY("loss", key_number, struct link_terms, loss), .fallback = "0", PROBABILITY},
    {KEY("outages", key_outages, struct link_terms, outages)},
    {0},
};

bool link_is_perfect(const struct link_terms *link)
{
    return link->latency == 0 && link->jitter == 0 && link->loss == 0 && link->outages.count == 0;
}

bool timing_check(const struct timing *timing, const struct node *map, struct error *error)
{
    if (timing->mode != TIMING_LOCKSTEP && timing->period < 0)
        return fail_at(node_near(map, "mode"), error,
                       "the mode %s needs a period, such as period: 20ms", MODES[timing->mode]);
    return true;
}

/* Why a lockstep round could not close within the market's patience, or NULL if it can. */
static const char *lockstep_obstacle(nanos patience, const struct link_terms *link, nanos think)
{
    nanos round_trip = 2 * link->latency;
    if (link->loss == 1)
        return "this link loses every message";
    if (round_trip + think >= patience)
        return "this seller's round trip and thinking time outlast timing.patience";
    for (size_t i = 0; i < link->outages.count; i++) {
        const struct outage *outage = &link->outages.items[i];
        if (outage->every > 0 && outage->lasts >= outage->every)
            return "this link's outage never ends";
        if (outage->lasts >= patience)
            return "this link's outage outlasts timing.patience";
    }
    return NULL;
}

bool timing_check_seat(const struct timing *timing, const struct link_terms *link,
                       const struct reprice *reprice, nanos think, const struct node *map,
                       struct error *error)
{
    if (reprice->offset >= reprice->every)
        return fail_at(node_near(node_near(map, "reprice"), "offset"), error,
                       "offset: must be less than 'every', which is %lld",
                       (long long)reprice->every);
    const char *obstacle = lockstep_obstacle(timing->patience, link, think);
    if (timing->mode == TIMING_LOCKSTEP && obstacle)
        return fail_at(node_near(map, "link"), error,
                       "the run could never finish: lockstep waits for every price, and %s; "
                       "change that, or use the mode deadline",
                       obstacle);
    return true;
}
