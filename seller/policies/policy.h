/* Pricing policies. A new one is a file that defines a struct policy, and a line in policy.c.
 *
 * A policy's state must depend on the observations alone, and a decision on that state and the
 * context alone. A restarted seller can then replay its history and post the same prices. */
#pragma once

#include "seller/policies/profile.h"

#define DEFAULT_POLICY "pml-glucb-tuned"
#define DEFAULT_POLICY_WITHOUT_BOX "pml-planned"

/* A policy serves one lane (see market/core/nature/round.h) unless it says that it `has_lanes`.
 * What is marked "by lane" is then a single number. */

/* One closed round, as far as a seller may know it. */
struct observation {
    int64_t round;
    const double *prices;  /* by seller, then lane */
    const double *demand;  /* its own, by lane */
    const double *signals; /* as profile.signals lays them out; a market with any has one lane */
};

/* What a seller knows of the round that it is about to price. */
struct context {
    int64_t round;
    const double *signals; /* the latest value of each that has reached the seller */
    bool is_past; /* it has closed, and is only asked again so that the policy comes to its old
                     state */
};

struct decision {
    double *price;           /* by lane */
    int64_t *settled_rounds; /* by lane: since the strategy last changed, if the policy has one */
    const struct error *failure; /* NULL, or why there is no price and never will be */
    /* For `seller advise`, and of the first lane. What a policy has no use for stays NULL or NaN.
     */
    const double *theta_hat; /* the estimate; valid until the policy is next called */
    const double *theta;     /* after projection */
    double radius;
    double ucb; /* at `price` */
};

/* One value that a policy has learnt: that of a price, in a state of `state_count` numbers. */
struct table_entry {
    const double *state;
    const char *const *state_titles;
    size_t state_count;
    double price;
    double value;
    bool is_best;
};

struct table_visitor {
    void (*visit)(void *context, const struct table_entry *entry);
    void *context;
};

struct policy {
    const char *name;
    const struct key *keys; /* over a struct of settings_size bytes */
    size_t settings_size;
    /* Whether this seller gives the policy what it needs. May be NULL. */
    bool (*check)(const struct seller_profile *seller, struct error *error);
    /* Bytes needed by the end of the run. NULL if they are few. */
    double (*memory)(const struct seller_profile *seller);
    bool is_rule;     /* it learns nothing of demand */
    bool plans_stock; /* it prices for a limited stock */
    bool has_lanes;
    bool has_few_prices; /* so that the market does well to remember its answer to each */
    /* `seller` is by lane, and they differ in their seeds alone. They outlive the state, which
     * lives in the arena. */
    void *(*create)(const struct seller_profile *seller, size_t width, struct arena *arena);
    /* Takes one round. Rounds come in order, from 0. May be NULL. */
    void (*observe)(void *state, const struct observation *observation);
    /* Brings estimates up to date after one or more observations. May be NULL. */
    void (*update)(void *state);
    /* `decision` comes filled with the seller's first price, which stands if nothing is known. */
    void (*decide)(void *state, const struct context *context, struct decision *decision);
    /* Shows all that a state of one lane has learnt. NULL unless the policy keeps a table. */
    void (*tabulate)(const void *state, struct table_visitor visitor, struct arena *arena);
};

/* Ends with NULL. */
extern const struct policy *const POLICIES[];

/* Stands for every policy that is not built in. It is in seller/external. */
extern const struct policy policy_external;

const struct policy *policy_find(const char *name, struct error *error);

/* Whether the seller's policy can serve it. The caller adds the place to errors. */
bool policy_check(const struct seller_profile *seller, struct error *error);

/* Whether the tick leaves the seller a choice of prices. */
bool policy_check_tick(const struct seller_profile *seller, struct error *error);

/* The seeds of `seller`, which is by lane. */
const struct seed *policy_seeds(const struct seller_profile *seller, size_t width,
                                struct arena *arena);

/* A part of the check for policies that fit mu(intercept + theta . prices). */
bool policy_check_family(const struct seller_profile *seller, struct error *error);
