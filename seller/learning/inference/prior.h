/* What a model takes for granted before the data speak. */
#pragma once

#include "seller/learning/inference/model.h"

/* The places in theta that follow the prices'. */
enum {
    TERM_CONSTANT,
    TERM_BEND,
    TERM_COUNT
};

/* Pearson's phi, drawn towards what was told or else towards a guess, while rounds are few. */
double prior_dispersion(const struct model *model, const struct fit *fit);

/* The mean and the standard deviation of each entry of theta. */
void prior_of_theta(const struct model *model, const struct fit *fit, double *centre, double *sd);
