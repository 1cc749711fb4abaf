/* The calendar of selling seasons, and the two signals that tell a seller of stock. The first
 * season starts with round 0, and each with every seller's full stock. */
#pragma once

#include "common/base/clock.h"
#include "common/config/keys.h"
#include "common/market/signals.h"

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

/* What multiplies mean demand in a round. */
static inline double seasons_size(const struct seasons *seasons, int64_t round)
{
    return 1 + seasons->rise * seasons_progress(seasons, round);
}

/* The mean of that from one round to another, both included. It is 1 without seasons. */
double seasons_mean_size(const struct seasons *seasons, int64_t first, int64_t last);

/* This one included. The run's last round ends a season too. */
static inline int64_t seasons_rounds_left(const struct seasons *seasons, int64_t round,
                                          int64_t last)
{
    return earlier(seasons->length - seasons_period(seasons, round), later(last + 1 - round, 1));
}

#define SIGNAL_STOCK "stock"       /* own: what is left, and infinite for no limit */
#define SIGNAL_SOLD_OUT "sold_out" /* public, by seat: 1 if nothing is left */

/* Adds those two. `full` is each seat's stock at a season's start. */
void seasons_declare(const struct seasons *seasons, const double *full, struct signals *signals,
                     struct arena *arena);

/* Those two in a seller's array of signals. */
struct stock_view {
    bool exists;
    double stock;
    const double *sold_out;
};

struct stock_view stock_view_of(const struct signals *shown, const double *values);

static inline bool stock_view_is_out(struct stock_view view, size_t seat)
{
    return view.exists && view.sold_out[seat] != 0;
}
