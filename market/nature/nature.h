/* The true demand: what is expected, what is drawn, and what each seller would best have done. */
#pragma once

#include "market/nature/round.h"
#include "market/scenario/scenario.h"

struct nature {
    const struct scenario *scenario;
    double *shocks;
};

void nature_init(struct nature *nature, const struct scenario *scenario, struct arena *arena);

/* Given the record's round and prices, fills in each play's demand and benchmarks. */
void nature_play(struct nature *nature, struct round_record *record);

/* The own price that maximises a seat's expected payoff against the others in `prices`. */
double nature_best_response(const struct nature *nature, size_t seat, const double *prices);
