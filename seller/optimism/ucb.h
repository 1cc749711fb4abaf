#pragma once

#include "common/family/family.h"
#include "common/math/maximise.h"

/* UCB as a function of the own price alone, on one side of the cost. */
struct ucb {
    const struct family *family;
    double cost;
    double rivals_index; /* the index at an own price of zero */
    double own_effect;   /* theta's own entry */
    double bonus;        /* the radius, signed as q - cost is */
    double steepness;    /* |x(q)|^2 = steepness (q - valley)^2 + floor */
    double valley;
    double floor;
};

/* The global maximum over prices that all lie on that side. */
struct sample ucb_maximise(const struct ucb *ucb, struct range prices);

/* The same, for linear demand with the prices and the valley above the cost. */
struct sample ucb_maximise_linear(const struct ucb *ucb, struct range prices);
