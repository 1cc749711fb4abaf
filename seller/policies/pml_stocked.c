/* pml-planned in a market with seasons. It prices as if its cost were higher by the shadow price of
 * its stock. Its model also has the season's progress, and the share of rivals that are sold out.
 * Demand in the round of a sell-out is censored, so the model's own mean above the sales stands in.
 */
#include "seller/learning/inference/information_value.h"
#include "seller/learning/inference/rounds.h"
#include "seller/learning/inference/shadow_price.h"
#include "seller/policies/pml_planned.h"

enum {
    PROGRESS,
    RIVALS_OUT,
    COVARIATE_COUNT
};

enum {
    PARTS = 10 /* of a season, in each of which it learns how many rivals tend to be sold out */
};

struct stocked {
    const struct seller_profile *seller;
    struct effect_prior covariates[COVARIATE_COUNT];
    struct weak_prior_model model;
    struct forecast forecast;
    struct signal_features signals;
    size_t price_count; /* in the model; the signals follow, and then the covariates */
    size_t first_covariate;
    double *features;   /* of the round in hand */
    double *means;      /* the rivals', as of the last review */
    double *was_out;    /* by seller: 1 if it is sold out as the next round begins */
    double usual_price; /* its own, in the rounds that it had stock */
    double rivals_out[PARTS];
    int64_t seen[PARTS];
    int64_t rounds;
};

/* A rise multiplies demand. That shifts the index of every family but the linear one, whose
 * covariate is therefore the progress times the demand at a season's start. */
static struct effect_prior prior_of_rise(double rise, const struct family *family)
{
    double effect = family->is_linear ? rise : log1p(rise);
    return isnan(rise)
               ? (struct effect_prior){0, 0.7, family->is_linear}
               : (struct effect_prior){effect, 0.3 * fabs(effect) + 1e-4, family->is_linear};
}

struct stocked *stocked_new(const struct seller_profile *seller, struct arena *arena)
{
    struct weak_prior_config config = planned_config(seller);
    struct signal_features signals = signal_features_new(&seller->signals, seller->index, arena);
    size_t n = config.seller_count - signals.count;
    struct stocked *state = arena_new(arena, 1, sizeof *state);
    *state = (struct stocked){
        .seller = seller,
        .covariates = {prior_of_rise(seller->seasons.rise, config.family), {0.3, 0.7, false}},
        .forecast = {n, config.own, 1, arena_lanes(arena, n * FORECAST_FIELDS, 1)},
        .signals = signals,
        .price_count = n,
        .first_covariate = config.seller_count,
        .features = arena_doubles(arena, config.seller_count + COVARIATE_COUNT),
        .means = arena_doubles(arena, n),
        .was_out = arena_doubles(arena, seller->sellers.count),
        .usual_price = range_at(config.prices, 0.5)};
    config.seller_count += COVARIATE_COUNT;
    config.covariate_count = COVARIATE_COUNT;
    config.covariates = state->covariates;
    config.signals = &state->signals;
    weak_prior_init(&state->model, &config, 1, arena);
    return state;
}

static double share_of_rivals(const struct seller_profile *seller, const double *is_out)
{
    double count = 0;
    for (size_t j = 0; j < seller->sellers.count; j++)
        count += j != seller->index && is_out[j] != 0;
    return count / greatest((double)seller->sellers.count - 1, 1);
}

static size_t part_at(double progress)
{
    return (size_t)least(progress * PARTS, PARTS - 1);
}

static const double *fields_of(const struct stocked *state, size_t rival)
{
    return state->forecast.fields + rival * FORECAST_FIELDS;
}

/* The price of a rival that is sold out means nothing, so its mean takes the place. */
static void set_features(struct stocked *state, const struct observation *observation)
{
    const struct seller_profile *seller = state->seller;
    size_t first = seller->index - state->model.config.own;
    for (size_t j = 0; j < state->price_count; j++)
        state->features[j] = state->was_out[first + j] != 0 ? fields_of(state, j)[FORECAST_MEAN]
                                                            : observation->prices[first + j];
    signal_features_observe(&state->signals, observation->signals,
                            state->features + state->price_count);
    state->features[state->first_covariate + PROGRESS] =
        seasons_progress(&seller->seasons, observation->round);
    state->features[state->first_covariate + RIVALS_OUT] = share_of_rivals(seller, state->was_out);
}

static void learn(struct stocked *state, double demand, double stock)
{
    struct weak_prior_model *model = &state->model;
    if (model->config.family->is_linear) {
        double *covariate = &state->features[state->first_covariate + PROGRESS];
        double progress = *covariate;
        *covariate = 0;
        if (model->fits->sums.square > 0 && !model->fits->reach)
            *covariate = progress * weak_prior_index(model, model->fits, state->features);
    }
    if (stock == 0 && model->fits->sums.square > 0)
        demand = uncensored_demand(model->config.family,
                                   local_demand_at(model, model->fits, state->features).link.mean,
                                   model->fits->dispersion, demand);
    double rate = forecast_rate(earlier(model->rounds, (int64_t)model->fits->sums.rounds));
    state->usual_price += rate * (state->features[model->config.own] - state->usual_price);
    weak_prior_observe(model, state->features, &demand);
    if (weak_prior_is_due(model)) {
        weak_prior_refit(model);
        forecast_review(&state->forecast, 0, state->means);
        if (model->fits->sums.rounds == 0)
            state->usual_price = range_at(model->fits->usual, 0.5);
    }
}

void stocked_observe(struct stocked *state, const struct observation *observation)
{
    const struct seller_profile *seller = state->seller;
    if (seasons_period(&seller->seasons, observation->round) == 0)
        vector_clear(seller->sellers.count, state->was_out);
    set_features(state, observation);
    const double *covariates = state->features + state->first_covariate;
    size_t part = part_at(covariates[PROGRESS]);
    state->rivals_out[part] +=
        (covariates[RIVALS_OUT] - state->rivals_out[part]) / (double)++state->seen[part];
    AT_WIDTH(inferring, 1)
        ->follow_rivals(&state->forecast, state->features, forecast_rate(state->rounds++));
    struct stock_view after = stock_view_of(&seller->signals, observation->signals);
    if (state->was_out[seller->index] == 0)
        learn(state, *observation->demand, after.stock);
    vector_copy(seller->sellers.count, state->was_out, after.sold_out);
}

static struct local_demand look_at_round(struct stocked *state, int64_t round,
                                         struct stock_view now)
{
    const struct seller_profile *seller = state->seller;
    size_t first = seller->index - state->model.config.own;
    for (size_t j = 0; j < state->price_count; j++) {
        const double *rival = fields_of(state, j);
        double lasting = stock_view_is_out(now, first + j) ? 0 : rival[FORECAST_PERSISTENCE];
        state->features[j] = rival[FORECAST_MEAN] + lasting * rival[FORECAST_DEPARTURE];
    }
    state->features[state->model.config.own] = state->usual_price;
    state->features[state->first_covariate + PROGRESS] =
        state->model.config.family->is_linear ? 0 : seasons_progress(&seller->seasons, round);
    state->features[state->first_covariate + RIVALS_OUT] = share_of_rivals(seller, now.sold_out);
    return local_demand_at(&state->model, state->model.fits, state->features);
}

/* Rivals and signals are expected back at their means, and rivals as often sold out as they have
 * been by then. */
static struct prospect look_ahead(const struct stocked *state,
                                  const struct weak_prior_config *config,
                                  const struct local_demand *at, int64_t round)
{
    const struct seller_profile *seller = state->seller;
    const double *theta = state->model.fits->theta;
    const double *now = state->features + state->first_covariate;
    const double *effects = theta + state->first_covariate;
    double left = (double)seasons_rounds_left(&seller->seasons, round, seller->rounds);
    struct prospect prospect = {config, at->price, at->beta, .rounds = left,
                                .dispersion = state->model.fits->dispersion};
    double index = at->index;
    for (size_t j = 0; j < state->price_count; j++)
        index += j == state->model.config.own
                     ? 0
                     : (1 - 1 / left) * theta[j] *
                           (fields_of(state, j)[FORECAST_MEAN] - state->features[j]);
    for (size_t k = 0, j = state->price_count; k < state->signals.count; k++, j++)
        index += (1 - 1 / left) * theta[j] *
                 (signal_features_mean(&state->signals, k) - state->features[j]);
    double progress = seasons_progress(&seller->seasons, round);
    double rise = 0;
    for (size_t k = 0; k < STAGE_POINTS; k++) {
        double ahead = (left - 1) * ((double)k + 0.5) / STAGE_POINTS /
                       (double)later(seller->seasons.length - 1, 1);
        double more_out =
            greatest(state->rivals_out[part_at(progress + ahead)] - now[RIVALS_OUT], 0);
        double shift = effects[PROGRESS] * (progress + ahead - now[PROGRESS]);
        prospect.indices[k] = index + (config->family->is_linear ? 0 : shift) +
                              effects[RIVALS_OUT] * more_out * (1 - 1 / left);
        rise += shift / STAGE_POINTS;
    }
    /* A rise moves no best price of linear demand, and so counts as more rounds. */
    if (config->family->is_linear)
        prospect.rounds *= range_clamp((struct range){0.1, 10}, 1 + rise);
    return prospect;
}

void stocked_decide(struct stocked *state, const struct context *context, struct decision *decision)
{
    const struct seller_profile *seller = state->seller;
    const struct weak_prior_model *model = &state->model;
    struct weak_prior_config config = *model->fits->config;
    struct stock_view now = stock_view_of(&seller->signals, context->signals);
    if (model->fitted_rounds == 0)
        return;
    double probe = weak_prior_probe(model->fits);
    if (!isnan(probe) || model->fits->sums.rounds == 0 || now.stock == 0) {
        *decision->price = range_clamp(config.prices, isnan(probe) ? state->usual_price : probe);
        return;
    }
    signal_features_expect(&state->signals, context->round, context->signals,
                           state->features + state->price_count);
    struct local_demand at = look_at_round(state, context->round, now);
    struct prospect prospect = look_ahead(state, &config, &at, context->round);
    config.cost += shadow_price(&prospect, now.stock);
    double best = local_demand_best_response(&config, at.price, at.index, at.beta);
    if (model->fits->sums.square == 0 && best > config.cost)
        best = planned_search(model->fits->config, model->fits, best);
    struct information_value information =
        value_of_information(&config, &at, model->fits->dispersion,
                             planned_horizon(model, seller->rounds + 1 - context->round));
    struct steps steps = information_steps(&information, model->fits->sums.rounds,
                                           config.forgetting, seller->tick.size);
    double draws = random_uniform(seller->seed, RANDOM_POLICY, 0, context->round);
    *decision->price = range_clamp(config.prices, best + steps_take(steps, draws));
}
