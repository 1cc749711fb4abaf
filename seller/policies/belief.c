#include "seller/policies/belief.h"

#include "seller/learning/inference/local_demand.h"

const struct key BELIEF_KEYS[] = {
    {KEY("lambda", key_number, struct belief_settings, lambda), .fallback = "1",
     .limits = {1e-6, 1e12}},
    {KEY("tolerance", key_number, struct belief_settings, tolerance), .fallback = "0.01",
     NOT_NEGATIVE},
    {KEY("forgetting", key_number, struct belief_settings, forgetting), .fallback = "1",
     PROBABILITY},
    {0},
};

bool belief_check_settings(const struct seller_profile *seller, struct error *error)
{
    const struct belief_settings *settings = seller->config.policy.settings;
    const struct family *family = seller->config.demand.family;
    if (family->is_joint && !family->stand_in)
        return fail_input(error,
                          "%s fits a smooth curve, which cannot describe the family %s; use the "
                          "policy q-learning, ucb or undercut, or to play it all the same add "
                          "believes: {family: linear} and knows: nothing",
                          seller->config.policy.policy->name, family->name);
    return settings->forgetting >= 0.5 ||
           fail_input(error, "forgetting is the weight that a round keeps, from 0.5 to 1: "
                             "0.999 remembers about 1,000 rounds, and 1 remembers all");
}

bool belief_check_box(const struct seller_profile *seller, struct error *error)
{
    if (!policy_check_family(seller, error) || !belief_check_settings(seller, error))
        return false;
    if (knowledge_has_box(&seller->config.knows, seller->sellers.count))
        return true;
    return fail_input(error,
                      "%s needs ranges for its parameters, and lacks knows.%s; give them, as in "
                      "knows: {beta: [1, 3], gamma: [0, 1.6]}, or use " DEFAULT_POLICY_WITHOUT_BOX,
                      seller->config.policy.policy->name,
                      isnan(seller->config.knows.beta.low) ? "beta" : "gamma");
}

static enum prior prior_of(const struct seller_profile *seller)
{
    const struct seller_config *config = &seller->config;
    return knowledge_has_box(&config->knows, seller->sellers.count) &&
                   !isnan(config->demand.intercept)
               ? PRIOR_BOX
               : PRIOR_WEAK;
}

bool belief_check(const struct seller_profile *seller, struct error *error)
{
    return prior_of(seller) == PRIOR_BOX ? belief_check_box(seller, error)
                                         : belief_check_settings(seller, error);
}

size_t belief_feature_count(const struct seller_profile *seller)
{
    return seller->sellers.count + signal_features_count(&seller->signals);
}

double belief_effect_bound(const struct seller_config *config)
{
    return config->knows.beta.high * config->price.high;
}

struct weak_prior_config belief_model_config(const struct seller_profile *seller)
{
    const struct seller_config *config = &seller->config;
    const struct belief_settings *settings = config->policy.settings;
    const struct family *family = config->demand.family;
    return (struct weak_prior_config){
        .family = family->is_joint ? family->stand_in : family,
        .seller_count = belief_feature_count(seller),
        .own = seller->index,
        .prices = config->price,
        .cost = config->cost,
        .intercept = family->is_joint ? NAN : config->demand.intercept,
        .dispersion = config->knows.is_nothing ? NAN : config_dispersion(config),
        .beta = config->knows.beta,
        .gamma = config->knows.gamma,
        .lambda = settings->lambda,
        .tolerance = settings->tolerance,
        .forgetting = settings->forgetting};
}

double belief_model_memory(const struct seller_profile *seller)
{
    struct weak_prior_config config = belief_model_config(seller);
    return weak_prior_memory(&config, seller->rounds);
}

double belief_memory(const struct seller_profile *seller)
{
    if (prior_of(seller) == PRIOR_WEAK)
        return belief_model_memory(seller);
    const struct belief_settings *settings = seller->config.policy.settings;
    double n = (double)belief_feature_count(seller);
    double remembered = least(20 / (1 - settings->forgetting + 1e-18), (double)seller->rounds);
    return estimator_memory(seller->config.demand.family, (size_t)n, (int64_t)remembered) +
           n * n * sizeof(double);
}

static void start_estimating(struct belief *belief, struct arena *arena)
{
    const struct seller_config *config = &belief->seller->config;
    const struct belief_settings *settings = config->policy.settings;
    size_t n = belief->size;
    double bound = belief_effect_bound(config);
    struct range *box = arena_new(arena, n, sizeof *box);
    double *centre = arena_doubles(arena, n);
    double *precision = arena_doubles(arena, n);
    for (size_t j = 0; j < n; j++) {
        box[j] = j < belief->seller->sellers.count
                     ? knowledge_side(&config->knows, j == belief->seller->index)
                     : (struct range){-bound, bound};
        /* A side of no length says that the coordinate is known: its precision is only large. */
        double side = greatest(box[j].high - box[j].low, 1e-8 * config->knows.beta.high);
        centre[j] = range_at(box[j], 0.5);
        precision[j] = settings->lambda * 4 * config_dispersion(config) / (side * side);
    }
    struct estimator_config model = {config->demand.family,
                                     config->demand.intercept,
                                     n,
                                     centre,
                                     precision,
                                     settings->tolerance * belief->noise};
    estimator_init(&belief->estimator, &model, belief->width, arena);
    belief->projection = box_projection_new(arena, &belief->estimator, box);
}

void belief_init(struct belief *belief, const struct seller_profile *seller, size_t width,
                 struct arena *arena)
{
    const struct seller_config *config = &seller->config;
    const struct belief_settings *settings = config->policy.settings;
    *belief =
        (struct belief){.seller = seller,
                        .width = width,
                        .prior = prior_of(seller),
                        .noise = sqrt(config_dispersion(config)),
                        .signals = signal_features_new(&seller->signals, seller->index, arena),
                        .size = belief_feature_count(seller),
                        .features = arena_lanes(arena, belief_feature_count(seller), width),
                        .radius = arena_lanes(arena, 1, width)};
    if (belief->prior == PRIOR_WEAK) {
        struct weak_prior_config model = belief_model_config(seller);
        model.signals = &belief->signals;
        weak_prior_init(&belief->model, &model, width, arena);
        return;
    }
    /* Discounting costs O(N^3), so it is done in steps of up to 5% rather than every round. */
    if (settings->forgetting < 1)
        belief->fade_every = later((int64_t)(0.05 / (1 - settings->forgetting)), 1);
    start_estimating(belief, arena);
    belief->ucb = (struct ucb){.family = config->demand.family,
                               .intercept = config->demand.intercept,
                               .cost = config->cost,
                               .prices = config->price,
                               .own = seller->index,
                               .features = belief->features,
                               .radius = belief->radius,
                               .known = &belief->estimator.curvature};
}

struct random_stream belief_draws(const struct belief *belief, size_t strand, struct arena *arena)
{
    struct random_stream draws = {policy_seeds(belief->seller, belief->width, arena), belief->width,
                                  RANDOM_NORMAL, RANDOM_POLICY, .strand = strand};
    random_stream_open(&draws, arena);
    return draws;
}

void *belief_create(const struct seller_profile *seller, size_t width, struct arena *arena)
{
    struct belief *belief = arena_new(arena, 1, sizeof *belief);
    belief_init(belief, seller, width, arena);
    return belief;
}

static void observe_in_box(struct belief *belief, const struct observation *observation)
{
    const struct belief_settings *settings = belief->seller->config.policy.settings;
    bool fades = belief->fade_every && belief->observations % belief->fade_every == 0;
    for (size_t lane = 0; fades && lane < belief->width; lane++)
        estimator_fade(&belief->estimator, lane,
                       pow(settings->forgetting, (double)belief->fade_every));
    estimator_observe(&belief->estimator, belief->features, observation->demand);
    box_projection_observe(belief->projection, belief->features);
}

void belief_take_features(struct belief *belief, const struct observation *observation)
{
    size_t n = belief->seller->sellers.count;
    lanes_copy(n, belief->features, observation->prices, belief->width);
    if (belief->signals.count > 0)
        signal_features_observe(&belief->signals, observation->signals, belief->features + n);
}

void belief_expect(struct belief *belief, const struct context *context)
{
    if (belief->signals.count > 0)
        signal_features_expect(&belief->signals, context->round, context->signals,
                               belief->features + belief->seller->sellers.count);
}

void belief_observe(void *state, const struct observation *observation)
{
    struct belief *belief = state;
    belief_take_features(belief, observation);
    if (belief->prior == PRIOR_BOX) {
        observe_in_box(belief, observation);
    } else {
        weak_prior_observe(&belief->model, belief->features, observation->demand);
        if (weak_prior_is_due(&belief->model))
            weak_prior_refit(&belief->model);
    }
    belief->observations++;
}

void belief_update(void *state)
{
    struct belief *belief = state;
    if (belief->prior == PRIOR_WEAK)
        return;
    estimator_update(&belief->estimator);
    belief->ucb.theta = box_project(belief->projection, belief->estimator.theta_hat);
}

void belief_respond(struct belief *belief, size_t lane, double *theta, struct decision *decision)
{
    const struct weak_prior_model *model = &belief->model;
    struct fit fit = model->fits[lane];
    fit.theta = theta;
    double *prices = model->work[2];
    lane_take(model->config.seller_count, prices, belief->features, belief->width, lane);
    struct local_demand at = local_demand_at_best(model, &fit, prices);
    decision->price[lane] = local_demand_best_response(&model->config, at.price, at.index, at.beta);
    decision->theta_hat = model->fits[lane].theta;
    decision->theta = theta;
}

void belief_decide(void *state, const struct context *context, struct decision *decision)
{
    struct belief *belief = state;
    if (!belief_has_estimate(belief))
        return;
    belief_expect(belief, context);
    if (belief->prior == PRIOR_WEAK) {
        for (size_t lane = 0; lane < belief->width; lane++)
            belief_respond(belief, lane, belief->model.fits[lane].theta, decision);
        return;
    }
    double values[LANE_LIMIT];
    AT_WIDTH(ucb_maximiser, belief->width)->maximise(&belief->ucb, decision->price, values);
    decision->theta_hat = belief->estimator.theta_hat;
    decision->theta = belief->ucb.theta;
    decision->radius = belief->radius[0];
    decision->ucb = values[0];
}
