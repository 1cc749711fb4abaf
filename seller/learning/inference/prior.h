/* The weak prior: what a seller that is told nothing assumes of its demand before it has data. */
#pragma once

#include "seller/learning/inference/weak_prior_model.h"

/* The places in theta that follow the prices'. */
enum {
    TERM_CONSTANT,
    TERM_BEND,
    TERM_COUNT
};

/* Pearson's phi, drawn towards what was told or else towards a guess, while rounds are few. */
double prior_dispersion(const struct weak_prior_model *model, const struct fit *fit);

/* The mean and the standard deviation of each entry of theta. */
void prior_of_theta(const struct weak_prior_model *model, const struct fit *fit, double *centre,
                    double *sd);
