/* Best-responds to the rivals' expected prices, and explores only as much as will pay: it adds
 * random steps until its price has moved as much as worth.h asks. */
#include "seller/policies/pml_planned.h"

#include "seller/learning/inference/rounds.h"
#include "seller/learning/inference/worth.h"

static const struct key KEYS[] = {
    {.name = "", .keys = BELIEF_KEYS},
    {KEY("rivals", key_choice, struct planned_settings, rivals), .fallback = "model",
     .choices = (const char *const[]){"model", "ignore", NULL}, .is_quiet = true},
    {0},
};

/* One lane's, from one estimate to the next. */
struct plan {
    double *prices; /* by seller: those expected, and its best response to them */
    double peak;    /* of the payoff, which may lie outside the range */
    double gain;    /* how far that moves for each unit that rivals add to the index */
    struct steps steps;
};

struct state {
    const struct seller_profile *seller;
    bool has_seasons; /* `stocked` then does all the work */
    struct stocked *stocked;
    struct model model;
    struct forecast forecast;
    struct plan *plans;
    struct random_stream luck;
    int64_t updated_rounds;
};

/* What it is told holds at given prices of the rivals, and so not of a curve without them. That
 * curve moves while they learn, so later rounds count for more. */
struct model_terms planned_terms(const struct seller_profile *seller)
{
    const struct planned_settings *settings = seller->terms.policy.settings;
    struct model_terms terms = belief_model_terms(seller);
    if (settings->rivals == RIVALS_IGNORED) {
        terms.seller_count = 1;
        terms.own = 0;
        terms.recency = 1;
        terms.intercept = terms.dispersion = NAN;
        terms.beta = terms.gamma = (struct range){NAN, NAN};
    }
    return terms;
}

static void *create(const struct seller_profile *seller, size_t width, struct arena *arena)
{
    struct model_terms terms = planned_terms(seller);
    size_t n = terms.seller_count;
    struct state *state = arena_new(arena, 1, sizeof *state);
    if (seasons_exist(&seller->seasons)) {
        *state = (struct state){seller, true, .stocked = stocked_new(seller, arena)};
        return state;
    }
    *state = (struct state){
        .seller = seller,
        .forecast = {n, terms.own, width, arena_lanes(arena, n * FORECAST_FIELDS, width)},
        .plans = arena_new(arena, width, sizeof *state->plans),
        .luck = {policy_seeds(seller, width, arena), width, RANDOM_UNIFORM,
                 .purpose = RANDOM_POLICY}};
    random_stream_open(&state->luck, arena);
    model_init(&state->model, &terms, width, arena);
    struct range range = seller->terms.price;
    for (struct plan *plan = state->plans; plan < state->plans + width; plan++) {
        *plan = (struct plan){arena_doubles(arena, n), .peak = range_at(range, 0.5),
                              .steps = {(range.high - range.low) / 4, 1}};
        plan->prices[terms.own] = plan->peak;
    }
    return state;
}

double planned_horizon(const struct model *model, int64_t rounds_left)
{
    return least((double)later(rounds_left, 0), 0.5 / (1 - model->terms.forgetting + 1e-18));
}

double planned_search(const struct model_terms *terms, const struct fit *fit, double price)
{
    double share = 0.1 * least(1, 100 / fit->sums.rounds);
    double floor = range_clamp(terms->prices, terms->cost + share * (price - terms->cost));
    return floor + (price - floor) / (1 + fit->sums.rounds / 8);
}

static void make_plan(const struct state *state, const struct fit *fit, struct plan *plan)
{
    const struct model_terms *terms = &state->model.terms;
    struct outlook at = outlook_at_best(&state->model, fit, plan->prices);
    struct worth worth = worth_of_learning(
        terms, &at, fit->dispersion,
        planned_horizon(&state->model, state->seller->rounds + 1 - state->model.rounds));
    plan->peak = worth.peak;
    plan->gain = worth.gain;
    plan->steps =
        worth_steps(&worth, fit->sums.rounds, terms->forgetting, state->seller->tick.size);
    if (fit->sums.square == 0 && at.price > terms->cost) {
        plan->peak = planned_search(terms, fit, at.price);
        plan->gain = 0;
    }
}

static void review(struct state *state)
{
    model_refit(&state->model);
    for (size_t lane = 0; lane < state->model.width; lane++) {
        forecast_review(&state->forecast, lane, state->plans[lane].prices);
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
    struct model *model = &state->model;
    double rate = forecast_rate(model->rounds);
    const double *prices =
        observation->prices + (state->seller->index - model->terms.own) * model->width;
    AT_WIDTH(inferring, model->width)->follow_rivals(&state->forecast, prices, rate);
    model_observe(model, prices, observation->demand);
    if (model_is_due(model))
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

static void decide(void *opaque, const struct context *context, struct decision *decision)
{
    struct state *state = opaque;
    const struct model *model = &state->model;
    const struct model_terms *terms = &model->terms;
    if (state->has_seasons)
        stocked_decide(state->stocked, context, decision);
    if (state->has_seasons || context->round == 0)
        return;
    const double *luck = random_stream_at(&state->luck, context->round);
    int64_t ahead = context->round + 1 - model->rounds;
    double surprise[LANE_LIMIT];
    AT_WIDTH(inferring, model->width)->surprise(&state->forecast, model->thetas, ahead, surprise);
    for (size_t lane = 0; lane < model->width; lane++) {
        const struct plan *plan = &state->plans[lane];
        double best = range_clamp(terms->prices, plan->peak + plan->gain * surprise[lane]);
        decision->price[lane] =
            range_clamp(terms->prices, best + steps_take(plan->steps, luck[lane]));
    }
    if (model->rounds > 0 && terms->seller_count == state->seller->sellers.count)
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
