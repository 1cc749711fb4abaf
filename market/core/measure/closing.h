/* The latest rounds of a run, and the figures that are taken over them. */
#pragma once

#include "market/core/measure/benchmarks.h"
#include "market/core/measure/metrics.h"

enum closing_part {
    CLOSING_PAYOFF, /* expected */
    CLOSING_PROFIT, /* as drawn */
    CLOSING_PRICE,
    CLOSING_PART_COUNT
};

struct closing_window {
    const struct scenario *scenario;
    struct benchmarks benchmarks; /* of the scenario's last round */
    struct mean_payoffs *payoffs; /* of the closing rounds that were last asked for */
    struct metrics metrics;
    size_t width;
    int64_t length;
    int64_t capacity;   /* with room for a deviation after it */
    int64_t round;      /* the latest added */
    int64_t first_kept; /* earlier rounds share one row, which stays in the cache */
    size_t place;       /* where the next goes */
    double *rows;       /* a ring, by round, then seat, then part, then lane */
};

void closing_window_init(struct closing_window *window, const struct scenario *scenario,
                         size_t width, struct arena *arena);

/* For a window that is only read once its run has ended. */
void closing_window_skip_to_end(struct closing_window *window);

/* Where the next round goes. The first is round 1. */
double *closing_window_next(struct closing_window *window);

/* One lane's copy of the window. A deviation is no part of the closing rounds, and follows them. */
struct closing {
    const struct closing_window *window;
    size_t seat_count;
    int64_t first_round;
    size_t rounds;
    bool has_ended;
    size_t watched;                    /* rounds of a deviation; 0 if there was none */
    double *parts[CLOSING_PART_COUNT]; /* by round, then seat */
};

struct closing closing_of(const struct closing_window *window, size_t lane, bool has_ended,
                          struct arena *arena);

static inline const double *closing_row(const struct closing *closing, enum closing_part part,
                                        size_t row)
{
    return closing->parts[part] + row * closing->seat_count;
}

double closing_mean(const struct closing *closing, enum closing_part part, size_t seat);
double closing_lowest_price(const struct closing *closing, size_t row);
double closing_mean_lowest_price(const struct closing *closing);

/* (payoff - Nash) / (monopoly - Nash), of the seats from `first` up to `end`. NaN where that is not
 * defined. */
double closing_profit_gain(const struct closing *closing, size_t first, size_t end);
