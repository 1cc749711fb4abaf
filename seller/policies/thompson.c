/* Thompson sampling: best-responds to a draw from the Laplace posterior N(theta_hat, phi H^-1),
 * projected onto the box if it has one. */
#include "common/math/normal.h"
#include "common/math/vector.h"
#include "seller/learning/estimator/running.h"
#include "seller/policies/belief.h"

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
    struct random_stream *draws; /* by entry of theta */
    double *draw;
};

static void *create(const struct seller_profile *seller, size_t width, struct arena *arena)
{
    size_t n = belief_feature_count(seller);
    struct state *state = arena_new(arena, 1, sizeof *state);
    belief_init(&state->belief, seller, width, arena);
    state->draws = arena_new(arena, n, sizeof *state->draws);
    for (size_t j = 0; j < n; j++)
        state->draws[j] = belief_draws(&state->belief, j, arena);
    state->draw = arena_lanes(arena, n + state->belief.model.size, width);
    return state;
}

/* The draw is made here rather than in decide, because projecting changes the belief's state. */
static void update(void *opaque)
{
    struct state *state = opaque;
    struct belief *belief = &state->belief;
    const struct settings *settings = belief->seller->config.policy.settings;
    size_t n = belief->size;
    size_t width = belief->width;
    if (belief->prior == PRIOR_WEAK)
        return;
    estimator_update(&belief->estimator);
    for (size_t j = 0; j < n; j++)
        lanes_copy(1, state->draw + j * width,
                   random_stream_at(&state->draws[j], belief->observations), width);
    estimator_colour(&belief->estimator, state->draw);
    vector_sum(n * width, state->draw, belief->estimator.theta_hat,
               settings->spread * belief->noise, state->draw);
    belief->ucb.theta = box_project(belief->projection, state->draw);
}

static void decide(void *opaque, const struct context *context, struct decision *decision)
{
    struct state *state = opaque;
    struct belief *belief = &state->belief;
    if (belief->prior == PRIOR_BOX || !belief_has_estimate(belief)) {
        belief_decide(belief, context, decision);
        return;
    }
    const struct settings *settings = belief->seller->config.policy.settings;
    belief_expect(belief, context);
    for (size_t lane = 0; lane < belief->width; lane++) {
        const struct fit *fit = &belief->model.fits[lane];
        for (size_t j = 0; j < belief->model.size; j++)
            state->draw[j] = normal_quantile(
                random_uniform(belief->seller[lane].seed, RANDOM_POLICY, j, context->round));
        AT_WIDTH(running, 1)->colour(&fit->precision, state->draw);
        vector_sum(belief->model.size, state->draw, fit->theta,
                   settings->spread * sqrt(fit->dispersion), state->draw);
        belief_respond(belief, lane, state->draw, decision);
    }
}

const struct policy policy_thompson = {
    .name = "thompson",
    .keys = KEYS,
    .settings_size = sizeof(struct settings),
    .has_lanes = true,
    .check = belief_check,
    .memory = belief_memory,
    .create = create,
    .observe = belief_observe,
    .update = update,
    .decide = decide,
};
