#include "market/core/scenario/timing.h"

#include "seller/policies/config.h"

static const char *const MODES[] = {"lockstep", "deadline", "clock", NULL};

const struct key TIMING_KEYS[] = {
    {KEY("mode", key_choice, struct timing, mode), .fallback = "lockstep", .choices = MODES},
    {KEY("period", key_duration, struct timing, period), .above_low = true},
    {KEY("patience", key_duration, struct timing, patience), .fallback = "5min", .above_low = true},
    {KEY("start_after", key_duration, struct timing, start_after)},
    {0},
};

double timing_clock_ratio(const struct timing *timing, double elapsed, int64_t rounds)
{
    if (timing->mode == TIMING_LOCKSTEP || rounds <= 0)
        return NAN;
    return elapsed / (double)rounds / (double)timing->period;
}

bool timing_check(const struct timing *timing, const struct node *map, struct error *error)
{
    if (timing->mode != TIMING_LOCKSTEP && timing->period < 0)
        return fail_at(node_near(map, "mode"), error,
                       "the mode %s needs a period, such as period: 20ms", MODES[timing->mode]);
    return true;
}

/* Why a lockstep round could not close within the market's patience, or NULL if it can. */
static const char *lockstep_obstacle(nanos patience, const struct link *link, nanos think)
{
    if (link->paths[TO_MARKET].loss == 1 || link->paths[TO_SELLER].loss == 1)
        return "this link loses every message";
    if (link_round_trip(link, 0) + think >= patience)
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

bool timing_check_link(const struct timing *timing, const struct link *link, nanos think,
                       const struct node *place, struct error *error)
{
    const char *obstacle = lockstep_obstacle(timing->patience, link, think);
    if (timing->mode == TIMING_LOCKSTEP && obstacle)
        return fail_at(place, error,
                       "the run could never finish: lockstep waits for every price, and %s; "
                       "change that, or use the mode deadline",
                       obstacle);
    return true;
}
