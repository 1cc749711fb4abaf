/* Best-responds to the rivals' expected prices, and explores only as much as will pay: it adds
 * random steps until its price has moved as much as information_value.h asks. */
#include "seller/policies/pml_planned.h"

#include "common/math/vector.h"
#include "seller/learning/inference/followers.h"
#include "seller/learning/inference/information_value.h"
#include "seller/learning/inference/rounds.h"

static const struct key KEYS[] = {
    {.name = "", .keys = BELIEF_KEYS},
    {KEY("rivals", key_choice, struct planned_settings, rivals), .fallback = "model",
     .choices = (const char *const[]){"model", "ignore", NULL}, .is_quiet = true},
    {0},
};

/* One lane's, from one estimate to the next. */
struct plan {
    double *prices; /* by seller: those expected, and its best response; then the signals' means */
    double peak;    /* of the payoff, which may lie outside the range */
    double gain;    /* how far that moves for each unit that rivals add to the index */
    struct steps steps;
    double *follows; /* by entry of `prices` */
    bool suspects_follower;
    int64_t led_from; /* the round in which it last began to allow for one, or 0 */
};

struct state {
    const struct seller_profile *seller;
    bool has_seasons; /* `stocked` then does all the work */
    struct stocked *stocked;
    struct weak_prior_model model;
    struct forecast forecast;
    struct followers followers;
    struct signal_features signals;
    double *features; /* with signals, which come in one lane: room for a round's */
    struct plan *plans;
    struct random_stream draws;
    int64_t updated_rounds;
};

/* What it is told holds at given prices of the rivals, and so not of a curve without them. That
 * curve moves while they learn, so later rounds count for more. */
struct weak_prior_config planned_config(const struct seller_profile *seller)
{
    const struct planned_settings *settings = seller->config.policy.settings;
    struct weak_prior_config config = belief_model_config(seller);
    config.narrows = isnan(config.beta.low) || settings->rivals == RIVALS_IGNORED;
    if (settings->rivals == RIVALS_IGNORED) {
        config.seller_count = 1 + signal_features_count(&seller->signals);
        config.own = 0;
        config.recency = 1;
        config.intercept = config.dispersion = NAN;
        config.beta = config.gamma = (struct range){NAN, NAN};
    }
    return config;
}

static void *create(const struct seller_profile *seller, size_t width, struct arena *arena)
{
    struct weak_prior_config config = planned_config(seller);
    size_t n = config.seller_count;
    struct state *state = arena_new(arena, 1, sizeof *state);
    if (seasons_exist(&seller->seasons)) {
        *state = (struct state){seller, true, .stocked = stocked_new(seller, arena)};
        return state;
    }
    struct signal_features signals = signal_features_new(&seller->signals, seller->index, arena);
    config.signals = &state->signals;
    *state = (struct state){.seller = seller,
                            .signals = signals,
                            .features = arena_doubles(arena, n),
                            .forecast = {n - signals.count, config.own, width,
                                         arena_lanes(arena, n * FORECAST_FIELDS, width)},
                            .followers = followers_new(n - signals.count, config.own,
                                                       fmax(seller->tick.size, 0), width, arena),
                            .plans = arena_new(arena, width, sizeof *state->plans),
                            .draws = {policy_seeds(seller, width, arena), width, RANDOM_UNIFORM,
                                      .purpose = RANDOM_POLICY}};
    random_stream_open(&state->draws, arena);
    weak_prior_init(&state->model, &config, width, arena);
    struct range range = seller->config.price;
    for (struct plan *plan = state->plans; plan < state->plans + width; plan++) {
        *plan = (struct plan){arena_doubles(arena, n), .peak = range_at(range, 0.5),
                              .steps = {(range.high - range.low) / 4, 1},
                              .follows = arena_doubles(arena, n)};
        plan->prices[config.own] = plan->peak;
    }
    return state;
}

double planned_horizon(const struct weak_prior_model *model, int64_t rounds_left)
{
    return least((double)later(rounds_left, 0), 0.5 / (1 - model->config.forgetting + 1e-18));
}

double planned_search(const struct weak_prior_config *config, const struct fit *fit, double price)
{
    double share = 0.1 * least(1, 100 / fit->sums.rounds);
    double floor = range_clamp(config->prices, config->cost + share * (price - config->cost));
    return floor + (price - floor) / (1 + fit->sums.rounds / 8);
}

/* Answering a rival that follows leads both prices down. For linear demand that costs a tenth of
 * the payoff once the rival's effect is half of the own, and from there on it is allowed for. */
static bool should_lead(const struct fit *fit, const struct plan *plan)
{
    const struct weak_prior_config *config = fit->config;
    double effect = vector_dot(config->seller_count, fit->theta, plan->follows);
    if (plan->led_from > 0)
        return vector_dot(config->seller_count, plan->follows, plan->follows) > 0;
    return effect > 0 && effect > 0.5 * local_demand_beta(fit, plan->prices[config->own]);
}

/* Rounds in which the two chased each other say little of demand once they move together. */
static void review_followers(struct state *state, size_t lane)
{
    struct plan *plan = &state->plans[lane];
    struct fit *fit = &state->model.fits[lane];
    bool was_leading = fit->follows != NULL;
    plan->suspects_follower = followers_review(&state->followers, lane, plan->follows);
    fit->follows = should_lead(fit, plan) ? plan->follows : NULL;
    if (fit->follows && !was_leading && state->model.rounds >= 2 * plan->led_from) {
        plan->led_from = state->model.rounds;
        weak_prior_restart(&state->model, lane);
    }
}

static void make_plan(const struct state *state, const struct fit *fit, struct plan *plan)
{
    const struct weak_prior_config *config = fit->config;
    double probe = weak_prior_probe(fit);
    if (!isnan(probe) || (fit->sums.rounds == 0 && !fit->follows)) {
        plan->peak = plan->prices[config->own] = isnan(probe) ? range_at(fit->usual, 0.5) : probe;
        plan->gain = plan->steps.chance = 0;
        return;
    }
    double last_peak = range_clamp(config->prices, plan->peak);
    struct local_demand at = local_demand_at_best(&state->model, fit, plan->prices);
    struct information_value information = value_of_information(
        config, &at, fit->dispersion,
        planned_horizon(&state->model, state->seller->rounds + 1 - state->model.rounds));
    plan->peak = information.peak;
    plan->gain = fit->follows ? 0 : information.gain;
    plan->steps = information_steps(&information, fit->sums.rounds, config->forgetting,
                                    state->seller->tick.size);
    /* A follower has a ceiling and a floor, so the price is not to leap. */
    double stride = 0.15 * (last_peak - config->cost);
    if (fit->follows && stride > 0)
        plan->peak = plan->prices[config->own] =
            range_clamp((struct range){last_peak - stride, last_peak + stride}, at.price);
    if (plan->suspects_follower)
        plan->steps = (struct steps){
            greatest(plan->steps.size, greatest(stride / 2, 2 * state->followers.tick)), 1};
    if (fit->sums.square == 0 && !fit->follows && at.price > config->cost) {
        plan->peak = planned_search(config, fit, at.price);
        plan->gain = 0;
    }
}

static void review(struct state *state)
{
    weak_prior_refit(&state->model);
    for (size_t lane = 0; lane < state->model.width; lane++) {
        forecast_review(&state->forecast, lane, state->plans[lane].prices);
        review_followers(state, lane);
        make_plan(state, &state->model.fits[lane], &state->plans[lane]);
    }
}

static void observe(void *opaque, const struct observation *observation)
{
    struct state *state = opaque;
    if (state->has_seasons) {
        stocked_observe(state->stocked, observation);
        return;
    }
    struct weak_prior_model *model = &state->model;
    double rate = forecast_rate(model->rounds);
    const double *prices =
        observation->prices + (state->seller->index - model->config.own) * model->width;
    AT_WIDTH(inferring, model->width)->follow_rivals(&state->forecast, prices, rate);
    if (model->due - model->rounds <= FOLLOWERS_ROUNDS)
        followers_note(&state->followers, prices);
    if (state->signals.count > 0) {
        size_t n = state->forecast.seller_count;
        vector_copy(n, state->features, prices);
        signal_features_observe(&state->signals, observation->signals, state->features + n);
        prices = state->features;
        for (size_t j = n; j < model->config.seller_count; j++)
            state->plans->prices[j] += rate * (prices[j] - state->plans->prices[j]);
    }
    weak_prior_observe(model, prices, observation->demand);
    if (weak_prior_is_due(model))
        review(state);
}

/* A history that came all at once is for advice, which should rest on the whole of it. */
static void update(void *opaque)
{
    struct state *state = opaque;
    int64_t rounds = state->model.rounds;
    if (rounds > state->updated_rounds + 1 && rounds > state->model.fitted_rounds)
        review(state);
    state->updated_rounds = rounds;
}

/* Signals may move demand too far for the plan's straight line, so it finds its best price anew. */
static double respond_to_signals(struct state *state, const struct context *context,
                                 double surprise)
{
    const struct weak_prior_model *model = &state->model;
    size_t n = state->forecast.seller_count;
    struct fit fit = *model->fits;
    if (fit.sums.square == 0 || !isnan(weak_prior_probe(&fit)))
        return range_clamp(fit.config->prices, state->plans->peak);
    vector_copy(n, state->features, state->plans->prices);
    signal_features_expect(&state->signals, context->round, context->signals, state->features + n);
    struct local_demand at = local_demand_at_best(model, &fit, state->features);
    return local_demand_best_response(fit.config, at.price, at.index + surprise, at.beta);
}

static void decide(void *opaque, const struct context *context, struct decision *decision)
{
    struct state *state = opaque;
    const struct weak_prior_model *model = &state->model;
    if (state->has_seasons)
        stocked_decide(state->stocked, context, decision);
    if (state->has_seasons || context->round == 0)
        return;
    const double *draws = random_stream_at(&state->draws, context->round);
    int64_t ahead = context->round + 1 - model->rounds;
    double surprise[LANE_LIMIT];
    AT_WIDTH(inferring, model->width)->surprise(&state->forecast, model->thetas, ahead, surprise);
    for (size_t lane = 0; lane < model->width; lane++) {
        const struct plan *plan = &state->plans[lane];
        const struct weak_prior_config *config = model->fits[lane].config;
        double best = state->signals.count > 0
                          ? respond_to_signals(state, context, surprise[lane])
                          : range_clamp(config->prices, plan->peak + plan->gain * surprise[lane]);
        decision->price[lane] =
            range_clamp(config->prices, best + steps_take(plan->steps, draws[lane]));
    }
    if (model->rounds > 0 && state->forecast.seller_count == state->seller->sellers.count)
        decision->theta_hat = decision->theta = model->fits[0].theta;
}

const struct policy policy_pml_planned = {
    .name = "pml-planned",
    .keys = KEYS,
    .settings_size = sizeof(struct planned_settings),
    .plans_stock = true,
    .has_lanes = true,
    .check = belief_check_settings,
    .memory = belief_model_memory,
    .create = create,
    .observe = observe,
    .update = update,
    .decide = decide,
};
