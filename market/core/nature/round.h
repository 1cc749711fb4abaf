/* What happened in one round: the unit that the engine produces and the journal keeps. */
#pragma once

#include "common/base/clock.h"

#include <stdbool.h>

/* One seller's part in a round. Payoffs are expected ones, so they hold no noise. */
struct play {
    double demand;
    double best_response; /* to the rivals' prices of this round */
    double best_payoff;
    double regret;           /* best_payoff less the payoff at the posted price; 0 in round 0 */
    int64_t information_age; /* rounds since the newest prices that informed the price in force */
    nanos response;          /* how long a price that came in this round took; -1 if none came */
    bool missed;             /* the seller could have repriced, but its price was not in */
    bool forced;             /* the scenario set the price */
    bool rejected;           /* it sent a price that was not allowed */
};

struct round_record {
    int64_t round;
    double time;    /* of the close, in nanoseconds since play began, which may be centuries */
    bool is_last;   /* round T, or the one in which every strategy had settled */
    double *prices; /* in force, by seat */
    struct play *plays;
};
