/* Where a driver keeps closed rounds, and reads them back for a seller that is catching up. */
#pragma once

#include "common/base/error.h"
#include "market/core/nature/event.h"
#include "market/core/nature/round.h"

#include <stddef.h>

/* Is shown rounds in order. The record is only valid during the call. */
struct round_visitor {
    void (*visit)(void *context, const struct round_record *record);
    void *context;
};

struct archive {
    bool (*append)(void *self, const struct round_record *record, struct error *error);
    /* Visits up to `count` rounds from `first` on. Prices and demands are always there. */
    bool (*read)(void *self, int64_t first, int64_t count, struct round_visitor visitor,
                 struct error *error);
    void *self;
    /* The rest is NULL in an archive that keeps only rounds. */
    bool (*add_event)(void *self, const struct event *event, struct error *error);
    bool (*read_events)(void *self, struct event_visitor visitor, struct error *error);
    /* Notes that a seller passed over these rounds, and gave no price for them. */
    bool (*add_skip)(void *self, size_t seat, int64_t first, int64_t last, struct error *error);
};
