/* What happened in one round: the unit that the game produces and the journal keeps.
 *
 * Several markets that differ only in their seed can be played side by side. Each is then a lane,
 * and their number is the width. Outside sweeps and environments the width is 1. */
#pragma once

#include "common/base/clock.h"
#include "common/base/memory.h"
#include "common/kernels/lanes.h"

enum {
    NO_ANSWER = -1,
    NOT_RECORDED = -2 /* by the release that played the round */
};

/* How a seller's price came about. Laned. */
struct price_status {
    integer information_age; /* rounds since the newest prices that informed the price in force */
    integer response;        /* nanoseconds that a price which came in this round took; or -1 */
    integer round_trip;      /* that, less the seller's thinking; -1 if it is not known */
    integer answered;        /* the round that the price was for; or NO_ANSWER, or NOT_RECORDED */
    mask missed;             /* the seller could have repriced, but its price was not in */
    mask forced;             /* the scenario set the price */
    mask rejected;           /* it sent a price that was not allowed */
};

struct round_record {
    int64_t round;
    double time; /* of the close, in nanoseconds since play began, which may be centuries */
    const nanos *lane_times; /* the same by lane, where that differs; else NULL */
    bool is_last;            /* round T, or the one in which every strategy had settled */
    /* By seat, then lane. Payoffs are expected ones, so they hold no noise. */
    double *prices;         /* in force */
    double *demands;        /* with stock, what was sold */
    double *best_responses; /* to the rivals' prices of this round */
    double *best_payoffs;
    double *regrets;               /* the best payoff less that of the posted price; 0 in round 0 */
    struct price_status *statuses; /* by seat */
    double *signals; /* as the round left them; all lanes share them, but for the surplus */
    size_t signal_size;
};

/* A zeroed record of round -1. */
struct round_record round_record_new(struct arena *arena, size_t seat_count, size_t signal_size,
                                     size_t width);

/* For records of one lane. */
void round_record_copy(struct round_record *to, const struct round_record *from, size_t seat_count);
