/* The means of signals, over a whole run and over its closing rounds. Round 0 does not count, nor
 * does a value that is NaN. */
#pragma once

#include "market/core/nature/round.h"
#include "market/core/scenario/scenario.h"

#define OF_THE_MARKET SIZE_MAX

/* One value of a signal that is a metric, or of a recorded payoff. */
struct tracked {
    const struct signal *signal;
    size_t seat;   /* or OF_THE_MARKET */
    size_t place;  /* in a record's signals */
    size_t width;  /* its lanes: the game's for the surplus, and else 1 */
    size_t column; /* of its first lane, in what is kept */
};

struct metrics {
    struct tracked *items;
    size_t count;
    size_t column_count;
    double *sums; /* these two are by column */
    double *counts;
    double *rows; /* a ring, by round and column */
    int64_t capacity;
    size_t place; /* of the next round */
};

/* `capacity` is the closing window's. */
void metrics_init(struct metrics *metrics, const struct scenario *scenario, size_t width,
                  int64_t capacity, struct arena *arena);

/* Takes the rounds in order, from 1. */
void metrics_add(struct metrics *metrics, const struct round_record *record);

double metrics_mean(const struct metrics *metrics, const struct tracked *item, size_t lane);

/* Over so many rounds from `first`. For a recorded payoff it is NaN unless each round has one. */
double metrics_mean_over(const struct metrics *metrics, const struct tracked *item, size_t lane,
                         int64_t first, size_t rounds);

/* NULL if it is not tracked. */
const struct tracked *metrics_find(const struct metrics *metrics, const char *name, size_t seat);
