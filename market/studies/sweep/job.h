/* One run of a sweep. */
#pragma once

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

/* Plays the job in the simulator, with no journal. */
struct job_result job_play(const struct plan *plan, struct job job, struct arena *arena);
