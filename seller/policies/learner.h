/* A policy at work for one seller, in any number of lanes. */
#pragma once

#include "seller/policies/policy.h"

struct learner {
    const struct policy *policy;
    size_t seller_count;
    size_t width;
    bool is_split; /* each lane has a state of its own, since the policy serves only one */
    void *states[LANE_LIMIT];
    unsigned resting; /* a bit for each lane whose results no longer matter; the owner sets it */
    int64_t rounds_priced;
    double first_price[LANE_LIMIT];
    double *lane_prices; /* one lane's part of an observation */
    struct decision decision;
    struct arena arena;
};

/* With room for a price in each lane. */
struct decision decision_new(size_t width, struct arena *arena);

/* `seller` is by lane. The learner must stay where it is. A zeroed one may be stopped. */
void learner_start(struct learner *learner, const struct seller_profile *seller, size_t width);
void learner_stop(struct learner *learner);

/* Takes a round and updates. A caller that has many rounds in hand, and needs no bit-for-bit
 * agreement with a live seller, may save work by saying that more follow. */
void learner_observe(struct learner *learner, const struct observation *observation,
                     bool more_follow);

/* The result is valid until the learner is next called. */
const struct decision *learner_decide(struct learner *learner, const struct context *context);

/* In lockstep a seller prices every round, and an external policy may change as it does: by a
 * random draw, say. So one that is catching up must be asked for each price that it lacks before
 * this round. */
bool learner_lacks_prices(const struct learner *learner, int64_t round);
