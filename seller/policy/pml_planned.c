/* Best-responds to the rivals' expected prices, and explores only as much as will pay.
 *
 * Let J be the summed squares of its own price's unexplained movements. They cost |R''| J / 2, and
 * the error that they leave in beta costs T m^2 s^2 / (2 |R''| J) over the T rounds to come, where
 * R is the payoff, m the margin and s the sd of demand. It adds random steps until their sum is
 * least. */
#include "seller/inference/outlook.h"
#include "seller/inference/rounds.h"
#include "seller/policy/belief.h"

/* People choose a range so that it holds the best price. This multiplies the odds that it does. */
#define ODDS_OF_INSIDE 10

/* The most that a rival's running mean remembers. */
#define FORECAST_ROUNDS 50

/* One lane's, from one estimate to the next. */
struct plan {
    double *prices; /* by seller: those expected, and its best response to them */
    double peak;    /* of the payoff, which may lie outside the range */
    double gain;    /* how far that moves for each unit that rivals add to the index */
    double step;    /* of an experiment */
    double chance;  /* of one, in each round */
};

struct state {
    const struct seller_profile *seller;
    struct model model;
    struct forecast forecast;
    struct plan *plans;
    struct random_stream luck;
    int64_t updated_rounds;
};

static void *create(const struct seller_profile *seller, size_t width, struct arena *arena)
{
    size_t n = seller->sellers.count;
    struct state *state = arena_new(arena, 1, sizeof *state);
    *state = (struct state){
        .seller = seller,
        .forecast = {n, seller->index, width, arena_lanes(arena, n * FORECAST_FIELDS, width)},
        .plans = arena_new(arena, width, sizeof *state->plans),
        .luck = {policy_seeds(seller, width, arena), width, RANDOM_UNIFORM,
                 .purpose = RANDOM_POLICY}};
    random_stream_open(&state->luck, arena);
    struct model_terms terms = belief_model_terms(seller);
    model_init(&state->model, &terms, width, arena);
    struct range range = seller->terms.price;
    for (struct plan *plan = state->plans; plan < state->plans + width; plan++) {
        *plan = (struct plan){arena_doubles(arena, n), .peak = range_at(range, 0.5),
                              .step = (range.high - range.low) / 4, .chance = 1};
        plan->prices[seller->index] = plan->peak;
    }
    return state;
}

/* The rounds that what it learns now will serve. An estimate that forgets has half the variance
 * that its weights suggest. */
static double horizon_of(const struct state *state)
{
    double left = (double)later(state->seller->rounds + 1 - state->model.rounds, 0);
    return least(left, 0.5 / (1 - state->model.terms.forgetting + 1e-18));
}

/* `rise` is R' and `bow` is |R''|. At a bound, a step loses by the first as well, and only pays if
 * the best price may lie inside after all. */
static void plan_experiments(const struct state *state, const struct fit *fit,
                             const struct outlook *at, double rise, double bow, struct plan *plan)
{
    const struct model_terms *terms = &state->model.terms;
    struct range range = terms->prices;
    double margin = greatest(at->price - terms->cost, 0.01 * (range.high - range.low));
    double longest = least((range.high - range.low) / 4, 0.3 * margin);
    double noise = sqrt(fit->dispersion * at->link.slope);
    /* Negative past a bound. */
    double room = least(plan->peak - range.low, range.high - plan->peak);
    double doubt = margin * at->link.slope * sqrt(at->variance) / bow; /* the sd of the peak */
    double is_inside = family_probit.link(range_clamp((struct range){-10, 10}, room / doubt)).mean;
    is_inside = ODDS_OF_INSIDE * is_inside / (1 + (ODDS_OF_INSIDE - 1) * is_inside);
    double unit_cost = bow / 2 + (room < 0 ? fabs(rise) / longest : 0);
    double wanted = margin * noise * sqrt(horizon_of(state) * is_inside / (2 * bow * unit_cost));
    double had = fit->dispersion / (at->link.slope * at->variance);
    double rate = (wanted - had) / greatest(fit->sums.rounds, 1) + wanted * (1 - terms->forgetting);
    rate = rate > 0 ? least(rate, longest * longest) : 0;
    plan->step = greatest(sqrt(rate), least(-2 * room, longest));
    plan->chance = rate > 0 ? least((room < 0 ? 2 : 1) * rate / (plan->step * plan->step), 1) : 0;
}

static void make_plan(const struct state *state, const struct fit *fit, struct plan *plan)
{
    const struct model_terms *terms = &state->model.terms;
    struct outlook at = outlook_at_best(&state->model, fit, plan->prices);
    double pull = (at.price - terms->cost) * at.beta;
    double firmness = greatest(2 - pull * at.link.bend, 0.5);
    double rise = at.link.mean - pull * at.link.slope;
    double bow = at.beta * at.link.slope * firmness;
    double best = outlook_best_response(terms, at.price, at.index, at.beta);
    bool is_at_bound = best == terms->prices.low || best == terms->prices.high;
    double beyond = at.price + rise / bow;
    plan->peak = is_at_bound && !range_holds(terms->prices, beyond) && isfinite(beyond)
                     ? beyond
                     : (best + at.price) / 2;
    plan->gain = at.beta > 0 ? (firmness - 1) / (at.beta * firmness) : 0;
    plan_experiments(state, fit, &at, rise, bow, plan);
    if (fit->sums.square == 0 && at.price > terms->cost) {
        /* No sale yet says nothing of beta, so it looks for buyers at ever lower prices. */
        double floor = range_clamp(terms->prices, terms->cost + 0.1 * (at.price - terms->cost));
        plan->peak = floor + (at.price - floor) / (1 + fit->sums.rounds / 8);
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
    struct model *model = &state->model;
    double rate = greatest(1 / (1 + (double)model->rounds / 4), 1.0 / FORECAST_ROUNDS);
    AT_WIDTH(inferring, model->width)->follow_rivals(&state->forecast, observation->prices, rate);
    model_observe(model, observation->prices, observation->demand);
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
    if (context->round == 0)
        return;
    const double *luck = random_stream_at(&state->luck, context->round);
    int64_t ahead = context->round + 1 - model->rounds;
    double surprise[LANE_LIMIT];
    AT_WIDTH(inferring, model->width)->surprise(&state->forecast, model->thetas, ahead, surprise);
    for (size_t lane = 0; lane < model->width; lane++) {
        const struct plan *plan = &state->plans[lane];
        double best = range_clamp(terms->prices, plan->peak + plan->gain * surprise[lane]);
        int sign = (luck[lane] < plan->chance / 2) - (luck[lane] > 1 - plan->chance / 2);
        decision->price[lane] = range_clamp(terms->prices, best + sign * plan->step);
    }
    if (model->rounds > 0)
        decision->theta_hat = decision->theta = model->fits[0].theta;
}

const struct policy policy_pml_planned = {
    .name = "pml-planned",
    .keys = BELIEF_KEYS,
    .settings_size = sizeof(struct belief_settings),
    .has_lanes = true,
    .check = belief_check_settings,
    .memory = belief_model_memory,
    .create = create,
    .observe = observe,
    .update = update,
    .decide = decide,
};
