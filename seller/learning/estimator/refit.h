/* The estimator's rare work, which reads the history. These take one lane's scalar copy. */
#pragma once

#include "seller/learning/estimator/estimator.h"

/* Works out the score and the Hessian at the anchor anew. */
void refit_at_anchor(struct estimator *estimator);

/* As estimator_update, where one step from the anchor may not be accurate enough. */
void refit_update(struct estimator *estimator);

void refit_fade(struct estimator *estimator, double factor);

/* Replaces the penalty, in the expansion at the anchor too. */
void refit_penalty(struct estimator *estimator, const double *centre, const double *precision);
