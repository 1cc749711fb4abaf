/* A tournament's result, from a sweep whose keys are the market, the first seat's policy and the
 * second's. Intervals are over seeds, each of which averages all the games played with it. */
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

enum score {
    SCORE_REGRET_SHARE,
    SCORE_PROFIT_OVER_NASH,
    SCORE_COUNT
};

struct match_record {
    int wins;
    int draws;
    int losses;
};

struct standing {
    const char *policy;
    size_t number; /* its place in the list of policies as it was given */
    struct interval scores[SCORE_COUNT];
    struct match_record record;
    struct match_record *against; /* by the rival's number */
};

struct standings {
    struct standing *by_rank;
    size_t count;
};

struct league;

/* NULL if the plan is not that of a whole tournament. */
struct league *league_new(const struct plan *plan, struct arena *arena);
void league_add(struct league *league, struct job job, const struct figures *figures);
struct standings league_standings(const struct league *league, struct arena *arena);
