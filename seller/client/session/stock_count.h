/* Works out the signals of stock from a seller's own sales, where no market sends them: for a
 * history from a file, and under a market of an earlier release. */
#pragma once

#include "seller/policies/profile.h"

struct stock_count {
    const struct seller_profile *seller;
    int64_t season_end; /* the first round after the season last observed */
    double *latest;     /* the signals after that round */
    double *fresh;      /* and at a season's start */
};

/* Gives the profile those signals and no others, if it has seasons, and otherwise none. */
void stock_count_declare(struct seller_profile *seller, struct arena *arena);

/* For a profile that has been through that. Only one with seasons may be observed. */
void stock_count_init(struct stock_count *count, const struct seller_profile *seller,
                      struct arena *arena);

/* Both return the signals. `public_signals` may be NULL, if nothing is known of the rivals. */
const double *stock_count_observe(struct stock_count *count, int64_t round, double demand,
                                  const double *public_signals);
const double *stock_count_context(const struct stock_count *count, int64_t round);
