/* Newton's method on the sellers' first-order conditions, by finite differences, for a model that
 * gives only its mean demands. It finds in three calls what best responses find in dozens, but only
 * near a smooth solution, and its result may be no more than a local one. */
#pragma once

#include "market/core/nature/nature.h"

enum {
    NEWTON_SEAT_LIMIT = 16
};

enum conditions {
    OF_OWN_PAYOFFS, /* Nash prices */
    OF_JOINT_PAYOFF /* monopoly prices */
};

/* Moves the prices to where the conditions hold, within their ranges. If it returns false they are
 * as they were. */
bool newton_solve(const struct nature *nature, enum conditions conditions, double *prices);
