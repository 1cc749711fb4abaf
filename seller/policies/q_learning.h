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
    struct numbers values; /* Q in every state: one value, or one a price */
    bool is_mean_profit;   /* the market has yet to work them out */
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

/* These two serve as the policy's methods. */
double q_memory(const struct seller_profile *seller);
bool q_check(const struct seller_profile *seller, struct error *error);
