/* The result of a run, for a person or a program. */
#pragma once

#include "market/core/measure/figures.h"

struct run_summary {
    const struct scenario *scenario;
    struct figures figures;
    double rounds_per_second;
    const int64_t *dropped; /* by enum drop_cause */
    const char *folder;
    bool is_served;
};

void run_summary_print(const struct run_summary *summary);
void run_summary_print_json(const struct run_summary *summary);

/* Logs a warning if the market's rounds took longer than they should have. */
void run_summary_warn_of_clock(const struct tally *tally);
