/* What a sweep found: each cell's means over its seeds. */
#pragma once

#include "market/studies/sweep/cell_warnings.h"
#include "market/studies/sweep/slopes.h"
#include "market/studies/sweep/standings.h"
#include "market/studies/sweep/store.h"

struct metric_means {
    const char *name;
    struct moments mean;
    struct moments closing;
};

struct metric_table {
    struct metric_means *items;
    size_t count;
};

struct seller_means {
    const char *name;
    const char *policy;
    struct moments of[SELLER_AVERAGED_COUNT];
    struct moments regret;
    struct metric_table metrics;
    struct moments *deviation_prices; /* by round, from the one before it */
    size_t deviation_length;
};

struct failed_run {
    int64_t replicate;
    const char *reason;
};

enum curve_figure {
    CURVE_REGRET,
    CURVE_REGRET_SHARE,
    CURVE_SQUARED_DISTANCE,
    CURVE_FIGURE_COUNT
};

enum {
    POINT_LIMIT = 100 /* of a curve */
};

/* Of the whole market, after one round. */
struct curve_means {
    int64_t round;
    struct moments of[CURVE_FIGURE_COUNT];
};

struct cell_results {
    int64_t runs; /* that succeeded */
    struct moments of[MARKET_FIGURE_COUNT];
    struct moments regret; /* of all sellers together */
    double *slope_rows;    /* by replicate, as slopes.h has them; NULL if none are needed */
    struct metric_table metrics;
    double price_quartiles[3];    /* of the closing lowest price; NaN if no run has one */
    struct seller_means *sellers; /* none if no run succeeded */
    size_t seller_count;
    size_t seller_capacity;    /* of a pooled one */
    struct curve_means *curve; /* none in a tournament, or past what a page can draw */
    size_t curve_length;
    struct failed_run *failures;
    size_t failure_count;
    size_t failure_capacity;
};

/* What a sweep is mostly about, which decides the figures that come first. */
struct focus {
    bool on_prices; /* sellers that keep a table, or a slow one, or being cheapest matters */
    bool on_cheapest;
};

struct results {
    const struct plan *plan;
    struct cell_results *cells;
    struct focus focus;
    int64_t failed;
    int64_t missing;            /* runs not yet played */
    struct standings standings; /* of a tournament */
    struct slopes slopes;
    struct cell_warnings warnings;
    struct results *pooled; /* the means over its markets, if the plan asks for them */
    bool is_pooled;         /* it is such a one */
    struct arena arena;
};

/* Is shown each successful run in order, and then each point of their curves. */
struct run_visitor {
    void (*visit)(void *context, struct job job, const struct figures *figures);
    void (*visit_point)(void *context, struct job job, const struct curve_point *point);
    void *context;
};

/* The observer is optional. Call results_free whatever the result. */
bool results_gather(struct results *results, struct store *store, const struct plan *plan,
                    struct run_visitor observer, struct error *error);
void results_free(struct results *results);
