/* The best of one price, for a function that need not be smooth or have a single peak.
 *
 * A grid over the whole range is tried first, and then finer ones around its highest peaks. Where
 * the values near a peak lie on a polynomial, that gives the peak at once. */
#pragma once

#include "common/math/tick.h"

enum {
    PEAK_POINT_LIMIT = 129,
    PEAK_PART_LIMIT = 3
};

/* The caller evaluates a whole grid at a time, so that it can join those of several searches. */
struct peak_search {
    size_t count; /* of prices that wait for their values; 0 once the search is over */
    double prices[PEAK_POINT_LIMIT];
    double values[PEAK_POINT_LIMIT];
    double price; /* the best so far; NaN if a value was */
    double value;

    struct range range;
    struct tick tick;
    size_t steps; /* of each part's grid */
    size_t part_count;
    struct range parts[PEAK_PART_LIMIT];
};

/* `range` is narrowed to the tick. */
void peak_search_start(struct peak_search *search, struct range range, struct tick tick);

/* Takes the values, and asks for more unless it is over. */
void peak_search_step(struct peak_search *search);

struct objective {
    double (*at)(void *context, double price); /* NaN ends the search */
    void *context;
};

/* A whole search, one price at a time. */
double peak_find(struct objective objective, struct range range, struct tick tick);
