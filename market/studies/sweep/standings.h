/* The result of a tournament or a contest, from a sweep whose keys are the market and two policies.
 * The first has the market's first seat, the third and so on, and the second has the rest. A
 * contest may end with one more cell, in which every entrant has a seat.
 *
 * Intervals are over seeds, each of which averages all the games played with it. */
#pragma once

#include "common/math/interval.h"
#include "market/core/measure/figures.h"
#include "market/studies/sweep/job.h"

enum {
    KEY_MARKET,
    KEY_FIRST,
    KEY_SECOND,
    TOURNAMENT_KEY_COUNT
};

/* The first three are numbered as the rankings. */
enum score {
    SCORE_REGRET_SHARE,
    SCORE_REVENUE,
    SCORE_PROFIT,
    SCORE_PROFIT_OVER_NASH,
    SCORE_COUNT
};

struct match_record {
    int wins;
    int draws;
    int losses;
};

/* A policy's own games against one rival, or against all together. */
struct encounter {
    struct match_record record;
    struct moments revenue; /* over games */
    struct moments profit;
    int64_t errors;
};

/* The first error of some games. */
struct mishap {
    const char *text;
    int64_t round; /* in the first of them */
    int64_t games;
};

enum {
    MISHAP_LIMIT = 12
};

struct standing {
    const char *policy;
    size_t number;       /* its place in the list of policies as it was given */
    const char *absence; /* why it could not start, or NULL */
    struct interval scores[SCORE_COUNT];
    /* The score that ranks, in a contest's two parts. */
    struct interval in_duopolies;
    struct interval all_together;
    int64_t calls;
    bool never_priced; /* so that it is ranked below all that did */
    struct match_record record;
    struct encounter *against; /* by the rival's number; at its own, against all together */
    int64_t errors;
    struct mishap mishaps[MISHAP_LIMIT];
    size_t mishap_count;
};

struct standings {
    struct standing *by_rank;
    size_t count;
};

/* Among a market's cells, the one in which two of so many policies have the first and the second
 * seat. */
static inline size_t standings_cell_of(size_t policies, size_t first, size_t second)
{
    return first * (policies - 1) + second - (second > first);
}

struct league;

/* NULL if the plan is not that of a whole tournament. The arena is kept. */
struct league *league_new(const struct plan *plan, struct arena *arena);
void league_add(struct league *league, struct job job, const struct figures *figures);
struct standings league_standings(struct league *league);
