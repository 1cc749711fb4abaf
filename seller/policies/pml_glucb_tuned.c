/* The default with a box: PML-GLUCB's estimate and optimistic best response, with the local
 * curvature H in place of V and a small random radius. It has no regret theorem. */
#include "seller/policies/belief.h"

struct settings {
    struct belief_settings belief;
    double radius_scale;
};

static const struct key KEYS[] = {
    {.name = "", .keys = BELIEF_KEYS},
    {KEY("radius_scale", key_number, struct settings, radius_scale), .fallback = "1", NOT_NEGATIVE},
    {0},
};

struct state {
    struct belief belief;
    struct random_stream draws;
};

static void *create(const struct seller_profile *seller, size_t width, struct arena *arena)
{
    struct state *state = arena_new(arena, 1, sizeof *state);
    belief_init(&state->belief, seller, width, arena);
    state->draws = belief_draws(&state->belief, 0, arena);
    return state;
}

/* The radius is 0.7 |z| sqrt(phi) mu'(last prices). The private draw z keeps sellers from moving in
 * step. */
static void decide(void *opaque, const struct context *context, struct decision *decision)
{
    struct state *state = opaque;
    struct belief *belief = &state->belief;
    const struct settings *settings = belief->seller->config.policy.settings;
    if (!belief->ucb.theta)
        return;
    const double *z = random_stream_at(&state->draws, context->round);
    belief_expect(belief, context);
    double slope[LANE_LIMIT];
    AT_WIDTH(ucb_maximiser, belief->width)->slope(&belief->ucb, slope);
    for (size_t lane = 0; lane < belief->width; lane++)
        belief->radius[lane] =
            settings->radius_scale * 0.7 * fabs(z[lane]) * belief->noise * slope[lane];
    belief_decide(belief, context, decision);
}

const struct policy policy_pml_glucb_tuned = {
    .name = "pml-glucb-tuned",
    .keys = KEYS,
    .settings_size = sizeof(struct settings),
    .has_lanes = true,
    .check = belief_check_box,
    .memory = belief_memory,
    .create = create,
    .observe = belief_observe,
    .update = belief_update,
    .decide = decide,
};
