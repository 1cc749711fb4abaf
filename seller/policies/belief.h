/* What a seller believes of its demand: a penalised maximum-likelihood estimate, under one of two
 * priors, and the best response to it. */
#pragma once

#include "seller/learning/estimator/box_projection.h"
#include "seller/learning/inference/weak_prior_model.h"
#include "seller/learning/ucb/ucb.h"
#include "seller/policies/policy.h"

/* A policy built on a belief starts its settings with this struct, and its state with the next. */
struct belief_settings {
    double lambda;     /* multiplies the penalty */
    double tolerance;  /* of the estimate, in standard errors */
    double forgetting; /* what each round keeps of the weight of those before it */
};

enum prior {
    /* Centred on the middle of the seller's box for theta, with a precision of 4 phi / width^2 per
     * coordinate, so that units do not matter. Estimates are projected onto the box. */
    PRIOR_BOX,
    /* In units that the data give, for a seller that lacks a box or an intercept. */
    PRIOR_WEAK
};

struct belief {
    const struct seller_profile *seller;
    size_t width;
    enum prior prior;
    struct signal_features signals;
    size_t size;                   /* of the features */
    double *features;              /* the last prices, and then the signals */
    struct weak_prior_model model; /* under the weak prior; the rest is for the box */
    double noise;                  /* sqrt(phi) */
    int64_t observations;
    int64_t fade_every; /* rounds between discounts; 0 if it never forgets */
    struct estimator estimator;
    struct box_projection *projection;
    double *radius; /* by lane; 0 unless the policy sets it */
    struct ucb ucb; /* its theta is theta_hat projected onto the box, and NULL before an update */
};

extern const struct key BELIEF_KEYS[];

void belief_init(struct belief *belief, const struct seller_profile *seller, size_t width,
                 struct arena *arena);

/* A private standard normal draw in each round and lane. */
struct random_stream belief_draws(const struct belief *belief, size_t strand, struct arena *arena);

/* Whether there is an estimate to price by. */
static inline bool belief_has_estimate(const struct belief *belief)
{
    return belief->prior == PRIOR_BOX ? belief->ucb.theta != NULL : belief->model.fitted_rounds > 0;
}

/* Takes a round's features, and learns nothing from it. */
void belief_take_features(struct belief *belief, const struct observation *observation);

/* Puts the signals that are expected in this round among the features. */
void belief_expect(struct belief *belief, const struct context *context);

/* Under the weak prior: one lane's best response to the last prices, if this theta were true. */
void belief_respond(struct belief *belief, size_t lane, double *theta, struct decision *decision);

/* The same settings, and whatever the seller is told, for a model that needs no box. */
struct weak_prior_config belief_model_config(const struct seller_profile *seller);

/* The prices and the signals. */
size_t belief_feature_count(const struct seller_profile *seller);

/* No seller is told a range for a signal's effect. It allows one unit of the signal to move the
 * index as far as its own price ever could. NaN without a box. */
double belief_effect_bound(const struct seller_config *config);

/* The rest serve as a policy's methods. The first two are for such a model, and the
 * third for a policy that takes no weak prior. */
bool belief_check_settings(const struct seller_profile *seller, struct error *error);
double belief_model_memory(const struct seller_profile *seller);
bool belief_check_box(const struct seller_profile *seller, struct error *error);
void *belief_create(const struct seller_profile *seller, size_t width, struct arena *arena);
bool belief_check(const struct seller_profile *seller, struct error *error);
double belief_memory(const struct seller_profile *seller);
void belief_observe(void *state, const struct observation *observation);
void belief_update(void *state);

/* The best response to the last prices, optimistic by the belief's radius. Before the first update
 * it leaves the decision alone. */
void belief_decide(void *state, const struct context *context, struct decision *decision);
