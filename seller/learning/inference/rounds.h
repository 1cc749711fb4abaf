/* What a weak-prior model and its forecast of rivals do in every round, in all lanes at once.
 * Arrays are by entry, then lane. */
#pragma once

#include "seller/learning/inference/forecast.h"
#include "seller/learning/inference/weak_prior_model.h"

struct inferring {
    /* Makes the round's features, and adds to the fresh sums. */
    void (*note_round)(struct weak_prior_model *model, const double *prices, const double *demand,
                       double weight);
    /* `rate` is the new prices' share in the means. */
    void (*follow_rivals)(struct forecast *forecast, const double *prices, double rate);
    /* By lane: how far the rivals' prices, expected so many rounds after the last that was seen,
     * move the index from where their means stood at the last review. */
    void (*surprise)(const struct forecast *forecast, const double *thetas, int64_t ahead,
                     double *moves);
};

extern const struct inferring VERSION_NAMES(inferring);
