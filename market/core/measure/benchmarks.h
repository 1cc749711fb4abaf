/* The Nash, monopoly and leader-follower prices and payoffs, against which play is measured. */
#pragma once

#include "market/core/nature/nature.h"

/* The benchmarks of a market, as its demand stands in one round. All are by seat, and
 * with seasons the payoffs are those of a season's mean round. */
struct benchmarks {
    const double *nash; /* NULL, with its payoffs, if none was found */
    const double *nash_payoffs;
    const double *monopoly; /* NaN unless the market is scheduled */
    const double *monopoly_payoffs;
    const double
        *leading; /* the leader-follower prices; NULL, with their payoffs, if there are none */
    const double *leading_payoffs;
};

struct benchmarks benchmarks_find(const struct scenario *scenario, int64_t round,
                                  struct arena *arena);

/* The same for nature's open round, whatever the market, but for the leader-follower prices. */
struct benchmarks benchmarks_solve(const struct nature *nature, struct arena *arena);

/* Where a market is not scheduled, the game records its benchmarks as these signals, in a row. */
enum recorded {
    RECORDED_NASH_PRICE,
    RECORDED_NASH_PAYOFF,
    RECORDED_MONOPOLY_PRICE,
    RECORDED_MONOPOLY_PAYOFF,
    RECORDED_COUNT
};

extern const char *const RECORDED_NAMES[RECORDED_COUNT];

bool benchmarks_are_recorded(const struct scenario *scenario);

/* Whether they are found once for each of a few states, and so are there in every round. */
bool benchmarks_are_few(const struct scenario *scenario);

/* Whether the Nash prices are recorded in every round, and not in the closing ones alone. */
bool benchmarks_have_every_nash(const struct scenario *scenario);

#define ONLY_CLOSING_NASH                                                                          \
    "each round has its own Nash prices, which are only found in the closing rounds"

/* Why there are no Nash prices, where there are none. */
const char *benchmarks_obstacle(const struct scenario *scenario);

/* By seat, the means over some rounds of each round's own Nash and monopoly payoffs. */
struct mean_payoffs {
    double *nash;
    double *monopoly;
    int64_t first;
    int64_t last;
    const char *obstacle; /* why the Nash payoffs are NaN, if they are */
};

/* `means` comes with its arrays, and is left alone if it is of these rounds already. `at_end` are
 * of the scenario's last round. */
void mean_payoffs_find(struct mean_payoffs *means, const struct scenario *scenario,
                       const struct benchmarks *at_end, int64_t first, int64_t last);

/* Only where monopoly pays more than Nash. Joint monopoly can cost one firm more than it earns it,
 * and on that scale a loss would read as collusion. */
bool profit_gain_is_defined(double nash_payoff, double monopoly_payoff);
