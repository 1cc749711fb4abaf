/* Thompson sampling: best-responds to a draw from the Laplace posterior N(theta_hat, phi H^-1),
 * projected onto the box. */
#include "common/math/vector.h"
#include "seller/policy/belief.h"

struct settings {
    struct belief_settings belief;
    double spread; /* multiplies the posterior's sd */
};

static const struct key KEYS[] = {
    {.name = "", .keys = BELIEF_KEYS},
    {KEY("spread", key_number, struct settings, spread), .fallback = "1", .limits = {0, 1e6}},
    {0},
};

struct state {
    struct belief belief;
    double *draw;
};

static void *create(const struct seller_profile *seller, size_t width, struct arena *arena)
{
    struct state *state = arena_new(arena, 1, sizeof *state);
    belief_init(&state->belief, arena, seller);
    state->draw = arena_doubles(arena, seller->sellers.count);
    return state;
}

/* The draw is made here rather than in decide, because projecting changes the belief's state. */
static void update(void *opaque)
{
    struct state *state = opaque;
    struct belief *belief = &state->belief;
    const struct seller_profile *seller = belief->seller;
    const struct settings *settings = seller->terms.policy.settings;
    size_t n = seller->sellers.count;
    estimator_update(&belief->estimator);
    for (size_t j = 0; j < n; j++)
        state->draw[j] = random_normal(seller->seed, RANDOM_POLICY, j, belief->observations);
    cholesky_colour(&belief->estimator.curvature, state->draw);
    vector_sum(n, state->draw, belief->estimator.theta_hat, settings->spread * belief->noise,
               state->draw);
    belief->theta = box_project(&belief->projection, state->draw);
}

static void decide(void *state, const struct context *context, struct decision *decision)
{
    belief_respond(state, 0, decision);
}

const struct policy policy_thompson = {
    .name = "thompson",
    .keys = KEYS,
    .settings_size = sizeof(struct settings),
    .check = belief_check,
    .memory = belief_memory,
    .create = create,
    .observe = belief_observe,
    .update = update,
    .decide = decide,
};
