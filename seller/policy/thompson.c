/* Thompson sampling: best-responds to a draw from the Laplace posterior N(theta_hat, phi H^-1),
 * projected onto the box. */
#include "common/math/vector.h"
#include "seller/policy/belief.h"
#include "seller/policy/untold.h"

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
    struct random_stream *luck; /* by entry of theta */
    double *draw;
};

static void *create(const struct seller_profile *seller, size_t width, struct arena *arena)
{
    size_t n = seller->sellers.count;
    struct state *state = arena_new(arena, 1, sizeof *state);
    belief_init(&state->belief, seller, width, arena);
    state->luck = arena_new(arena, n, sizeof *state->luck);
    for (size_t j = 0; j < n; j++)
        state->luck[j] = belief_luck(&state->belief, j, arena);
    state->draw = arena_lanes(arena, n, width);
    return state;
}

/* The draw is made here rather than in decide, because projecting changes the belief's state. */
static void update(void *opaque)
{
    struct state *state = opaque;
    struct belief *belief = &state->belief;
    const struct settings *settings = belief->seller->terms.policy.settings;
    size_t n = belief->seller->sellers.count;
    size_t width = belief->width;
    estimator_update(&belief->estimator);
    for (size_t j = 0; j < n; j++)
        lanes_copy(1, state->draw + j * width,
                   random_stream_at(&state->luck[j], belief->observations), width);
    estimator_colour(&belief->estimator, state->draw);
    vector_sum(n * width, state->draw, belief->estimator.theta_hat,
               settings->spread * belief->noise, state->draw);
    belief->ucb.theta = box_project(belief->projection, state->draw);
}

static void decide_untold(void *state, const struct context *context, struct decision *decision)
{
    struct untold *untold = state;
    const struct settings *settings = untold->seller->terms.policy.settings;
    untold_decide_by_draw(untold, context->round, settings->spread, decision);
}

static const struct policy UNTOLD = {
    .check = belief_check_settings,
    .memory = belief_model_memory,
    .create = untold_create,
    .observe = untold_observe,
    .decide = decide_untold,
};

const struct policy policy_thompson = {
    .name = "thompson",
    .keys = KEYS,
    .settings_size = sizeof(struct settings),
    .has_lanes = true,
    .untold = &UNTOLD,
    .check = belief_check,
    .memory = belief_memory,
    .create = create,
    .observe = belief_observe,
    .update = update,
    .decide = belief_decide,
};
