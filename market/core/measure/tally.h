/* Running totals of a run, in memory that does not grow with it. Round 0 is only in the digest. */
#pragma once

#include "market/core/measure/collusion.h"
#include "market/core/measure/histogram.h"

#include <sodium.h>

struct seller_totals {
    double revenue; /* price x demand, as drawn */
    double profit;  /* (price - cost) x demand, as drawn */
    double regret;
    double best_payoff;
    double price;
    int64_t information_age;
    int64_t missed;
    int64_t rejected;
};

/* The totals as they stood after one round. */
struct checkpoint {
    int64_t round;
    double squared_distance;
    struct seller_totals *sellers;
};

struct tally {
    const struct scenario *scenario;
    struct nature nature; /* as of the last round added */
    double *nash;         /* likewise; NULL from the first round that has none */
    struct closing_window window;
    bool is_complete;            /* the run's last round has been added */
    struct checkpoint now;       /* `round` is -1 before round 0 */
    double time;                 /* at the last close, in nanoseconds */
    struct histogram *responses; /* by seat */
    /* Ten a decade, counted back from the last round, so that T / 10 is among them. */
    struct checkpoint *checkpoints;
    size_t checkpoint_count;
    size_t checkpoints_reached;
    crypto_generichash_state *hash;
    double unhashed[256];
    size_t unhashed_count;
};

struct digest {
    char text[2 * crypto_generichash_BYTES + 1];
};

void tally_init(struct tally *tally, const struct scenario *scenario, struct arena *arena);
void tally_add(struct tally *tally, const struct round_record *record);

/* BLAKE2b-256 of each round's price and demand, seat by seat, as little-endian doubles. */
struct digest tally_digest(const struct tally *tally);

/* One seller's totals, or with the seat ALL_SELLERS their sum. */
#define ALL_SELLERS SIZE_MAX
struct seller_totals tally_totals(const struct tally *tally, const struct checkpoint *checkpoint,
                                  size_t seat);

/* NaN where the best payoffs do not add up to a gain. */
double totals_regret_share(const struct seller_totals *totals);

/* log10(regret(T) / regret(T / 10)); NaN before the end, or where there is no regret. */
double tally_growth_exponent(const struct tally *tally, size_t seat);
