/* Multinomial-logit choice with an outside good. With the appeal v = (quality - price) / scale, a
 * seller's share e^v / (e^v + rest) is logistic in u = v - ln(rest). That index is not linear in
 * the rivals' prices, which is why single-index learners are misspecified here. */
#include "market/core/nature/model.h"

static double appeal(const struct scenario *scenario, const struct truth *truths, size_t seat,
                     const double *prices)
{
    return (truths[seat].level - prices[seat]) / scenario->choice.scale;
}

/* ln(rest), gathered one term at a time so that nothing overflows. */
static double log_of_rest(const struct scenario *scenario, const struct truth *truths, size_t seat,
                          const double *prices)
{
    double top = scenario->choice.outside / scenario->choice.scale;
    double sum = 1;
    for (size_t j = 0; j < scenario->seat_count; j++) {
        if (j == seat)
            continue;
        double term = appeal(scenario, truths, j, prices);
        sum = term > top ? 1 + sum * exp(top - term) : sum + exp(term - top);
        top = greatest(top, term);
    }
    return top + log(sum);
}

static double index_of(const struct scenario *scenario, const struct truth *truths, size_t seat,
                       const double *prices)
{
    return appeal(scenario, truths, seat, prices) - log_of_rest(scenario, truths, seat, prices);
}

static void add_gradient(const struct scenario *scenario, const struct truth *truths, size_t seat,
                         const double *prices, double weight, double *gradient)
{
    double rest = log_of_rest(scenario, truths, seat, prices);
    for (size_t j = 0; j < scenario->seat_count; j++)
        gradient[j] += weight / scenario->choice.scale *
                       (j == seat ? -1 : exp(appeal(scenario, truths, j, prices) - rest));
}

const struct demand_model model_choice = {index_of, add_gradient};
