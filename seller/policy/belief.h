/* What a seller that knows a box for theta believes: the penalised MLE, with the penalty centred on
 * the middle of the box and a precision of 4 phi / width^2 per coordinate. Units do not matter. */
#pragma once

#include "seller/estimator/box_projection.h"
#include "seller/inference/model.h"
#include "seller/optimism/ucb.h"
#include "seller/policy/policy.h"

/* A policy built on a belief starts its settings with this struct, and its state with the next. */
struct belief_settings {
    double lambda;     /* multiplies the penalty */
    double tolerance;  /* of the estimate, in standard errors */
    double forgetting; /* what each round keeps of the weight of those before it */
};

struct belief {
    const struct seller_profile *seller;
    size_t width;
    double noise; /* sqrt(phi) */
    int64_t observations;
    int64_t fade_every; /* rounds between discounts; 0 if it never forgets */
    struct estimator estimator;
    struct box_projection *projection;
    double *last_prices;
    double *radius; /* by lane; 0 unless the policy sets it */
    struct ucb ucb; /* its theta is theta_hat projected onto the box, and NULL before an update */
};

extern const struct key BELIEF_KEYS[];

void belief_init(struct belief *belief, const struct seller_profile *seller, size_t width,
                 struct arena *arena);

/* A private standard normal draw in each round and lane. */
struct random_stream belief_luck(const struct belief *belief, size_t strand, struct arena *arena);

/* The same settings, and whatever the seller is told, for a model that needs no box. */
struct model_terms belief_model_terms(const struct seller_profile *seller);

/* The rest serve as a policy's methods. The first two are for such a model. */
bool belief_check_settings(const struct seller_profile *seller, struct error *error);
double belief_model_memory(const struct seller_profile *seller);
void *belief_create(const struct seller_profile *seller, size_t width, struct arena *arena);
bool belief_check(const struct seller_profile *seller, struct error *error);
double belief_memory(const struct seller_profile *seller);
void belief_observe(void *state, const struct observation *observation);
void belief_update(void *state);

/* The best response to the last prices, optimistic by the belief's radius. Before the first update
 * it leaves the decision alone. */
void belief_decide(void *state, const struct context *context, struct decision *decision);
