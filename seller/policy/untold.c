#include "seller/policy/untold.h"

#include "common/math/vector.h"
#include "seller/estimator/running.h"
#include "seller/inference/outlook.h"
#include "seller/policy/belief.h"

void *untold_create(const struct seller_profile *seller, size_t width, struct arena *arena)
{
    struct untold *untold = arena_new(arena, 1, sizeof *untold);
    struct model_terms terms = belief_model_terms(seller);
    untold->seller = seller;
    model_init(&untold->model, &terms, 1, arena);
    untold->last_prices = arena_doubles(arena, terms.seller_count);
    untold->draw = arena_doubles(arena, untold->model.size);
    return untold;
}

void untold_observe(void *state, const struct observation *observation)
{
    struct untold *untold = state;
    vector_copy(untold->seller->sellers.count, untold->last_prices, observation->prices);
    model_observe(&untold->model, observation->prices, observation->demand);
    if (model_is_due(&untold->model))
        model_refit(&untold->model);
}

static void respond(struct untold *untold, double *theta, struct decision *decision)
{
    const struct model *model = &untold->model;
    struct fit fit = model->fits[0];
    fit.theta = theta;
    double *prices = model->work[2];
    vector_copy(model->terms.seller_count, prices, untold->last_prices);
    struct outlook at = outlook_at_best(model, &fit, prices);
    *decision->price = outlook_best_response(&model->terms, at.price, at.index, at.beta);
    decision->theta_hat = model->fits[0].theta;
    decision->theta = theta;
}

void untold_decide(void *state, const struct context *context, struct decision *decision)
{
    struct untold *untold = state;
    if (untold->model.fitted_rounds > 0)
        respond(untold, untold->model.fits[0].theta, decision);
}

void untold_decide_by_draw(struct untold *untold, int64_t round, double spread,
                           struct decision *decision)
{
    const struct model *model = &untold->model;
    const struct fit *fit = &model->fits[0];
    if (model->fitted_rounds == 0)
        return;
    for (size_t j = 0; j < model->size; j++)
        untold->draw[j] =
            normal_quantile(random_uniform(untold->seller->seed, RANDOM_POLICY, j, round));
    AT_WIDTH(running, 1)->colour(&fit->precision, untold->draw);
    vector_sum(model->size, untold->draw, fit->theta, spread * sqrt(fit->dispersion), untold->draw);
    respond(untold, untold->draw, decision);
}
