/* Algorithm 1 of Bracale, Banerjee, Shi and Sun, "Online Price Competition under Generalized
 * Linear Demands", exactly as printed. After each round, with its prices p and own demand y:
 *
 *     theta_hat  solves  sum (y - mu(intercept + theta . p)) p = lambda theta
 *     V          =  sum p p' + (lambda / c_mu) I
 *     theta      =  theta_hat, projected onto |theta| <= B_theta
 *
 * The next price maximises, with x(q) the last price vector whose own entry is set to q:
 *
 *     UCB(q)  =  (q - cost) mu(intercept + theta . x(q))  +  radius |q - cost| |x(q)|_V^-1
 *
 * Where the market shows signals, they follow the prices in p and x. docs/paper.md says why this
 * can lock into a price cycle, and how `inertia`, which is not in the paper, prevents that. */
#include "seller/policies/pml_glucb.h"

#include "common/base/text.h"
#include "seller/learning/estimator/ball_projection.h"
#include "seller/learning/ucb/ucb.h"
#include "seller/policies/belief.h"

struct settings {
    double lambda; /* NaN: c_mu B_p^2 */
    double delta;  /* NaN: 1 / T^2 */
    double radius_scale;
    double tolerance; /* of the estimate, in standard errors */
    double inertia;   /* NaN: 1 - 1 / N */
};

static const char AUTO[] = "auto";

static bool read_inertia(const struct key *key, const struct node *node, void *field,
                         const struct key_reading *reading)
{
    if (text_same(node->text, AUTO))
        return key_number.read(key, NULL, field, reading);
    return (key_number.read(key, node, field, reading) && *(double *)field < 1) ||
           fail_input(reading->error,
                      "it is the chance of holding the last price, so it must be at least 0 and "
                      "below 1, or auto; not %s",
                      node->text);
}

static const struct node *write_inertia(const struct key *key, const void *field,
                                        struct arena *arena)
{
    const struct node *number = key_number.write(key, field, arena);
    return number ? number : node_text(arena, AUTO, NULL);
}

static const struct key_type key_inertia = {true, read_inertia, write_inertia};

static const struct key KEYS[] = {
    {KEY("lambda", key_number, struct settings, lambda), .limits = {1e-100, 1e100}},
    {KEY("delta", key_number, struct settings, delta), PROBABILITY, .above_low = true},
    {KEY("radius_scale", key_number, struct settings, radius_scale), .fallback = "1", NOT_NEGATIVE},
    {KEY("tolerance", key_number, struct settings, tolerance), .fallback = "0.01", NOT_NEGATIVE},
    {KEY("inertia", key_inertia, struct settings, inertia), .fallback = "0", PROBABILITY,
     .is_quiet = true},
    {0},
};

/* What the confidence radius depends on, apart from the number of observations. */
struct radius {
    const struct knowledge *knows;
    double size; /* of theta */
    double lambda;
    double confidence; /* 2 ln(T / delta) */
    double scale;
    double b_theta;
};

struct state {
    const struct seller_profile *seller;
    double lambda;
    double inertia;
    struct random_stream draws;
    double observations;
    struct estimator estimator;
    struct ball_projection *projection; /* keeps V */
    const double *theta;
    struct radius radius;
    struct signal_features signals;
    double *features; /* the last prices, and then the signals */
};

double pml_glucb_default_lambda(const struct knowledge *knows)
{
    return greatest(PML_GLUCB_LEAST_SLOPE, knows->c_mu) * knows->b_p * knows->b_p;
}

double pml_glucb_lambda(const struct seller_config *config)
{
    const struct settings *settings = config->policy.settings;
    if (config->policy.policy == &policy_pml_glucb && !isnan(settings->lambda))
        return settings->lambda;
    return pml_glucb_default_lambda(&config->knows);
}

static struct radius radius_of(const struct seller_profile *seller)
{
    const struct seller_config *config = &seller->config;
    const struct settings *settings = config->policy.settings;
    size_t n = belief_feature_count(seller);
    double effects =
        fmax(belief_effect_bound(config), 0) * sqrt((double)(n - seller->sellers.count));
    double log_rounds = log((double)seller->rounds);
    double log_delta = isnan(settings->delta) ? -2 * log_rounds : log(settings->delta);
    return (struct radius){&config->knows,           (double)n,
                           pml_glucb_lambda(config), 2 * (log_rounds - log_delta),
                           settings->radius_scale,   hypot(config->knows.b_theta, effects)};
}

static double radius_after(const struct radius *radius, double observations)
{
    const struct knowledge *knows = radius->knows;
    double n = radius->size;
    double s = observations - 1;
    double growth = log(1 + knows->b_p * knows->b_p * s / (n * radius->lambda));
    double spread = knows->l_mu * sqrt(radius->confidence + n * growth);
    double bias = radius->b_theta * sqrt(knows->c_mu * radius->lambda);
    return radius->scale * (2 * knows->l_mu / knows->c_mu) * (spread + bias);
}

double pml_glucb_last_radius(const struct seller_profile *seller)
{
    struct radius radius = radius_of(seller);
    return radius_after(&radius, (double)seller->rounds);
}

static bool check(const struct seller_profile *seller, struct error *error)
{
    const struct knowledge *knows = &seller->config.knows;
    if (!policy_check_family(seller, error))
        return false;
    if (isnan(knows->b_p + knows->b_theta + knows->c_mu + knows->l_mu))
        return fail_input(error, "pml-glucb needs b_p, b_theta, c_mu and l_mu under 'knows' (in a "
                                 "scenario they follow from the ranges beta and gamma there)");
    return true;
}

static double memory(const struct seller_profile *seller)
{
    size_t n = belief_feature_count(seller);
    return estimator_memory(seller->config.demand.family, n, seller->rounds) +
           (double)(n * n * sizeof(double));
}

static void *create(const struct seller_profile *seller, size_t width, struct arena *arena)
{
    const struct seller_config *config = &seller->config;
    const struct settings *settings = config->policy.settings;
    size_t n = belief_feature_count(seller);
    struct state *state = arena_new(arena, 1, sizeof *state);
    *state =
        (struct state){.seller = seller,
                       .lambda = pml_glucb_lambda(config),
                       .inertia = isnan(settings->inertia) ? 1 - 1 / (double)seller->sellers.count
                                                           : settings->inertia,
                       .draws = {policy_seeds(seller, width, arena), width, RANDOM_UNIFORM,
                                 .purpose = RANDOM_POLICY},
                       .radius = radius_of(seller),
                       .signals = signal_features_new(&seller->signals, seller->index, arena),
                       .features = arena_lanes(arena, n, width)};
    if (state->inertia > 0)
        random_stream_open(&state->draws, arena);
    double *precision = arena_doubles(arena, n);
    for (size_t j = 0; j < n; j++)
        precision[j] = state->lambda;
    struct estimator_config model = {.family = config->demand.family,
                                     .intercept = config->demand.intercept,
                                     .size = n,
                                     .centre = arena_doubles(arena, n),
                                     .precision = precision,
                                     .allowed_error =
                                         settings->tolerance * sqrt(config_dispersion(config))};
    estimator_init(&state->estimator, &model, width, arena);
    state->projection = ball_projection_new(
        arena, &state->estimator, state->lambda / config->knows.c_mu, state->radius.b_theta);
    return state;
}

static void observe(void *opaque, const struct observation *observation)
{
    struct state *state = opaque;
    state->observations++;
    size_t n = state->seller->sellers.count;
    lanes_copy(n, state->features, observation->prices, state->estimator.width);
    if (state->signals.count > 0)
        signal_features_observe(&state->signals, observation->signals, state->features + n);
    estimator_observe(&state->estimator, state->features, observation->demand);
    ball_projection_observe(state->projection, state->features, observation->demand);
}

static void update(void *opaque)
{
    struct state *state = opaque;
    estimator_update(&state->estimator);
    state->theta = ball_project(state->projection);
}

/* The price that is held is the last that it has seen of itself, so a forced one too. */
static void hold_at_random(struct state *state, int64_t round, double *prices)
{
    size_t width = state->estimator.width;
    const double *draws = random_stream_at(&state->draws, round);
    const double *last = state->features + state->seller->index * width;
    for (size_t lane = 0; lane < width; lane++)
        prices[lane] = draws[lane] < state->inertia ? last[lane] : prices[lane];
}

static void decide(void *opaque, const struct context *context, struct decision *decision)
{
    struct state *state = opaque;
    if (!state->theta)
        return;
    if (state->signals.count > 0)
        signal_features_expect(&state->signals, context->round, context->signals,
                               state->features + state->seller->sellers.count);
    decision->theta_hat = state->estimator.theta_hat;
    decision->theta = state->theta;
    decision->radius = radius_after(&state->radius, state->observations);
    const struct seller_config *config = &state->seller->config;
    double radii[LANE_LIMIT];
    double values[LANE_LIMIT];
    for (size_t lane = 0; lane < LANE_LIMIT; lane++)
        radii[lane] = decision->radius;
    struct ucb ucb = {.family = config->demand.family,
                      .intercept = config->demand.intercept,
                      .cost = config->cost,
                      .prices = config->price,
                      .own = state->seller->index,
                      .features = state->features,
                      .theta = state->theta,
                      .radius = radii,
                      .known = ball_projection_design(state->projection)};
    AT_WIDTH(ucb_maximiser, state->estimator.width)->maximise(&ucb, decision->price, values);
    decision->ucb = values[0];
    if (state->inertia > 0)
        hold_at_random(state, context->round, decision->price);
}

const struct policy policy_pml_glucb = {
    .name = "pml-glucb",
    .keys = KEYS,
    .settings_size = sizeof(struct settings),
    .has_lanes = true,
    .check = check,
    .memory = memory,
    .create = create,
    .observe = observe,
    .update = update,
    .decide = decide,
};
