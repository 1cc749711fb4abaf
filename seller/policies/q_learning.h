/* The settings of Q-learning. The market reads some, to start a table and to warn of a grid. */
#pragma once

#include "seller/policies/grid.h"
#include "seller/policies/policy.h"

enum q_state {
    STATE_ALL_PRICES,
    STATE_RIVALS,
    STATE_NONE
};

enum q_ties {
    TIES_LOWEST,
    TIES_RANDOM
};

enum q_updates {
    UPDATES_EACH_ROUND,
    UPDATES_EACH_MOVE
};

struct rival_grid {
    const char *name; /* NULL for every rival */
    struct range span;
};

struct rival_grids {
    struct rival_grid *items;
    size_t count;
};

struct q_initial {
    struct numbers values; /* Q: one value, one a price, or one for each state and price */
    bool is_mean_profit;   /* the market has yet to work them out */
};

/* A signal that is part of the state, as the nearest of its levels. */
struct q_signal {
    const char *name;
    struct numbers levels; /* none until the market has filled them in */
};

struct q_signals {
    struct q_signal *items;
    size_t count;
};

struct q_settings {
    struct grid_settings grid;
    double learning_rate;
    double discount;
    double exploration; /* round t is random with probability exploration x exp(-decay t) */
    double exploration_decay;
    struct q_initial initial;
    struct range initial_range; /* if it is set, each value is a uniform draw from it instead */
    struct rival_grids rival_grids;
    int state; /* enum q_state */
    int64_t memory;
    int ties;      /* enum q_ties */
    int updates;   /* enum q_updates */
    int64_t delay; /* rounds by which the state that it acts on is older than the last */
    struct q_signals signals;
    const struct node *table; /* the name of a file, until that has been read into `initial` */
    const char *table_owner;  /* the seller that learnt it, if that was another */
};

extern const struct key Q_KEYS[];
extern const struct policy policy_q_learning;

/* NULL for a seller with another policy. */
const struct q_settings *q_settings_of(const struct seller_config *config);

/* NULL if the settings give that rival no grid of its own. */
const struct range *q_rival_span(const struct seller_profile *seller, size_t rival);

/* The grid to which it rounds the price of any seller. */
struct grid q_grid_for(const struct seller_profile *seller, size_t whose);

/* Whether that seller's price is part of the state. */
bool q_watches(const struct seller_profile *seller, size_t whose);

/* NULL unless the seller is a Q-learner with that signal in its state. */
const struct q_signal *q_signal_named(const struct seller_config *config, const char *name);

/* Whether the signals of a Q-learner's state are among those shown, and fit for it. */
bool q_check_signals(const struct seller_config *config, const struct signals *shown,
                     struct error *error);

/* States are numbered by the signals' levels, and then by the prices from the oldest on. Each of
 * those is a part. */
struct q_part {
    const char *title;     /* in an exported table: south_1 is south's price of a round ago */
    struct numbers values; /* that it can take */
    size_t whose;          /* a price's seller; SIZE_MAX for a signal */
    int age;
};

struct q_part *q_parts(const struct seller_profile *seller, size_t *count, struct arena *arena);

/* If the seller is a Q-learner with a `table`: reads that, and gives it settings that hold its
 * values instead. It is in q_table.c. */
bool q_table_load(struct seller_profile *seller, struct arena *arena, struct error *error);

/* These two serve as the policy's methods. */
double q_memory(const struct seller_profile *seller);
bool q_check(const struct seller_profile *seller, struct error *error);
