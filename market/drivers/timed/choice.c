/* Which scenarios can be played without messages, and by which timeline. */
#include "market/core/scenario/external_policies.h"
#include "market/drivers/timed/timed.h"
#include "seller/client/session/session.h"

/* A delay in nanoseconds must fit a double's mantissa. */
#define LONGEST_STEADY_DELAY (10 * DAY)

static nanos least_delay(const struct link *link, enum direction way)
{
    return later(link->paths[way].latency - link->paths[way].jitter, 0);
}

static nanos most_delay(const struct link *link, enum direction way)
{
    return link->paths[way].latency + link->paths[way].jitter;
}

/* Whether its link never changes, loses nothing, and has delays within bounds. */
static bool has_steady_link(const struct seat *seat)
{
    const struct link *link = &seat->link;
    for (enum direction way = 0; way < DIRECTION_COUNT; way++) {
        const struct link_path *path = &link->paths[way];
        if (path->loss > 0 || (path->jitter > 0 && path->distribution != JITTER_UNIFORM) ||
            most_delay(link, way) > LONGEST_STEADY_DELAY)
            return false;
    }
    return link->trace.count == 0 && link->outages.count == 0 && seat->changes.link_count == 0;
}

static bool is_always_tcp(const struct seat *seat)
{
    for (size_t i = 0; i < seat->changes.link_count; i++) {
        if (seat->changes.links[i].link->given.model == LINK_MESSAGES)
            return false;
    }
    return seat->link.model == LINK_TCP;
}

static nanos longest_round(const struct scenario *scenario)
{
    if (scenario->timing.mode != TIMING_LOCKSTEP)
        return scenario->timing.period;
    nanos longest = 0;
    for (const struct seat *seat = scenario->seats; seat < scenario->seats + scenario->seat_count;
         seat++)
        longest = later(longest, has_steady_link(seat)
                                     ? most_delay(&seat->link, TO_SELLER) + seat->config.think +
                                           most_delay(&seat->link, TO_MARKET)
                                     : LONGEST_DELAY);
    return longest;
}

/* Under `model: messages`, a seller that waits too long asks for what is still on its way. Those
 * messages take draws of the jitter, and under a lag they can let it price sooner. */
static bool keeps_order_and_never_asks(const struct scenario *scenario, const struct seat *seat)
{
    const struct link *link = &seat->link;
    const struct timing *timing = &scenario->timing;
    nanos down_spread = most_delay(link, TO_SELLER) - least_delay(link, TO_SELLER);
    nanos spread = down_spread + most_delay(link, TO_MARKET) - least_delay(link, TO_MARKET);
    if (link_is_perfect(link) || (spread == 0 && seat->price_lag == 0))
        return true;
    nanos by_answers = timing->mode == TIMING_CLOCK
                           ? NEVER
                           : least_delay(link, TO_SELLER) + least_delay(link, TO_MARKET);
    nanos by_period = timing->mode == TIMING_LOCKSTEP ? NEVER : timing->period - down_spread;
    return seat->config.think == 0 &&
           (timing->mode == TIMING_LOCKSTEP || spread < timing->period) &&
           session_never_retries(longest_round(scenario) + most_delay(link, TO_SELLER),
                                 earlier(by_answers, by_period),
                                 longest_round(scenario) + down_spread);
}

/* One that thinks skips the rounds that close meanwhile. An external policy may change whenever it
 * is asked, so it cannot be asked ahead. */
static bool can_be_asked_ahead(const struct scenario *scenario, const struct seat *seat)
{
    return !seat_external_policy(seat) || seat->config.think == 0 ||
           scenario->timing.mode == TIMING_LOCKSTEP;
}

const struct timeline *timeline_for(const struct scenario *scenario, size_t width)
{
    bool is_steady = true;
    for (const struct seat *seat = scenario->seats; seat < scenario->seats + scenario->seat_count;
         seat++) {
        bool is_in_order = is_always_tcp(seat) ||
                           (has_steady_link(seat) && keeps_order_and_never_asks(scenario, seat));
        if (!is_in_order || !can_be_asked_ahead(scenario, seat))
            return NULL;
        is_steady = is_steady && has_steady_link(seat) && seat->config.think == 0;
    }
    return is_steady ? AT_WIDTH(timeline_steady, width) : &timeline_of_packets;
}
