/* The part of the tally's work that each lane has. */
#pragma once

#include "market/core/measure/tally.h"

struct summing {
    /* Adds the round to the present totals, and writes its row of the closing window. */
    void (*add)(struct tally *tally, const struct round_record *record, double *closing);
};

extern const struct summing VERSION_NAMES(summing);
