/* Laned. Multinomial-logit choice with an outside good. With the appeal v = (quality - price) /
 * scale, a seller's share e^v / (e^v + rest) is logistic in u = v - ln(rest). That index is not
 * linear in the rivals' prices, which is why single-index learners are misspecified here. */
#include "common/math/elementary.h"
#include "market/core/nature/nature.h"

static real appeal(const struct scenario *scenario, const struct truth *truths, size_t seat,
                   const real *prices)
{
    return (truths[seat].level - prices[seat]) / scenario->choice.scale;
}

/* ln(rest), gathered one term at a time so that nothing overflows. */
static real log_of_rest(const struct scenario *scenario, const struct truth *truths, size_t seat,
                        const real *prices)
{
    real top = splat(scenario->choice.outside_good / scenario->choice.scale);
    real sum = splat(1);
    for (size_t j = 0; j < scenario->seat_count; j++) {
        if (j == seat)
            continue;
        real term = appeal(scenario, truths, j, prices);
        real ratio = lanes_exp(-lanes_abs(term - top));
        sum = pick(term > top, 1 + sum * ratio, sum + ratio);
        top = lanes_greatest(top, term);
    }
    return top + lanes_log(sum);
}

static real index_of(const struct scenario *scenario, const struct truth *truths, size_t seat,
                     const real *prices)
{
    return appeal(scenario, truths, seat, prices) - log_of_rest(scenario, truths, seat, prices);
}

static void add_gradient(const struct scenario *scenario, const struct truth *truths, size_t seat,
                         const real *prices, real weight, real *gradient)
{
    real rest = log_of_rest(scenario, truths, seat, prices);
    for (size_t j = 0; j < scenario->seat_count; j++)
        gradient[j] +=
            weight / scenario->choice.scale *
            (j == seat ? splat(-1) : lanes_exp(appeal(scenario, truths, j, prices) - rest));
}

/* The log-sum formula of Small and Rosen (1981), less what the outside good alone would give. */
static real surplus_of(const struct scenario *scenario, const struct truth *truths,
                       const real *prices)
{
    return scenario->choice.scale * log_of_rest(scenario, truths, SIZE_MAX, prices) -
           scenario->choice.outside_good;
}

const struct index_model LANED(index_choice) = {VERSIONS(index_choice), index_of, add_gradient,
                                                surplus_of};

#if LANES == 1
static bool resolve(struct scenario *scenario, struct error *error)
{
    model_supply(&scenario->choice.outside_good, 0);
    model_supply(&scenario->choice.scale, 1);
    return true;
}

static double surplus(const struct model *model, const double *prices)
{
    return surplus_of(model->nature->scenario, model->nature->truths, prices);
}

const struct market_model model_logit_choice = {
    .name = "choice",
    .traits = {.has_lanes = true,
               .is_stationary = true,
               .is_scheduled = true,
               .is_smooth = true,
               .has_quality = true,
               .shares_buyers = true},
    .index = &index_choice,
    .applies = model_is_of_family,
    .resolve = resolve,
    .curve = model_smooth_curve,
    .surplus = surplus,
};
#endif
