#include "seller/policy/belief.h"

#include "common/math/vector.h"

const struct key BELIEF_KEYS[] = {
    {KEY("lambda", key_number, struct belief_settings, lambda), .fallback = "1",
     .limits = {1e-6, 1e12}},
    {KEY("tolerance", key_number, struct belief_settings, tolerance), .fallback = "0.01",
     NOT_NEGATIVE},
    {KEY("forgetting", key_number, struct belief_settings, forgetting), .fallback = "1",
     PROBABILITY},
    {0},
};

bool belief_check(const struct seller_profile *seller, struct error *error)
{
    const struct belief_settings *settings = seller->terms.policy.settings;
    if (!policy_check_family(seller, error))
        return false;
    if (settings->forgetting < 0.5)
        return fail_input(error, "forgetting is the weight that a round keeps, from 0.5 to 1: "
                                 "0.999 remembers about 1,000 rounds, and 1 remembers all");
    if (knowledge_has_box(&seller->terms.knows, seller->sellers.count))
        return true;
    return fail_input(error,
                      "%s needs ranges for its parameters, such as "
                      "knows: {beta: [1, 3], gamma: [0, 1.6]}",
                      seller->terms.policy.policy->name);
}

double belief_memory(const struct seller_profile *seller)
{
    const struct belief_settings *settings = seller->terms.policy.settings;
    double n = (double)seller->sellers.count;
    double remembered = least(20 / (1 - settings->forgetting + 1e-18), (double)seller->rounds);
    return estimator_memory(seller->terms.demand.family, seller->sellers.count,
                            (int64_t)remembered) +
           n * n * sizeof(double);
}

void belief_init(struct belief *belief, struct arena *arena, const struct seller_profile *seller)
{
    const struct seller_terms *terms = &seller->terms;
    const struct belief_settings *settings = terms->policy.settings;
    size_t n = seller->sellers.count;
    double dispersion = terms_dispersion(terms);
    *belief = (struct belief){.seller = seller,
                              .noise = sqrt(dispersion),
                              .luck = normal_stream(seller->seed, RANDOM_POLICY, 0)};
    /* Discounting costs O(N^3), so it is done in steps of up to 5% rather than every round. */
    if (settings->forgetting < 1)
        belief->fade_every = later((int64_t)(0.05 / (1 - settings->forgetting)), 1);

    struct range *box = arena_new(arena, n, sizeof *box);
    struct likelihood likelihood;
    likelihood_init(&likelihood, arena, terms->demand.family, terms->demand.intercept, n);
    for (size_t j = 0; j < n; j++) {
        box[j] = knowledge_side(&terms->knows, j == seller->index);
        /* A side of no width says that the coordinate is known: its precision is only large. */
        double width = greatest(box[j].high - box[j].low, 1e-8 * terms->knows.beta.high);
        likelihood.centre[j] = range_at(box[j], 0.5);
        likelihood.precision[j] = settings->lambda * 4 * dispersion / (width * width);
    }
    estimator_init(&belief->estimator, arena, &likelihood, settings->tolerance * belief->noise);
    box_projection_init(&belief->projection, arena, &belief->estimator, box);
    optimism_init(&belief->optimism, arena, seller);
}

void belief_observe(void *state, const struct observation *observation)
{
    struct belief *belief = state;
    const struct belief_settings *settings = belief->seller->terms.policy.settings;
    if (belief->fade_every && belief->observations % belief->fade_every == 0)
        estimator_fade(&belief->estimator, pow(settings->forgetting, (double)belief->fade_every));
    belief->observations++;
    double weight =
        estimator_observe(&belief->estimator, observation->prices, *observation->demand);
    box_projection_observe(&belief->projection, weight, observation->prices);
    vector_copy(belief->seller->sellers.count, belief->optimism.last_prices, observation->prices);
}

void belief_update(void *state)
{
    struct belief *belief = state;
    estimator_update(&belief->estimator);
    belief->theta = box_project(&belief->projection, belief->estimator.theta_hat);
}

void *belief_create(const struct seller_profile *seller, size_t width, struct arena *arena)
{
    struct belief *belief = arena_new(arena, 1, sizeof *belief);
    belief_init(belief, arena, seller);
    return belief;
}

void belief_respond(struct belief *belief, double radius, struct decision *decision)
{
    if (!belief->theta)
        return;
    decision->theta_hat = belief->estimator.theta_hat;
    decision->theta = belief->theta;
    decision->radius = radius;
    optimism_respond(&belief->optimism, &belief->estimator.curvature, decision);
}
