/* The signals that a learner of demand takes as features, after the prices: all that it is shown
 * before pricing. */
#pragma once

#include "common/market/signals.h"

struct signal_feature {
    size_t place; /* among the values shown */
    bool can_lag;
    double origin; /* its first value; the sums are of distances from that */
    double last;
    double sum;
    double squares;
    double products; /* of each value and the one before it */
};

struct signal_features {
    struct signal_feature *items;
    size_t count;
    int64_t rounds; /* observed */
};

size_t signal_features_count(const struct signals *shown);
struct signal_features signal_features_new(const struct signals *shown, size_t seat,
                                           struct arena *arena);

/* Takes a closed round's signals, and writes its features. */
void signal_features_observe(struct signal_features *features, const double *signals,
                             double *values);

/* Writes the features that are expected in a round. Under a lag the signals that it is priced by
 * are old, and each counts for as much as it has tended to last. */
void signal_features_expect(const struct signal_features *features, int64_t round,
                            const double *signals, double *values);

double signal_features_mean(const struct signal_features *features, size_t k);

/* The size of one's movements so far, or failing that its own size. Above 0. */
double signal_features_spread(const struct signal_features *features, size_t k);
