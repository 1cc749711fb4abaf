/* What nature expects at the price vectors that it has met. Where prices lie on a grid, looking
 * that up costs far less than working it out. */
#pragma once

#include "market/core/scenario/scenario.h"

struct memo;

/* NULL where it would not pay. */
struct memo *memo_new(const struct scenario *scenario, struct arena *arena);

/* The arrays are by seat, then lane. */
struct expectations {
    const double *prices;
    double *means;
    double *best_responses;
    double *best_payoffs;
    double *surplus; /* by lane */
    size_t state_key;
};

/* Fills in the rest from the prices and the key. Returns a bit for each lane that is not known. */
unsigned memo_recall(struct memo *memo, const struct expectations *expected, size_t width);
void memo_keep(struct memo *memo, const struct expectations *expected, size_t width,
               unsigned lanes);
