/* Pricing policies. A new one is a file that defines a struct policy, and a line in policy.c.
 *
 * A policy's state must depend on the observations alone, and a decision on that state and the
 * round alone. A restarted seller can then replay its history and post the same prices. */
#pragma once

#include "seller/policy/profile.h"

#define DEFAULT_POLICY "pml-glucb-tuned"

/* What a policy has no use for stays NULL or NaN. */
struct decision {
    double price;
    const double *theta_hat; /* the estimate; valid until the policy is next called */
    const double *theta;     /* after projection */
    double radius;
    double ucb; /* at `price` */
    int64_t
        settled_rounds; /* since the policy's strategy last changed; 0 if it has no such notion */
};

struct policy {
    const char *name;
    const struct key *keys; /* over a struct of settings_size bytes */
    size_t settings_size;
    /* Whether this seller gives the policy what it needs. May be NULL. */
    bool (*check)(const struct seller_profile *seller, struct error *error);
    /* Bytes needed by the end of the run. NULL if they are few. */
    double (*memory)(const struct seller_profile *seller);
    /* The state lives in the arena, and the profile outlives it. */
    void *(*create)(const struct seller_profile *seller, struct arena *arena);
    /* Takes one round. Rounds come in order, from 0. May be NULL. */
    void (*observe)(void *state, const double *prices, double demand);
    /* Brings estimates up to date after one or more observations. May be NULL. */
    void (*update)(void *state);
    /* `decision` comes filled with the seller's first price, which stands if nothing is known. */
    void (*decide)(void *state, int64_t round, struct decision *decision);
};

/* Ends with NULL. */
extern const struct policy *const POLICIES[];

const struct policy *policy_find(const char *name, struct error *error);

/* Whether the seller's policy can serve it. The caller adds the place to errors. */
bool policy_check(const struct seller_profile *seller, struct error *error);

/* A part of the check for policies that fit mu(intercept + theta . prices). */
bool policy_check_family(const struct seller_profile *seller, struct error *error);

/* A policy at work for one seller. */
struct learner {
    const struct policy *policy;
    void *state;
    double first_price;
    int64_t observations;
    struct arena arena;
};

/* The learner must stay where it is until learner_stop. */
void learner_start(struct learner *learner, const struct seller_profile *seller);
void learner_stop(struct learner *learner);

/* Takes a round and updates. A caller that has many rounds in hand, and needs no bit-for-bit
 * agreement with a live seller, may save work by saying that more follow. */
void learner_observe(struct learner *learner, const double *prices, double demand,
                     bool more_follow);

struct decision learner_decide(struct learner *learner, int64_t round);
