/* The addresses behind the host of an endpoint, looked up in the background and tried in turn. */
#pragma once

#include "common/base/clock.h"
#include "common/wire/endpoint.h"
#include "common/wire/lookup.h"

struct route {
    const char *name; /* NULL if the endpoint needs no lookup */
    struct lookup *lookup;
    nanos asks_at; /* NEVER while the last answer stands */
    struct addresses known;
    size_t current;
    char trouble[400]; /* why no address is known, or "" */
};

void route_init(struct route *route, const char *endpoint, struct arena *arena);
void route_free(struct route *route);

/* Has the name looked up again. The known addresses serve until that succeeds. */
void route_refresh(struct route *route);

/* Returns whether the current address has changed. Call it again by route_wake_at. */
bool route_update(struct route *route, nanos now);
nanos route_wake_at(const struct route *route, nanos now);

void route_advance(struct route *route);

/* An endpoint of this host, with the current address for its name. NULL if none is known. */
const char *route_endpoint(const struct route *route, const char *endpoint, struct arena *arena);
