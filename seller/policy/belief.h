/* What a seller that knows a box for theta believes: the penalised MLE, with the penalty centred on
 * the middle of the box and a precision of 4 phi / width^2 per coordinate. Units do not matter. */
#pragma once

#include "seller/estimator/box_projection.h"
#include "seller/optimism/optimism.h"

/* A policy built on a belief starts its settings with this struct, and its state with the next. */
struct belief_settings {
    double lambda;     /* multiplies the penalty */
    double tolerance;  /* of the estimate, in standard errors */
    double forgetting; /* what each round keeps of the weight of those before it */
};

struct belief {
    const struct seller_profile *seller;
    double noise; /* sqrt(phi) */
    int64_t observations;
    int64_t fade_every; /* rounds between discounts; 0 if it never forgets */
    struct estimator estimator;
    struct box_projection projection;
    const double *theta; /* theta_hat projected onto the box; NULL before the first update */
    struct optimism optimism;
    struct normal_stream luck; /* a private draw a round, for the policy to use */
};

extern const struct key BELIEF_KEYS[];

void belief_init(struct belief *belief, struct arena *arena, const struct seller_profile *seller);

/* The best response to the last prices, optimistic by this radius. Before the first update it
 * leaves the decision alone. */
void belief_respond(struct belief *belief, double radius, struct decision *decision);

/* The rest serve as a policy's methods. */
void *belief_create(const struct seller_profile *seller, size_t width, struct arena *arena);
bool belief_check(const struct seller_profile *seller, struct error *error);
double belief_memory(const struct seller_profile *seller);
void belief_observe(void *state, const struct observation *observation);
void belief_update(void *state);
