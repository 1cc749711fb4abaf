#include "seller/learning/inference/worth.h"

/* People choose a range so that it holds the best price. This multiplies the odds that it does. */
#define ODDS_OF_INSIDE 10

static double peak_of(const struct model_terms *terms, const struct outlook *at, double beyond)
{
    double best = outlook_best_response(terms, at->price, at->index, at->beta);
    bool is_at_bound = best == terms->prices.low || best == terms->prices.high;
    return is_at_bound && !range_holds(terms->prices, beyond) && isfinite(beyond)
               ? beyond
               : (best + at->price) / 2;
}

/* `rise` is R' and `bow` is |R''|. At a bound, a step loses by the first as well, and only pays if
 * the best price may lie inside after all. */
struct worth worth_of_learning(const struct model_terms *terms, const struct outlook *at,
                               double dispersion, double horizon)
{
    struct range range = terms->prices;
    double pull = (at->price - terms->cost) * at->beta;
    double firmness = greatest(2 - pull * at->link.bend, 0.5);
    double rise = at->link.mean - pull * at->link.slope;
    double bow = at->beta * at->link.slope * firmness;
    double margin = greatest(at->price - terms->cost, 0.01 * (range.high - range.low));
    struct worth worth = {.peak = peak_of(terms, at, at->price + rise / bow),
                          .gain = at->beta > 0 ? (firmness - 1) / (at->beta * firmness) : 0,
                          .longest = least((range.high - range.low) / 4, 0.3 * margin),
                          .had = dispersion / (at->link.slope * at->variance)};
    worth.room = least(worth.peak - range.low, range.high - worth.peak);
    double noise = sqrt(dispersion * at->link.slope);
    double doubt = margin * at->link.slope * sqrt(at->variance) / bow; /* the sd of the peak */
    double is_inside =
        family_probit.link(range_clamp((struct range){-10, 10}, worth.room / doubt)).mean;
    is_inside = ODDS_OF_INSIDE * is_inside / (1 + (ODDS_OF_INSIDE - 1) * is_inside);
    worth.unit_cost = bow / 2 + (worth.room < 0 ? fabs(rise) / worth.longest : 0);
    worth.wanted = margin * noise * sqrt(horizon * is_inside / (2 * bow * worth.unit_cost));
    return worth;
}

struct steps worth_steps(const struct worth *worth, double rounds, double forgetting, double tick)
{
    double rate =
        (worth->wanted - worth->had) / greatest(rounds, 1) + worth->wanted * (1 - forgetting);
    rate = rate > 0 ? least(rate, worth->longest * worth->longest) : 0;
    double size = greatest(greatest(sqrt(rate), tick), least(-2 * worth->room, worth->longest));
    return (struct steps){
        size, rate > 0 ? least((worth->room < 0 ? 2 : 1) * rate / (size * size), 1) : 0};
}
