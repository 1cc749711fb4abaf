#include "seller/sales/advice/advice.h"

#include "common/math/vector.h"
#include "seller/learning/inference/information_value.h"
#include "seller/sales/advice/coming_round.h"
#include "seller/sales/regression/views.h"

enum {
    GRID = 512
};

/* An experiment is advised if it should gain this share of the profit, net of its cost. */
static const double LEAST_GAIN = 0.001;

/* Best prices that are further apart than this share differ by their curve. */
static const double TELLING_GAP = 0.05;

/* The index at the own price's centre, and beta, with their covariance. */
struct line {
    double price;
    double index;
    double beta;
    double index_variance;
    double covariance;
    double beta_variance;
};

static struct line line_at(const struct regression *estimate, size_t own, const double *point,
                           struct arena *arena)
{
    size_t size = estimate->size;
    double *way = arena_doubles(arena, size);
    struct line line = {estimate->centres[own], estimate->index, .beta = -estimate->theta[own]};
    for (size_t j = 0; j < size; j++) {
        double value = j == own ? line.price : point[j];
        way[j] = value - estimate->centres[j];
        line.index += estimate->theta[j] * (value - estimate->means[j]);
    }
    line.index_variance = estimate->centre_variance + matrix_form(size, estimate->covariance, way) +
                          2 * vector_dot(size, estimate->centre_covariance, way);
    line.covariance = -estimate->centre_covariance[own] -
                      vector_dot(size, estimate->covariance + own * size, way);
    line.beta_variance = estimate->covariance[own * size + own];
    return line;
}

static double index_at(const struct line *line, double price)
{
    return line->index - line->beta * (price - line->price);
}

/* Whether the data allow that the payoff's slope at this price is 0. The slope has the sign of mu /
 * mu' - beta x margin. Testing that at each price is Fieller's method, and stays sound where beta
 * is near 0. */
static bool may_be_best(const struct weak_prior_config *config, const struct line *line,
                        double critical, double price)
{
    struct link_value link = config->family->link(index_at(line, price));
    double ratio = link.mean / link.slope;
    double slope = ratio - line->beta * (price - config->cost);
    double by_index = 1 - ratio * link.bend;
    double by_beta = -by_index * (price - line->price) - (price - config->cost);
    double variance =
        by_index * (by_index * line->index_variance + 2 * by_beta * line->covariance) +
        by_beta * by_beta * line->beta_variance;
    return slope * slope <= critical * critical * variance;
}

/* The last price that may be best, on the way from the best price to `end`. */
static double reach(const struct weak_prior_config *config, const struct line *line,
                    double critical, double best, double end)
{
    int step = GRID;
    while (step > 0 && !may_be_best(config, line, critical, best + (end - best) * step / GRID))
        step--;
    if (step == GRID)
        return end;
    double inside = best + (end - best) * step / GRID;
    double outside = best + (end - best) * (step + 1) / GRID;
    for (int halving = 0; halving < 50; halving++) {
        double middle = (inside + outside) / 2;
        *(may_be_best(config, line, critical, middle) ? &inside : &outside) = middle;
    }
    return inside;
}

/* Of the two sides, the one farther from the prices of the past teaches more. */
static double experiment_price(const struct advice_config *config, double best, double step)
{
    double way = best >= config->statistics.mean_price ? step : -step;
    return range_clamp(config->range,
                       range_holds(config->range, best + way) ? best + way : best - way);
}

/* Where pml-planned would spread its steps thinly, a person is told of a few long ones. */
static struct experiment plan_experiment(const struct advice_config *config,
                                         const struct weak_prior_config *model,
                                         const struct regression *estimate,
                                         const struct local_demand *at)
{
    double markets = (double)estimate->market_count;
    struct information_value information =
        value_of_information(model, at, estimate->dispersion, config->horizon * markets);
    double profit = config->horizon * markets * (at->price - model->cost) * at->link.mean;
    double lack = information.wanted - information.had;
    if (!(lack > 0 && profit > 0))
        return (struct experiment){.price = NAN, .cost = NAN, .saving = NAN};
    double rounds = least(ceil(lack / (markets * information.longest * information.longest)),
                          ceil(config->horizon / 4));
    double step = least(sqrt(lack / (markets * rounds)), information.longest);
    double added = markets * rounds * step * step;
    double loss = information.unit_cost * information.wanted * information.wanted; /* over J */
    double cost = information.unit_cost * added / profit;
    double saving = loss * (1 / information.had - 1 / (information.had + added)) / profit;
    return (struct experiment){saving - cost >= LEAST_GAIN,
                               experiment_price(config, at->price, step), rounds, cost,
                               saving < 0.5 ? saving : NAN}; /* beyond that the parabola misleads */
}

/* With no slope to go by, the latest price stands, and only a change of price can teach more. */
static void advise_blindly(struct advice *advice, const struct advice_config *config)
{
    double latest =
        config->sales->count ? advice->point[config->sales->own] : range_at(config->range, 0.5);
    advice->best_price = range_clamp(config->range, latest);
    advice->interval = config->range;
    advice->experiment = (struct experiment){
        true,
        experiment_price(config, advice->best_price, (config->range.high - config->range.low) / 4),
        ceil(least(config->horizon / 4, sqrt(config->horizon))), NAN, NAN};
}

static struct weak_prior_config model_of(const struct advice_config *config,
                                         const struct family *family)
{
    return (struct weak_prior_config){family, .prices = config->range,
                                      .cost = isnan(config->cost) ? 0 : config->cost,
                                      .beta = {NAN, NAN}};
}

static void advise_by_line(struct advice *advice, const struct advice_config *config,
                           struct line line)
{
    struct weak_prior_config model = model_of(config, config->family);
    double best = local_demand_best_response(&model, line.price, line.index, line.beta);
    double critical = advice->estimate.critical_value;
    struct local_demand at = {best, index_at(&line, best), line.beta, line.beta_variance,
                              config->family->link(index_at(&line, best))};
    advice->best_price = best;
    advice->demand = at.link.mean;
    advice->interval = (struct range){reach(&model, &line, critical, best, config->range.low),
                                      reach(&model, &line, critical, best, config->range.high)};
    advice->experiment = plan_experiment(config, &model, &advice->estimate, &at);
}

/* Demand that falls less than in proportion has no peak. At a price of 0 demand has no limit. */
static double best_at_elasticity(const struct weak_prior_config *model, double beta)
{
    struct range range = {greatest(model->prices.low, 1e-6 * model->prices.high),
                          model->prices.high};
    return beta > 1 ? range_clamp(range, model->cost * beta / (beta - 1)) : range.high;
}

/* The line is over the log of the price. An experiment is planned on the Poisson curve that
 * touches it at the best price. */
static void advise_by_elasticity(struct advice *advice, const struct advice_config *config,
                                 const struct family *fitted, struct line line)
{
    struct weak_prior_config model = model_of(config, &family_poisson);
    struct regression estimate = advice->estimate;
    double best = best_at_elasticity(&model, line.beta);
    double index = index_at(&line, log(best)) + (fitted->is_linear ? estimate.dispersion / 2 : 0);
    struct local_demand at = {best, index, line.beta / best, line.beta_variance / (best * best),
                              family_poisson.link(index)};
    estimate.dispersion *= fitted->is_linear ? at.link.mean : 1;
    advice->best_price = best;
    advice->demand = at.link.mean;
    advice->interval = (struct range){best_at_elasticity(&model, estimate.beta_interval.high),
                                      best_at_elasticity(&model, estimate.beta_interval.low)};
    advice->experiment = plan_experiment(config, &model, &estimate, &at);
}

/* `request` is for the sales themselves, or for constant elasticity for a logged view. */
static struct advice advise_on(const struct advice_config *config,
                               struct regression_request request, struct arena *arena)
{
    size_t own = config->sales->own;
    bool is_logged = request.sales != config->sales;
    struct advice advice = {
        .demand = NAN, .held_out = {NAN, NAN}, .other_held_out = NAN, .other_best_price = NAN};
    request.wants_covariance = true;
    request.levels = coming_round_levels(config, arena);
    advice.estimate = regression_fit_with_diagnostics(&request, &advice.notes, arena);
    advice.has_estimate = advice.estimate.rounds >= advice.estimate.least_rounds;
    advice.point = coming_round_point(config, advice.estimate.means, arena);
    struct line line = {0};
    if (advice.has_estimate && isfinite(advice.estimate.inflation[own])) {
        double *point = arena_doubles(arena, advice.estimate.size);
        for (size_t j = 0; j < advice.estimate.size; j++)
            point[j] = is_logged && j < config->sales->sellers.count
                           ? log(greatest(advice.point[j], 1e-30))
                           : advice.point[j];
        line = line_at(&advice.estimate, own, point, arena);
        if (!is_logged && !isnan(config->beta.low))
            line.beta = range_clamp(config->beta, line.beta);
        advice.held_out = held_out_score(config->sales, config->family, request);
    }
    if (!(line.beta > 0)) {
        advise_blindly(&advice, config);
        return advice;
    }
    if (is_logged)
        advise_by_elasticity(&advice, config, request.family, line);
    else
        advise_by_line(&advice, config, line);
    advice.bound =
        (advice.best_price == config->range.high) - (advice.best_price == config->range.low);
    advice.can_tell =
        advice.estimate.beta_interval.low > 0 &&
        (advice.interval.low > config->range.low || advice.interval.high < config->range.high);
    return advice;
}

/* For comparing, linear demand with zeros in it is fitted as a count. Binary demand has no such
 * curve. */
static struct regression_request logged_request(const struct advice_config *config,
                                                struct arena *arena, struct error *error)
{
    const struct sales *sales = config->sales;
    struct regression_request request = {NULL, sales->own, config->family, .own_effect = NAN};
    if (isfinite(config->family->support.high))
        return request;
    request.sales = view_logged(sales, sales->own, request.family, arena, error);
    struct summary_statistics unused;
    if (!request.sales && !sales->has_constant_elasticity &&
        statistics_of(&unused, sales, sales->own, &family_poisson, error)) {
        request.family = &family_poisson;
        request.sales = view_logged(sales, sales->own, request.family, arena, error);
    }
    return request;
}

bool advice_make(struct advice *advice, const struct advice_config *config, struct arena *arena,
                 struct error *error)
{
    const struct sales *sales = config->sales;
    struct error ignored;
    bool is_logged = sales->has_constant_elasticity;
    struct regression_request curves[] = {
        {sales, sales->own, config->family, .own_effect = NAN},
        logged_request(config, arena, is_logged ? error : &ignored)};
    if (!curves[is_logged].sales)
        return false;
    *advice = advise_on(config, curves[is_logged], arena);
    if (curves[!is_logged].sales && !isnan(advice->demand)) {
        struct advice other = advise_on(config, curves[!is_logged], arena);
        advice->other_held_out = other.held_out.model;
        advice->other_best_price = isnan(other.demand) ? NAN : other.best_price;
        advice->rests_on_curve =
            other.held_out.model < advice->held_out.model &&
            fabs(log(advice->other_best_price / advice->best_price)) > TELLING_GAP;
    }
    advice_add_notes(advice, config, arena);
    advice->point[sales->own] = advice->best_price;
    return true;
}
