/* What is sold in a round, and what each seller would best have done. */
#pragma once

#include "market/core/nature/memo.h"
#include "market/core/nature/nature.h"

struct till {
    struct random_stream *streams; /* by seat */
    real *luck;                    /* by seat: the present round's draws */
    real *means;                   /* by seat: its mean demands */
    double *lane_prices;           /* room for one lane's price vector */
    struct memo *memo;             /* NULL for none */
};

struct selling {
    /* `seeds` are by lane, and must outlive the till. */
    void (*open)(struct till *till, const struct scenario *scenario, const struct seed *seeds,
                 struct arena *arena);
    /* Copies a price, by lane. Returns whether it is in the seat's range in all of them. */
    bool (*take_price)(const struct seat *seat, const double *price, double *copy);
    /* Given the record's prices, fills in the demands and the benchmarks of nature's open round. */
    void (*sell)(const struct nature *nature, struct till *till, struct round_record *record);
};

extern const struct selling VERSION_NAMES(selling);
