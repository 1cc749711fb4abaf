/* The runs of a sweep, and how a worker plays them. */
#pragma once

#include "market/core/measure/tally.h"
#include "market/studies/sweep/plan.h"

struct job {
    int64_t cell;
    int64_t replicate; /* from 0; added to the cell's seed */
};

/* One seller's totals after one round. */
struct curve_point {
    int64_t round;
    int64_t seat;
    double regret;
    double best_payoff;
    double profit;
    double mean_price;
    double mean_squared_distance; /* of the whole price vector */
};

struct job_result {
    const char *failure; /* NULL, or why the rest is empty */
    const char *summary; /* as JSON */
    struct curve_point *points;
    size_t point_count;
};

/* Of a lane that has just ended. */
struct job_result job_result_of(struct tally *tally, size_t lane, struct seed seed,
                                struct arena *arena);

/* Runs of one cell that are played side by side. */
struct batch {
    int64_t cell;
    int64_t replicates[LANE_LIMIT];
    size_t count;
};

/* The scenario of the cell that a worker played last. Start with a zeroed one. */
struct cell_cache {
    const struct cell *cell;
    struct scenario scenario;
};

/* Plays the batch virtually, with no journal, and fills in a result for each of its runs. If one
 * run fails, they all do. */
void batch_play(const struct plan *plan, const struct batch *batch, struct cell_cache *cache,
                struct job_result *results, struct arena *arena);
