#include "seller/learning/inference/information_value.h"

/* People choose a range so that it holds the best price. This multiplies the odds that it does. */
#define ODDS_OF_INSIDE 10

static double peak_of(const struct weak_prior_config *config, const struct local_demand *at,
                      double beyond)
{
    double best = local_demand_best_response(config, at->price, at->index, at->beta);
    bool is_at_bound = best == config->prices.low || best == config->prices.high;
    return is_at_bound && !range_holds(config->prices, beyond) && isfinite(beyond)
               ? beyond
               : (best + at->price) / 2;
}

/* `rise` is R' and `bow` is |R''|. At a bound, a step loses by the first as well, and only pays if
 * the best price may lie inside after all. */
struct information_value value_of_information(const struct weak_prior_config *config,
                                              const struct local_demand *at, double dispersion,
                                              double horizon)
{
    struct range range = config->prices;
    double pull = (at->price - config->cost) * at->beta;
    double firmness = greatest(2 - pull * at->link.bend, 0.5);
    double rise = at->link.mean - pull * at->link.slope;
    double bow = at->beta * at->link.slope * firmness;
    double margin = greatest(at->price - config->cost, 0.01 * (range.high - range.low));
    struct information_value information = {
        .peak = peak_of(config, at, at->price + rise / bow),
        .gain = at->beta > 0 ? (firmness - 1) / (at->beta * firmness) : 0,
        .longest = least((range.high - range.low) / 4, 0.3 * margin),
        .had = dispersion / (at->link.slope * at->variance)};
    information.room = least(information.peak - range.low, range.high - information.peak);
    double noise = sqrt(dispersion * at->link.slope);
    double doubt = margin * at->link.slope * sqrt(at->variance) / bow; /* the sd of the peak */
    double is_inside =
        family_probit.link(range_clamp((struct range){-10, 10}, information.room / doubt)).mean;
    is_inside = ODDS_OF_INSIDE * is_inside / (1 + (ODDS_OF_INSIDE - 1) * is_inside);
    information.unit_cost = bow / 2 + (information.room < 0 ? fabs(rise) / information.longest : 0);
    information.wanted =
        margin * noise * sqrt(horizon * is_inside / (2 * bow * information.unit_cost));
    return information;
}

struct steps information_steps(const struct information_value *information, double rounds,
                               double forgetting, double tick)
{
    double rate = (information->wanted - information->had) / greatest(rounds, 1) +
                  information->wanted * (1 - forgetting);
    rate = rate > 0 ? least(rate, information->longest * information->longest) : 0;
    double size =
        greatest(greatest(sqrt(rate), tick), least(-2 * information->room, information->longest));
    return (struct steps){
        size, rate > 0 ? least((information->room < 0 ? 2 : 1) * rate / (size * size), 1) : 0};
}
