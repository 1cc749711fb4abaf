/* Holds the public and the private half of each round, which arrive apart and in any order, until
 * the seller can learn from the whole. */
#pragma once

#include "common/market/signals.h"

struct pairing_slot {
    int64_t prices_round; /* which round each half holds; -1 for none */
    int64_t demand_round;
    double demand;
    double *prices;
    double *signals;
};

/* How many numbers come beside the prices and the demand of a round. */
struct pairing_sizes {
    size_t sellers;
    size_t public_signals;
    size_t own_signals;
    size_t next_signals;
};

struct pairing {
    struct pairing_sizes sizes;
    int64_t price_lag;
    int64_t next;   /* the first round not yet handed out */
    int64_t heard;  /* the first, from there on, whose demand has not come */
    int64_t window; /* a power of two; rounds from next + window on are dropped */
    struct pairing_slot *slots;
    double *contexts; /* the signals to price by, in a ring of two windows */
};

/* `first_signals` are those to price round 0 by. */
void pairing_init(struct pairing *pairing, struct arena *arena, struct pairing_sizes sizes,
                  int64_t price_lag, const double *first_signals);

void pairing_put_prices(struct pairing *pairing, int64_t round, const double *prices,
                        const double *public_signals);
void pairing_put_demand(struct pairing *pairing, int64_t round, double demand,
                        const double *own_signals, const double *next_signals);

/* The next round, if it is whole. Valid until the next put. */
const struct pairing_slot *pairing_take(struct pairing *pairing);

/* The latest round for whose price the seller holds all that it may know. */
int64_t pairing_known(const struct pairing *pairing);

/* The signals to price by, for a round from `next` up to that one. */
double *pairing_context(const struct pairing *pairing, int64_t round);

/* The round from which history is needed, while this one is open. */
int64_t pairing_first_missing(const struct pairing *pairing, int64_t open_round);
