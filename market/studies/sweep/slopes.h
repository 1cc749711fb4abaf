/* How a sweep's regret grows with a varied number, such as the rounds or the sellers. */
#pragma once

#include "common/math/interval.h"
#include "market/studies/sweep/plan.h"

enum slope_figure {
    SLOPE_REGRET,
    SLOPE_SQUARED_DISTANCE, /* from the Nash prices, summed over the rounds */
    SLOPE_FIGURE_COUNT
};

extern const char *const SLOPE_FIGURE_NAMES[SLOPE_FIGURE_COUNT];

/* The least-squares slope of the log of a figure's mean on the log of one key, across the cells
 * that differ in that key alone. */
struct slope {
    size_t key;
    size_t cell;        /* the first of those */
    const char *seller; /* NULL for the whole market */
    enum slope_figure figure;
    struct interval interval;
};

struct slopes {
    struct slope *items;
    size_t count;
    size_t capacity;
};

struct cell_results;

/* Whether some key's values are all numbers or durations above 0. */
bool slopes_are_possible(const struct plan *plan);

/* Whether that key is the rounds, or a count of sellers. */
bool slopes_key_is_size(const char *key);

/* How many numbers a cell keeps of each run for them: the market's figures, and then the regret of
 * each of its first sellers. */
size_t slopes_row_size(size_t seller_count);

/* Intervals are over seeds, by the delta method, since all cells meet the same ones. */
struct slopes slopes_find(const struct plan *plan, const struct cell_results *cells,
                          struct arena *arena);

/* The mean of the markets' slopes, for a plan whose first key is the market. Keys and cells are
 * then those of the pooled plan. */
struct slopes slopes_pool(struct slopes slopes, size_t cells_of_a_market, struct arena *arena);
