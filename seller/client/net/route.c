#include "seller/client/net/route.h"

#include "common/program/log.h"

#include <stdio.h>
#include <string.h>

#define LOOK_FOR_ANSWER_EVERY (5 * MILLISECOND)
#define ASK_AGAIN_AFTER (SECOND / 2)

static const char NO_ANSWER[] = "the name server has not answered yet";

void route_init(struct route *route, const char *endpoint, struct arena *arena)
{
    struct place place = endpoint_place(arena, endpoint);
    *route = (struct route){.asks_at = NEVER};
    if (place.port && host_is_name(place.host)) {
        route->name = place.host;
        snprintf(route->trouble, sizeof route->trouble, "%s", NO_ANSWER);
    }
}

void route_free(struct route *route)
{
    lookup_release(route->lookup);
}

void route_refresh(struct route *route)
{
    if (route->name && !route->lookup)
        route->asks_at = LONG_AGO;
}

static void note_failure(struct route *route, const char *cause, nanos now)
{
    bool is_news = strcmp(route->trouble, NO_ANSWER) == 0;
    snprintf(route->trouble, sizeof route->trouble, "the name '%s' does not resolve: %s",
             route->name, cause);
    if (is_news)
        log_line("%s; trying again", route->trouble);
    route->asks_at = now + ASK_AGAIN_AFTER;
}

static bool adopt(struct route *route, const struct addresses *found)
{
    size_t place = 0;
    while (place < found->count &&
           strcmp(found->items[place], route->known.items[route->current]) != 0)
        place++;
    route->known = *found;
    route->current = place % found->count;
    route->trouble[0] = '\0';
    return place == found->count;
}

bool route_update(struct route *route, nanos now)
{
    if (now >= route->asks_at) {
        route->asks_at = NEVER;
        route->lookup = lookup_start(route->name);
    }
    struct addresses found;
    if (!route->lookup || !lookup_take(route->lookup, &found))
        return false;
    lookup_release(route->lookup);
    route->lookup = NULL;
    if (found.count > 0)
        return adopt(route, &found);
    if (route->known.count == 0)
        note_failure(route, found.failure, now);
    return false;
}

nanos route_wake_at(const struct route *route, nanos now)
{
    return route->lookup ? now + LOOK_FOR_ANSWER_EVERY : later(route->asks_at, now);
}

void route_advance(struct route *route)
{
    if (route->known.count > 0)
        route->current = (route->current + 1) % route->known.count;
}

const char *route_endpoint(const struct route *route, const char *endpoint, struct arena *arena)
{
    if (!route->name)
        return endpoint;
    if (route->known.count == 0)
        return NULL;
    return endpoint_tcp(arena, route->known.items[route->current],
                        endpoint_place(arena, endpoint).port);
}
