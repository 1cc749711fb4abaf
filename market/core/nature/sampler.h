/* Draws a round's demands at its prices, and works out each seller's best response and regret. */
#pragma once

#include "market/core/nature/memo.h"
#include "market/core/nature/nature.h"

struct sampler {
    struct random_stream *streams; /* by seat */
    real *shock;                   /* by seat: the present round's draws */
    real *means;                   /* by seat: its mean demands */
    double *lane_prices;           /* room for four vectors of one lane */
    struct memo *memo;             /* NULL for none */
};

struct sampling {
    /* `seeds` are by lane, and must outlive the sampler. */
    void (*open)(struct sampler *sampler, const struct scenario *scenario, const struct seed *seeds,
                 struct arena *arena);
    /* Given the record's prices, fills in the demands and the benchmarks of nature's open round. */
    void (*sell)(const struct nature *nature, struct sampler *sampler, struct round_record *record);
};

extern const struct sampling VERSION_NAMES(sampling);
