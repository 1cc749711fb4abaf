/* The runs of a sweep, and how a worker plays them. */
#pragma once

#include "market/studies/sweep/plan.h"

struct job {
    int64_t cell;
    int64_t replicate; /* from 0; added to the cell's seed */
};

/* Runs of one cell that a worker is given at once. */
struct batch {
    int64_t cell;
    struct replicates replicates;
};

/* As batch_play, in a worker. */
struct bytes job_play(const struct plan *plan, const struct batch *batch, struct arena *arena,
                      struct error *error);
