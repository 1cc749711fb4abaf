/* Where a driver keeps closed rounds, and reads them back for a seller that is catching up. */
#pragma once

#include "common/base/error.h"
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
};
