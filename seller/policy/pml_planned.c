/* Best-responds to the rivals' expected prices, and explores only as much as will pay: it adds
 * random steps until its price has moved as much as worth.h asks. */
#include "seller/inference/rounds.h"
#include "seller/inference/worth.h"
#include "seller/policy/belief.h"

enum rivals {
    RIVALS_MODELLED,
    RIVALS_IGNORED /* so that their answers to its price count as part of its demand curve */
};

struct settings {
    struct belief_settings belief;
    int rivals; /* enum rivals */
};

static const struct key KEYS[] = {
    {.name = "", .keys = BELIEF_KEYS},
    {KEY("rivals", key_choice, struct settings, rivals), .fallback = "model",
     .choices = (const char *const[]){"model", "ignore", NULL}, .is_quiet = true},
    {0},
};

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

/* What it is told holds at given prices of the rivals, and so not of a curve without them. That
 * curve moves while they learn, so later rounds count for more. */
static struct model_terms terms_of(const struct seller_profile *seller)
{
    const struct settings *settings = seller->terms.policy.settings;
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
    struct model_terms terms = terms_of(seller);
    size_t n = terms.seller_count;
    struct state *state = arena_new(arena, 1, sizeof *state);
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
                              .step = (range.high - range.low) / 4, .chance = 1};
        plan->prices[terms.own] = plan->peak;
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

static void make_plan(const struct state *state, const struct fit *fit, struct plan *plan)
{
    const struct model_terms *terms = &state->model.terms;
    struct outlook at = outlook_at_best(&state->model, fit, plan->prices);
    struct worth worth = worth_of_learning(terms, &at, fit->dispersion, horizon_of(state));
    double rate = (worth.wanted - worth.had) / greatest(fit->sums.rounds, 1) +
                  worth.wanted * (1 - terms->forgetting);
    rate = rate > 0 ? least(rate, worth.longest * worth.longest) : 0;
    plan->peak = worth.peak;
    plan->gain = worth.gain;
    plan->step = greatest(greatest(sqrt(rate), state->seller->tick.size),
                          least(-2 * worth.room, worth.longest));
    plan->chance =
        rate > 0 ? least((worth.room < 0 ? 2 : 1) * rate / (plan->step * plan->step), 1) : 0;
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
    if (model->rounds > 0 && terms->seller_count == state->seller->sellers.count)
        decision->theta_hat = decision->theta = model->fits[0].theta;
}

const struct policy policy_pml_planned = {
    .name = "pml-planned",
    .keys = KEYS,
    .settings_size = sizeof(struct settings),
    .has_lanes = true,
    .check = belief_check_settings,
    .memory = belief_model_memory,
    .create = create,
    .observe = observe,
    .update = update,
    .decide = decide,
};
