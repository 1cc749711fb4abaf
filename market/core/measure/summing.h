/* Adds a round to a run's totals, in all lanes at once. */
#pragma once

#include "market/core/measure/tally.h"

struct summing {
    /* Adds the round to the present totals, and writes its row of the closing window. */
    void (*add)(struct tally *tally, const struct round_record *record, double *closing);
};

extern const struct summing VERSION_NAMES(summing);
