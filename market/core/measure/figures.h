/* The result of one run. docs/model.md defines the figures, and NaN stands for one that has no
 * meaning. A new figure is a constant here, its name in figures.c, and the line that computes it.
 */
#pragma once

#include "market/core/measure/tally.h"

enum market_figure {
    MARKET_REGRET_SHARE,
    MARKET_GROWTH_EXPONENT,
    MARKET_MEAN_SQUARED_DISTANCE,
    MARKET_PROFIT_GAIN,
    MARKET_MISSED_SHARE,
    MARKET_ROUNDS,
    MARKET_DURATION,
    MARKET_REGRET_YARDSTICK,
    MARKET_LOWEST_PRICE,
    MARKET_CYCLE_LENGTH,
    MARKET_CYCLE_DEPTH,
    MARKET_DEVIATION_RESPONSE,
    MARKET_DEVIATION_GAIN,
    MARKET_DEVIATION_PAYS,
    MARKET_CLOCK_RATIO,
    MARKET_FIGURE_COUNT
};

enum seller_figure {
    SELLER_REGRET_SHARE,
    SELLER_GROWTH_EXPONENT,
    SELLER_PROFIT,
    SELLER_PROFIT_GAIN,
    SELLER_MEAN_PRICE,
    SELLER_MISSED_ROUNDS,
    SELLER_INFORMATION_AGE,
    SELLER_CLOSING_PROFIT,
    SELLER_CLOSING_PRICE,
    SELLER_CHEAPEST_SHARE,
    SELLER_ROUND_TRIP,
    SELLER_DISCONNECTIONS,
    SELLER_REVENUE,
    SELLER_REGRET,
    SELLER_NASH_PROFIT,
    SELLER_MONOPOLY_PROFIT,
    SELLER_REJECTED_PRICES,
    SELLER_FIGURE_COUNT,
    SELLER_AVERAGED_COUNT = SELLER_REVENUE /* a sweep gives the means of those above this one */
};

enum response_figure {
    RESPONSE_MEDIAN,
    RESPONSE_P90,
    RESPONSE_P99,
    RESPONSE_LONGEST,
    RESPONSE_FIGURE_COUNT
};

struct figure_name {
    const char *text; /* in JSON and CSV */
    bool is_count;
};

extern const struct figure_name MARKET_FIGURES[MARKET_FIGURE_COUNT];
extern const struct figure_name SELLER_FIGURES[SELLER_FIGURE_COUNT];
extern const struct figure_name RESPONSE_FIGURES[RESPONSE_FIGURE_COUNT];

/* A signal's means. */
struct metric {
    const char *name;
    double mean;
    double closing;
};

struct metric_list {
    struct metric *items;
    size_t count;
};

struct seller_figures {
    const char *name;
    const char *policy;
    double of[SELLER_FIGURE_COUNT];
    double response_ms[RESPONSE_FIGURE_COUNT];
    struct metric_list metrics;      /* of the signals that are by seat */
    struct numbers deviation_prices; /* from the round before a deviation; none if there was none */
    /* In a contest: the calls that gave no price, and the first one's round and cause. */
    int64_t errors;
    int64_t error_round;
    const char *error;
};

/* All sellers' regret share in the rounds after the stage before, up to `last_round`. */
struct learning_stage {
    int64_t last_round;
    double regret_share;
};

enum {
    STAGE_LIMIT = 4
};

struct figures {
    struct seed seed;
    bool is_finished;
    struct digest digest;
    const double *nash; /* prices by seat; NULL if there are none */
    const double *monopoly;
    const double *leading; /* the leader-follower prices */
    const char *leader;
    double of[MARKET_FIGURE_COUNT];
    const char *why_null[MARKET_FIGURE_COUNT]; /* where that is not plain to see; else NULL */
    struct metric_list metrics;
    struct learning_stage stages[STAGE_LIMIT]; /* each ten times as long as the one before */
    size_t stage_count;
    struct seller_figures *sellers;
    size_t seller_count;
};

/* Past this clock ratio, the market says that it has not kept its clock. */
#define SLOW_CLOCK_RATIO 1.02

/* Of one lane, as the tally stands. It points into the tally, and has the scenario's seed. */
struct figures figures_of(const struct tally *tally, size_t lane, struct arena *arena);
