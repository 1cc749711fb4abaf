#include "seller/learning/inference/information_value.h"

/* People choose a range so that it holds the best price. These multiply the odds that it does,
 * where the estimate agrees and where it does not. */
#define ODDS_OF_INSIDE 10
#define ODDS_AGAINST_ESTIMATE 2

static struct link_value normal_at(double z)
{
    return family_probit.link(range_clamp((struct range){-10, 10}, z));
}

/* What doubt of the peak costs, as a share of what it would with no bound. The peak is `z` standard
 * errors inside the nearer bound, and `furthest` is how far inside the box lets it be. */
static double share_at_stake(double z, double furthest)
{
    struct link_value near = normal_at(z);
    double share = near.mean;
    if (z < 0) { /* the mean square of how far inside it lies */
        double end = range_clamp((struct range){0, 20}, furthest);
        struct link_value far = normal_at(z - end);
        share = greatest(
            (1 + z * z) * (near.mean - far.mean) + z * near.slope - (z + end) * far.slope, 0);
    }
    double odds = z < 0 ? ODDS_AGAINST_ESTIMATE : ODDS_OF_INSIDE;
    return odds * share / (1 + (odds - 1) * share);
}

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
    bool is_near_top = range.high - information.peak < information.peak - range.low;
    double leeway = is_near_top ? config->beta.high - at->beta : at->beta - config->beta.low;
    double z = information.room / doubt;
    double stake = share_at_stake(z, isnan(leeway) ? INFINITY : z + leeway / sqrt(at->variance));
    information.unit_cost = bow / 2 + (information.room < 0 ? fabs(rise) / information.longest : 0);
    information.wanted = margin * noise * sqrt(horizon * stake / (2 * bow * information.unit_cost));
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
