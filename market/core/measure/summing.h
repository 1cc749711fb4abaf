/* The part of the tally's work that each lane has. */
#pragma once

#include "market/core/measure/tally.h"

struct summing {
    /* Adds the round to the present totals, and writes its expected payoffs to `payoffs`. */
    void (*add)(struct tally *tally, const struct round_record *record, double *payoffs);
};

extern const struct summing VERSION_NAMES(summing);
