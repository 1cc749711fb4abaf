/* Holds prices and demands, which arrive apart and in any order, until a round has both. */
#pragma once

#include "common/base/memory.h"

#include <stdint.h>

struct pairing_slot {
    int64_t prices_round; /* which round each half holds; -1 for none */
    int64_t demand_round;
    double demand;
    double *prices;
    uint8_t *sold_out;
};

struct pairing {
    size_t seller_count;
    int64_t next;   /* the first round not yet handed out */
    int64_t window; /* a power of two; rounds from next + window on are dropped */
    struct pairing_slot *slots;
};

void pairing_init(struct pairing *pairing, struct arena *arena, size_t seller_count,
                  int64_t price_lag);
/* `sold_out` may be NULL. */
void pairing_put_prices(struct pairing *pairing, int64_t round, const double *prices,
                        const uint8_t *sold_out);
void pairing_put_demand(struct pairing *pairing, int64_t round, double demand);

/* The next round, if it is whole. Valid until the next put. */
const struct pairing_slot *pairing_take(struct pairing *pairing);
