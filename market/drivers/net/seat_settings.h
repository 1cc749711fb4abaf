/* The Settings that a served market sends each seller, so that no seller's file can be stale. */
#pragma once

#include "common/wire/message.h"
#include "market/core/scenario/scenario.h"

/* Where a run stands among those that its sellers stay for. It is zeroed for a plain run. */
struct study_place {
    const struct scenario *baseline; /* that the sellers' files are of; NULL if it is this one */
    int64_t number;                  /* from 1 */
    int64_t count;
    bool more_runs;
};

struct seat_settings {
    const struct scenario *scenario;
    struct study_place place;
    uint64_t id;
    struct seat_offer *seats; /* each is made when it is first needed */
    struct arena *arena;
};

struct seat_offer {
    struct message message;
    bool fits_in_frame;
    const char *changed_key; /* the first that differs from the seller's file, or NULL */
};

/* The id stays the same when a run is resumed, and tells nothing without the market's `secret`. */
void seat_settings_init(struct seat_settings *settings, const struct scenario *scenario,
                        struct study_place place, const char *secret, struct arena *arena);

const struct seat_offer *seat_settings_for(struct seat_settings *settings, size_t seat);
