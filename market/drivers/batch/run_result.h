/* What a sweep keeps of one run, and how that goes from one of its processes to another. */
#pragma once

#include "market/core/measure/tally.h"
#include "seller/external/backends/external.h"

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

struct run_result {
    const char *failure; /* NULL, or why the rest is empty */
    const char *summary; /* as JSON */
    struct curve_point *points;
    size_t point_count;
};

/* Of a lane that has just ended. `faults` are by seat, and NULL outside a contest. */
struct run_result run_result_of(struct tally *tally, size_t lane, struct seed seed,
                                const struct faults *faults, struct arena *arena);

struct bytes {
    char *data; /* aligned for any number */
    size_t size;
};

struct bytes run_results_encode(const struct run_result *results, size_t count,
                                struct arena *arena);

/* The results point into the bytes. */
struct run_result *run_results_decode(struct bytes bytes, size_t count, struct arena *arena);
