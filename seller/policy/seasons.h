/* Selling seasons. The first starts with round 0, and each with every seller's full stock. */
#pragma once

#include "common/base/clock.h"
#include "common/config/keys.h"

enum {
    SEASON_LIMIT = 100000 /* rounds */
};

struct seasons {
    int64_t length; /* in rounds; not above 0 if there are none */
    double rise;    /* of mean demand over a season, as a share; NaN if that is not told */
};

/* Over struct seasons. */
extern const struct key SEASONS_KEYS[];

static inline bool seasons_exist(const struct seasons *seasons)
{
    return seasons->length > 0;
}

/* From 0. */
static inline int64_t seasons_period(const struct seasons *seasons, int64_t round)
{
    return round % seasons->length;
}

/* From 0 in a season's first round to 1 in its last. */
static inline double seasons_progress(const struct seasons *seasons, int64_t round)
{
    return (double)seasons_period(seasons, round) / (double)later(seasons->length - 1, 1);
}

/* What multiplies mean demand, on average over a whole season. */
static inline double seasons_mean_size(const struct seasons *seasons)
{
    return seasons_exist(seasons) ? 1 + seasons->rise / 2 : 1;
}

/* This one included. The run's last round ends a season too. */
static inline int64_t seasons_rounds_left(const struct seasons *seasons, int64_t round,
                                          int64_t last)
{
    return earlier(seasons->length - seasons_period(seasons, round), later(last + 1 - round, 1));
}
