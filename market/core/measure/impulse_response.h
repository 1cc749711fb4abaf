/* What followed a deviation, against what would have come without it. */
#pragma once

#include "market/core/measure/cycle.h"

struct impulse_response {
    double response; /* the rivals' prices in the round after it, as a relative change */
    double gain;     /* in the deviator's discounted payoff, over the rounds watched */
    double pays;     /* 1 or 0 */
};

/* All NaN if the run had none. So are the last two where demand has a state, which the deviation
 * may have moved. */
struct impulse_response impulse_response_of(const struct closing *closing, struct cycle cycle,
                                            struct arena *arena);
